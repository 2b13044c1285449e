"""Rules on the air: the supply, leaks, and the zero of the pressure sensor."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from valvetwin.diagnostics.findings.dead import NO_AIR, ends_at_rest
from valvetwin.diagnostics.findings.finding import CERTAIN, STANDARD_ERRORS, Sign, bar
from valvetwin.diagnostics.findings.servo import excess_drive
from valvetwin.diagnostics.findings.sweep import Sweep, extremes
from valvetwin.diagnostics.findings.thresholds import Thresholds
from valvetwin.diagnostics.procedures import airleak
from valvetwin.diagnostics.procedures.stops import at_rest
from valvetwin.diagnostics.strokes import noise
from valvetwin.diagnostics.trace import Series, Trace

_USUAL_SAG = 15.0
"""Percent that a sound regulator may droop, where no baseline shows how far it did."""

_FINEST_GAUGE = 20.0
"""Pa of noise. A gauge that shows less is rounding it away."""


@dataclass(frozen=True)
class Draw:
    """What it takes to keep air in the actuator."""

    bias: float
    """Percent of drive above the relay's null."""
    droop: float
    """Pa by which the supply is lower than while the actuator vents, when nothing is drawn from it."""
    error: float

    @staticmethod
    def of(bias: float, supply: Series, holding: NDArray[np.bool_], venting: NDArray[np.bool_]) -> "Draw | None":
        held, idle = supply[holding], supply[venting]
        if not (held.size and idle.size):
            return None
        error = max(noise(supply), _FINEST_GAUGE) * math.sqrt(1 / held.size + 1 / idle.size)
        return Draw(bias, float(np.median(idle) - np.median(held)), 1.25 * error)  # a median is so much less sure


def supply(now: Mapping[str, Trace], baseline: Mapping[str, Trace], limits: Thresholds) -> Iterator[Sign]:
    drops, sags = [], []
    for kind, trace in now.items():
        if trace.nameplate.is_electric:  # its gauge reads only noise
            continue
        # An open-centre spool unloads its pump, so only a stroke at full drive shows what that can give.
        if trace.supply is None or (trace.nameplate.on_oil and (kind != "stroke-time" or np.ptp(trace.travel) < 50)):
            continue
        low, rest = extremes(trace.supply)
        if trace.nameplate.on_air and _runs_down(trace, trace.supply, limits):
            evidence = f"The supply fell from {bar(rest)} to {bar(low)} and stayed there, as a volume tank's does."
            yield Sign("supply-loss", CERTAIN, evidence, ("supply-drop",))
            return
        rated, usual = trace.nameplate.supply, _USUAL_SAG
        if kind in baseline and (before := baseline[kind].supply) is not None:
            was_low, rated = extremes(before)
            usual = 100 * (1 - was_low / rated) if rated > 0 else usual
        if rated and rated > 0:
            evidence = f"The supply rests at {bar(rest)}, and should be {bar(rated)}."
            lost = 100 * (1 - rest / rated)
            drops.append(Sign("supply-drop", lost / limits.supply, evidence, extent=lost))
        if rest > 0 and trace.nameplate.on_air:
            sag = 100 * (rest - low - 2 * noise(trace.supply)) / max(rest, rated or 0)
            evidence = f"The supply sags from {bar(rest)} to {bar(low)} while the actuator fills."
            sags.append(Sign("restricted-supply", (sag - usual) / limits.supply, evidence))
    # A test in which air is always being drawn never shows the supply at rest.
    yield from sorted(drops, key=lambda sign: sign.size)[:1]
    yield from sorted(sags, key=lambda sign: sign.size)[-1:]


def _runs_down(trace: Trace, supply: Series, limits: Thresholds) -> bool:
    """Whether it has not come back at rest, as it would through any restriction."""
    (low, high), last = extremes(supply), at_rest(supply)
    return ends_at_rest(trace) and last < high * (1 - limits.supply / 100) and last - low < 0.05 * (high - low)


def pressure_zero(now: Sweep, then: Sweep | None, limits: Thresholds) -> Sign | None:
    if not (offset := pressure_offset(now, then)):
        return None
    offset -= pressure_offset(then, None) if then else 0.0
    size = abs(offset) / max(limits.pressure_offset, 3 * now.pressure_noise)
    return Sign(
        "pressure-sensor-drift", size, f"The vented actuator reads {bar(now.pressure_range[0])}.", extent=offset
    )


def pressure_offset(now: Sweep, then: Sweep | None) -> float:
    """What the sensor adds. A reading above zero counts only if the full actuator reads high by as much."""
    vented, filled = now.pressure_range
    if now.plate.two_sided and now.trace.pressure_b is None:  # a differential alone is never seen vented
        return 0.0
    if vented < 0:
        return min(vented + now.pressure_noise, 0.0)
    if now.supply is not None:
        full = now.supply
    elif then and abs(then.pressure_range[0]) < vented / 3:
        full = then.pressure_range[1]
    else:
        return 0.0
    return max(vented - now.pressure_noise, 0.0) if abs(filled - full - vented) < vented / 2 else 0.0


def blocked_leak(now: Trace, then: Trace | None, limits: Thresholds) -> tuple[float, str] | None:
    """The size and the evidence of a leak, from the air-leak test."""
    result = airleak.evaluate(now)
    if (loss := result["pressure_loss_pct"]) is None:
        return None
    before = (airleak.evaluate(then)["pressure_loss_pct"] if then else None) or 0.0
    allowed = max(limits.air_leak, 200 * noise(now.pressure) / result["start_pressure_pa"])
    return (loss - before) / allowed, f"Blocked in, the actuator lost {loss:.0f} % of its pressure in a minute."


def across_the_piston(trace: Trace) -> bool:
    """Whether the air that one side lost while blocked in turned up on the other."""
    if trace.pressure_b is None or not (phases := trace.phases("blocked")):
        return False
    first, second = trace.port_a[phases[0]], trace.pressure_b[phases[0]]
    return bool(second[-1] - second[0] > max(first[0] - first[-1], 0) / 2 + NO_AIR)


def filling_leak(now: Sweep, then: Sweep | None, limits: Thresholds) -> tuple[float, str] | None:
    """The same from a signature. With the relay wide open, a large leak keeps the actuator below the supply."""
    if (short := _shortfall(now)) is None:
        return None
    size = (short - ((_shortfall(then) if then else None) or 0.0)) / max(
        limits.air_leak / 100 * (now.supply or 0.0), 2 * now.pressure_noise, 1.0
    )
    return size, f"At full drive the actuator stays {bar(short)} below the supply."


def small_leak(now: Sweep, then: Sweep | None, limits: Thresholds) -> tuple[float, str] | None:
    new, old = _draw(now), _draw(then) if then else None
    return fed_leak(new, old, limits) if new and old else None


def fed_leak(new: Draw, old: Draw, limits: Thresholds) -> tuple[float, str]:
    """The relay makes up a small leak. A drifted I/P takes drive too, but no air, so both must show."""
    bias, droop = new.bias - old.bias, new.droop - old.droop
    opening = 2 * bias  # percent of the way from closed, at 50, to wide open
    size = min(opening / limits.air_leak, droop / (STANDARD_ERRORS * math.hypot(new.error, old.error)))
    evidence = f"The same air takes {bias:+.1f} % of drive, and holding it draws the supply down by {bar(droop)}."
    return size, evidence


def _draw(sweep: Sweep) -> Draw | None:
    trace = sweep.trace
    if sweep.plate.positioner == "none" or trace.supply is None or trace.drive is None or _shortfall(sweep) is None:
        return None
    full = trace.drive > 99.5
    filled = full & (np.cumsum(full) > full.sum() - 30)
    bias = excess_drive(sweep, 0.0)
    return None if bias is None else Draw.of(bias, trace.supply, filled, trace.drive < 0.5)


def _shortfall(sweep: Sweep) -> float | None:
    trace = sweep.trace
    if trace.supply is None or trace.drive is None or (full := np.flatnonzero(trace.drive > 99.5)).size < 60:
        return None
    earlier, last = full[-60:-30], full[-30:]
    short = float(np.mean(trace.supply[last] - trace.port_a[last]))
    if abs(trace.pressure[last].mean() - trace.pressure[earlier].mean()) > 0.1 * abs(short) + sweep.pressure_noise:
        return None  # still filling
    return short + min(sweep.pressure_range[0], 0.0)
