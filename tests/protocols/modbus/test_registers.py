import asyncio
import math
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymodbus.client import AsyncModbusTcpClient

from tests.protocols.modbus.wire import exception, read, read_write, serving, valves, write, write_one
from valvetwin.emulator.alerts import ALERTS
from valvetwin.emulator.live import LivePlant
from valvetwin.emulator.points import LOOP_REGISTERS, POINTS, Type
from valvetwin.errors import Refusal
from valvetwin.protocols.modbus.slave import EXCEPTIONS


@pytest.mark.parametrize("function", [3, 4])
async def test_every_point_is_read_at_its_register(live, master, function):
    for point in POINTS.values():
        value = live.plant.valves[2].read(point.name)
        data = struct.pack({Type.ANALOG: ">f", Type.COUNT: ">I"}.get(point.type, ">H"), value)
        bank, offset = divmod(point.register, LOOP_REGISTERS)
        response = await master.ask(read(200 + offset, len(data) // 2, function), unit=1 + 100 * bank)
        assert response == bytes([function, len(data)]) + data, point.name


async def test_a_float_is_high_word_first_and_reads_back_at_once(live, master):
    assert await master.ask(bytes.fromhex("10 0064 0002 04 427a 0000")) == bytes.fromhex("10 0064 0002")
    assert await master.ask(read(100, 2)) == bytes.fromhex("03 04 427a 0000")
    assert [valve.read("setpoint") for valve in live.plant] == [40, 62.5, 40]


async def test_a_read_may_start_and_end_on_any_register(master):
    await master.ask(write(0, "f", 33.3))
    whole = (await master.ask(read(0, 20)))[2:]
    for start in range(20):
        for end in range(start + 1, 21):
            assert (await master.ask(read(start, end - start)))[2:] == whole[2 * start : 2 * end]


async def test_each_unit_holds_600_valves():
    plant = valves(1201)
    async with serving(LivePlant(plant)) as master:
        for unit, base, setpoint in [(1, 59900, 1), (2, 0, 2), (2, 59900, 3), (3, 0, 4)]:
            assert exception(await master.ask(write(base, "f", setpoint), unit)) is None
        assert exception(await master.ask(write(60000, "f", 5), unit=1)) == 2
        assert exception(await master.ask(write(100, "f", 5), unit=3)) == 2
    written = {valve.index: valve.read("setpoint") for valve in plant if valve.read("setpoint") != 40}
    assert written == {599: 1, 600: 2, 1199: 3, 1200: 4}


@pytest.mark.parametrize("unit", [0, 2, 255])
async def test_an_unknown_unit_gets_a_gateway_exception(master, unit):
    assert exception(await master.ask(write(0, "f", 50), unit)) == 11


REFUSED = {
    "read that runs past the last valve": (read(299, 2), 2),
    "read past the last valve": (read(300, 2), 2),
    "read past the last address": (read(65535, 2), 2),
    "read of nothing": (read(0, 0), 3),
    "read of too much": (read(0, 126), 3),
    "write past the last valve": (write_one(300, 1), 2),
    "read-only float": (write(2, "f", 50), 2),
    "read-only choice": (write_one(10, 1), 2),
    "setpoint with a read-only float": (write(0, "ff", 50, 50), 2),
    "high word alone": (write_one(0, 0x4248), 2),
    "low word alone": (write_one(1, 0x4248), 2),
    "high word alone by 16": (write(0, "H", 0x4248), 2),
    "halves of two floats": (write(13, "f", 50), 2),
    "mode with half a float": (write(11, "HH", 3, 0x4140), 2),
    "NaN": (write(0, "f", math.nan), 3),
    "infinity": (write(0, "f", math.inf), 3),
    "too high": (write(0, "f", 100.01), 3),
    "too low": (write(0, "f", -0.01), 3),
    "no such mode": (write_one(11, 4), 3),
    "good mode with a bad current": (write(11, "Hf", 3, 99), 3),
    "target in auto": (write(14, "f", 50), 1),
    "truncated write": (write(0, "f", 50)[:-1], 3),
    "overlong write": (write_one(11, 1) + b"\0", 3),
    "function without data": (b"\x10", 3),
    "swapped words": (write(0, "HH", 0, 0x4248), 3),
    "write to an alert": (bytes.fromhex("05 0000 ff00"), 2),
    "coil neither on nor off": (bytes.fromhex("05 0061 0001"), 3),
    "no mode at all": (bytes.fromhex("05 0062 0000"), 3),
    "two modes at once": (bytes.fromhex("0f 0060 0004 01 03"), 3),
    "wrong byte count": (bytes.fromhex("0f 0060 0004 02 0200"), 3),
    "too many bits": (read(0, 2001, 2), 3),
    "good write with a bad read": (read_write(300, 2, 0, "f", 50), 2),
    "good read with a bad write": (read_write(0, 2, 0, "f", 150), 3),
    "no such identification object": (bytes.fromhex("2b 0e 04 50"), 2),
    "no such read code": (bytes.fromhex("2b 0e 05 00"), 3),
    "listen-only diagnostic": (bytes.fromhex("08 0004 0000"), 1),
}


@pytest.mark.parametrize(("pdu", "code"), REFUSED.values(), ids=REFUSED)
async def test_a_refused_request_gets_its_exception_and_changes_nothing(live, master, pdu, code):
    before = live.plant.read_all()
    assert exception(await master.ask(pdu)) == code
    assert live.traffic.latest()[-1].refused
    assert (live.plant.read_all() == before).all()
    assert await master.ask(read(0, 2)) == b"\x03\x04" + struct.pack(">f", 40)


async def test_function_6_writes_the_mode_and_echoes(live, master):
    assert await master.ask(write_one(11, 1)) == write_one(11, 1)
    assert live.plant.valves[0].read("mode") == 1


async def test_one_request_can_enter_cascade_and_give_the_current(live, master):
    assert exception(await master.ask(write(11, "Hf", 3, 16))) is None
    live.plant.advance(1)
    assert live.plant.valves[0].read("setpoint") == pytest.approx(75, abs=0.1)


async def test_function_23_writes_before_it_reads(master):
    assert await master.ask(read_write(0, 2, 0, "f", 62.5)) == bytes.fromhex("17 04 427a 0000")


async def test_coils_choose_the_mode(live, master):
    assert await master.ask(bytes.fromhex("05 0061 ff00")) == bytes.fromhex("05 0061 ff00")
    assert await master.ask(read(96, 4, 1)) == bytes.fromhex("01 01 02")
    assert await master.ask(bytes.fromhex("0f 0060 0004 01 08")) == bytes.fromhex("0f 0060 0004")
    assert live.plant.valves[0].read("mode") == 3


async def test_discrete_inputs_show_alerts_and_limit_switches(live, master):
    async with live.held() as plant:
        plant["FV-2"].inject("supply-loss")
        plant.advance(120)
    bits = int.from_bytes((await master.ask(read(100, 34, 2)))[2:], "little")
    assert "low_supply" in plant["FV-2"].alerts
    assert [alert.name for alert in ALERTS if bits >> alert.bit & 1] == plant["FV-2"].alerts
    assert bits >> 32 == 0b01


async def test_pymodbus_reads_the_device_identification(master):
    async with AsyncModbusTcpClient("127.0.0.1", port=master.server.port, timeout=60) as client:
        basic = await client.read_device_information(read_code=1)
        one = await client.read_device_information(read_code=4, object_id=4)
    assert (list(basic.information), basic.information[0]) == ([0, 1, 2], b"valvetwin")
    assert one.information == {4: b"Control valve digital twin"}


async def test_the_log_says_who_wrote_what_and_why_it_was_refused(live, master):
    await master.ask(write(100, "f", 62.5))
    await master.ask(write_one(100, 5))
    written, refused = live.traffic.latest("FV-2")
    peer = "{}:{}".format(*master.writer.get_extra_info("sockname"))
    assert (written.peer, written.request, written.refused) == (peer, "setpoint = 62.5", None)
    assert "FV-2.setpoint at holding 100 (40101) is a float32; write both" in refused.refused


async def test_a_valve_under_test_is_busy(live, master):
    live.plant.valves[0].access.drive(50)
    assert exception(await master.ask(write(0, "f", 60))) == 6


def test_every_refusal_has_an_exception():
    assert set(EXCEPTIONS) == set(Refusal)


PDUS = st.one_of(
    st.binary(min_size=1, max_size=253),
    st.builds(lambda code, data: bytes([code]) + data, st.sampled_from([1, 5, 15, 16, 23, 43]), st.binary(max_size=12)),
    st.builds(write_one, st.integers(0, 21), st.integers(0, 4)),
    st.builds(write, st.integers(0, 21), st.just("f"), st.floats(width=32)),
    st.builds(write, st.just(11), st.just("Hf"), st.integers(0, 4), st.floats(0, 32, width=32)),
)


@given(st.lists(PDUS, max_size=20))
def test_any_request_is_answered_and_no_refusal_changes_the_plant(pdus):
    async def converse(plant):
        async with serving(LivePlant(plant)) as master:
            for pdu in pdus:
                before = plant.read_all()
                if code := exception(await master.ask(pdu)):
                    assert code in (1, 2, 3)
                    assert (plant.read_all() == before).all()

    asyncio.run(converse(valves(1)))
