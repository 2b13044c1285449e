import asyncio
import contextlib
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.protocols.modbus.wire import connected, exception, frame, read, serving, valves, write
from valvetwin.emulator.live import LivePlant
from valvetwin.errors import InputError
from valvetwin.protocols.modbus import ModbusServer
from valvetwin.protocols.server import LOOPBACK


async def test_pipelined_requests_are_all_answered_in_order(master):
    pdus = [pdu for step in range(400) for pdu in (write(0, "f", step / 4), read(0, 2))]
    master.writer.write(b"".join(frame(pdu, transaction=number) for number, pdu in enumerate(pdus)))
    master.writer.write_eof()
    for step in range(400):
        assert await master.receive() == (2 * step, 1, bytes.fromhex("10 0000 0002"))
        assert await master.receive() == (2 * step + 1, 1, b"\x03\x04" + struct.pack(">f", step / 4))


async def test_a_read_does_not_overtake_a_write_that_waits_for_the_engine(live, master):
    async with live.held(), connected(master.server) as other:
        master.writer.write(frame(write(0, "f", 75), transaction=1) + frame(read(0, 2), transaction=2))
        assert (await other.ask(read(0, 2)))[2:] == struct.pack(">f", 40)
    assert (await master.receive())[0] == 1
    assert await master.receive() == (2, 1, b"\x03\x04" + struct.pack(">f", 75))


async def test_a_frame_may_be_split_anywhere(live, master):
    for cut in range(1, 17):
        data = frame(write(0, "f", cut))
        master.writer.write(data[:cut])
        await asyncio.sleep(0.005)
        master.writer.write(data[cut:])
        assert exception((await master.receive())[2]) is None
        assert live.plant.valves[0].read("setpoint") == cut


async def test_a_write_cut_off_by_a_disconnection_is_not_applied(live, master):
    master.writer.write(frame(write(0, "f", 75))[:-1])
    master.writer.write_eof()
    assert await asyncio.wait_for(master.reader.read(), 60) == b""
    assert live.plant.valves[0].read("setpoint") == 40


@pytest.mark.parametrize("data", [b"GET / HTTP/1.1\r\n", bytes(8), bytes.fromhex("0001 0000 00ff 01 03")])
async def test_what_is_not_modbus_closes_only_its_own_connection(master, caplog, data):
    async with connected(master.server) as stranger:
        stranger.writer.write(data)
        assert await asyncio.wait_for(stranger.reader.read(), 60) == b""
    assert "not Modbus TCP" in caplog.text
    assert exception(await master.ask(read(0, 2))) is None


@given(st.binary(max_size=300), st.integers(0, 16))
def test_random_and_truncated_bytes_leave_the_next_master_served(noise, cut):
    async def converse():
        async with serving(LivePlant(valves(1))) as master:
            for data in (noise, frame(write(0, "f", 75))[:cut]):
                async with connected(master.server) as stranger:
                    stranger.writer.write(data)
                    stranger.writer.write_eof()
                    with contextlib.suppress(ConnectionResetError):
                        await asyncio.wait_for(stranger.reader.read(), 60)
            assert (await master.ask(read(0, 2)))[2:] == struct.pack(">f", 40)

    asyncio.run(converse())


async def test_a_master_that_never_reads_holds_up_neither_others_nor_the_stop(master):
    async with connected(master.server) as deaf:
        deaf.writer.write(frame(read(0, 20)) * 500_000)
        for _ in range(50):
            assert exception(await master.ask(read(0, 2))) is None
        await asyncio.wait_for(master.server.stop(), 60)
    with contextlib.suppress(ConnectionResetError):
        assert await asyncio.wait_for(master.reader.read(), 60) == b""


async def test_a_busy_port_gets_a_clear_message_and_is_free_after_the_stop(live, master):
    port = master.server.port
    second = ModbusServer(live, LOOPBACK, port)
    with pytest.raises(InputError, match=f"port {port} is already in use.*--modbus-port"):
        await second.start()
    await master.server.stop()
    await second.start()
    assert second.address == f"127.0.0.1:{port}"
    await second.stop()
