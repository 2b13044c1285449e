"""Driving a valve against its ends of travel."""

import math

import numpy as np

from valvetwin.diagnostics.procedure import Move, Procedure, Samples, settle
from valvetwin.diagnostics.trace import Nameplate, Series

SHUT, WIDE = -1, 1

REACH = 25.0
"""Percent past each end: enough for a positioner to saturate and load the stop, even with its sensor well off."""

DWELL = 4.0
"""Seconds for which travel and pressure must stand still at a stop."""

PATIENCE = 3600.0
"""Seconds allowed at a stop for a slow actuator to catch up."""

BROKEN_SENSOR = -20.0
"""Percent. No stem reads this low."""


def beyond(plate: Nameplate, end: int) -> float:
    """The direct signal that loads a stop."""
    return 50 + end * (50.0 if plate.positioner == "none" else 50 + REACH)


def powered_end(plate: Nameplate) -> int:
    """The end to which air takes the valve. The spring takes it to the other."""
    return SHUT if plate.action == "air-to-close" else WIDE


def load_stop(
    plate: Nameplate, end: int, mark: str = "", recorded: bool = True, rate: float = math.inf
) -> Procedure[Samples]:
    """Gives the last readings, which are at rest unless patience ran out."""
    hold = Move(beyond(plate, end), DWELL, rate, direct=True, recorded=recorded, mark=mark)
    settled = yield from settle(hold, travel=0.02, pressure=30, patience=PATIENCE)
    return settled[0] if settled else (yield Move(hold.target, DWELL, direct=True, recorded=recorded))


def at_rest(values: Series) -> float:
    """The level at which a phase ended."""
    return float(np.median(values[-20:]))
