"""Rules on the signature's own shape: the stops, the friction and the spring."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from valvetwin.diagnostics import line, shaft
from valvetwin.diagnostics.findings.finding import STANDARD_ERRORS, Sign, bar
from valvetwin.diagnostics.findings.sweep import BREAKAWAY, Ends, Sweep
from valvetwin.diagnostics.findings.thresholds import Thresholds
from valvetwin.diagnostics.signature import Signature

_MULTIPLES = {2.0: "doubled", 3.0: "tripled", 4.0: "quadrupled", 0.5: "halved"}
LEAST_FRICTION = 0.002
"""The least change of friction that matters, as a share of the bench span."""

_CLEAR_OF_SEAT = 35.0
"""Percent of travel above which the flow no longer pulls the plug towards its seat."""

_FLUID_DOUBT = 0.15
"""The share by which the estimate of the fluid's force may be wrong."""


@dataclass(frozen=True)
class Spring:
    """In Pa: the vented end of the bench set and its span, each with what noise could account for."""

    low: float
    span: float
    low_doubt: float = 0.0
    span_doubt: float = 0.0


def stops(now: Sweep, then: Sweep | None, limits: Thresholds) -> Iterator[Sign]:
    assert now.signature
    new, old = now.ends, then.ends if then else Ends()
    doubt = 2.5 * math.hypot(now.travel_noise, then.travel_noise if then else 0.0)
    read = "The stem's travel ends at {:.1f} and {:.1f} %".format(*now.signature.swept)
    offset, play, seat = new.offset - old.offset, new.play - old.play, new.seat - old.seat
    if new.both and abs(new.offset) > abs(old.offset):
        evidence = f"{read}: the reading is off by {offset:+.1f} %."
        yield Sign("travel-sensor-drift", abs(offset) / max(limits.travel_offset, doubt), evidence, extent=offset)
    evidence = f"{read}: {play:.1f} % of play hides both ends."
    yield Sign("feedback-backlash", play / max(limits.play, doubt), evidence, extent=play)
    doubt = doubt if new.both else max(doubt, limits.travel_offset)
    twins = () if new.both or abs(seat) > 15 else ("travel-sensor-drift",)
    if new.seat > 0:
        evidence = f"{read}: the plug bears on something {new.seat:.1f} % short of its seat."
        yield Sign("obstruction", min(seat, new.seat) / max(limits.obstruction, doubt), evidence, twins, new.seat)
    else:
        evidence = f"{read}: the plug lands {-new.seat:.1f} % below zero."
        yield Sign("seat-wear", -max(seat, new.seat) / max(limits.seat_wear, doubt), evidence, twins, -seat)


def stiction(now: Sweep, then: Sweep | None, limits: Thresholds) -> Sign:
    """A packing's own grip grows with its friction, so only what goes beyond that counts."""
    assert now.signature
    sliding, span = max(now.signature.friction, 0.0), now.signature.span
    if not then and now.balanced is now.trace:  # the line may bend this signature, and only a sawtooth stands out
        evidence = f"The stem moves in jumps, and the pressure swings by {bar(now.sawtooth)} in each."
        return Sign("stiction", 100 * (now.sawtooth - 2 * BREAKAWAY * sliding) / span / limits.stiction, evidence)
    usual = (1 + BREAKAWAY) * sliding
    if then and then.signature and sliding < 1.15 * then.signature.friction:
        usual = 1.1 * max(then.breakaway, then.signature.friction)
    elif then and then.signature and then.signature.friction > 0:
        usual = max(usual, 1.1 * then.breakaway * min(sliding / then.signature.friction, 10))
    if now.plate.linkage and (fluid := line.fluid_pressure(now.trace)) is not None:
        usual += _FLUID_DOUBT * float(np.abs(fluid).max())  # no ball or disc has just the typical torque curve
    evidence = f"The stem withstands {bar(now.breakaway)} before it slips, where {bar(usual)} should do."
    added = 100 * (now.breakaway - then.breakaway) / span if then else None
    return Sign("stiction", 100 * (now.breakaway - usual) / span / limits.stiction, evidence, extent=added)


def packing(now: Sweep, then: Sweep | None, limits: Thresholds, sticky: bool) -> Iterator[Sign]:
    new, old = _on_common_travel(now, then)
    friction, before = _friction(now, new), _friction(then, old) if then and old else None
    doubt = STANDARD_ERRORS * math.hypot(new.error_at(new.middle), old.error_at(old.middle) if old else 0.0)

    doubt += 0.2 * abs(new.slope) * now.ends.play
    if then and line.differs(now.trace, then.trace):
        (inlet, outlet), (was_in, was_out) = line.pressures(now.trace), line.pressures(then.trace)
        doubt += shaft.bearing_pressure(now.plate, inlet - outlet - was_in + was_out)
    jumps = max(now.sawtooth, now.breakaway / 2) if sticky else 0.0
    shut, wide = now.binding
    floor = max(shut, 0.002 * new.span)
    usual = max(1.0, _ratio(*then.binding)) if then else 1.0
    bent = math.log(max(wide / floor / usual, 1)) / math.log(limits.binding)
    if bent > 1 and wide - shut > 3 * doubt + jumps:
        evidence = f"Friction grows along the stroke, from {bar(shut)} at the seat to {bar(wide)} wide open."
        yield Sign("bent-stem", bent, evidence, extent=wide / floor / usual)
        friction, doubt = shut, 2 * doubt + 0.15 * wide
    if old and before is not None:
        yield _friction_change(friction, before, doubt + jumps, new, old, limits)


def _ratio(shut: float, wide: float) -> float:
    return wide / shut if shut > 0 else 1.0


def _friction(sweep: Sweep, signature: Signature) -> float:
    """Play in the feedback widens a signature as friction does. The floor avoids a factor on nothing."""
    return max(signature.friction - abs(signature.slope) * sweep.ends.play / 2, 5e-4 * signature.span)


def _friction_change(
    friction: float, before: float, doubt: float, new: Signature, old: Signature, limits: Thresholds
) -> Sign:
    factor = max(friction, 5e-4 * old.span) / before
    real = abs(friction - before) > max(doubt, LEAST_FRICTION * old.span)
    size = abs(math.log(factor) / math.log(limits.friction)) if real else 0.0
    if size <= 1:
        return Sign("packing-friction", size, f"Friction stands (x{factor:.2f})." if abs(factor - 1) < 0.3 else "")
    verb = next((word for multiple, word in _MULTIPLES.items() if abs(factor / multiple - 1) < 0.07), None)
    verb = verb or ("grown" if factor > 1 else "fallen")
    if new.springless:
        evidence = f"Friction has {verb} (x{factor:.1f}): it takes {bar(friction)}, and took {bar(before)}."
        return Sign("packing-friction", size, evidence, () if factor > 1 else ("loose-packing",), factor)
    # The band is a share of the span, so a changed spring moves it by another factor.
    subject = "Friction and dead band have" if abs(new.slope / old.slope - 1) < 0.05 else "Friction has"
    bands = f"{200 * before / old.span:.1f} to {200 * friction / new.span:.1f} % of span"
    evidence = f"{subject} {verb} (x{factor:.1f}): the friction band went from {bands}."
    return Sign("packing-friction", size, evidence, () if factor > 1 else ("loose-packing",), factor)


def springs(now: Sweep, then: Sweep | None, limits: Thresholds) -> tuple[Spring, Spring] | None:
    """The spring as it is and as it should be: the baseline's, or else the nameplate's. None if that is unknown."""
    if now.plate.springless:
        return None
    new, old = _on_common_travel(now, then)
    if then and old:
        before = _spring(then, old)
    elif now.plate.bench_set and now.balanced is not now.trace and not now.trace.self_scaled:
        low, high = now.plate.bench_set  # no spring is made exactly to its nameplate
        if now.plate.bellows_rate and now.plate.travel and now.plate.area:
            high += now.plate.bellows_rate * now.plate.travel / now.plate.area
        before = Spring(low, high - low, *((high - low) * x / 50 for x in (limits.bench_set, limits.spring_rate)))
    else:
        return None
    fluid = [line.fluid_at_ends(sweep.trace) if sweep else np.zeros(2) for sweep in (now, then)]
    if fluid[0] is not None and fluid[1] is not None:
        doubt = _FLUID_DOUBT * float(np.abs(fluid[0] - fluid[1]).max())
        before = replace(before, low_doubt=before.low_doubt + doubt, span_doubt=before.span_doubt + doubt)
    elif then and line.differs(now.trace, then.trace):
        return None
    return _spring(now, new), before


def spring_changes(new: Spring, old: Spring, limits: Thresholds) -> Iterator[Sign]:
    """The preload is judged at the vented end, where the spring's rate plays no part."""
    factor, shift = new.span / old.span, new.low - old.low
    allowed = max(limits.spring_rate / 100 * old.span, math.hypot(new.span_doubt, old.span_doubt))
    rate = abs(new.span - old.span) / allowed
    size = abs(shift) / max(limits.bench_set / 100 * old.span, math.hypot(new.low_doubt, old.low_doubt))
    share = f"{round(100 * shift / old.span, 1) + 0.0:+.1f} % of span"
    moved = f"The bench set has shifted by {shift / 1e5:+.3f} bar ({share}): its low end is {bar(new.low)}, not "
    stands = f"{'The low end of the bench set' if rate > 1 else 'The bench set'} stands ({share})."
    yield Sign("bench-set-shift", size, f"{moved}{bar(old.low)}." if size > 1 else stands, extent=shift)
    changed = f"The spring is {'stiffer' if factor > 1 else 'softer'} (x{factor:.2f}): the bench span is "
    stands = f"The spring rate stands (x{factor:.2f})."
    evidence = f"{changed}{bar(new.span)}, not {bar(old.span)}." if rate > 1 else stands
    yield Sign("spring-rate", rate, evidence, extent=factor)


def _spring(sweep: Sweep, signature: Signature) -> Spring:
    vented = sweep.ends.offset + (0.0 if signature.sign > 0 else 100.0)
    # A few large jumps do not average out as noise does.
    jumps = 0.5 * sweep.sawtooth * 100 / np.ptp(signature.swept)
    doubts = (STANDARD_ERRORS * error + jumps for error in (signature.error_at(vented), 100 * signature.slope_error))
    return Spring(signature.mid_line(vented), 100 * abs(signature.slope), *map(float, doubts))


def _on_common_travel(now: Sweep, then: Sweep | None) -> tuple[Signature, Signature | None]:
    """A signature under line pressure is not quite straight, so lines over different travel would differ."""
    assert now.signature
    if not then or not then.signature:
        return now.signature, None
    extents = [each.extent for s in (now.signature, then.signature) for each in (s.opening, s.closing)]
    low, high = max(start for start, _ in extents) - 1, min(end for _, end in extents) + 1

    def refitted(sweep: Sweep, whole: Signature, low: float) -> Signature:
        part = sweep.strokes.within(low, high)
        if high - low < 20 or not (part.opening and part.closing):
            return whole
        if not whole.springless and part.opening.slope * whole.slope <= 0:
            return whole
        return replace(whole, opening=part.opening, closing=part.closing)

    whole, upper = (refitted(then, then.signature, start) for start in (low, max(low, _CLEAR_OF_SEAT)))
    if upper.slope_error < whole.slope_error / 3:
        return refitted(now, now.signature, max(low, _CLEAR_OF_SEAT)), upper
    return refitted(now, now.signature, low), whole
