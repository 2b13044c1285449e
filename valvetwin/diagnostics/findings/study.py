"""Rules on a step study: play, friction, the air at rest, and what makes the stem swing."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from valvetwin.diagnostics import line, shaft
from valvetwin.diagnostics.findings import air, dead, servo
from valvetwin.diagnostics.findings.finding import STANDARD_ERRORS, Sign, bar
from valvetwin.diagnostics.findings.forces import LEAST_FRICTION
from valvetwin.diagnostics.findings.slides import LEAST_SLIDE, Rub, Slides
from valvetwin.diagnostics.findings.sweep import BREAKAWAY, Sweep
from valvetwin.diagnostics.findings.thresholds import Thresholds
from valvetwin.diagnostics.procedures.lostmotion import lost_motion
from valvetwin.diagnostics.strokes import LEAST_SWEEP

_REST_VARIES = 1.2
"""The factor by which a sound packing's breakaway differs between studies, with how long the stem happened to rest."""

_WIDEST_PLAY = 10.0
"""Percent of travel that a worn feedback linkage could plausibly have."""

_STICK_SLIP = 0.7
"""The share of the time from which a swinging stem is at rest too long for a loop that merely rings."""


def motionless(now: Slides) -> Iterator[Sign]:
    trace = now.trace
    if trace.setpoint is None or np.ptp(trace.setpoint) < LEAST_SLIDE or not now.plate.on_air:
        return
    if np.ptp(np.percentile(now.travel, (1, 99))) < LEAST_SWEEP:
        yield from (replace(sign, twins=("packing-friction",)) for sign in dead.held_fast(Sweep(trace)))


def play(now: Slides, then: Slides | None, limits: Thresholds) -> Iterator[Sign]:
    """A flow that trails the reading has play below the sensor's pick-up. One that runs ahead has it in the linkage."""
    least = max(limits.play, 2 * now.jitter)
    if not isinstance(lag := lost_motion(now.trace), str):
        before = lost_motion(then.trace) if then else 0.0
        lag -= 0.0 if isinstance(before, str) else before
        evidence = f"After a reversal the stem moves {lag:.1f} % before the flow does."
        yield Sign("lost-motion", lag / least, evidence, extent=lag)
    if now.lead:
        lead = now.backlash - (then.backlash if then else 0.0)
        evidence = f"After a reversal the flow moves by {lead:.1f} % of travel before the reading does."
        yield Sign("feedback-backlash", lead / max(least, STANDARD_ERRORS * now.lead[1]), evidence, extent=lead)


def friction(now: Slides, then: Slides | None, limits: Thresholds) -> Iterator[Sign]:
    if not (new := now.rub):
        return
    old = then.rub if then else None
    yield (grip := _stiction(new, old, limits))
    if then and old and grip.size <= 1:  # a stem that jumps does not slide steadily
        doubt = STANDARD_ERRORS * math.hypot(new.error, old.error)
        if line.differs(now.trace, then.trace):
            (inlet, outlet), (was_in, was_out) = line.pressures(now.trace), line.pressures(then.trace)
            doubt += shaft.bearing_pressure(now.plate, inlet - outlet - was_in + was_out)
        sign = _packing(new, old, doubt, limits)
        if not now.lead and not now.plate.springless and 0 < new.moving - old.moving < _WIDEST_PLAY / 200 * new.span:
            sign = replace(sign, twins=("feedback-backlash",))
        yield sign


def _stiction(new: Rub, old: Rub | None, limits: Thresholds) -> Sign:
    """A packing's own grip grows with its friction, so only what goes beyond that counts."""
    own = usual = (1 + BREAKAWAY) * new.sliding
    if old:
        own = max(old.breakaway, old.sliding)
        grown = new.moving / old.moving
        usual = _REST_VARIES * own if grown < limits.friction else max(usual, _REST_VARIES * own * grown)
    evidence = f"The stem withstands {bar(new.breakaway)} before it slips, where {bar(usual)} should do."
    size = 100 * (new.breakaway - usual) / new.span / limits.stiction
    return Sign("stiction", size, evidence, extent=100 * (new.breakaway - own) / new.span if old else None)


def _packing(new: Rub, old: Rub, doubt: float, limits: Thresholds) -> Sign:
    """Another tuning or supply changes the stem's speed, so the change must show with and without viscous drag."""
    factor = new.moving / old.moving
    least = float(np.median([1.0, factor, new.sliding / old.sliding]))
    real = abs(new.moving - old.moving) > max(doubt, LEAST_FRICTION * old.span)
    evidence = (
        f"Friction has {'grown' if factor > 1 else 'fallen'} (x{factor:.1f}): on the large steps it takes "
        f"{bar(new.moving)}, and took {bar(old.moving)}."
    )
    size = abs(math.log(least) / math.log(limits.friction)) if real else 0.0
    return Sign("packing-friction", size, evidence, () if factor > 1 else ("loose-packing",), factor)


def swinging(now: Slides, then: Slides | None) -> Sign:
    """Too much gain keeps the stem moving. Friction holds it until the air has built up, and then it jumps too far."""
    sign = servo.ringing(now.trace, then.trace if then else None)
    if now.dwell < _STICK_SLIP:
        return sign
    evidence = f"{sign.evidence} It stands still for {now.dwell:.0%} of that time, and moves in jumps."
    return Sign("stiction", sign.size, evidence, () if now.rub and then and then.rub else ("packing-friction",))


def air_at_rest(now: Slides, then: Slides | None, limits: Thresholds) -> Iterator[Sign]:
    """A relay that rests off its null feeds a leak if it draws on the supply, and otherwise has a drifted I/P."""
    if not then or not (new := now.draw) or not (old := then.draw):
        return
    size, evidence = air.fed_leak(new, old, limits)
    if size > 1:
        yield Sign("actuator-leak", size, evidence, ("diaphragm-leak",))
    else:
        bias = new.bias - old.bias
        evidence = f"Holding the stem still takes {bias:+.0f} % of drive."
        yield Sign("ip-drift", abs(bias) / limits.drive, evidence, ("actuator-leak",) if bias > 0 else ())
