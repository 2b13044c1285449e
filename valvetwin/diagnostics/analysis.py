"""A signature's results as users get them: forces, bench set, findings, and a reason for each gap."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from valvetwin.diagnostics import capacity, line, shaft
from valvetwin.diagnostics.findings.finding import Finding, ranked
from valvetwin.diagnostics.findings.rules import signs_of
from valvetwin.diagnostics.findings.thresholds import thresholds_with
from valvetwin.diagnostics.signature import Signature, friction_along, measure
from valvetwin.diagnostics.strokes import Strokes, find_strokes
from valvetwin.diagnostics.trace import Nameplate, Trace
from valvetwin.errors import InputError

_FORCES = ("friction_n", "friction_along_stroke", "spring_rate_n_per_m", "seat_load_n")
_MEASUREMENTS = ("action", *_FORCES, "bench_set_pa", "bench_set_corrected_pa", "friction_band_pct")
_TORQUES = ("friction_torque_n_m", "breakaway_torque_n_m")
_OF_THE_SPRING = ("bench_set_pa", "bench_set_corrected_pa", "spring_rate_n_per_m", "friction_band_pct")
_COMPARED = ("packing-friction", "bench-set-shift", "spring-rate")


@dataclass
class Analysis:
    """The fields are the keys of the JSON result. Each measurement that is None has its entry in `reasons`."""

    tag: str | None = None
    action: str | None = None
    friction_n: float | None = None
    friction_along_stroke: list[dict[str, float]] | None = None
    bench_set_pa: tuple[float, float] | None = None
    bench_set_corrected_pa: tuple[float, float] | None = None
    spring_rate_n_per_m: float | None = None
    seat_load_n: float | None = None
    friction_band_pct: float | None = None
    findings: list[Finding] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    baseline: "Analysis | None" = None


@dataclass
class QuarterTurnAnalysis(Analysis):
    friction_torque_n_m: float | None = None
    breakaway_torque_n_m: float | None = None


def analyze(trace: Trace, baseline: Trace | None = None, thresholds: Mapping[str, float] | None = None) -> Analysis:
    """Measure the signature in `trace` and name its faults. A `baseline` of the same valve shows more of them."""
    result = _measured(trace)
    if baseline:
        result.baseline = _measured(baseline)
        _check_baseline(trace, baseline)
        result.notes += _comparison_notes(trace, baseline)
    signs = signs_of({"signature": trace}, {"signature": baseline} if baseline else {}, thresholds_with(thresholds))
    result.findings = ranked(signs)
    if any(sign.fault == "obstruction" and sign.size > 1 for sign in signs):
        result.bench_set_pa = result.bench_set_corrected_pa = result.seat_load_n = None
        keys = ("bench_set_pa", "bench_set_corrected_pa", "seat_load_n")
        result.reasons |= dict.fromkeys(keys, "the plug does not reach its seat")
    if baseline:
        if not result.action and not result.findings:
            raise InputError(f"the trace holds no signature to compare with the baseline: {result.reasons['action']}")
        result.unchanged = [s.evidence for s in signs if s.fault in _COMPARED and s.size <= 1 and s.evidence]
    return result


def _check_baseline(trace: Trace, baseline: Trace) -> None:
    """Refuse a baseline that holds no signature, or that of another actuator."""
    now, then = (measure(each, find_strokes(each)) for each in map(line.steadied, (trace, baseline)))
    if isinstance(then, str):
        raise InputError(f"the baseline holds no signature: {then}")
    _check_same_actuator(trace, baseline)
    if isinstance(now, Signature) and now.action != then.action:
        raise InputError(f"the trace is of an {now.action} valve and the baseline of an {then.action} one")


def _measured(recorded: Trace) -> Analysis:
    trace = line.steadied(recorded)
    if trace.test not in (None, "signature"):
        raise InputError(
            f"this is the trace of a {trace.test} test; record a signature with `valvetwin test signature`"
        )
    plate, strokes = trace.nameplate, find_strokes(trace)
    result = QuarterTurnAnalysis(plate.tag) if plate.linkage else Analysis(plate.tag)
    signature = measure(trace, strokes)
    if isinstance(signature, str):
        result.reasons = dict.fromkeys(_MEASUREMENTS + (_TORQUES if plate.linkage else ()), signature)
        return result
    result.action = signature.action
    _add_bench_set(result, signature, trace)
    _add_corrected_bench_set(result, recorded if plate.linkage else trace)
    _add_forces(result, signature, strokes, plate)
    if isinstance(result, QuarterTurnAnalysis):
        _add_torques(result, signature, trace)
    if signature.springless:
        result.bench_set_pa = result.bench_set_corrected_pa = None
        result.spring_rate_n_per_m = result.friction_band_pct = None
        result.reasons |= dict.fromkeys(_OF_THE_SPRING, "a double-acting cylinder has no spring")
    if plate.action in ("air-to-open", "air-to-close") and plate.action != signature.action:
        result.notes.append(
            f"The header says {plate.action}, but the strokes are those of an {signature.action} valve."
        )
    if plate.linkage and line.is_live(trace):
        done = "An estimate of it has been taken out" if trace is not recorded else "It is in the bench set"
        result.notes.append(f"The flow put a dynamic torque on the shaft. {done}. Friction includes the bearings'.")
    elif line.is_live(trace) and not signature.springless:
        inlet, outlet = (pressure / 1e5 for pressure in line.pressures(trace))
        corrected = " The corrected bench set has an estimate of it taken out." if result.bench_set_corrected_pa else ""
        result.notes.append(
            f"The line was under pressure ({inlet:.2f} bar in, {outlet:.2f} bar out). Bench set and spring rate are as "
            f"measured: they include the fluid's force on the plug and stem.{corrected}"
        )
    if trace is not recorded and not plate.linkage:
        result.notes.append("The line's pressures moved during the test. All figures refer to those of the shut valve.")
    elif line.moved(trace):
        result.notes.append("The line's pressures moved during the test, which may have changed every figure.")
    result.notes += capacity.gaps(recorded)
    return result


def _add_corrected_bench_set(result: Analysis, trace: Trace) -> None:
    key = "bench_set_corrected_pa"
    if result.bench_set_pa is None:
        result.reasons[key] = result.reasons["bench_set_pa"]
    elif (balanced := line.on_the_bench(trace)) is None:
        result.reasons[key] = "the header does not give the line's pressures with the plug's size and kind"
    elif isinstance(signature := measure(balanced, find_strokes(balanced)), str):
        result.reasons[key] = signature
    else:
        result.bench_set_corrected_pa = (signature.mid_line(signature.ends[0]), signature.mid_line(signature.ends[1]))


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


def _add_forces(result: Analysis, signature: Signature, strokes: Strokes, plate: Nameplate) -> None:
    if plate.area is None:
        result.reasons |= dict.fromkeys(_FORCES, "the actuator's area is unknown; give --area")
        return
    result.friction_n = max(signature.friction, 0.0) * plate.area
    result.friction_along_stroke = [
        {"travel_pct": travel, "friction_n": max(friction, 0.0) * plate.area}
        for travel, friction in friction_along(strokes, signature)
    ]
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


def _add_torques(result: QuarterTurnAnalysis, signature: Signature, trace: Trace) -> None:
    plate = trace.nameplate
    if result.friction_n is None or not plate.area or not plate.travel or trace.self_scaled:
        result.reasons |= dict.fromkeys(_TORQUES, "the actuator's size is unknown; give --area and --travel")
        return
    result.friction_torque_n_m = shaft.running_torque(result.friction_n, plate.travel)
    if signature.seat:
        result.breakaway_torque_n_m = shaft.breakaway_torque(trace, signature, plate.area, plate.travel)
    else:
        result.reasons["breakaway_torque_n_m"] = "the sweep does not show the valve leaving its seat"


def _comparison_notes(now: Trace, then: Trace) -> list[str]:
    notes = []
    if line.differs(now, then):
        were = "The baseline's line pressures were others ({:.2f} bar in, {:.2f} bar out)".format(
            *(pressure / 1e5 for pressure in line.pressures(then))
        )
        if line.on_the_bench(now) and line.on_the_bench(then):
            notes.append(f"{were}, so the springs were compared with the fluid's force taken out.")
        else:
            notes.append(
                f"{were}, which shifts and tilts a signature as a spring fault would. The spring was not compared."
            )
    if (tag := then.nameplate.tag) and now.nameplate.tag not in (None, tag):
        notes.append(f"The baseline is of another valve, {tag}.")
    return notes


def _check_same_actuator(trace: Trace, baseline: Trace) -> None:
    for key in ("area", "travel"):
        new, old = getattr(trace.nameplate, key), getattr(baseline.nameplate, key)
        if new and old and not math.isclose(new, old, rel_tol=0.03):
            remedy = "give --travel" if trace.self_scaled or baseline.self_scaled else "they are not of one valve"
            raise InputError(f"the trace's {key} is {new / old:.2f} times the baseline's; {remedy}")
