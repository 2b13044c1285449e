"""Rules on the air: the supply, leaks, and the zero of the pressure sensor."""

from collections.abc import Iterator, Mapping

import numpy as np

from valvetwin.diagnostics.findings.dead import NO_AIR, ends_at_rest
from valvetwin.diagnostics.findings.finding import CERTAIN, Sign, bar
from valvetwin.diagnostics.findings.sweep import Sweep, extremes
from valvetwin.diagnostics.findings.thresholds import Thresholds
from valvetwin.diagnostics.procedures import airleak
from valvetwin.diagnostics.procedures.stops import at_rest
from valvetwin.diagnostics.strokes import noise
from valvetwin.diagnostics.trace import Series, Trace

_USUAL_SAG = 15.0
"""Percent that a sound regulator may droop, where no baseline shows how far it did."""


def supply(now: Mapping[str, Trace], baseline: Mapping[str, Trace], limits: Thresholds) -> Iterator[Sign]:
    drops, sags = [], []
    for kind, trace in now.items():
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
            drops.append(Sign("supply-drop", 100 * (1 - rest / rated) / limits.supply, evidence))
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
    return Sign("pressure-sensor-drift", size, f"The vented actuator reads {bar(now.pressure_range[0])}.")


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
    """The same from a signature: with the relay wide open, a leaking actuator stays below the supply."""
    if (short := _shortfall(now)) is None:
        return None
    size = (short - ((_shortfall(then) if then else None) or 0.0)) / max(
        limits.air_leak / 100 * (now.supply or 0.0), 2 * now.pressure_noise, 1.0
    )
    return size, f"At full drive the actuator stays {bar(short)} below the supply."


def _shortfall(sweep: Sweep) -> float | None:
    trace = sweep.trace
    if trace.supply is None or trace.drive is None or (full := np.flatnonzero(trace.drive > 99.5)).size < 60:
        return None
    earlier, last = full[-60:-30], full[-30:]
    short = float(np.mean(trace.supply[last] - trace.port_a[last]))
    if abs(trace.pressure[last].mean() - trace.pressure[earlier].mean()) > 0.1 * abs(short) + sweep.pressure_noise:
        return None  # still filling
    return short + min(sweep.pressure_range[0], 0.0)
