"""Rules for an actuator that gives no signature. They read its strokes from end to end."""

from collections.abc import Iterator

import numpy as np

from valvetwin.diagnostics.findings.finding import CERTAIN, Sign, bar
from valvetwin.diagnostics.findings.thresholds import Thresholds
from valvetwin.diagnostics.procedures.stops import at_rest
from valvetwin.diagnostics.strokes import LEAST_SWEEP, noise
from valvetwin.diagnostics.trace import Trace

_MID_STROKE = np.linspace(35, 75, 81)


def full_strokes(now: Trace, then: Trace | None, limits: Thresholds) -> Iterator[Sign]:
    if not (ends := _ends(now)):
        return
    shut, wide = ends
    if abs(wide - shut) < LEAST_SWEEP:
        evidence = f"The stem stayed at {shut:z.0f} % at full drive both ways. A broken drive would look the same."
        yield Sign("stuck", CERTAIN, evidence)
        return
    was_shut, was_wide = (_ends(then) if then else None) or (0.0, 100.0)
    low, high, doubt = shut - was_shut, wide - was_wide, 4 * noise(now.travel)
    offset = min(low, high, key=abs) if low * high > 0 else 0.0
    read = f"The stem's travel ends at {shut:z.1f} and {wide:.1f} %"
    evidence = f"{read}: the reading is off by {offset:+.1f} %."
    yield Sign("travel-sensor-drift", abs(offset) / max(limits.travel_offset, doubt), evidence)
    evidence = f"{read}: the plug stops {low - offset:.1f} % short of its seat."
    twins = ("feedback-backlash",) if high < -low / 2 else ()
    yield Sign("obstruction", (low - offset) / max(limits.obstruction, doubt), evidence, twins)
    evidence = f"{read}: the plug lands {offset - low:.1f} % below its old seat."
    yield Sign("seat-wear", (offset - low) / max(limits.seat_wear, doubt), evidence)


def oil_friction(now: Trace, then: Trace, limits: Thresholds) -> Iterator[Sign]:
    """From the error band's slow ramps. At full speed, the oil's own drag would hide the packing's."""
    if now.settings == then.settings and (new := _drag(now)) and (old := _drag(then)):
        evidence = f"The oil works against {bar(new)} of friction, and did against {bar(old)}."
        yield Sign("packing-friction", float(np.log(new / old) / np.log(limits.friction)), evidence)


def _ends(trace: Trace) -> tuple[float, float] | None:
    opening, closing = trace.phases("open"), trace.phases("close")
    if trace.aborted or not (opening and closing):
        return None
    return at_rest(trace.travel[closing[0]]), at_rest(trace.travel[opening[0]])


def _drag(trace: Trace) -> float | None:
    """Half the gap between the pressures across the piston on the two strokes, if they cross mid-travel."""
    ends = _ends(trace)
    if not ends or ends[0] > _MID_STROKE[0] or ends[1] < _MID_STROKE[-1]:
        return None
    opening, closing = (
        np.interp(way * _MID_STROKE, np.maximum.accumulate(way * trace.travel[phase]), trace.pressure[phase])
        for way, phase in ((1, trace.phases("open")[0]), (-1, trace.phases("close")[0]))
    )
    return abs(float(np.median(opening - closing))) / 2
