import asyncio
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.protocols.modbus.wire import connected, read, read_write, rtu, write, write_one
from tests.support import eventually
from valvetwin.protocols.modbus import RtuTcpServer
from valvetwin.protocols.modbus.framing import Framer, with_crc
from valvetwin.protocols.server import LOOPBACK

REQUESTS = st.sampled_from(
    [read(0, 2), write_one(11, 1), write(0, "f", 50), read_write(0, 2, 0, "f", 50), bytes.fromhex("2b 0e 01 00")]
).map(rtu)


def test_the_crc_has_its_published_check_value():
    assert with_crc(b"123456789")[-2:] == (0x4B37).to_bytes(2, "little")


@given(st.lists(REQUESTS, max_size=60), st.integers(1, 700))
def test_frames_may_be_split_and_joined_anywhere(frames, size):
    framer, data = Framer(), b"".join(frames)
    found = [frame for start in range(0, len(data), size) for frame in framer.feed(data[start : start + size])]
    assert found == [frame[:-2] for frame in frames]


@given(st.binary(max_size=2000), REQUESTS, st.integers(0, 5), REQUESTS, st.booleans())
def test_a_request_after_noise_and_a_truncated_frame_is_found(noise, cut, length, request, pause):
    framer = Framer()
    found = framer.feed(noise + cut[:length]) + (framer.silence() if pause else [])
    assert found + framer.feed(request) + framer.silence() == [request[:-2]]


def test_the_data_of_a_damaged_frame_is_not_taken_for_a_request():
    framer = Framer()
    assert framer.feed(rtu(write(0, "8s", rtu(write_one(11, 1))))[:-2] + b"\1\1") + framer.silence() == []


@pytest.fixture
async def line(live):
    server = RtuTcpServer(live, LOOPBACK, 0)
    await server.start()
    async with connected(server) as master:
        yield master
    await server.stop()


async def expect(line, sent, reply):
    line.writer.write(sent)
    assert await asyncio.wait_for(line.reader.readexactly(len(reply)), 60) == reply


def setpoint(value):
    return rtu(b"\x03\x04" + struct.pack(">f", value))


async def test_another_slaves_traffic_is_neither_answered_nor_obeyed(live, line):
    others = rtu(write(0, "f", 70), unit=9) + rtu(b"\x03\x02\x00\x01", unit=9)
    await expect(line, others + rtu(read(0, 2)), setpoint(40))
    assert "there is no unit 9" in live.traffic.latest()[0].refused


async def test_a_broadcast_is_obeyed_without_a_reply(line):
    await expect(line, rtu(write(0, "f", 70), unit=0) + rtu(read(0, 2), unit=0) + rtu(read(0, 2)), setpoint(70))


async def test_an_unknown_function_gets_exception_1(line):
    await expect(line, rtu(b"\x11"), rtu(b"\x91\x01"))


async def test_a_bad_crc_is_logged_and_changes_nothing(live, line):
    line.writer.write(rtu(write(0, "f", 70))[:-2] + b"\0\0")
    assert "CRC" in (await eventually(live.traffic.latest))[0].refused
    await expect(line, rtu(read(0, 2)), setpoint(40))


async def test_a_late_reply_does_not_hold_the_line(live, line):
    live.plant["FV-2"].inject("modbus-delay", "600 s")
    await expect(line, rtu(read(100, 1)) + rtu(read(0, 2)), setpoint(40))
    live.plant["FV-2"].inject("modbus-delay", "0.01 s")
    await expect(line, rtu(read(100, 2)), setpoint(40))
