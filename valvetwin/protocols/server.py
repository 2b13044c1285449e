"""What every protocol's server has in common."""

import errno
import socket
from typing import Protocol

from valvetwin.errors import InputError

LOOPBACK = "127.0.0.1"

_WINDOWS_IN_USE, _WINDOWS_DENIED = 10048, 10013


class Server(Protocol):
    """Serves a `LivePlant` on the running event loop."""

    @property
    def port(self) -> int | None:
        """The port in use, once started; that matters where 0 was asked for. None if it listens on none."""

    @property
    def address(self) -> str:
        """What a user types into a client."""

    async def start(self) -> None:
        """Return once clients can connect. Raises `InputError`, leaving nothing open, if they never will."""

    async def stop(self) -> None:
        """Close every connection, promptly, whatever the clients are doing."""


def authority(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def bind_tcp(protocol: str, flag: str, host: str, port: int) -> socket.socket:
    """A listening socket, or `cannot_listen`."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise cannot_listen(protocol, flag, host, port, error) from None


def cannot_listen(protocol: str, flag: str, host: str, port: int, error: OSError) -> InputError:
    """The message for a socket that could not be bound. `flag` is the option that chooses the port."""
    if error.errno in (errno.EADDRINUSE, _WINDOWS_IN_USE):
        cause = f"port {port} is already in use; stop the program that has it, or choose another with {flag}"
    elif error.errno in (errno.EACCES, _WINDOWS_DENIED):
        cause = f"this user may not use port {port}; choose another with {flag}"
    else:
        cause = f"{error.strerror or error}; --host must be an address of this machine"
    return InputError(f"{protocol} cannot listen on {authority(host, port)}: {cause}")
