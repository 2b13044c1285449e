"""A TCP listener that runs one coroutine for each connection, and bounds how many there are."""

import asyncio
import contextlib
import logging
import socket
import sys
from collections.abc import Awaitable, Callable

from valvetwin.protocols.server import authority

log = logging.getLogger(__name__)

FEW_SOCKETS = sys.platform == "win32"
"""There the selector loop fails past 512 sockets, so the limits of all its listeners must add up to less."""

MAX_CONNECTIONS = 64 if FEW_SOCKETS else 256

Handler = Callable[[asyncio.StreamReader, asyncio.StreamWriter, str], Awaitable[None]]
"""Serves one connection, given its streams and the peer's address, and returns to close it."""

_LINGER = 5.0
"""Seconds that a peer gets to read its last replies."""


class Listener:
    def __init__(self, protocol: str, handler: Handler, limit: int = MAX_CONNECTIONS) -> None:
        self._protocol, self._handler, self._limit = protocol, handler, limit
        self._server: asyncio.Server | None = None
        self._connections: set[asyncio.Task[None]] = set()
        self._full = False

    async def start(self, bound: socket.socket) -> None:
        self._server = await asyncio.start_server(self._accept, sock=bound)

    async def stop(self) -> None:
        server, self._server = self._server, None
        if server:
            server.close()
            for connection in self._connections:
                connection.cancel()
            await asyncio.gather(*self._connections, return_exceptions=True)

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        was_full, self._full = self._full, len(self._connections) >= self._limit
        if self._full and not was_full:
            log.warning("%s has %d connections, and refuses more", self._protocol, self._limit)
        if self._full or self._server is None:
            writer.transport.abort()
            return
        connection = asyncio.create_task(self._serve(reader, writer))
        self._connections.add(connection)
        connection.add_done_callback(self._connections.discard)
        connection.add_done_callback(lambda _: writer.transport.abort())

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with contextlib.suppress(OSError):  # the peer has vanished, or never read its last replies
            connection = writer.get_extra_info("socket")
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            with contextlib.suppress(asyncio.IncompleteReadError):  # it has no more to ask, but may still be reading
                await self._handler(reader, writer, authority(*connection.getpeername()[:2]))
            writer.close()
            await asyncio.wait_for(writer.wait_closed(), _LINGER)
