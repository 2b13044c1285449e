"""The last minutes of every valve, so that a trend has something to show when it opens."""

import asyncio

import numpy as np

from valvetwin.emulator.live import Frame, LivePlant
from valvetwin.emulator.points import COLUMNS
from valvetwin.errors import UnknownName

TRENDED = (
    "setpoint", "target", "travel", "drive", "pressure", "pressure_b", "supply_pressure", "flow", "process_value",
    "loop_setpoint", "loop_value", "loop_output", "master_setpoint", "inlet_pressure", "outlet_pressure",
)  # fmt: skip

SPAN = 600.0
"""Simulated seconds that are kept at least. A large plant keeps them more coarsely."""

MEMORY = 64 * 2**20
_MOST_SAMPLES = 2400
_POLL = 0.05


class Recent:
    def __init__(self, valves: int) -> None:
        slots = max(2, min(_MOST_SAMPLES, MEMORY // (4 * len(TRENDED) * valves)))
        self.period = SPAN / slots
        self._times = np.zeros(slots)
        self._values = np.zeros((slots, valves, len(TRENDED)), np.float32)
        self._columns = [COLUMNS[name] for name in TRENDED]
        self._next = self._count = 0

    @property
    def nbytes(self) -> int:
        return self._values.nbytes

    async def follow(self, live: LivePlant) -> None:
        while True:
            self.record(live.frame)
            await asyncio.sleep(_POLL)

    def clear(self) -> None:
        self._count = 0

    def record(self, frame: Frame) -> None:
        slots = len(self._times)
        while self._count and self._times[self._next - 1] > frame.time:  # a restore has undone these
            self._next, self._count = (self._next - 1) % slots, self._count - 1
        if self._count and frame.time // self.period == self._times[self._next - 1] // self.period:
            return
        self._times[self._next], self._values[self._next] = frame.time, frame.values[:, self._columns]
        self._next, self._count = (self._next + 1) % slots, min(slots, self._count + 1)

    def read(self, index: int, points: list[str]) -> tuple[list[float], dict[str, list[float]]]:
        """The times, oldest first, and each point's values on the valve with this index."""
        for name in points:
            if name not in TRENDED:
                raise UnknownName("trended point", name, TRENDED)
        slots = np.arange(self._next - self._count, self._next) % len(self._times)
        kept = self._values[slots, index].astype(float).round(5)
        return self._times[slots].tolist(), {name: kept[:, TRENDED.index(name)].tolist() for name in points}
