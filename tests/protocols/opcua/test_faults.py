import asyncio
import contextlib
import time

import pytest
from asyncua import Client, ua
from asyncua.ua.ua_binary import uatcp_to_binary
from hypothesis import given
from hypothesis import strategies as st

from tests.protocols.opcua.clients import Heard, advance, inject, node
from tests.support import eventually
from valvetwin.protocols.opcua import connection

pytestmark = pytest.mark.asyncio(loop_scope="module")

HELLO = uatcp_to_binary(ua.MessageType.Hello, ua.Hello())


async def write_both(client):
    nodes = [node(client, "FV-101.setpoint"), node(client, "LV-1.setpoint")]
    return [status.name for status in await client.write_values(nodes, [55.0, 56.0], raise_on_partial_error=False)]


@pytest.mark.parametrize(
    ("fault", "size", "status", "setpoint"),
    [
        ("silence", None, "BadNoCommunication", 40),
        ("busy", None, "BadResourceUnavailable", 40),
        ("drop", "100 %", "BadTimeout", 55),
    ],
)
async def test_a_fault_spoils_only_its_own_valves_items(client, live, fault, size, status, setpoint):
    await inject(live, "FV-101", f"opcua-{fault}", size)
    assert await write_both(client) == [status, "Good"]
    assert (live.plant["FV-101"].read("setpoint"), live.plant["LV-1"].read("setpoint")) == (setpoint, 56)


@pytest.mark.parametrize(("fault", "size"), [("silence", None), ("drop", "100 %"), ("delay", "600 s")])
async def test_later_requests_overtake_one_that_is_not_answered(client, live, fault, size):
    await inject(live, "FV-101", f"opcua-{fault}", size)
    unanswered = asyncio.create_task(node(client, "FV-101.travel").read_value())
    for _ in range(3):
        assert await node(client, "LV-1.setpoint").read_value() == 0
    assert not unanswered.done()
    unanswered.cancel()


async def test_a_delay_holds_back_replies_and_notifications(client, live):
    await inject(live, "FV-101", "opcua-delay", "0.3 s")
    heard, start = Heard(), time.monotonic()
    await (await client.create_subscription(20, heard)).subscribe_data_change(node(client, "FV-101.setpoint"))
    await eventually(lambda: heard)
    assert time.monotonic() - start > 0.28
    assert await write_both(client) == ["Good", "Good"]
    assert time.monotonic() - start > 0.56


async def test_a_subscription_loses_a_silent_valve_and_gets_it_back(client, live):
    heard = Heard()
    await inject(live, "FV-101", "comms-silence")
    await (await client.create_subscription(20, heard)).subscribe_data_change(node(client, "FV-101.setpoint"))
    await eventually(lambda: heard)
    live.plant["FV-101"].clear()
    await eventually(lambda: heard.of("FV-101.setpoint") == [None, 40])


async def test_frozen_values_keep_their_source_time_while_writes_act(client, live):
    await inject(live, "FV-101", "opcua-frozen")
    before = await node(client, "FV-101.travel").read_data_value()
    await write_both(client)
    await advance(live, 20)
    after = await node(client, "FV-101.travel").read_data_value()
    assert (after.Value, after.SourceTimestamp) == (before.Value, before.SourceTimestamp)
    assert (await node(client, "LV-1.travel").read_data_value()).SourceTimestamp == live.frame.taken
    assert live.plant["FV-101"].read("travel") == pytest.approx(55, abs=2)


@given(junk=st.binary(max_size=60), cut=st.integers(0, len(HELLO)), kind=st.sampled_from([b"", b"OPNF", b"MSGF"]))
async def test_the_next_client_is_answered_after_junk(server, junk, cut, kind):
    framed = kind + (8 + len(junk)).to_bytes(4, "little") + junk if kind else junk
    _, writer = await asyncio.open_connection("127.0.0.1", server.port)
    writer.write(HELLO[:cut] + framed if cut % 2 else HELLO + framed)
    writer.close()
    reader, writer = await asyncio.open_connection("127.0.0.1", server.port)
    writer.write(HELLO[:cut])
    await asyncio.sleep(0.001)
    writer.write(HELLO[cut:])
    assert await asyncio.wait_for(reader.readexactly(4), 60) == b"ACKF"
    writer.close()


async def test_an_oversized_chunk_ends_its_connection(server):
    reader, writer = await asyncio.open_connection("127.0.0.1", server.port)
    writer.write(b"HELF" + (2**30).to_bytes(4, "little") + bytes(connection.MAX_CHUNK))
    with contextlib.suppress(ConnectionError):
        assert await asyncio.wait_for(reader.read(), 20) == b""
    writer.close()


async def test_a_client_that_stops_reading_is_dropped_and_harms_no_other(server, client, monkeypatch):
    monkeypatch.setattr(connection, "MAX_UNREAD", 1000)
    deaf = Client(server.address, timeout=60, watchdog_intervall=60)
    await deaf.connect()
    protocol = deaf.uaclient.protocol
    transport, echoed = protocol.transport, ua.RegisterNodesRequest()
    echoed.Parameters.NodesToRegister = [ua.NodeId("x" * 2**20, 2)]
    transport.pause_reading()
    for _ in range(100):
        if transport.is_closing():
            break
        protocol._send_request(echoed, 60).cancel()
        assert await node(client, "LV-1.setpoint").read_value() == 0
    await eventually(transport.is_closing, 20)
    with contextlib.suppress(Exception):
        await deaf.disconnect()
