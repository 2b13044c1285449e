"""HART frames on a serial line, as a host sees a multidrop loop through its modem."""

import asyncio
import contextlib
import logging
import time

from valvetwin.protocols.hart.commands.call import Host
from valvetwin.protocols.hart.device import Control
from valvetwin.protocols.hart.frames import Deframer
from valvetwin.protocols.hart.late import Late
from valvetwin.protocols.hart.multidrop import Multidrop, Reply
from valvetwin.protocols.hart.publishing import Publisher
from valvetwin.protocols.line import SerialLine

log = logging.getLogger(__name__)

_GAP = 3
"""Silent reads, of 50 ms each, that end a frame. A USB adapter may pause for one."""

_BITS_PER_BYTE = 11
_MASTERS_TURN = 0.3
"""Seconds for which the line is left free after a burst message."""


class HartSerialServer:
    port = None

    def __init__(self, devices: Multidrop, line: str) -> None:
        self._devices, self._line = devices, SerialLine(line, 1200, "O")
        self._publisher, self._late = Publisher(devices, [Control.ON]), Late()
        self._next_burst = 0.0
        self._task: asyncio.Task[None] | None = None

    @property
    def address(self) -> str:
        return self._line.name

    async def start(self) -> None:
        self._line.open()
        self._task = asyncio.create_task(self._serve())

    async def stop(self) -> None:
        task, self._task = self._task, None
        if task:
            task.cancel()
            with contextlib.suppress(asyncio.CancelledError):
                await task
            await self._line.close()

    async def _serve(self) -> None:
        deframer, host, silences = Deframer(), Host(self.address), 0
        try:
            while True:
                data = await self._line.read()
                silences = 0 if data else silences + 1
                for raw in deframer.gap() if silences == _GAP else deframer.receive(data):
                    if reply := await self._devices.answer(raw, host):
                        await self._send(reply)
                if not deframer.mid_frame:
                    await self._speak_unasked()
        except OSError as error:
            log.error("the HART serial line %s has failed, and is no longer served: %s", self.address, error)

    async def _speak_unasked(self) -> None:
        for data in self._late.due():
            await self._line.write(data)
        now = time.monotonic()
        if now >= self._next_burst and (burst := next(self._publisher.due(now), None)):
            self._next_burst = now + len(_on_wire(burst)) * _BITS_PER_BYTE / self._line.baud + _MASTERS_TURN
            await self._send(burst)

    async def _send(self, reply: Reply) -> None:
        if reply.delay:
            self._late.hold(_on_wire(reply), reply.delay)
        else:
            await self._line.write(_on_wire(reply))


def _on_wire(reply: Reply) -> bytes:
    return b"\xff" * reply.preambles + reply.frame.encode()
