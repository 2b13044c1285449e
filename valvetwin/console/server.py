"""The HTTP server, on the plant's event loop."""

import asyncio
import contextlib
import socket
from collections.abc import Iterator

import uvicorn

from valvetwin.console.api import create_app
from valvetwin.console.connection import Connection
from valvetwin.console.context import Console
from valvetwin.console.guard import Guard, is_loopback
from valvetwin.console.roles import Tokens
from valvetwin.protocols.server import authority, bind_tcp


class _Uvicorn(uvicorn.Server):
    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # stopping is the command's business


class HttpServer:
    """Off loopback it asks for tokens, and makes them up if it is given none."""

    def __init__(self, console: Console, host: str, port: int, tokens: Tokens | None = None) -> None:
        self.console, self.host, self.port = console, host, port
        self.tokens = tokens or (None if is_loopback(host) else Tokens.complete(None, None))
        config = uvicorn.Config(
            Guard(create_app(console), host, self.tokens),
            log_config=None,
            lifespan="off",
            http=Connection,
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=1,
        )
        self._server = _Uvicorn(config)

    @property
    def address(self) -> str:
        return f"http://{authority(self.host, self.port)}/api/valves"

    @property
    def page(self) -> str:
        """The console's address. No browser can open "everywhere", so the machine's name stands for it."""
        host = socket.gethostname() if self.host in ("0.0.0.0", "::", "") else self.host
        return f"http://{authority(host, self.port)}/"

    async def start(self) -> None:
        listener = bind_tcp("HTTP", "--http-port", self.host, self.port)
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 2**16)  # or megabytes of old events could queue there
        self.port = listener.getsockname()[1]
        self._serving = asyncio.create_task(self._server.serve([listener]))
        self._jobs = [asyncio.create_task(job()) for job in self.console.jobs]

    async def stop(self) -> None:
        self.console.stopping.set()
        self._server.should_exit = True
        await self._serving
        for job in self._jobs:
            job.cancel()
            with contextlib.suppress(asyncio.CancelledError):
                await job
