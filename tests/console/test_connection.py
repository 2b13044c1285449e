import asyncio
import contextlib
import subprocess
import sys

import pytest

from tests.console.support import console_client
from tests.support import eventually, one_valve
from valvetwin.console import connection

GET = b"GET /api/%b HTTP/1.1\r\nHost: localhost\r\n\r\n"
PUT = b"PUT /api/clock HTTP/1.1\r\nHost: localhost\r\nContent-Length: 50\r\n\r\n{"

WINDOWS_TOTAL = """
import sys
from valvetwin.protocols import listener
from valvetwin.protocols.hart import server
import uvicorn.protocols.http.h11_impl, importlib
sys.platform = "win32"
importlib.reload(listener)
from valvetwin.console import connection
print(3 * listener.MAX_CONNECTIONS + server.MAX_CONNECTIONS + connection.MAX_CONNECTIONS)
"""


@pytest.fixture
async def connect(tmp_path):
    async with console_client(one_valve()[0], tmp_path) as http, contextlib.AsyncExitStack() as stack:

        async def opened(request):
            reader, writer = await asyncio.open_connection("127.0.0.1", http.server.port)
            stack.callback(writer.close)
            writer.write(request)
            return reader, writer

        yield opened


async def first_line(reader):
    with contextlib.suppress(ConnectionError):
        return await asyncio.wait_for(reader.readline(), 60)


async def test_a_connection_past_the_limit_is_closed_until_another_leaves(connect, monkeypatch):
    async def served():
        return await first_line((await connect(GET % b"clock"))[0])

    monkeypatch.setattr(connection, "MAX_CONNECTIONS", 1)
    reader, writer = await connect(GET % b"stream")
    assert b"200" in await first_line(reader)
    assert not await served()
    writer.close()
    assert b"200" in await eventually(served)


@pytest.mark.parametrize("sent", [b"", GET[:20], PUT], ids=["nothing", "half a header", "half a body"])
async def test_a_client_that_stalls_gives_up_its_place(connect, monkeypatch, sent):
    monkeypatch.setattr(connection, "STALLED", 0.1)
    assert not await first_line((await connect(sent))[0])


async def test_a_quiet_stream_is_not_taken_for_a_stall(connect, monkeypatch):
    monkeypatch.setattr(connection, "STALLED", 0.5)
    reader, _ = await connect(GET % b"stream?period=1.5")
    for _ in range(2):
        assert await asyncio.wait_for(reader.readuntil(b"data: "), 60)


def test_on_windows_the_listeners_together_fit_the_selector_loop():
    """Modbus TCP, RTU on TCP and OPC UA share a limit. The embedded broker has a loop of its own."""
    total = subprocess.run([sys.executable, "-c", WINDOWS_TOTAL], capture_output=True, check=True).stdout
    assert int(total) <= 512 - 16  # the listening sockets, the broker's connection and the loop's own
