import asyncio
import contextlib
import json
import random
import sys
from pathlib import Path

import aiomqtt
import pytest

from tests.support import eventually, one_valve, running
from valvetwin.errors import InputError
from valvetwin.protocols.mqtt import EmbeddedMqtt, find_broker

CONNECT = b"\x10\x0d\x00\x04MQTT\x04\x02\x00\x00\x00\x01x"


@pytest.fixture
async def server():
    plant, valve = one_valve(setpoint="40 %")
    async with running(plant) as live:
        server = EmbeddedMqtt(live, "127.0.0.1", 0)
        server.valve = valve
        await server.start()
        yield server
        await server.stop()


async def first(client, topic):
    await client.subscribe(topic)
    return await asyncio.wait_for(anext(client.messages), 30)


async def test_a_new_client_gets_only_what_it_subscribed_to(server):
    async with aiomqtt.Client("127.0.0.1", server.port) as other:
        assert json.loads((await first(other, "valvetwin/+/state")).payload)["setpoint"] == 40
        async with aiomqtt.Client("127.0.0.1", server.port) as client:
            assert (await first(client, "valvetwin/status")).payload == b"online"


async def test_a_write_is_served_after_broken_packets(server):
    dice = random.Random(0)
    too_long = CONNECT + b"\x30\xff\xff\xff\x7f\x00\x01a"
    for sent in (CONNECT[:7], too_long, *(start + dice.randbytes(30) for start in (b"", CONNECT) * 10)):
        _, writer = await asyncio.open_connection("127.0.0.1", server.port)
        writer.write(sent)
        writer.close()
    async with aiomqtt.Client("127.0.0.1", server.port) as client:
        await client.publish("valvetwin/FV-101/set/setpoint", "61", qos=1)
    await eventually(lambda: server.valve.read("setpoint") == 61)


async def test_a_client_that_stops_reading_is_cut_off(server):
    reader, writer = await asyncio.open_connection("127.0.0.1", server.port)
    writer.write(CONNECT + b"\x82\x06\x00\x01\x00\x01a\x00")
    await reader.readexactly(9)
    async with aiomqtt.Client("127.0.0.1", server.port) as client:
        for _ in range(60):
            await client.publish("a", bytes(500_000), qos=1)
        assert (await first(client, "valvetwin/status")).payload == b"online"
    received = b""
    with contextlib.suppress(ConnectionError):
        received = await asyncio.wait_for(reader.read(), 30)
    assert len(received) < 60 * 500_000
    writer.close()


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "amqtt", None)
    with pytest.raises(InputError, match=r"valvetwin\[broker\]"):
        EmbeddedMqtt(None, "127.0.0.1", 0)


@pytest.mark.parametrize("prefix", ["", "a/#", "+", "$SYS"])
def test_a_bad_prefix_is_refused(prefix):
    with pytest.raises(InputError, match="--mqtt-prefix"):
        EmbeddedMqtt(None, "127.0.0.1", 0, prefix)


@pytest.mark.parametrize("url", ["localhost", "http://me:secret@h", "mqtt://", "mqtt://me:secret@h:x", "mqtt://h/a"])
def test_a_bad_address_is_refused_without_repeating_a_password(url):
    with pytest.raises(InputError, match="--mqtt") as refusal:
        find_broker(url)
    assert "secret" not in str(refusal.value)


@pytest.mark.parametrize(
    ("url", "file", "why"),
    [("mqtt://h", "ca", "need an mqtts"), ("mqtts://h", "ca", "PEM"), ("mqtts://h", "cert", "PEM")],
)
def test_a_certificate_that_cannot_be_used_is_refused(url, file, why):
    with pytest.raises(InputError, match=why):
        find_broker(url, **{file: Path(__file__)})
