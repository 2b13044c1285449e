"""Air leak: the drive that holds mid-travel, then the pressure that a full actuator loses while it is blocked in."""

import numpy as np

from valvetwin.diagnostics.procedure import WINDOW, Move, Procedure, settle
from valvetwin.diagnostics.procedures.stops import at_rest, beyond, load_stop, powered_end
from valvetwin.diagnostics.results import Result, measured, unmeasured
from valvetwin.diagnostics.strokes import noise
from valvetwin.diagnostics.trace import Nameplate, Trace

HOLD = 20.0
BLOCKED = 60.0
"""Seconds."""

LEAST_PRESSURE = 20_000.0
"""Pa gauge. With less in the actuator, a leak would not show."""

LIMIT = 2.0
"""Percent of its pressure that a sound actuator may lose while it is blocked in."""

_KEYS = ("start_pressure_pa", "pressure_loss_pa", "pressure_loss_pct", "decay_pa_per_s", "travel_drift_pct")


def block_in(plate: Nameplate) -> Procedure[None]:
    yield from settle(Move(50.0, 2 * WINDOW, recorded=False), travel=0.05, pressure=50, patience=600)
    yield Move(50.0, HOLD, mark="hold")
    yield from load_stop(plate, powered_end(plate), "fill")
    yield Move(beyond(plate, powered_end(plate)), BLOCKED, direct=True, blocked=True, mark="blocked")


def evaluate(trace: Trace) -> Result:
    decay, drive = _decay(trace), measured(holding_drive_pct=_holding_drive(trace))
    return decay | drive | {"reasons": decay["reasons"] | drive["reasons"]}


def _holding_drive(trace: Trace) -> float | str:
    if trace.nameplate.positioner == "none":
        return "the valve has no positioner"
    if trace.drive is None or not (holds := trace.phases("hold")):
        return "the drive was not recorded"
    return float(trace.drive[holds[0]].mean())


def _decay(trace: Trace) -> Result:
    if trace.aborted or not (phases := trace.phases("blocked")):
        return unmeasured("the actuator was not blocked in for the whole minute", *_KEYS)
    phase = phases[0]
    time, pressure = trace.time[phase], trace.port_a[phase]
    if (start := at_rest(trace.port_a[: phase.start])) < LEAST_PRESSURE:
        return unmeasured(f"the actuator read only {start / 1e5:.2f} bar at full drive", *_KEYS)
    loss = start - at_rest(pressure)
    # The first tenth of the fall: later the leak slows, and the spring keeps the pressure up as the stem gives way.
    fallen = np.flatnonzero(pressure < 0.9 * start - 4 * noise(pressure))
    early = slice(0, max(3, int(fallen[0])) if fallen.size else None)
    result = measured(
        start_pressure_pa=start,
        pressure_loss_pa=loss,
        pressure_loss_pct=100 * loss / start,
        decay_pa_per_s=-float(np.polyfit(time[early] - time[0], pressure[early], 1)[0]),
        travel_drift_pct=at_rest(trace.travel[phase]) - at_rest(trace.travel[: phase.start]),
    )
    if loss > LIMIT / 100 * start + 2 * noise(pressure):
        result["failure"] = f"the actuator lost {100 * loss / start:.0f} % of its pressure; the limit is {LIMIT:g} %"
    return result
