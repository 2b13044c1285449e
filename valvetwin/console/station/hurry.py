"""A faster clock for as long as some tests run."""

import asyncio

from valvetwin.emulator.live import TICK, LivePlant
from valvetwin.emulator.valve import Valve


class Hurry:
    """The clock goes back to its speed when the last of them ends, unless someone has set another meanwhile."""

    def __init__(self, live: LivePlant) -> None:
        self._live = live
        self._tested: set[Valve] = set()
        self._usual = self._fast = live.speed
        self._begun = asyncio.Event()

    def begin(self, valve: Valve, speed: float) -> None:
        """While the plant is held."""
        if not self._tested or self._live.speed != self._fast:
            self._usual = self._live.speed
        self._live.speed = self._fast = max(speed, self._live.speed)
        self._tested.add(valve)
        self._begun.set()

    async def watch(self) -> None:
        while await self._begun.wait():
            await asyncio.sleep(TICK)
            async with self._live.held():
                self._tested = {valve for valve in self._tested if valve.read("test")}
                if not self._tested:
                    self._begun.clear()
                    self._live.speed = self._usual if self._live.speed == self._fast else self._live.speed
