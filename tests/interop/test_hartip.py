"""hartip-py as the host."""

import asyncio
import struct

import hartip
import pytest

from tests.support import eventually, running
from valvetwin import Plant
from valvetwin.protocols.hart import HartServer

VALVES = [{"tag": "FV-101", "setpoint": 40}, {"tag": "FV-102", "setpoint": 20, "supply": "1.4 bar"}]


@pytest.fixture
async def live():
    async with running(Plant.from_dict({"version": 1, "valves": VALVES}), speed=20) as live:
        yield live


@pytest.fixture(params=["tcp", "udp"])
async def client(request, live):
    server = HartServer(live, "127.0.0.1", 0)
    await server.start()
    published = []
    client = hartip.HARTIPClient("127.0.0.1", server.port, request.param, timeout=60, on_publish=published.append)
    client.published = published
    await asyncio.to_thread(client.connect)
    yield client
    await asyncio.to_thread(client.close)
    await server.stop()


async def test_a_host_finds_a_valve_strokes_it_and_reads_what_the_plant_serves(client, live):
    identity = (await asyncio.to_thread(client.read_unique_id, 1)).parsed
    assert (identity.hart_revision, identity.manufacturer_id_16bit, identity.device_profile) == (7, 253, 1)

    async def ask(command, data=b""):
        reply = await asyncio.to_thread(client.send_command, command, data=data, unique_addr=identity.unique_address)
        assert reply.response_code == 0
        return reply.parsed

    async def arrived():
        return abs((await ask(3))["variables"][1].value - 75) < 1

    await ask(79, struct.pack(">BBBfB", 0, 1, 57, 75, 0xC0))
    await eventually(arrived)
    live.paused = True
    async with live.held():
        dynamic = await ask(3)
        served = [live.read(live.plant["FV-102"], p) for p in ("setpoint", "travel", "pressure", "supply_pressure")]
    assert dynamic["loop_current"] == 16
    assert [variable.value for variable in dynamic["variables"]] == pytest.approx(served)
    assert [variable.unit_name for variable in dynamic["variables"]] == ["%", "%", "bar", "bar"]
    assert (await ask(1)).value == 75
    assert await ask(2) == {"current_mA": 16, "percent_range": 75}
    assert live.read(live.plant["FV-101"], "setpoint") == 40


async def test_a_host_sees_refusals(client):
    too_large = await asyncio.to_thread(client.send_command, 79, 0, struct.pack(">BBBfB", 0, 1, 57, 120, 0xC0))
    unknown = await asyncio.to_thread(client.send_command, 200)
    assert (too_large.response_code, unknown.response_code) == (3, 64)


async def test_a_host_commissions_a_valve(client):
    def commission():
        client.read_unique_id(1)
        client.write_tag_descriptor_date("PV-7", "FEED WATER", 20, 12, 126).raise_for_error()
        client.write_message("CHECKED").raise_for_error()
        client.write_final_assembly(1234).raise_for_error()
        tag = client.read_tag_descriptor_date().parsed
        assert (tag["tag"].strip(), tag["descriptor"].strip()) == ("PV-7", "FEED WATER")
        assert client.read_message().parsed.strip() == "CHECKED"
        assert client.read_long_tag().parsed == "FV-102"
        assert client.read_unique_id().parsed.config_change_counter == 3
        slots = client.read_device_vars_status(device_var_codes=[0, 245]).parsed["variables"]
        assert [(slot.value, slot.unit_name, slot.status) for slot in slots] == [
            (20, "%", 0xC0),
            (pytest.approx(7.2), "mA", 0xC0),
        ]
        for command, data in [(7, b""), (8, b""), (14, b""), (15, b""), (16, b""), (33, b"\1"), (38, b"\0\3"),
                              (48, b""), (54, b"\2"), (105, b"\0")]:  # fmt: skip
            reply = client.send_command(command, data=data, unique_addr=client.default_unique_addr)
            assert reply.success and reply.parsed, command

    await asyncio.to_thread(commission)


async def test_a_subscribed_host_is_sent_burst_messages(client):
    for command, data in [(103, struct.pack(">BII", 0, 1600, 1600)), (109, b"\4\0"), (533, bytes(5) + b"\0\1")]:
        (await asyncio.to_thread(client.send_command, command, 0, data)).raise_for_error()

    async def three_have_come():
        await asyncio.to_thread(client.send_command, 0)  # it reads only while it waits for a reply
        return len(client.published) >= 3

    await eventually(three_have_come)
    assert [burst.parsed.value for burst in client.published[:3]] == [40] * 3
