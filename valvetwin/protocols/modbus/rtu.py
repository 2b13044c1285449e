"""Modbus RTU, on a serial line or over TCP."""

import asyncio
import contextlib
import logging

from valvetwin.emulator.live import LivePlant
from valvetwin.errors import InputError
from valvetwin.protocols.line import SerialLine
from valvetwin.protocols.modbus.framing import Framer, with_crc
from valvetwin.protocols.modbus.layout import RegisterMap
from valvetwin.protocols.modbus.outbox import Outbox
from valvetwin.protocols.modbus.requests import WRITES
from valvetwin.protocols.modbus.slave import Slave
from valvetwin.protocols.modbus.tcp import ModbusServer

log = logging.getLogger(__name__)

_BROADCAST = 0
_TCP_SILENCE = 0.3
"""Seconds that end a frame over TCP: longer than a delayed acknowledgement, shorter than a master's time-out."""


class _Bus:
    """Our units on a line that other slaves may share."""

    def __init__(self, slave: Slave, outbox: Outbox, peer: str) -> None:
        self._slave, self._outbox, self._peer = slave, outbox, peer
        self._framer = Framer()
        self._strangers: set[int] = set()

    @property
    def mid_frame(self) -> bool:
        return bool(self._framer.pending)

    async def hear(self, data: bytes) -> None:
        """No data is silence."""
        pending = self._framer.pending
        frames = self._framer.feed(data) if data else self._framer.silence()
        if pending and not data and not frames:
            why = "not an RTU frame with a good CRC; check the baud rate, the parity and that the master speaks RTU"
            self._slave.link.log(self._peer, None, pending[:32].hex(" "), why)
        for frame in frames:
            await self._answer(frame[0], frame[1:])

    async def _answer(self, unit: int, pdu: bytes) -> None:
        if pdu[0] & 0x80:  # another slave's exception
            return
        self._outbox.abandon()  # the master has given up, and would take a late reply for this request's
        if unit == _BROADCAST:
            await self._broadcast(pdu)
        elif unit in self._slave.layout.units:
            if reply := await self._slave.respond(unit, pdu, self._peer):
                await self._outbox.send(with_crc(bytes([unit]) + reply.pdu), reply.delay)
        elif unit not in self._strangers:  # once, since it may be a real device that is polled all day
            self._strangers.add(unit)
            self._slave.log_unknown_unit(unit, pdu, self._peer)

    async def _broadcast(self, pdu: bytes) -> None:
        if pdu[0] not in WRITES:
            why = "unit 0 is the broadcast address, which takes only writes"
            self._slave.link.log(self._peer, None, f"unit 0, function {pdu[0]}", why)
            return
        for unit in self._slave.layout.units:
            await self._slave.respond(unit, pdu, self._peer)


def _check_units(slave: Slave) -> None:
    if _BROADCAST in slave.layout.units:
        raise InputError("the register map uses unit 0, which is the broadcast address on Modbus RTU; use 1 to 247")


class RtuTcpServer(ModbusServer):
    """What a serial device server presents. Each connection is a line of its own."""

    _TITLE, _FLAG = "Modbus RTU over TCP", "--modbus-rtu-port"

    async def start(self) -> None:
        _check_units(self._slave)
        await super().start()

    async def _converse(self, reader: asyncio.StreamReader, outbox: Outbox, peer: str) -> None:
        bus = _Bus(self._slave, outbox, peer)
        while not reader.at_eof() or bus.mid_frame:
            data = b""
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_TCP_SILENCE if bus.mid_frame else None):
                    data = await reader.read(256)
            await bus.hear(data)
            if reader.exception():
                return
            await asyncio.sleep(0)  # a master that floods us would otherwise never yield the loop


class RtuSerialServer:
    port = None

    def __init__(self, live: LivePlant, line: str, layout: RegisterMap | None = None) -> None:
        self._slave = Slave(live, layout)
        self._line = SerialLine(line, baud=19200, parity="E")
        self._listening: asyncio.Task[None] | None = None

    @property
    def address(self) -> str:
        return self._line.name

    async def start(self) -> None:
        _check_units(self._slave)
        self._line.open()
        self._listening = asyncio.create_task(self._listen())

    async def stop(self) -> None:
        listening, self._listening = self._listening, None
        if listening:
            listening.cancel()
            await asyncio.wait([listening])
            await self._line.close()

    async def _listen(self) -> None:
        outbox = Outbox(self._line.write)
        bus = _Bus(self._slave, outbox, self.address)
        try:
            while True:
                await bus.hear(await self._line.read())
        except OSError as error:
            log.error("Modbus RTU has lost %s, and is no longer served there: %s", self.address, error)
        finally:
            outbox.abandon()
