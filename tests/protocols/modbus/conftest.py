import pytest

from tests.protocols.modbus.wire import serving, valves
from valvetwin.emulator.live import LivePlant


@pytest.fixture
def live():
    """Three valves whose clock stands still, so that only a write changes anything."""
    return LivePlant(valves(3))


@pytest.fixture
async def master(live):
    async with serving(live) as master:
        yield master
