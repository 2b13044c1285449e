"""A Modbus TCP master in plain bytes, so that these tests share no code with the server."""

import asyncio
import contextlib
import struct

from valvetwin import Plant
from valvetwin.protocols.modbus import ModbusServer
from valvetwin.protocols.server import LOOPBACK


def valves(count):
    return Plant.from_dict({"version": 1, "valves": [{"tag": "FV-{n}", "count": count, "setpoint": "40 %"}]})


def frame(pdu, unit=1, transaction=1):
    return struct.pack(">HHHB", transaction, 0, len(pdu) + 1, unit) + pdu


def read(address, count, function=3):
    return struct.pack(">BHH", function, address, count)


def write_one(address, word):
    return struct.pack(">BHH", 6, address, word)


def write(address, packing, *values):
    data = struct.pack(">" + packing, *values)
    return struct.pack(">BHHB", 16, address, len(data) // 2, len(data)) + data


def read_write(read_address, count, address, packing, *values):
    return struct.pack(">BHH", 23, read_address, count) + write(address, packing, *values)[1:]


def rtu(pdu, unit=1):
    body, crc = bytes([unit]) + pdu, 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 * (crc & 1)
    return body + crc.to_bytes(2, "little")


def exception(pdu):
    """A response's exception code, or None."""
    return pdu[1] if pdu[0] & 0x80 else None


class Master:
    def __init__(self, server, reader, writer):
        self.server, self.reader, self.writer = server, reader, writer

    async def receive(self):
        async with asyncio.timeout(60):
            transaction, protocol, length, unit = struct.unpack(">HHHB", await self.reader.readexactly(7))
            assert protocol == 0
            return transaction, unit, await self.reader.readexactly(length - 1)

    async def ask(self, pdu, unit=1):
        self.writer.write(frame(pdu, unit, 0xBEEF))
        transaction, answered_by, response = await self.receive()
        assert (transaction, answered_by, response[0] | 0x80) == (0xBEEF, unit, pdu[0] | 0x80)
        return response


@contextlib.asynccontextmanager
async def connected(server):
    reader, writer = await asyncio.open_connection(LOOPBACK, server.port)
    try:
        yield Master(server, reader, writer)
    finally:
        writer.transport.abort()


@contextlib.asynccontextmanager
async def serving(live, layout=None):
    """A master, connected to a new server."""
    server = ModbusServer(live, LOOPBACK, 0, layout)
    await server.start()
    try:
        async with connected(server) as master:
            yield master
    finally:
        await server.stop()
