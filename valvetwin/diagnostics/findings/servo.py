"""Rules on the positioner and its I/P."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from valvetwin.diagnostics.findings.finding import Sign
from valvetwin.diagnostics.findings.sweep import Sweep
from valvetwin.diagnostics.findings.thresholds import Thresholds
from valvetwin.diagnostics.procedures import step
from valvetwin.diagnostics.strokes import noise, smoothed
from valvetwin.diagnostics.trace import Series, Trace

_IP_SPAN = 82_737.0
"""Pa: 3 to 15 psi."""

_SWINGS = 4
"""Times that the stem must cross its final travel after one step to be ringing, and not merely sticky."""


def drive_bias(now: Sweep, then: Sweep | None, limits: Thresholds, pressure_offset: float) -> Iterator[Sign]:
    if (bias := excess_drive(now, pressure_offset)) is None:
        return
    before = excess_drive(then, 0.0) if then else None
    size = abs(bias - (before or 0.0)) / limits.drive / (1.5 if before is None else 1.0)
    yield Sign("ip-drift", size, f"The same air takes {bias - (before or 0.0):+.0f} % of drive, with no leak to feed.")


def excess_drive(sweep: Sweep, pressure_offset: float) -> float | None:
    """The drive beyond what a sound I/P needs. Filling and venting cancel between the two strokes."""
    trace, strokes = sweep.trace, sweep.strokes
    if trace.drive is None or not sweep.signature or trace.nameplate.positioner is None:
        return None
    drive = strokes.aligned(trace.drive)
    if trace.nameplate.positioner != "none":
        excess = drive - 50
    elif sweep.supply:
        excess = 100 * (drive / 100 * sweep.supply - strokes.aligned(trace.pressure) + pressure_offset) / _IP_SPAN
    else:
        return None
    ways = [strokes.direction == way for way in (1, -1)]
    opening, closing = (float(np.median(excess[way])) for way in ways)
    # An actuator that can hardly keep up with the sweep takes drive for that alone, and not alike both ways.
    if abs(opening - closing) > 25 or any(abs(np.median(drive[way]) - 50) > 49 for way in ways):
        return None
    return (opening + closing) / 2


def hunting(now: Sweep, then: Sweep | None) -> Iterator[Sign]:
    """A sound positioner follows a slow ramp without driving the relay from end to end."""
    if (share := _saturated(now)) is not None:
        size = share / (10 + 3 * ((_saturated(then) if then else None) or 0.0))
        evidence = (
            f"On a slow ramp the drive works against the stroke by over half its range {share:.0f} % of the time."
        )
        yield Sign("bad-tuning", min(size, 4.0), evidence)


def _saturated(sweep: Sweep) -> float | None:
    trace, direction = sweep.trace, sweep.strokes.direction
    if trace.drive is None or not sweep.signature or trace.nameplate.positioner == "none":
        return None
    drive = trace.drive[sweep.strokes.window // 2 :][: direction.size]
    against = -sweep.signature.sign * direction * (drive - np.median(drive[direction != 0]))
    return 100 * float(np.mean(against[direction != 0] > 25))


def ringing(now: Trace, then: Trace | None) -> Sign:
    swings, usual = _swings(now), _swings(then) if then else 0.0
    evidence = f"After a step the stem swings through its final travel {swings:.0f} times."
    return Sign("bad-tuning", swings / (_SWINGS + 2 * usual), evidence)


def response(now: Trace, then: Trace | None, limits: Thresholds) -> Iterator[Sign]:
    new, old = step.evaluate(now), step.evaluate(then) if then else {}
    if (overshoot := new["overshoot_pct"]) is not None:
        size = (overshoot - (old.get("overshoot_pct") or 0.0)) / limits.overshoot
        yield Sign("bad-tuning", size, f"The largest steps overshoot by {overshoot:.0f} %.")
    if then and new["t86_s"] and old["t86_s"] and now.settings == then.settings:
        evidence = f"The largest steps take {new['t86_s']:.2f} s to 86 %, and took {old['t86_s']:.2f} s."
        yield Sign("bad-tuning", new["t86_s"] / old["t86_s"] / limits.slowness, evidence)


def _swings(trace: Trace) -> float:
    steps = (trace.travel[phase] for phase in trace.phases("step")[-4:])
    counts = [crossings(travel).size for travel in steps if travel.size >= 10]
    return float(np.median(counts)) if counts else 0.0


def crossings(travel: Series) -> NDArray[np.intp]:
    """The samples of one step at which the stem has come out on the other side of its final travel."""
    off = smoothed(travel, 2) - travel[travel.size // 2 :].mean()
    clear = np.flatnonzero(np.abs(off) > 0.03 + 3 * min(noise(travel), 0.2))
    return np.extract(np.diff(np.sign(off[clear])), clear[1:])
