"""A request in, its reply out, whatever carried them."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

from pymodbus.constants import ExcCodes

from valvetwin.emulator.live import LivePlant
from valvetwin.emulator.valve import Valve
from valvetwin.errors import Refusal, WriteRefused
from valvetwin.protocols.link import Link, Verdict
from valvetwin.protocols.modbus.identity import identify
from valvetwin.protocols.modbus.layout import DefaultMap, RegisterMap
from valvetwin.protocols.modbus.reading import Plans, Reading
from valvetwin.protocols.modbus.registers import Block
from valvetwin.protocols.modbus.requests import IDENTIFY, Refused, Request, parse_request

log = logging.getLogger(__name__)

EXCEPTIONS = {
    Refusal.READ_ONLY: ExcCodes.ILLEGAL_ADDRESS,
    Refusal.NOT_A_NUMBER: ExcCodes.ILLEGAL_VALUE,
    Refusal.TOO_LOW: ExcCodes.ILLEGAL_VALUE,
    Refusal.TOO_HIGH: ExcCodes.ILLEGAL_VALUE,
    Refusal.BAD_CHOICE: ExcCodes.ILLEGAL_VALUE,
    Refusal.WRONG_MODE: ExcCodes.ILLEGAL_FUNCTION,  # which Modbus also gives to a server in the wrong state
    Refusal.BUSY: ExcCodes.DEVICE_BUSY,
}


class Reply(NamedTuple):
    pdu: bytes
    delay: float = 0.0


class _Job:
    """A request, resolved far enough to know whose faults apply to it."""

    def __init__(self, plans: Plans, link: Link, unit: int, pdu: bytes) -> None:
        self.unit, self.pdu = unit, pdu
        self.request, self.malformed = Request(), None
        try:
            self.request = Request() if pdu[0] == IDENTIFY else parse_request(pdu[0], pdu[1:])
        except Refused as refusal:
            self.malformed = refusal
        self.read = Reading(plans, link, unit, self.request.read) if self.request.read else None
        self.write = Block(plans.layout, unit, self.request.write) if self.request.write else None
        self.blocks = [block for block in (self.write, self.read) if block]
        self.valves = list(dict.fromkeys(valve for block in self.blocks for valve in block.valves))

    def __str__(self) -> str:
        return f"unit {self.unit}, function {self.pdu[0]}, {self.request}".removesuffix(", ")


class Slave:
    """Every unit of a register map."""

    def __init__(self, live: LivePlant, layout: RegisterMap | None) -> None:
        self.link = Link(live, "modbus")
        self.layout = layout or DefaultMap(live.plant.valves)
        self._plans = Plans(self.layout)

    async def respond(self, unit: int, pdu: bytes, peer: str) -> Reply | None:
        """None where a fault swallows the reply. The request acts at once, and only its reply is delayed."""
        if unit not in self.layout.units:
            self.log_unknown_unit(unit, pdu, peer)
            return Reply(_exception(pdu, ExcCodes.GATEWAY_NO_RESPONSE))
        job = _Job(self._plans, self.link, unit, pdu)
        troubled = [valve for valve in job.valves or self._troubled_unit(unit) if valve.troubles]
        if not troubled:
            return Reply(await self._answer(job, peer, None))
        verdicts = {valve: self.link.verdict(valve) for valve in troubled}
        verdict = max(verdicts.values(), default=Verdict.SERVE)
        culprit = next((valve for valve in verdicts if verdicts[valve] is verdict), None)
        if verdict is Verdict.IGNORE:
            if job.write:
                self.link.log(peer, culprit, str(job), "ignored, because of a silence fault")
            return None
        response = await self._answer(job, peer, culprit if verdict is Verdict.BUSY else None)
        delay = max((self.link.trouble(valve).delay for valve in troubled), default=0.0)
        return None if verdict is Verdict.DROP_REPLY else Reply(response, delay)

    def log_unknown_unit(self, unit: int, pdu: bytes, peer: str) -> None:
        why = f"there is no unit {unit}; the units are {', '.join(map(str, sorted(self.layout.units)))}"
        self.link.log(peer, None, f"unit {unit}, function {pdu[0]}", why)

    def _troubled_unit(self, unit: int) -> Sequence[Valve]:
        """A request that names no valve meets a fault only if the whole unit has one."""
        valves = self.layout.units[unit]
        return valves[:1] if all(self.link.protocol in valve.troubles for valve in valves) else ()

    async def _answer(self, job: _Job, peer: str, busy: Valve | None) -> bytes:
        try:
            if busy:
                raise Refused(ExcCodes.DEVICE_BUSY, "busy, because of a busy fault", busy)
            return job.pdu[:1] + await self._carry_out(job, peer)
        except Refused as refusal:
            valve = refusal.valve or next(iter(job.valves), None)
            self.link.log(peer, valve, str(job), f"{refusal} (exception {refusal.code.value})")
            return _exception(job.pdu, refusal.code)
        except WriteRefused as refusal:  # which the link has logged
            return _exception(job.pdu, EXCEPTIONS[refusal.reason])
        except Exception:
            log.exception("Modbus failed on %s", job)
            return _exception(job.pdu, ExcCodes.DEVICE_FAILURE)

    async def _carry_out(self, job: _Job, peer: str) -> bytes:
        if job.malformed:
            raise job.malformed
        if job.pdu[0] == IDENTIFY:
            valves = self.layout.units[job.unit]
            return identify(job.pdu[1:], valves[0].tag if len(valves) == 1 else self.link.plant.name)
        for block in job.blocks:
            block.check_mapped()
        if job.write:
            await self.link.write(job.write.writes(job.request.data, self.link), peer)
        if job.read:
            data = job.read.read()
            return bytes([len(data)]) + data
        return job.pdu[1:5]


def _exception(pdu: bytes, code: ExcCodes) -> bytes:
    return bytes([pdu[0] | 0x80, code])
