"""The HTTP server, on the plant's event loop."""

import asyncio
import contextlib
import socket
from collections.abc import Iterator

import uvicorn

from valvetwin.console.api import create_app
from valvetwin.console.guard import SameSiteOnly
from valvetwin.emulator.live import LivePlant
from valvetwin.protocols.server import authority, bind_tcp


class _Uvicorn(uvicorn.Server):
    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # stopping is the command's business


class HttpServer:
    def __init__(self, live: LivePlant, host: str, port: int) -> None:
        self.host, self.port = host, port
        app = SameSiteOnly(create_app(live), host)
        config = uvicorn.Config(app, log_config=None, lifespan="off", ws="none", timeout_graceful_shutdown=1)
        self._server = _Uvicorn(config)

    @property
    def address(self) -> str:
        return f"http://{authority(self.host, self.port)}/api/valves"

    async def start(self) -> None:
        listener = bind_tcp("HTTP", "--http-port", self.host, self.port)
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.port = listener.getsockname()[1]
        self._serving = asyncio.create_task(self._server.serve([listener]))

    async def stop(self) -> None:
        self._server.should_exit = True
        await self._serving
