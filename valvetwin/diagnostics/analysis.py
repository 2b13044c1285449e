"""A signature's results as users get them: forces, bench set, findings, and a reason for each gap."""

import math
from dataclasses import dataclass, field

from valvetwin.diagnostics import findings
from valvetwin.diagnostics.findings import Finding
from valvetwin.diagnostics.signature import Signature, measure
from valvetwin.diagnostics.strokes import Strokes, find_strokes
from valvetwin.diagnostics.trace import Nameplate, Trace
from valvetwin.errors import InputError

_MEASUREMENTS = ("action", "friction_n", "bench_set_pa", "spring_rate_n_per_m", "seat_load_n", "friction_band_pct")
_LINE_PRESSURE_TOLERANCE = 2e4
"""Pa. Less than this on a plug is lost in the friction."""


@dataclass
class Analysis:
    """The fields are the keys of the JSON result. Each measurement that is None has its entry in `reasons`."""

    tag: str | None = None
    action: str | None = None
    friction_n: float | None = None
    bench_set_pa: tuple[float, float] | None = None
    spring_rate_n_per_m: float | None = None
    seat_load_n: float | None = None
    friction_band_pct: float | None = None
    findings: list[Finding] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    baseline: "Analysis | None" = None


def analyze(trace: Trace, baseline: Trace | None = None) -> Analysis:
    """Measure the signature in `trace` and, given a `baseline` of the same valve, name what has changed."""
    result, strokes, now = _alone(trace)
    if baseline is None:
        return result
    result.baseline, _, then = _alone(baseline)
    if isinstance(then, str):
        raise InputError(f"the baseline holds no signature: {then}")
    _check_same_actuator(trace, baseline)
    if isinstance(now, Signature):
        _compare(result, now, then, _same_line_pressure(trace.nameplate, baseline.nameplate))
    elif not result.findings:
        if (finding := findings.stuck(strokes, then)) is None:
            raise InputError(f"the trace holds no signature to compare with the baseline: {now}")
        result.findings.append(finding)
    if result.tag and result.baseline.tag and result.tag != result.baseline.tag:
        result.notes.append(f"The baseline is of another valve, {result.baseline.tag}.")
    return result


def _alone(trace: Trace) -> tuple[Analysis, Strokes, Signature | str]:
    if trace.test not in (None, "signature"):
        raise InputError(
            f"this is the trace of a {trace.test} test; record a signature with `valvetwin test signature`"
        )
    plate, strokes = trace.nameplate, find_strokes(trace)
    result, signature = Analysis(plate.tag), measure(trace, strokes)
    if isinstance(signature, str):
        result.reasons = dict.fromkeys(_MEASUREMENTS, signature)
        if finding := findings.supply_loss(strokes):
            result.findings.append(finding)
        return result, strokes, signature
    result.action = signature.action
    _add_bench_set(result, signature, trace)
    _add_forces(result, signature, plate)
    if plate.action in ("air-to-open", "air-to-close") and plate.action != signature.action:
        result.notes.append(
            f"The header says {plate.action}, but the strokes are those of an {signature.action} valve."
        )
    if max(map(abs, _line_pressures(plate))) > _LINE_PRESSURE_TOLERANCE:
        inlet, outlet = (pressure / 1e5 for pressure in _line_pressures(plate))
        result.notes.append(
            f"The line was under pressure ({inlet:.2f} bar in, {outlet:.2f} bar out). Bench set and spring rate are as "
            "measured: they include the fluid's force on the plug and stem, and may differ from the nameplate."
        )
    return result, strokes, signature


def _add_bench_set(result: Analysis, signature: Signature, trace: Trace) -> None:
    if signature.seat and signature.top:
        result.bench_set_pa = (signature.mid_line(signature.ends[0]), signature.mid_line(signature.ends[1]))
    elif trace.self_scaled:
        unknown = "the sweep does not show both stops, and the rated travel is unknown; give --travel"
        result.reasons["bench_set_pa"] = result.reasons["friction_band_pct"] = unknown
        return
    else:
        low, high = (round(end) for end in signature.swept)
        result.reasons["bench_set_pa"] = f"the sweep does not show both stops: it covers {low} to {high} % of travel"
    result.friction_band_pct = 200 * max(signature.friction, 0.0) / signature.span


def _add_forces(result: Analysis, signature: Signature, plate: Nameplate) -> None:
    if plate.area is None:
        forces = ("friction_n", "spring_rate_n_per_m", "seat_load_n")
        result.reasons |= dict.fromkeys(forces, "the actuator's area is unknown; give --area")
        return
    result.friction_n = max(signature.friction, 0.0) * plate.area
    if plate.travel is None:
        result.reasons["spring_rate_n_per_m"] = "the rated travel is unknown; give --travel"
    else:
        result.spring_rate_n_per_m = abs(signature.slope) * 100 * plate.area / plate.travel
    if signature.seat is None:
        result.reasons["seat_load_n"] = "the sweep does not show the plug reaching its seat"
    elif signature.seat.overrun is None:
        result.reasons["seat_load_n"] = "the pressure did not run on after the plug met its seat"
    else:
        result.seat_load_n = signature.seat.overrun * plate.area


def _compare(result: Analysis, now: Signature, then: Signature, same_line_pressure: bool) -> None:
    if now.action != then.action:
        raise InputError(f"the trace is of an {now.action} valve and the baseline of an {then.action} one")
    changes = [findings.friction_change(now, then)]
    if same_line_pressure:
        changes += [findings.preload_change(now, then), findings.spring_rate_change(now, then)]
    else:
        result.notes.append(
            "The line pressures differ from the baseline's, which shifts and tilts a signature as a spring fault "
            "would. Only friction was compared."
        )
    result.unchanged = [change.unchanged for change in changes if change.size <= 1]
    result.findings = [change.finding() for change in sorted(changes, key=lambda c: -c.size) if change.size > 1]


def _check_same_actuator(trace: Trace, baseline: Trace) -> None:
    for key in ("area", "travel"):
        new, old = getattr(trace.nameplate, key), getattr(baseline.nameplate, key)
        if new and old and not math.isclose(new, old, rel_tol=0.03):
            remedy = "give --travel" if trace.self_scaled or baseline.self_scaled else "they are not of one valve"
            raise InputError(f"the trace's {key} is {new / old:.2f} times the baseline's; {remedy}")


def _line_pressures(plate: Nameplate) -> tuple[float, float]:
    return plate.inlet or 0.0, plate.outlet or 0.0


def _same_line_pressure(now: Nameplate, then: Nameplate) -> bool:
    """Taken to be so unless both headers say otherwise."""
    if now.inlet is None or then.inlet is None:
        return True
    return math.dist(_line_pressures(now), _line_pressures(then)) <= _LINE_PRESSURE_TOLERANCE
