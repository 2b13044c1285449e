"""Modbus TCP.

The sockets are ours. pymodbus's own server runs pipelined requests side by side, so that a read can overtake the write
before it; it buffers without bound for a master that stops reading; and it hides why a port could not be bound.
"""

import asyncio
import itertools
import logging
from struct import Struct

from valvetwin.emulator.live import LivePlant
from valvetwin.protocols.listener import Listener
from valvetwin.protocols.modbus.layout import RegisterMap
from valvetwin.protocols.modbus.outbox import Outbox
from valvetwin.protocols.modbus.slave import Slave
from valvetwin.protocols.server import authority, bind_tcp

log = logging.getLogger(__name__)

_HEADER = Struct(">HHH")  # transaction, protocol, and the bytes that follow
_LENGTHS = range(2, 255)  # a unit, a function and up to 252 bytes of data
_TURN = 16
"""Pipelined requests answered before the plant and other masters get a turn."""


class ModbusServer:
    """Carries out each connection's requests one at a time, in the order sent."""

    _TITLE, _FLAG = "Modbus TCP", "--modbus-port"

    def __init__(self, live: LivePlant, host: str, port: int, layout: RegisterMap | None = None) -> None:
        self.layout = layout
        self._slave = Slave(live, layout)
        self._host, self.port = host, port
        self._listener = Listener(self._TITLE, self._serve)

    @property
    def address(self) -> str:
        return authority(self._host, self.port)

    async def start(self) -> None:
        bound = bind_tcp(self._TITLE, self._FLAG, self._host, self.port)
        self.port = bound.getsockname()[1]
        await self._listener.start(bound)

    async def stop(self) -> None:
        await self._listener.stop()

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, peer: str) -> None:
        outbox = Outbox.of_stream(writer)
        try:
            await self._converse(reader, outbox, peer)
        finally:
            outbox.abandon()

    async def _converse(self, reader: asyncio.StreamReader, outbox: Outbox, peer: str) -> None:
        for served in itertools.count(1):
            header = await reader.readexactly(_HEADER.size)
            transaction, protocol, length = _HEADER.unpack(header)
            if protocol != 0 or length not in _LENGTHS:
                # Nothing marks where the next frame starts, and a guess could turn stray bytes into a write.
                log.warning("closed the connection from %s: what it sent is not Modbus TCP", peer)
                why = "not a Modbus TCP header; RTU frames over TCP go to the port of --modbus-rtu-port"
                self._slave.link.log(peer, None, header.hex(" "), why)
                return
            frame = await reader.readexactly(length)
            if reply := await self._slave.respond(frame[0], frame[1:], peer):
                await outbox.send(_HEADER.pack(transaction, 0, len(reply.pdu) + 1) + frame[:1] + reply.pdu, reply.delay)
            if served % _TURN == 0:
                await asyncio.sleep(0)
