"""The signature test: a slow sweep from the seat to the open stop and back."""

from valvetwin.diagnostics.procedure import Move, Procedure
from valvetwin.diagnostics.procedures.stops import SHUT, WIDE, at_rest, beyond, load_stop
from valvetwin.diagnostics.trace import Nameplate

SPEED = 2.0
"""Percent of travel a second: quick enough to keep the stem sliding, slow enough for little viscous drag."""

OVERDRIVE = 5.0
"""Percent past a stop at which a positioner's ramp begins and ends."""


def sweep(plate: Nameplate) -> Procedure[None]:
    """Seating the valve beforehand is left out of the recording, because it runs at full speed."""
    rate = SPEED
    if plate.positioner == "none" and plate.bench_set and plate.supply:
        low, high = plate.bench_set  # the signal spans the supply, and the stem only the bench set
        rate *= (high - low) / max(plate.supply, high)
    rest = yield from load_stop(plate, SHUT, recorded=False)
    for end, way in ((WIDE, "open"), (SHUT, "close")):
        start, target = beyond(plate, -end), beyond(plate, end)
        if plate.positioner != "none":
            past = max(50.0, -end * (at_rest(rest.travel) - 50)) + OVERDRIVE
            start, target = 50 - end * past, 50 + end * (50 + OVERDRIVE)
            yield Move(start, 0.05, direct=True)
        yield Move(target, abs(target - start) / rate, rate, direct=True, mark=way)
        # The ramp runs on, for a stop that a drifted sensor puts further out.
        rest = yield from load_stop(plate, end, rate=rate)
