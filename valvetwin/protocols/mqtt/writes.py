"""Carrying out writes, in the order in which they came for each valve."""

import asyncio
import time
from collections import deque
from typing import NamedTuple

from valvetwin.emulator.live import LivePlant
from valvetwin.emulator.points import find_point
from valvetwin.emulator.valve import Valve
from valvetwin.errors import InputError
from valvetwin.protocols.link import Link, Verdict
from valvetwin.protocols.mqtt.messages import MAX_PAYLOAD, Publication, Topics, parse_value, shown

MAX_WAITING = 200
"""Writes to one valve."""

MAX_REPLIES = 5000
_LONGEST_NAME = 100


class _Write(NamedTuple):
    tag: str
    point: str
    text: str
    arrived: float


class Writes:
    """MQTT does not say who published a message, so the `peer` in the traffic log is the broker."""

    def __init__(self, live: LivePlant, topics: Topics, peer: str) -> None:
        self._link, self._topics, self._peer = Link(live, "mqtt"), topics, peer
        self._valves = {valve.tag: valve for valve in live.plant}
        self._waiting: dict[Valve, deque[_Write]] = {}
        self._workers: set[asyncio.Task[None]] = set()
        self.replies: asyncio.Queue[Publication] = asyncio.Queue(MAX_REPLIES)

    def receive(self, topic: str, payload: bytes, retained: bool) -> None:
        tag, point = (name[:_LONGEST_NAME] for name in self._topics.tag_and_point(topic))
        write = _Write(tag, point, shown(payload), time.monotonic())
        try:
            if retained:  # whoever sent it is not waiting for a reply
                self._log(write, "the broker had retained this write, so it may be old; publish without retain")
            else:
                self._enqueue(self._link.plant[tag], write, len(payload))
        except InputError as refusal:
            self._log(write, str(refusal))
            if tag not in self._valves or not self._link.trouble(self._valves[tag]).silent:
                self._reply(write, str(refusal))

    async def stop(self) -> None:
        for worker in self._workers:
            worker.cancel()
        await asyncio.gather(*self._workers, return_exceptions=True)

    def _enqueue(self, valve: Valve, write: _Write, size: int) -> None:
        if size > MAX_PAYLOAD:
            raise InputError(f"the payload has {size} bytes; send one number, in at most {MAX_PAYLOAD}")
        if valve not in self._waiting:
            self._waiting[valve] = deque()
            worker = asyncio.create_task(self._work(valve))
            self._workers.add(worker)
            worker.add_done_callback(self._workers.discard)
        if len(self._waiting[valve]) >= MAX_WAITING:
            raise InputError(f"{valve.tag} already has {MAX_WAITING} writes waiting; write less often")
        self._waiting[valve].append(write)

    async def _work(self, valve: Valve) -> None:
        try:
            while self._waiting[valve]:
                await self._serve(valve, self._waiting[valve].popleft())
        finally:
            del self._waiting[valve]

    async def _serve(self, valve: Valve, write: _Write) -> None:
        verdict = self._link.verdict(valve)
        if verdict is Verdict.IGNORE:
            self._log(write, f"{valve.tag} has a silence fault")
            return
        # From its arrival, so that delays do not add up; in short naps, so that mending the fault ends the wait.
        while (left := write.arrived + self._link.trouble(valve).delay - time.monotonic()) > 0:  # noqa: ASYNC110
            await asyncio.sleep(min(left, 0.1))
        error = await self._apply(valve, write, busy=verdict is Verdict.BUSY)
        if verdict is not Verdict.DROP_REPLY:
            self._reply(write, error)

    async def _apply(self, valve: Valve, write: _Write, busy: bool) -> str | None:
        """Returns why it was refused, if it was."""
        if busy:
            self._log(write, why := f"{valve.tag} is busy")
            return why
        try:
            find_point(write.point)
        except InputError as unknown:
            self._log(write, str(unknown))
            return str(unknown)
        try:
            await self._link.write([(valve, write.point, parse_value(write.text))], self._peer)
        except InputError as refusal:
            return str(refusal)
        return None

    def _log(self, write: _Write, why: str) -> None:
        self._link.log(self._peer, self._valves.get(write.tag), f"{write.point} = {write.text}", why)

    def _reply(self, write: _Write, error: str | None) -> None:
        if self.replies.full():  # the oldest is the least use, and the traffic log has it
            self.replies.get_nowait()
        self.replies.put_nowait(self._topics.reply(write.tag, write.point, write.text, error))
