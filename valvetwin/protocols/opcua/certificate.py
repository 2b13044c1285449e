"""The server's own certificate: self-signed, kept between runs, and renewed when it no longer fits."""

import contextlib
import ipaddress
import logging
import os
import socket
from datetime import UTC, datetime, timedelta
from pathlib import Path
from urllib.parse import quote

import ifaddr
from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from valvetwin.errors import InputError
from valvetwin.files.saving import replacing

log = logging.getLogger(__name__)

EVERYWHERE = ("0.0.0.0", "::", "")
CERTIFICATE, KEY = "server.der", "server-key.pem"

_LIFE = timedelta(days=5 * 365)
_CLOCK_SKEW = timedelta(days=1)
_RENEWED_BEFORE = timedelta(days=30)
_OWNER_ONLY = 0o600

Identity = tuple[x509.Certificate, rsa.RSAPrivateKey]


def application_uri() -> str:
    return f"urn:{quote(socket.gethostname())}:valvetwin"


def identity(folder: Path, host: str) -> Identity:
    names = _names(host)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if (folder / CERTIFICATE).exists() or (folder / KEY).exists():
            try:
                return _load(folder, names)
            except _Unfit as why:
                log.warning("%s %s, so it is renewed; clients must trust the new one", folder / CERTIFICATE, why)
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}; choose another folder with --data-dir") from None
    certificate, key = _generate(names)
    plain = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    with replacing(folder / KEY) as scratch:
        scratch.touch(_OWNER_ONLY)
        scratch.write_bytes(key.private_bytes(*plain))
    with replacing(folder / CERTIFICATE) as scratch:
        scratch.write_bytes(certificate.public_bytes(serialization.Encoding.DER))
    return certificate, key


class _Unfit(Exception):
    pass


def _load(folder: Path, names: list[x509.GeneralName]) -> Identity:
    try:
        certificate = x509.load_der_x509_certificate((folder / CERTIFICATE).read_bytes())
        key = serialization.load_pem_private_key((folder / KEY).read_bytes(), None)
        named = list(certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value)
        paired = key.public_key() == certificate.public_key()
    except (
        FileNotFoundError,
        ValueError,
        TypeError,
        UnsupportedAlgorithm,
        x509.ExtensionNotFound,
        x509.InvalidVersion,
    ):
        raise _Unfit("or its key is missing or damaged") from None
    if not paired or not isinstance(key, rsa.RSAPrivateKey):
        raise _Unfit("does not match its key")
    if not certificate.not_valid_before_utc <= datetime.now(UTC) <= certificate.not_valid_after_utc - _RENEWED_BEFORE:
        raise _Unfit("is out of date")
    if lacking := [str(name.value) for name in names if name not in named]:
        raise _Unfit(f"does not name {', '.join(lacking)}")
    if os.name == "posix" and (folder / KEY).stat().st_mode & 0o077:
        (folder / KEY).chmod(_OWNER_ONLY)
    return certificate, key


def _names(host: str) -> list[x509.GeneralName]:
    """All that a client may have typed to get here."""
    hosts = [
        socket.gethostname(),
        "localhost",
        "127.0.0.1",
        "::1",
        *(_addresses(host) if host in EVERYWHERE else [host]),
    ]
    names: list[x509.GeneralName] = [x509.UniformResourceIdentifier(application_uri())]
    for each in dict.fromkeys(hosts):
        try:
            names.append(x509.IPAddress(ipaddress.ip_address(each.partition("%")[0])))
        except ValueError:
            with contextlib.suppress(UnicodeError):  # no client could resolve such a name
                names.append(x509.DNSName(each.encode("idna").decode("ascii")))
    return names


def _addresses(wildcard: str) -> list[str]:
    """Without link-local addresses, which come and go, and would renew the certificate each time."""
    found = [ip.ip if isinstance(ip.ip, str) else ip.ip[0] for adapter in ifaddr.get_adapters() for ip in adapter.ips]
    return [ip for ip in found if (":" in ip) == (":" in wildcard) and not ipaddress.ip_address(ip).is_link_local]


def _generate(names: list[x509.GeneralName]) -> Identity:
    key, now = rsa.generate_private_key(65537, 2048), datetime.now(UTC)
    subject = x509.Name(
        [
            x509.NameAttribute(NameOID.COMMON_NAME, f"valvetwin@{quote(socket.gethostname())}"[:64]),
            x509.NameAttribute(NameOID.ORGANIZATION_NAME, "valvetwin"),
        ]
    )
    usage = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,
        key_encipherment=True,
        data_encipherment=True,
        key_agreement=False,
        key_cert_sign=True,  # OPC UA asks it of a self-signed certificate
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    builder = (
        x509.CertificateBuilder(subject, subject, key.public_key(), x509.random_serial_number())
        .not_valid_before(now - _CLOCK_SKEW)
        .not_valid_after(now + _LIFE)
        .add_extension(x509.SubjectAlternativeName(names), False)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), True)
        .add_extension(usage, True)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH, ExtendedKeyUsageOID.CLIENT_AUTH]), False)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), False)
        .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(key.public_key()), False)
    )
    return builder.sign(key, hashes.SHA256()), key
