import struct

from tests.protocols.modbus.wire import exception, frame, read, write


async def answered(master, *pdus):
    """The numbers of the requests that are answered before one to a healthy valve, which is sent last."""
    master.writer.write(b"".join(frame(pdu, 1, number) for number, pdu in enumerate([*pdus, read(200, 2)])))
    numbers = []
    while (number := (await master.receive())[0]) != len(pdus):
        numbers.append(number)
    return numbers


async def test_a_silent_valve_neither_acts_nor_answers_but_its_neighbour_does(live, master):
    live.plant["FV-1"].inject("modbus-silence")
    assert await answered(master, write(0, "f", 70), read(0, 2), read(100, 2)) == [2]
    assert live.plant["FV-1"].read("setpoint") == 40


async def test_a_unit_whose_valves_are_all_silent_does_not_identify_itself(live, master):
    for valve in live.plant:
        valve.inject("modbus-silence")
    master.writer.write(frame(bytes.fromhex("2b 0e 01 00"), 1, 1) + frame(read(0, 2), 9, 2))
    assert (await master.receive())[0] == 2


async def test_a_late_reply_is_overtaken_and_still_arrives(live, master):
    live.plant["FV-1"].inject("modbus-delay", "0.2 s")
    assert await answered(master, read(0, 2), read(100, 2)) == [1]
    assert await master.receive() == (0, 1, b"\x03\x04" + struct.pack(">f", 40))


async def test_dropped_replies_are_a_share_and_their_writes_act(live, master):
    live.plant["FV-1"].inject("modbus-drop", "30 %")
    assert 110 < len(await answered(master, *[read(0, 2)] * 200)) < 170
    live.plant["FV-1"].inject("modbus-drop", "100 %")
    assert await answered(master, write(0, "f", 70)) == []
    assert live.plant["FV-1"].read("setpoint") == 70


async def test_a_busy_valve_refuses_until_it_is_mended(live, master):
    live.plant["FV-1"].inject("modbus-busy")
    assert [exception(await master.ask(write(base, "f", 70))) for base in (0, 100)] == [6, None]
    assert live.plant["FV-1"].read("setpoint") == 40
    live.plant["FV-1"].clear()
    assert exception(await master.ask(read(0, 2))) is None


async def test_frozen_values_stand_while_writes_act(live, master):
    live.plant["FV-1"].inject("modbus-frozen")
    assert await master.ask(write(0, "f", 70)) == bytes.fromhex("10 0000 0002")
    assert (await master.ask(read(0, 2)))[2:] == struct.pack(">f", 40)
    assert live.plant["FV-1"].read("setpoint") == 70
