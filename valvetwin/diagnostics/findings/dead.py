"""Rules for a valve that does not stroke, or a sensor that does not read."""

from collections.abc import Iterator

import numpy as np

from valvetwin.diagnostics.findings.finding import CERTAIN, Sign, bar
from valvetwin.diagnostics.findings.sweep import Sweep
from valvetwin.diagnostics.findings.thresholds import Thresholds
from valvetwin.diagnostics.procedures.stops import at_rest
from valvetwin.diagnostics.signature import CALIBRATION_ALLOWANCE
from valvetwin.diagnostics.strokes import LEAST_SWEEP
from valvetwin.diagnostics.trace import Series, Trace

NO_AIR = 7e3
"""Pa: about 1 psi, less than any actuator works on."""

_NO_SUPPLY = 3e4
"""Pa: too little for a positioner's pilot stage."""

_TIGHTEST = 15
"""The factor on friction that a gland could plausibly give."""

_USUAL_SPAN = 8e4
"""Pa: nearly 3 to 15 psi, for a valve of which nothing else is known."""


def failed_instruments(trace: Trace) -> Iterator[Sign]:
    """These show in the recording of any test."""
    travel, pressure = float(np.median(trace.travel)), float(np.median(trace.port_a))
    if abs(travel - 50) > 70 and np.ptp(np.percentile(trace.travel, (25, 75))) < LEAST_SWEEP:
        yield Sign("travel-sensor-failure", CERTAIN, f"Travel reads {travel:.0f} %, where the stem cannot be.")
    if pressure < -8e4 and (trace.pressure_b is not None or not trace.nameplate.two_sided):
        yield Sign("pressure-sensor-failure", CERTAIN, f"The actuator reads {bar(pressure)}, which it cannot hold.")
    gauge = None if trace.nameplate.is_electric else trace.supply
    if gauge is not None and (supply := _last_supply(gauge, trace)) < _NO_SUPPLY:
        yield Sign("supply-loss", CERTAIN, f"The supply reads {bar(max(supply, 0))}.")
    if trace.unpowered:
        yield Sign("supply-loss", CERTAIN, "The actuator reports that it has no power.")


def _last_supply(supply: Series, trace: Trace) -> float:
    """A volume tank hides a loss until it is spent, so the rest at the end of a full stroke counts too."""
    usual = float(np.percentile(supply, 90))
    return min(usual, at_rest(supply)) if ends_at_rest(trace) else usual


def ends_at_rest(trace: Trace) -> bool:
    return trace.test in ("signature", "stroke-time") and not trace.aborted


def no_signature(now: Sweep, then: Sweep | None, limits: Thresholds) -> Iterator[Sign]:
    if now.strokes.opening and now.strokes.closing:
        # Jumps so wild that the strokes cross. In a recording of unknown origin, skewed columns are likelier.
        if now.trace.drive is not None and (held := _withstood(now, then, 2 * CALIBRATION_ALLOWANCE, brief=True)):
            yield Sign("stiction", CERTAIN / 2, f"The stem withstands {bar(held)}, then jumps past its target.")
        return
    if now.strokes.opening or now.strokes.closing:
        yield from _one_way(now, then, limits)
        return
    highest = float(np.percentile(np.abs(now.trace.pressure) if now.plate.two_sided else now.trace.pressure, 90))
    evidence = f"The actuator got no air: it stayed near {bar(max(highest, 0))}, and the stem made no sweep."
    if highest > NO_AIR + 2 * now.pressure_noise:
        yield from held_fast(now, then)
        return
    if now.supply is None:
        yield Sign("supply-loss", CERTAIN, evidence, ("signal-loss",))
    elif now.supply >= _NO_SUPPLY:
        yield Sign("signal-loss", CERTAIN, f"{evidence} The supply is there, at {bar(now.supply)}.")
    yield from _not_failed_safe(now, then)


def _withstood(now: Sweep, then: Sweep | None, room: float, brief: bool = False) -> float | None:
    """The greatest push towards free travel, if it should have moved the stem; 0 if not, and None if unknown.

    A `brief` push, as before a slip, is smaller and would be lost in the smoothing.
    """
    samples, margin = (now.balanced, 0.05) if brief else (now.strokes, 0.1)
    travel, plate = samples.travel, now.plate
    if then and (old := then.signature):
        at_shut, slope, sign, enough = old.mid_line(0), old.slope, old.sign, 2 * old.friction + margin * old.span
    elif plate.bench_set and plate.action:
        at_shut, at_open = plate.bench_set[:: 1 if plate.action == "air-to-open" else -1]
        slope, enough = (at_open - at_shut) / 100, 0.4 * abs(at_open - at_shut)
        sign = 1 if slope > 0 else -1
    else:
        return None
    push = sign * (samples.pressure - at_shut - slope * travel)
    most = float(np.abs(push[np.where(push > 0, 100 - travel, travel) > room]).max(initial=0))
    return most if most > enough + brief * 4 * now.pressure_noise else 0.0


def held_fast(now: Sweep, then: Sweep | None = None) -> Iterator[Sign]:
    low, high = now.pressure_range
    withstood = _withstood(now, then, CALIBRATION_ALLOWANCE)
    if withstood or (withstood is None and high - low > _USUAL_SPAN):
        evidence = (
            f"The stem stayed at {np.median(now.trace.travel):.0f} % while the actuator went from {bar(low)} to "
            f"{bar(high)}. A feedback arm that has come off would look the same."
        )
        tight = withstood and then and then.signature and withstood < _TIGHTEST * then.signature.friction
        yield Sign("stuck", CERTAIN, evidence, ("packing-friction",) if tight else ())


def _not_failed_safe(now: Sweep, then: Sweep | None) -> Iterator[Sign]:
    if not now.plate.springless and _withstood(now, then, LEAST_SWEEP + 3 * now.travel_noise):
        evidence = f"With no air, the spring should have moved the stem from {np.median(now.trace.travel):.0f} %."
        closes = now.plate.action != "air-to-close" and np.median(now.trace.travel) < 100 - CALIBRATION_ALLOWANCE
        yield Sign("stuck", CERTAIN / 2, evidence, ("obstruction",) if closes else ())


def _one_way(now: Sweep, then: Sweep | None, limits: Thresholds) -> Iterator[Sign]:
    """A stem that went one way and would not come back, though the pressure did."""
    strokes = now.strokes
    way, line = (1, strokes.opening) if strokes.opening else (-1, strokes.closing)
    if not line or not then or not (old := then.signature):
        return
    there = way * strokes.travel > (way * strokes.travel).max() - LEAST_SWEEP
    balance = line.level + old.slope * (strokes.travel[there] - line.centre)
    least = float((way * old.sign * (balance - strokes.pressure[there])).max()) / 2
    if least > 2 * limits.friction * old.friction + 0.05 * old.span:
        evidence = f"The stem would not come back: friction is over {bar(least)}, and was {bar(old.friction)}."
        yield Sign("packing-friction", CERTAIN / 2, evidence)
