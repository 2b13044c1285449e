"""A TCP and a UDP socket on one port number."""

import contextlib
import os
import socket

_ATTEMPTS = 50


def bind_pair(host: str, port: int) -> tuple[socket.socket, socket.socket]:
    """Both sockets or neither. For port 0 the system picks for TCP, which says nothing of UDP, so it may take tries."""
    for _ in range(_ATTEMPTS if port == 0 else 0):
        with contextlib.suppress(OSError):
            return _bind_once(host, port)
    return _bind_once(host, port)


def _bind_once(host: str, port: int) -> tuple[socket.socket, socket.socket]:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    with contextlib.ExitStack() as opened:
        tcp = opened.enter_context(socket.socket(family, socket.SOCK_STREAM))
        if os.name == "posix":  # to restart at once; on Windows the option would let two servers share the port
            tcp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        tcp.bind((host, port))
        tcp.listen()
        udp = opened.enter_context(socket.socket(family, socket.SOCK_DGRAM))
        udp.bind(tcp.getsockname())
        udp.setblocking(False)
        opened.pop_all()
    return tcp, udp
