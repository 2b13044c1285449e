import math
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.protocols.hart.host import Host, write
from tests.support import PSI
from valvetwin import units
from valvetwin.emulator.points import POINTS, Served
from valvetwin.protocols.hart import addresses
from valvetwin.protocols.hart.commands import COMMANDS
from valvetwin.protocols.hart.frames import Frame, Kind
from valvetwin.protocols.hart.identity import device_ids
from valvetwin.protocols.hart.text import packed, padded
from valvetwin.protocols.hart.variables import Variables, coded_unit


async def test_a_write_reads_back_at_once_with_its_loop_current():
    host = Host()
    assert await host.ask(79, write(75)) == (0, write(75))
    assert await host.unpack(">Bf", 1) == (57, 75)
    assert await host.unpack(">ff", 2) == (16, 75)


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
    assert await host.ask(79, data) == (code, b"")
    assert [bool(exchange.refused) for exchange in host.live.traffic.latest("FV-1")] == [True]
    assert host.valve.read("setpoint") == 40


@pytest.mark.parametrize("data", [write(math.nan, mode=0, unit=250), write(40, mode=0)])
async def test_a_release_reports_the_value_in_force(data):
    assert await Host().ask(79, data) == (0, write(40, mode=0))


async def test_a_valve_under_test_is_busy():
    host = Host()
    host.valve.access.drive(10)
    assert (await host.ask(79, write(60)))[0] == 32


async def test_the_loop_current_is_written_in_cascade():
    host = Host()
    host.valve.write("mode", "cascade")
    assert (await host.ask(79, write(8, variable=5, unit=39)))[0] == 0
    host.plant.advance(0.2)
    assert host.valve.read("setpoint") == pytest.approx(25)


async def test_a_damaged_write_is_reported_and_not_applied():
    host = Host()
    raw = Frame(Kind.REQUEST, b"\x80", 79, write(60)).encode()
    assert (await host.devices.answer(raw[:-1] + bytes([raw[-1] ^ 1]), host.peer)).frame.data == b"\x88\0"
    assert host.valve.read("setpoint") == 40


@pytest.fixture(scope="module")
def host():
    return Host()


requests = st.binary(max_size=40) | st.lists(st.integers(0, 4), max_size=12).map(bytes)


@given(st.sampled_from(sorted(set(COMMANDS) - {11, 21})) | st.integers(22, 30) | st.integers(32, 600), requests)
async def test_any_request_is_answered_and_an_error_has_no_data(host, command, data):
    code, reply = await host.ask(command, data, addresses(host.plant)[0][1])
    assert code in (0, 8, 14) or not reply
    assert (code == 64) == (command not in {*COMMANDS, 74, 84})


@given(st.sampled_from([0, 20, 31, 74, 77, 84]), requests)
async def test_the_io_system_answers_any_request(host, command, data):
    code, reply = await host.ask(command, data, bytes.fromhex("3d57000001"))
    assert (code == 0) == bool(reply)


@pytest.mark.parametrize(
    ("unit", "code", "supply"),
    [
        ("psig", 6, 20),
        ("psia", 6, 20),
        ("kPa", 12, 0.02 * PSI),
        ("kg/cm2", 10, 1.406),
        ("N/cm2", 7, 1.379),
        ("inH2O", 238, 553.6),
        ("mmH2O", 239, 14061),
    ],
)
async def test_a_pressure_agrees_with_its_unit_code(unit, code, supply):
    _, reply = await Host(units={"pressure": unit}).ask(3)
    assert struct.unpack(">Bf", reply[-5:]) == (code, pytest.approx(supply, rel=0.01))


@pytest.mark.parametrize(("unit", "code", "value"), [("gpm", 16, 1), ("m³/h", 19, 1), ("ml/s", 19, 0.0036)])
def test_a_flow_agrees_with_its_unit_code(unit, code, value):
    flow = Variables(Served({units.FLOW: unit}, *[units.FLOW] * 3).units).by_code[4]
    assert (flow.unit_code, flow.to_wire(1)) == (code, pytest.approx(value))


def test_a_kind_of_unit_without_codes_is_served_as_special():
    lux = units.Unit("lx", 1.0)
    assert coded_unit(units.Kind("illuminance", "lx", "1 lx"), lux) == (lux, 253)


@pytest.mark.parametrize("point", POINTS.values(), ids=POINTS)
async def test_every_point_is_reached_by_its_offset_and_its_code(point):
    host = Host()
    offset, unit, value, _ = await host.unpack(">HBfB", 140, point.register.to_bytes(2))
    assert (offset, value) == (point.register, pytest.approx(host.valve.read(point.name), nan_ok=True))
    assert (await host.ask(141, struct.pack(">HBf", offset, unit, value)))[0] in ((0, 16) if point.writable else (19,))
    if point.hart is not None:
        assert (await host.unpack(">BBf", 33, bytes([point.hart])))[:2] == (point.hart, unit)
        assert len((await host.ask(54, bytes([point.hart])))[1]) == 28


async def test_the_mode_is_written_by_its_offset():
    host = Host()
    assert (await host.ask(141, struct.pack(">HBf", 11, 251, 1.5)))[0] == 2
    assert (await host.ask(141, struct.pack(">HBf", 11, 251, 1)))[0] == 0
    assert host.valve.read("mode") == 1


@pytest.mark.parametrize(
    ("writes", "reads", "data"),
    [
        (17, 12, packed("HELLO", 32)),
        (18, 13, packed("PV-9", 8) + packed("FEED", 16) + bytes([29, 2, 124])),
        (19, 16, b"\1\2\3"),
        (22, 20, padded("Zulauf Süd")),
        (51, 50, bytes([0, 7, 4, 1])),
    ],
)
async def test_what_is_stored_reads_back(writes, reads, data):
    host = Host()
    assert await host.ask(writes, data) == (0, data) == await host.ask(reads)


@pytest.mark.parametrize(
    ("command", "data", "code"),
    [
        (6, b"\x40\1", 2), (6, b"\1\1", 2), (6, b"\5\2", 12), (9, b"\xfb", 2), (18, bytes(21), 9), (31, b"\2", 5),
        (31, b"\0\1", 20), (33, b"\x63", 2), (35, struct.pack(">Bff", 39, 20, 4), 18),
        (35, struct.pack(">Bff", 57, 101, 0), 11), (35, struct.pack(">Bff", 57, 101, -1), 13),
        (35, struct.pack(">Bff", 57, 5, 5), 29), (38, b"\0\7", 9), (40, struct.pack(">f", 22), 3),
        (40, struct.pack(">f", math.nan), 2), (44, b"\7", 2), (51, b"\1", 2), (59, b"\4", 4), (59, b"\x15", 3),
        (105, b"\3", 9), (108, b"\0\x4f\0", 2), (109, b"\2\0", 2), (140, b"\0\1", 17), (200, b"", 64),
    ],
)  # fmt: skip
async def test_a_bad_request_gets_its_code_and_is_logged_and_not_counted(command, data, code):
    host = Host(count=2)
    assert (await host.ask(command, data))[0] == code
    assert [(bool(entry.refused), entry.peer) for entry in host.live.traffic.latest()] == [(True, "test")]
    assert await host.changes() == 0


async def test_the_range_scales_the_percent_of_range_but_not_in_cascade():
    host = Host()
    await host.ask(35, struct.pack(">Bff", 57, 70, 30))
    assert (await host.unpack(">ff", 2))[1] == 25
    assert await host.unpack(">3xff7x", 15) == (70, 30)
    await host.live.write([(host.valve, "mode", "cascade")])
    assert (await host.ask(35, struct.pack(">Bff", 57, 100, 0)))[0] == 16


@pytest.mark.parametrize("mode", ["auto", "cascade"])
async def test_a_fixed_current_moves_the_valve_until_it_is_released(mode):
    host = Host()
    await host.live.write([(host.valve, "mode", mode)])
    for milliamps, travel, flag in [(8, 25, 0x08), (16, 75, 0x08), (0, 40, 0)]:
        await host.ask(40, struct.pack(">f", milliamps))
        await host.advance(20)
        assert (host.valve.read("travel"), await host.status() & 0x08) == (pytest.approx(travel, abs=2), flag)


async def test_another_write_ends_a_fixed_current_and_is_not_undone():
    host = Host()
    await host.ask(40, struct.pack(">f", 20))
    await host.live.write([(host.valve, "setpoint", 10)])
    await host.ask(40, bytes(4))
    assert host.valve.read("setpoint") == 10


async def test_write_protection_refuses_every_write():
    host = Host(write_protect=True)
    for command in (6, 17, 18, 19, 22, 35, 40, 42, 44, 51, 59, 79, 103, 104, 107, 108, 109, 141):
        assert await host.ask(command, write(60).ljust(32)) == (7, b"")
    assert ((await host.ask(15))[1][15], host.valve.read("setpoint")) == (1, 40)


async def test_a_valve_moves_to_a_free_poll_address():
    host = Host()
    await host.ask(6, b"\x09\1")
    assert (await host.ask(7), await host.ask(7, address=b"\x89")) == (None, (0, b"\x09\1"))


async def test_a_valve_past_the_poll_addresses_is_found_by_tag_and_as_a_sub_device():
    host = Host(count=70)
    address, io_system = addresses(host.plant)[69][1], bytes.fromhex("3d57000001")
    for command, tag in [(11, packed("FV-70", 8)), (21, padded("FV-70"))]:
        assert (await host.ask(command, tag, bytes(5)))[1][9:12] == address[2:]
    assert await host.ask(21, padded("FV-71"), bytes(5)) is None
    assert host.live.traffic.latest()[-1].refused == "no valve has the long tag 'FV-71'"
    assert await host.unpack(">3xH3x", 74) == (71,)
    _, summary = await host.ask(84, (70).to_bytes(2), io_system)
    assert (summary[8:11], summary[12:44]) == (address[2:], padded("FV-70"))
    embedded = Frame(Kind.REQUEST, address, 79, write(69)).encode()[:-1]
    assert (await host.ask(77, summary[2:4] + b"\5" + embedded, io_system))[1].endswith(write(69))
    assert host.plant["FV-70"].read("setpoint") == 69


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
