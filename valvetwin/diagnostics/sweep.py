"""The signature test: a slow sweep from the seat to the open stop and back."""

from valvetwin.diagnostics.procedure import Move, Procedure, settle
from valvetwin.diagnostics.trace import Nameplate

SPEED = 2.0
"""Percent of travel a second: quick enough to keep the stem sliding, slow enough for little viscous drag."""

OVERDRIVE = 5.0
"""Percent past each end, so that the positioner saturates and loads the stop."""

DWELL = 4.0
"""Seconds for which travel and pressure must stand still at each end."""

PATIENCE = 3600.0
"""Seconds allowed at each end for a slow actuator to catch up."""


def sweep(nameplate: Nameplate) -> Procedure[None]:
    """Seating the valve beforehand is left out of the recording, because it runs at full speed."""
    shut, wide, rate = -OVERDRIVE, 100 + OVERDRIVE, SPEED
    if nameplate.positioner == "none":
        shut, wide = 0.0, 100.0
        if nameplate.bench_set and nameplate.supply:  # the signal spans the supply, and the stem only the bench set
            low, high = nameplate.bench_set
            rate *= (high - low) / max(nameplate.supply, high)
    yield from _load_stop(shut, recorded=False)
    for target in (wide, shut):
        yield Move(target, (wide - shut) / rate, rate, direct=True)
        yield from _load_stop(target, recorded=True)


def _load_stop(target: float, recorded: bool) -> Procedure[None]:
    yield from settle(Move(target, DWELL, direct=True, recorded=recorded), travel=0.02, pressure=30, patience=PATIENCE)
