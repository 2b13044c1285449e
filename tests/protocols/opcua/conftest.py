import pytest_asyncio
from asyncua import Client

from valvetwin import Plant
from valvetwin.emulator.live import LivePlant
from valvetwin.protocols.opcua import OpcUaServer

VALVES = [{"tag": "FV-101", "setpoint": "40 %"}, {"tag": "FV-101.travel"}, {"tag": "LV-{n}", "count": 60}]


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def server():
    """Its clock stands still, so a test decides when values change."""
    plant = Plant.from_dict({"version": 1, "units": {"pressure": "psig"}, "valves": VALVES})
    server = OpcUaServer(LivePlant(plant), "127.0.0.1", 0)
    await server.start()
    yield server
    await server.stop()


@pytest_asyncio.fixture(loop_scope="module")
async def live(server):
    saved = server._live.plant.snapshot()
    yield server._live
    async with server._live.held() as plant:
        plant.restore(saved)


@pytest_asyncio.fixture(loop_scope="module")
async def client(server, live):
    async with Client(server.address, timeout=60, watchdog_intervall=60) as client:
        yield client
