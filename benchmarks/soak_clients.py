"""The soak's clients. A writer returns only if the plant says that it has accepted the write."""

import asyncio
import contextlib
import json
import logging
import random
import socket
import struct
from collections.abc import AsyncIterator

import aiomqtt
import asyncua
from asyncua import ua

from valvetwin.protocols.hart.frames import Frame, Kind
from valvetwin.protocols.hart.messages import Id, Message, Type

HOST = "127.0.0.1"

logging.disable()  # the client libraries complain of every connection that is cut


@contextlib.asynccontextmanager
async def connected(port: int) -> AsyncIterator[tuple[asyncio.StreamReader, asyncio.StreamWriter]]:
    """It ends with a reset, as when a client's machine restarts."""
    reader, writer = await asyncio.open_connection(HOST, port, limit=1024)
    writer.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    try:
        yield reader, writer
    finally:
        writer.transport.abort()


def expect(accepted: bool) -> None:
    if not accepted:
        raise ValueError("refused")


def http_request(line: str, body: str = "") -> bytes:
    headers = f"Host: {HOST}\r\nConnection: close\r\nContent-Type: application/json\r\nContent-Length: {len(body)}"
    return f"{line} HTTP/1.1\r\n{headers}\r\n\r\n{body}".encode()


async def http(port: int, line: str, body: str = "") -> bytes:
    async with connected(port) as (reader, writer):
        writer.write(http_request(line, body))
        head, _, content = (await reader.read()).partition(b"\r\n\r\n")
    expect(head.startswith(b"HTTP/1.1 2"))
    return content


async def read_setpoint(port: int, tag: str) -> float:
    return float(json.loads(await http(port, f"GET /api/valves/{tag}"))["points"]["setpoint"])


def hart_message(kind: Id, body: bytes) -> bytes:
    return Message(1, Type.REQUEST, kind, 0, 1, body).encode()


def hart_command(address: int, command: int, data: bytes = b"") -> bytes:
    return hart_message(Id.TOKEN_PASSING, Frame(Kind.REQUEST, bytes([0x80 | address]), command, data).encode())


HART_SESSION = hart_message(Id.INITIATE, struct.pack(">BI", 1, 30_000))


async def write_http(port: int, index: int, tag: str, value: float) -> None:
    await http(port, f"PUT /api/valves/{tag}/points/setpoint", json.dumps({"value": value}))


async def write_modbus(port: int, index: int, tag: str, value: float) -> None:
    async with connected(port) as (reader, writer):
        writer.write(struct.pack(">HHHBBHHBf", 1, 0, 11, 1, 16, 100 * index, 2, 4, value))
        expect((await reader.readexactly(9))[7] == 16)


async def write_hart(port: int, index: int, tag: str, value: float) -> None:
    async with connected(port) as (reader, writer):
        for request in (HART_SESSION, hart_command(index, 79, struct.pack(">BBBfB", 0, 1, 57, value, 0xC0))):
            writer.write(request)
            body = await reader.readexactly(int.from_bytes((await reader.readexactly(8))[6:]) - 8)
        expect(body[2] == 79 and body[4] == 0)


async def write_opcua(port: int, index: int, tag: str, value: float) -> None:
    async with asyncua.Client(f"opc.tcp://{HOST}:{port}") as client:
        node = client.get_node(f"ns={await client.get_namespace_index('urn:valvetwin')};s={tag}.setpoint")
        await node.write_value(ua.DataValue(ua.Variant(value, ua.VariantType.Double)))


async def write_mqtt(port: int, index: int, tag: str, value: float) -> None:
    async with aiomqtt.Client(HOST, port) as client:
        await client.subscribe(f"valvetwin/{tag}/reply")
        await client.publish(f"valvetwin/{tag}/set/setpoint", str(value), qos=1)
        reply = json.loads((await anext(client.messages)).payload)
        expect(reply["accepted"] and reply["payload"] == str(value))


WRITERS = {"hart": write_hart, "modbus": write_modbus, "opcua": write_opcua, "mqtt": write_mqtt, "http": write_http}

OPENINGS = {
    "modbus": struct.pack(">HHHBBHH", 1, 0, 6, 1, 3, 0, 100) * 50,
    "modbus-rtu": bytes.fromhex("01030000000ac5cd") * 20,
    "opcua": b"HELF" + struct.pack("<7I", 32, 0, 65535, 65535, 0, 0, 0),
    "hart": HART_SESSION + hart_command(0, 3) * 20,
    "http": http_request("GET /api/stream?period=0.05&" + "&".join(f"tag=FV-{n}" for n in range(1, 21))),
}
"""Good requests, whose replies no one reads. Named as in the flag that sets the port."""

HALF_A_WRITE = http_request("PUT /api/valves/FV-20/points/setpoint", '{"value": 50}')[:-5]


async def misbehave(protocol: str, port: int, dice: random.Random) -> None:
    """One connection, which says nothing, stops in mid-request or reads no reply, and then vanishes."""
    stall = dice.choices([0.1, 2.0, 45.0], [80, 19, 1])[0]
    await asyncio.sleep(0.2)
    if protocol == "opcua" and dice.random() < 0.2:
        await abandon_subscription(port, stall)
        return
    whole = OPENINGS[protocol]
    cut = HALF_A_WRITE if protocol == "http" and dice.random() < 0.5 else whole[: dice.randrange(len(whole))]
    with contextlib.suppress(OSError):
        async with connected(port) as (_, writer):
            writer.write(dice.choice([b"", cut, whole]))
            await asyncio.sleep(stall)


class Deaf:
    def datachange_notification(self, *_: object) -> None:
        pass


async def abandon_subscription(port: int, after: float) -> None:
    client = asyncua.Client(f"opc.tcp://{HOST}:{port}")
    with contextlib.suppress(Exception):  # asyncua's client, once its socket has gone, raises what it likes
        try:
            await client.connect()
            space = await client.get_namespace_index("urn:valvetwin")
            subscription = await client.create_subscription(100, Deaf())
            await subscription.subscribe_data_change([client.get_node(f"ns={space};s=FV-{n}.travel") for n in (1, 2)])
            await asyncio.sleep(after)
        finally:
            client.disconnect_socket()
            await client.disconnect()
