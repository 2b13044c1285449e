"""How a test talks to a valve.

A procedure is a generator. It yields coarse moves and is sent the samples recorded during each, so it can adapt
without doing any work per sample, and without knowing whose clock it runs on.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from typing import TypeVar

from valvetwin.diagnostics.strokes import noise
from valvetwin.diagnostics.trace import Nameplate, Series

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
    mark: str = ""
    """The name of the phase that begins here."""
    blocked: bool = False
    """The actuator is shut off from the relay, and the signal does nothing."""
    calibration: tuple[float, float] | None = None
    """Two readings of travel that are to become 0 and 100 % first."""


@dataclass(frozen=True, eq=False)
class Samples:
    """The readings of one move, in the units of a `Trace`. `pressure` is the first port's own."""

    setpoint: Series
    travel: Series
    pressure: Series
    supply: Series
    flow: Series
    drive: Series
    inlet: Series
    outlet: Series
    pressure_b: Series


Procedure = Generator[Move, Samples, Result]


class Aborted(Exception):
    """Raised by a procedure whose guard has tripped, with the cause as the `test_cause` point names it."""


class GaveUp(Exception):
    """Raised by a procedure when the valve does not do what the test needs, with the reason."""


def steady_pressure(plate: Nameplate) -> float:
    """Pa a window. Oil holds no store of movement to wait for, and jumps whenever the spool makes up a leak."""
    return math.inf if plate.on_oil else 5.0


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
        after = yield replace(hold, seconds=seconds, mark="")
        waited += seconds
        drifts = changed(before.travel, after.travel, travel) or changed(before.pressure, after.pressure, pressure)
        # The mean of a hunting stem is steady too.
        if not drifts and after.travel.std() < 2 * (noise(after.travel) + travel):
            return after, waited
        before = after
    return None
