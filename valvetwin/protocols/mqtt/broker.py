"""Where the broker is, and how to be let in."""

import ssl
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, urlsplit

from valvetwin.errors import InputError
from valvetwin.protocols.server import authority

_PORTS = {"mqtt": 1883, "mqtts": 8883}


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    tls: ssl.SSLContext | None = None

    @property
    def address(self) -> str:
        return f"{'mqtts' if self.tls else 'mqtt'}://{authority(self.host, self.port)}"


def find_broker(
    url: str,
    user: str | None = None,
    password: str | None = None,
    ca: Path | None = None,
    cert: Path | None = None,
    key: Path | None = None,
) -> Broker:
    """The URL may hold a password, so no message repeats it."""
    try:
        parts = urlsplit(url)
        host, port = parts.hostname or "", parts.port
        usable = host.encode("idna") and host.isprintable() and parts.scheme in _PORTS and port != 0
    except ValueError:
        usable = False
    if not usable:
        raise InputError("--mqtt must be mqtt://HOST:PORT, mqtts://HOST:PORT or embedded, with a port from 1 to 65535")
    if parts.path.strip("/") or parts.query or parts.fragment:
        raise InputError("--mqtt takes nothing after the port; topics are set with --mqtt-prefix")
    if parts.scheme == "mqtt" and (ca or cert or key):
        raise InputError("--mqtt-ca, --mqtt-cert and --mqtt-key need an mqtts:// address; mqtt:// is not encrypted")
    return Broker(
        host,
        port or _PORTS[parts.scheme],
        user or unquote(parts.username or "") or None,
        unquote(parts.password or "") or password,
        _tls(ca, cert, key) if parts.scheme == "mqtts" else None,
    )


def _tls(ca: Path | None, cert: Path | None, key: Path | None) -> ssl.SSLContext:
    for flag, path in (("ca", ca), ("cert", cert), ("key", key)):
        if path and not path.is_file():
            raise InputError(f"--mqtt-{flag} {path}: there is no such file")
    if key and not cert:
        raise InputError("--mqtt-key needs the certificate that it belongs to, as --mqtt-cert")
    try:
        context = ssl.create_default_context(cafile=ca)
    except OSError:
        raise InputError(f"--mqtt-ca {ca}: cannot be read as a certificate in PEM form") from None
    try:
        if cert:
            context.load_cert_chain(cert, key, password="")  # with None, OpenSSL would prompt for one
    except OSError:
        message = "needs a certificate in PEM form, with its unencrypted key in the same file or in --mqtt-key"
        raise InputError(f"--mqtt-cert {cert}: {message}") from None
    return context
