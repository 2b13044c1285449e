"""A console on the test's own event loop."""

import contextlib

import httpx

from tests.support import running
from valvetwin.console.context import Console
from valvetwin.console.roles import Tokens
from valvetwin.console.server import HttpServer
from valvetwin.diagnostics.history import History
from valvetwin.scenarios.tester import Tester

TOKENS = Tokens("instructor-secret", "trainee-secret")
INSTRUCTOR, TRAINEE = ({"Authorization": f"Bearer {token}"} for token in (TOKENS.instructor, TOKENS.trainee))


@contextlib.asynccontextmanager
async def console_client(plant, data_dir, speed=1.0, tokens=None):
    """An httpx client whose paths start at /api. It has `.console` and `.server`."""
    async with running(plant, speed) as live, contextlib.AsyncExitStack() as stack:
        tester = Tester(plant, History(data_dir))
        server = HttpServer(Console(live, tester, data_dir, {}), "127.0.0.1", 0, tokens)
        await server.start()
        try:
            client = httpx.AsyncClient(base_url=f"http://127.0.0.1:{server.port}/api", trust_env=False, timeout=60)
            client.console, client.server = server.console, server
            yield await stack.enter_async_context(client)
        finally:
            await server.stop()
            async with live.held():
                tester.close()
