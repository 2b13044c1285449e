"""Who may have a session: the security modes on offer, the one user, and the clients' certificates."""

import contextlib
import hashlib
import hmac
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from asyncua import Server, ua
from asyncua.common.connection import SecureConnection
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.crypto.security_policies import SecurityPolicyBasic256Sha256
from asyncua.server.user_managers import UserManager
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding

from valvetwin.errors import InputError
from valvetwin.protocols.opcua.certificate import CERTIFICATE, identity
from valvetwin.protocols.opcua.writes import Refused

_Policy = ua.SecurityPolicyType
_OFFERS = {
    "none": ([_Policy.NoSecurity], "security None"),
    "sign": (
        [_Policy.Basic256Sha256_SignAndEncrypt, _Policy.Basic256Sha256_Sign],
        "Basic256Sha256 with Sign or SignAndEncrypt",
    ),
    "encrypt": ([_Policy.Basic256Sha256_SignAndEncrypt], "Basic256Sha256 with SignAndEncrypt"),
}
_MOST_REJECTED = 100


@dataclass(frozen=True)
class Security(UserManager):
    """`folder` keeps the server's certificate. Without `trusted`, a client may have any certificate."""

    least: str = "none"
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    folder: Path = Path()
    trusted: Path | None = None

    def __post_init__(self) -> None:
        if self.user is not None and not (self.user and self.password):
            raise InputError("--opcua-user needs a name, and a password in VALVETWIN_OPCUA_PASSWORD")
        if self.trusted and self.least == "none":
            raise InputError("--opcua-trust needs --opcua-security sign or encrypt, or clients show no certificate")
        if self.trusted and not self.trusted.is_dir():
            raise InputError(f"--opcua-trust: {self.trusted} is not a folder")

    def apply(self, server: Server, host: str) -> None:
        server.set_security_policy(_OFFERS[self.least][0])
        server.set_identity_tokens([ua.UserNameIdentityToken if self.user else ua.AnonymousIdentityToken])
        server.iserver.set_user_manager(self)
        if self.user or self.least != "none":
            server.iserver.certificate, server.iserver.private_key = identity(self.folder, host)

    @staticmethod
    def hide_passwords(server: Server) -> None:
        """Ask for passwords to be encrypted with the server's certificate, even on a plain channel."""
        for endpoint in server.iserver.endpoints:
            for token in endpoint.UserIdentityTokens:
                if token.TokenType == ua.UserTokenType.UserName:
                    token.SecurityPolicyUri = SecurityPolicyBasic256Sha256.URI

    def get_user(
        self, iserver: Any, username: str | None = None, password: str | None = None, certificate: Any = None
    ) -> User | None:
        if self.user and not (_same(username, self.user) & _same(password, self.password)):
            return None
        return User(UserRole.User, self.user)

    def why_no_channel(self) -> str:
        offer = f"the server offers only {_OFFERS[self.least][1]}"
        return f"{offer}; see --opcua-security" if self.least == "none" else f"{offer}, using its present {CERTIFICATE}"

    def check_channel(self, channel: SecureConnection) -> None:
        """Raises `Refused` if no session may run on it."""
        if self.least == "none":
            return
        policy = channel.security_policy
        if not channel.is_open() or not isinstance(policy, SecurityPolicyBasic256Sha256):
            raise Refused(ua.StatusCodes.BadSecurityPolicyRejected, f"the server needs {_OFFERS[self.least][1]}")
        presented = policy.peer_certificate or b""
        if self.trusted and presented not in _certificates(self.trusted):
            kept = self._keep_rejected(presented)
            raise Refused(
                ua.StatusCodes.BadCertificateUntrusted, f"the client is not trusted; copy {kept} to {self.trusted}"
            )

    def _keep_rejected(self, certificate: bytes) -> str:
        """Named by its thumbprint, as clients show it. Returns where the user will find it."""
        path = self.folder / "rejected" / f"{hashlib.sha1(certificate, usedforsecurity=False).hexdigest()}.der"
        with contextlib.suppress(OSError):
            path.parent.mkdir(exist_ok=True)
            if path.exists() or len(list(path.parent.iterdir())) < _MOST_REJECTED:
                path.write_bytes(certificate)
                return str(path)
        return "its certificate"


def _same(given: str | None, wanted: str | None) -> bool:
    return hmac.compare_digest(*((text or "").encode("utf-8", "surrogatepass") for text in (given, wanted)))


def _certificates(folder: Path) -> Iterator[bytes]:
    """As DER. The folder is read for each login, so a change needs no restart."""
    for path in folder.glob("*"):
        with contextlib.suppress(OSError, ValueError):
            content = path.read_bytes()
            if b"-----BEGIN" in content:
                yield from (each.public_bytes(Encoding.DER) for each in x509.load_pem_x509_certificates(content))
            else:
                yield content
