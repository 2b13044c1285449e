import math
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import PSI
from valvetwin import Plant
from valvetwin.emulator.live import LivePlant
from valvetwin.emulator.points import POINTS, served_units
from valvetwin.protocols.hart.device import device_ids
from valvetwin.protocols.hart.frames import Frame, Kind, decode_frame
from valvetwin.protocols.hart.multidrop import Multidrop
from valvetwin.protocols.hart.variables import device_variables


class Host:
    def __init__(self, count=1, **header):
        valves = [{"tag": "FV-{n}", "count": count, "setpoint": 40, "supply": "20 psi"}]
        self.plant = Plant.from_dict({"version": 1, "valves": valves, **header})
        self.valve = self.plant["FV-1"]
        self.devices = Multidrop(LivePlant(self.plant))

    async def ask(self, command, data=b"", address=b"\x80"):
        reply = await self.devices.answer(Frame(Kind.REQUEST, address, command, data).encode())
        return reply and decode_frame(reply).data


def write(value, variable=0, mode=1, unit=57):
    return struct.pack(">BBBfB", variable, mode, unit, value, 0xC0)


async def test_a_write_reads_back_at_once_with_its_loop_current():
    host = Host()
    assert await host.ask(79, write(75)) == b"\0\0" + write(75)
    assert struct.unpack(">xxBf", await host.ask(1)) == (57, 75)
    assert struct.unpack(">xxff", await host.ask(2)) == (16, 75)


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (write(math.nan), 2),
        (write(100.1), 3),
        (write(math.inf), 3),
        (write(-1), 4),
        (write(60)[:7], 5),
        (write(0, mode=0), 10),
        (write(40, mode=0, unit=39), 10),
        (write(60, mode=2), 10),
        (write(12, variable=5, unit=39), 16),
        (write(60, variable=99), 17),
        (write(12, unit=39), 18),
        (write(60, variable=1), 19),
    ],
)
async def test_a_refused_write_says_why_and_changes_nothing(data, code):
    host = Host()
    assert await host.ask(79, data) == bytes([code, 0])
    assert host.valve.read("setpoint") == 40


@pytest.mark.parametrize("data", [write(math.nan, mode=0, unit=250), write(40, mode=0)])
async def test_a_release_reports_the_value_in_force(data):
    assert await Host().ask(79, data) == b"\0\0" + write(40, mode=0)


async def test_a_valve_under_test_is_busy():
    host = Host()
    host.valve.drive(10)
    assert (await host.ask(79, write(60)))[0] == 32


async def test_the_loop_current_is_written_in_cascade():
    host = Host()
    host.valve.write("mode", "cascade")
    assert (await host.ask(79, write(8, variable=5, unit=39)))[0] == 0
    host.plant.advance(0.2)
    assert host.valve.read("setpoint") == pytest.approx(25)


async def test_manual_shows_as_function_check():
    host = Host()
    host.valve.write("mode", "manual")
    host.plant.advance(0.2)
    host.devices = Multidrop(LivePlant(host.plant))
    assert (await host.ask(0))[2 + 16] == 0x20


async def test_a_damaged_write_is_reported_and_not_applied():
    host = Host()
    raw = Frame(Kind.REQUEST, b"\x80", 79, write(60)).encode()
    assert decode_frame(await host.devices.answer(raw[:-1] + bytes([raw[-1] ^ 1]))).data == b"\x88\0"
    assert host.valve.read("setpoint") == 40


@pytest.fixture(scope="module")
def host():
    return Host()


@given(st.sampled_from([0, 1, 2, 3, 79]) | st.integers(0, 255), st.binary(max_size=12))
async def test_any_request_is_answered_and_an_error_has_no_data(host, command, data):
    reply = await host.ask(command, data)
    assert (reply[0] == 0) == (len(reply) > 2)
    assert (reply[0] == 64) == (command not in (0, 1, 2, 3, 79))


@pytest.mark.parametrize(
    ("unit", "code", "supply"),
    [("psig", 6, 20), ("psia", 6, 20), ("kPa", 12, 0.02 * PSI), ("kg/cm2", 10, 1.406), ("N/cm2", 7, 1.379)],
)
async def test_a_pressure_agrees_with_its_unit_code(unit, code, supply):
    reply = await Host(units={"pressure": unit}).ask(3)
    assert struct.unpack(">Bf", reply[-5:]) == (code, pytest.approx(supply, rel=0.01))


@pytest.mark.parametrize(("unit", "code", "value"), [("gpm", 16, 1), ("m³/h", 19, 1), ("ml/s", 19, 0.0036)])
def test_a_flow_agrees_with_its_unit_code(unit, code, value):
    flow = device_variables(served_units("bar", unit))[4]
    assert (flow.unit_code, flow.to_wire(1)) == (code, pytest.approx(value))


def test_every_point_with_a_code_is_a_variable():
    variables = device_variables(served_units("bar", "gpm")).values()
    assert [v.point for v in variables] == [point for point in POINTS.values() if point.hart is not None]


async def test_valves_past_the_poll_addresses_have_long_ones():
    host = Host(count=70)
    long_address = b"\xbd\x56" + device_ids(["FV-70"])["FV-70"].to_bytes(3)
    await host.ask(79, write(63), bytes([63]))
    await host.ask(79, write(69), long_address)
    assert {v.index: v.read("setpoint") for v in host.plant if v.read("setpoint") != 40} == {63: 63, 69: 69}
    assert await Host().ask(0, address=b"\x81") is None


def test_ids_are_unique_and_independent_of_order():
    tags = [f"FV-{n}" for n in range(20_000)]  # enough for some hashes to collide
    ids = device_ids(tags)
    assert len(set(ids.values())) == len(tags)
    assert ids == device_ids(reversed(tags))


def test_an_id_never_changes():
    assert device_ids(["FV-101"]) == {"FV-101": 0xC7BD77}
