"""The Modbus TCP listener.

pymodbus decodes, checks and encodes the messages, but the sockets are ours. Its own server runs pipelined requests
side by side, so that a read can overtake the write before it; it buffers without bound for a master that stops
reading; and it hides why a port could not be bound.
"""

import asyncio
import contextlib
import itertools
import logging
from struct import Struct

from pymodbus.framer import FramerSocket
from pymodbus.pdu import DecodePDU

from valvetwin.emulator.live import LivePlant
from valvetwin.protocols.modbus.functions import respond
from valvetwin.protocols.modbus.registers import Registers
from valvetwin.protocols.server import authority, cannot_listen

log = logging.getLogger(__name__)

_HEADER = Struct(">HHH")  # transaction, protocol, and the bytes that follow
_LENGTHS = range(2, 255)  # a unit, a function and up to 252 bytes of data
_TURN = 16
"""Pipelined requests answered before the plant and other masters get a turn."""


class ModbusServer:
    """Serves each connection's requests one at a time, in the order sent."""

    def __init__(self, live: LivePlant, host: str, port: int) -> None:
        self._registers = Registers(live)
        self._framer = FramerSocket(DecodePDU(is_server=True))
        self._host, self._port = host, port
        self._listener: asyncio.Server | None = None
        self._connections: set[asyncio.Task[None]] = set()

    @property
    def port(self) -> int:
        return self._port

    @property
    def address(self) -> str:
        return authority(self._host, self._port)

    async def start(self) -> None:
        try:
            self._listener = await asyncio.start_server(self._accept, self._host, self._port)
        except OSError as error:
            raise cannot_listen("Modbus TCP", "--modbus-port", self._host, self._port, error) from None
        self._port = self._listener.sockets[0].getsockname()[1]

    async def stop(self) -> None:
        listener, self._listener = self._listener, None
        if listener is None:
            return
        listener.close()
        for connection in self._connections:
            connection.cancel()
        await asyncio.gather(*self._connections, return_exceptions=True)
        await listener.wait_closed()

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        if self._listener is None:  # it arrived as the server stopped
            writer.transport.abort()
            return
        connection = asyncio.create_task(self._serve(reader, writer))
        self._connections.add(connection)
        connection.add_done_callback(self._connections.discard)
        connection.add_done_callback(lambda task: writer.transport.abort() if task.cancelled() else writer.close())

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with contextlib.suppress(OSError):  # the master has vanished
            with contextlib.suppress(asyncio.IncompleteReadError):  # it has no more to ask, but may still be reading
                await self._answer_requests(reader, writer)
            writer.close()
            await writer.wait_closed()

    async def _answer_requests(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        for served in itertools.count(1):
            transaction, protocol, length = _HEADER.unpack(await reader.readexactly(_HEADER.size))
            if protocol != 0 or length not in _LENGTHS:
                # Nothing marks where the next frame starts, and a guess could turn stray bytes into a write.
                peer = authority(*writer.get_extra_info("peername")[:2])
                log.warning("closed the connection from %s: what it sent is not Modbus TCP", peer)
                return
            frame = await reader.readexactly(length)
            response = await respond(self._registers, frame[0], frame[1], frame[2:])
            response.transaction_id, response.dev_id = transaction, frame[0]
            writer.write(self._framer.buildFrame(response))
            await writer.drain()
            if served % _TURN == 0:
                await asyncio.sleep(0)
