"""A plant that keeps pace with the wall clock, for protocols on an event loop to serve."""

import asyncio
import contextlib
import logging
import math
import time
from collections.abc import AsyncIterator, Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.plant import Plant, Write
from valvetwin.emulator.points import COLUMNS
from valvetwin.emulator.traffic import Traffic
from valvetwin.emulator.valve import Valve
from valvetwin.errors import InputError

log = logging.getLogger(__name__)

TICK = 0.02
"""Wall seconds between frames, and about the longest that a write waits for the engine."""

MAX_SPEED = 1e6
MAX_ADVANCE = 86_400.0
_BEHIND = 1.0
"""Wall seconds of lag past which the plant says that it is behind."""
_NEXT_WRITE = 0.001
"""Wall seconds within which a master that writes flat out sends its next request."""


@dataclass(frozen=True)
class Frame:
    """All served values at one instant. `values[valve.index, COLUMNS[point]]` is in the plant's units."""

    time: float
    taken: datetime
    values: Array


class LivePlant:
    """The engine runs in a worker thread. Reads come from the latest frame and never wait for it."""

    def __init__(self, plant: Plant, speed: float = 1.0) -> None:
        self.plant = plant
        self.traffic = Traffic()
        self.write_listeners: list[Callable[[Sequence[Write], bool], None]] = []  # told if it was accepted
        self.frame = self._take_frame()
        self._turn = asyncio.Lock()  # first come, first served, so neither the engine nor writers starve
        self._speed, self._paused, self._running = _valid(speed), False, False
        self._written = False
        self._anchor()

    @property
    def speed(self) -> float:
        """Simulated seconds per wall second. It changes how many steps run, never their size."""
        return self._speed

    @speed.setter
    def speed(self, speed: float) -> None:
        self._speed = _valid(speed)
        self._anchor()

    @property
    def paused(self) -> bool:
        """A paused plant still answers reads and takes writes."""
        return self._paused

    @paused.setter
    def paused(self, paused: bool) -> None:
        self._paused = paused
        self._anchor()

    @property
    def lag(self) -> float:
        """Simulated seconds by which the served values trail the wall clock."""
        if self._paused or not self._running:
            return 0.0
        return max(0.0, self._origin + (time.perf_counter() - self._started) * self._speed - self.frame.time)

    def _anchor(self) -> None:
        self._origin, self._started = self.frame.time, time.perf_counter()

    def read(self, valve: Valve, point: str) -> float:
        return float(self.frame.values.item(valve.index, COLUMNS[point]))

    async def write(self, writes: Sequence[Write]) -> None:
        """Apply all the writes between two steps, or raise `WriteRefused` and apply none. They read back at once."""
        async with self._turn:
            accepted, self._written = False, True
            try:
                self.plant.write_all(writes)
                accepted = True
            finally:
                for listener in self.write_listeners:
                    listener(writes, accepted)
            for valve in {valve for valve, _, _ in writes}:
                self.frame.values[valve.index] = valve.read_all()

    @contextlib.asynccontextmanager
    async def held(self) -> AsyncIterator[Plant]:
        """The plant, stopped between two steps, to inject a fault, restore a snapshot or advance by hand."""
        async with self._turn:
            before = self.plant.time
            try:
                yield self.plant
            finally:
                self.frame = self._take_frame()
                if self.plant.time != before:
                    self._anchor()

    async def advance(self, seconds: float) -> None:
        """Step the plant by hand, and return once the frame shows it. Writes that come meanwhile wait for the end."""
        if not 0 <= seconds <= MAX_ADVANCE:
            raise InputError(f"seconds must be between 0 and {MAX_ADVANCE:g}, not {seconds:g}")
        async with self.held():
            stint = 1  # whole seconds, so that the parts add up exactly; short ones, so that stopping is prompt
            while seconds > 0:
                part = min(seconds, stint)
                seconds -= part
                stint *= 2 if await self._advance(part) < TICK else 1

    async def run(self) -> None:
        """Keep time until cancelled."""
        self._running = True
        self._anchor()
        stint, behind = 0.1, False  # simulated seconds that the engine gets through in about half a tick
        try:
            while True:
                async with self._turn:
                    seconds = min(self.lag, stint)
                    if seconds >= self.plant.step:
                        took = await self._advance(seconds)
                        stint = max(2 * TICK, min(2 * stint, seconds * TICK / 2 / took))
                if behind != (self.lag > self._speed * (TICK * 5 if behind else _BEHIND)):
                    behind = not behind
                    log.warning("the plant is behind real time" if behind else "the plant has caught up")
                if self.lag > max(TICK * self._speed, self.plant.step):
                    await self._let_writers_in()
                else:
                    await asyncio.sleep(TICK)
        finally:
            self._running = False

    async def _let_writers_in(self) -> None:
        """A master waits for each reply, so an engine that never rested would let in one write a stint."""
        await asyncio.sleep(0)
        until = time.perf_counter() + TICK / 4
        while self._written and time.perf_counter() < until:
            self._written = False
            await asyncio.sleep(_NEXT_WRITE)

    async def _advance(self, seconds: float) -> float:
        def work() -> tuple[Frame, float]:
            start = time.perf_counter()
            self.plant.advance(seconds)
            took = time.perf_counter() - start
            return self._take_frame(), max(took, 1e-6)

        working = asyncio.ensure_future(asyncio.to_thread(work))
        try:
            self.frame, took = await asyncio.shield(working)
        except asyncio.CancelledError:
            self.frame, _ = await working  # the thread cannot be stopped, and must not outlive the lock
            raise
        return took

    def _take_frame(self) -> Frame:
        return Frame(self.plant.time, datetime.now(UTC), self.plant.read_all())


def _valid(speed: float) -> float:
    if math.isnan(speed) or not 0 < speed <= MAX_SPEED:
        raise InputError(f"speed must be above 0 and at most {MAX_SPEED:g}, not {speed:g}")
    return speed
