"""How a test talks to a valve.

A procedure is a generator. It yields coarse moves and is sent the samples recorded during each, so it can adapt
without doing any work per sample, and without knowing whose clock it runs on.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from typing import Generic, Protocol, TypeVar

import numpy as np

from valvetwin.diagnostics.strokes import noise
from valvetwin.diagnostics.trace import Nameplate, Series, Trace

SAMPLE_PERIOD = 0.05
"""Seconds between ticks of a `Runner`."""

WINDOW = 2.0
"""Seconds over which readings are averaged to tell whether anything still moves."""

WINDOWS_PER_WAIT = 10

Result = TypeVar("Result")


@dataclass(frozen=True)
class Move:
    """Ramp the test signal to `target` % at `rate` %/s, and come back after `seconds`.

    A `direct` signal bypasses the positioner's characterisation, limits and cutoffs. Without a positioner it spans
    atmosphere to supply, like a manual loader.
    """

    target: float
    seconds: float
    rate: float = math.inf
    direct: bool = False
    recorded: bool = True


@dataclass(frozen=True, eq=False)
class Samples:
    """The readings of one move, in percent and gauge Pa."""

    travel: Series
    pressure: Series


Procedure = Generator[Move, Samples, Result]


class Instrument(Protocol):
    """A valve, as far as a test can reach it."""

    def drive(self, percent: float, rate: float, direct: bool) -> None: ...

    def release(self) -> None: ...

    def sample(self) -> tuple[float, float, float]:
        """Setpoint and travel in percent, and actuator pressure in gauge Pa."""


class Runner(Generic[Result]):
    """Starts a procedure on an instrument. Call `tick` after each `SAMPLE_PERIOD` until it returns False."""

    result: Result

    def __init__(self, procedure: Procedure[Result], instrument: Instrument) -> None:
        self._procedure = procedure
        self._instrument = instrument
        self._recorded: list[Series] = []
        self._begin(next(procedure))

    def tick(self) -> bool:
        self._rows.append(self._instrument.sample())
        if len(self._rows) < self._due:
            return True
        rows = np.array(self._rows)
        if self._move.recorded:
            self._recorded.append(rows)
        try:
            self._begin(self._procedure.send(Samples(rows[:, 1], rows[:, 2])))
        except StopIteration as end:
            self.result = end.value
            self._instrument.release()
            return False
        return True

    def trace(self, test: str, nameplate: Nameplate) -> Trace:
        """What has been recorded so far."""
        setpoint, travel, pressure = np.concatenate([np.empty((0, 3)), *self._recorded]).T
        return Trace(SAMPLE_PERIOD * np.arange(travel.size, dtype=float), travel, pressure, setpoint, nameplate, test)

    def _begin(self, move: Move) -> None:
        self._move = move
        self._due = max(1, round(move.seconds / SAMPLE_PERIOD))
        self._rows: list[tuple[float, float, float]] = []
        self._instrument.drive(move.target, move.rate, move.direct)


def resolution(values: Series) -> float:
    """The least change in the mean of a window like this one that noise does not explain."""
    return 4 * noise(values) * math.sqrt(2 / values.size)


def changed(before: Series, after: Series, least: float) -> bool:
    """Whether the mean has moved by more than `least`, and by more than noise would move it."""
    change = abs(float(after.mean() - before.mean()))
    return change > least and change > resolution(after)


def settle(hold: Move, travel: float, pressure: float, patience: float) -> Procedure[tuple[Samples, float] | None]:
    """Repeat `hold` until neither reading changes by more than its allowance from one window to the next.

    Gives the last window and the seconds it all took, or None once `patience` has run out. Windows lengthen with the
    wait, so that the tail of a slow actuator is not lost in the noise.
    """
    before = yield hold
    waited = hold.seconds
    while waited < patience:
        seconds = min(max(hold.seconds, waited / WINDOWS_PER_WAIT), 8 * hold.seconds)
        after = yield replace(hold, seconds=seconds)
        waited += seconds
        drifts = changed(before.travel, after.travel, travel) or changed(before.pressure, after.pressure, pressure)
        # The mean of a hunting stem is steady too.
        if not drifts and after.travel.std() < 2 * (noise(after.travel) + travel):
            return after, waited
        before = after
    return None
