"""The order of the rules. Each cause is taken out of the readings, or silences what it would explain."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from valvetwin.diagnostics import line
from valvetwin.diagnostics.findings import air, dead, forces, reach, servo, study, trim
from valvetwin.diagnostics.findings.finding import Sign, over_threshold
from valvetwin.diagnostics.findings.slides import Slides
from valvetwin.diagnostics.findings.sweep import Sweep
from valvetwin.diagnostics.findings.thresholds import Thresholds
from valvetwin.diagnostics.trace import Trace

_LEAKS = ("actuator-leak", "diaphragm-leak")
_AIR = (*_LEAKS, "piston-leak", "supply-drop", "restricted-supply")
_FRICTION = ("packing-friction", "loose-packing", "stiction", "bent-stem")
_LOST_THRUST = 1.012
"""The factor on every pressure of a signature from which a leak is put down to the diaphragm."""


def signs_of(now: Mapping[str, Trace], baseline: Mapping[str, Trace], limits: Thresholds) -> list[Sign]:
    """Every rule's verdict on the valve, those under their thresholds too."""
    now, baseline = ({k: trace for k, trace in each.items() if trace.time.size >= 8} for each in (now, baseline))
    signs = _signs(now, baseline, limits)
    actuator = next((trace.nameplate.actuator for trace in now.values()), None)
    if actuator in ("piston", "double-acting"):
        return [_on_a_piston(sign, actuator, now.get("air-leak")) if sign.fault in _LEAKS else sign for sign in signs]
    return signs


def _on_a_piston(leak: Sign, actuator: str, blocked: Trace | None) -> Sign:
    """It has no diaphragm. Only a second port, blocked in, shows where the air went."""
    if blocked is None or blocked.pressure_b is None:
        return replace(leak, fault="actuator-leak", twins=("piston-leak",) if actuator == "double-acting" else ())
    return replace(leak, fault="piston-leak" if air.across_the_piston(blocked) else "actuator-leak", twins=())


def _signs(now: Mapping[str, Trace], baseline: Mapping[str, Trace], limits: Thresholds) -> list[Sign]:
    signs = [sign for trace in now.values() for sign in dead.failed_instruments(trace)]
    if not _found(signs, "supply-loss"):
        signs += air.supply(now, baseline, limits)
    if _found(signs, "travel-sensor-failure", "pressure-sensor-failure"):
        return signs
    leak = air.blocked_leak(now["air-leak"], baseline.get("air-leak"), limits) if "air-leak" in now else None
    if "signature" in now:
        new, old = _sweeps(now["signature"], baseline.get("signature"))
        if not new.signature:
            return [*signs, *dead.no_signature(new, old, limits), *([_leak(*leak)] if leak else [])]
        if not _found(signs, "supply-loss"):  # on the last of a tank's air, the sweep looks like a leak's
            signs += _from_signature(new, old, limits, leak, signs)
    elif leak:
        signs.append(_leak(*leak))
    if (strokes := now.get("stroke-time")) and not strokes.nameplate.on_air and not _found(signs, "supply-loss"):
        signs += reach.full_strokes(strokes, baseline.get("stroke-time"), limits)
    if (ramps := now.get("error-band")) and ramps.nameplate.on_oil and "error-band" in baseline:
        signs += reach.oil_friction(ramps, baseline["error-band"], limits)
    if "step" in now and now["step"].phases("step") and not _found(signs, "supply-loss"):
        signs += _from_steps(now["step"], baseline.get("step"), limits, signs, "signature" not in now)
    return signs


def _from_steps(now: Trace, then: Trace | None, limits: Thresholds, known: list[Sign], alone: bool) -> list[Sign]:
    """Tuning is blamed last. A signature measures the rest better, so that is read here only when `alone`."""
    new, old = Slides(now), Slides(then) if then else None
    signs: list[Sign] = []
    if alone:
        signs += (*study.motionless(new), *study.play(new, old, limits), *study.friction(new, old, limits))
        if not _found([*known, *signs], *_AIR, "stiction"):
            signs += study.air_at_rest(new, old, limits)
    found = over_threshold([*known, *signs])
    tight = any(sign.fault == "packing-friction" and "loose-packing" not in sign.twins for sign in found)
    has_servo = now.nameplate.positioner != "none"
    if tight or not has_servo or _found(found, "stuck", "stiction", "feedback-backlash", "bad-tuning"):
        return signs
    tuning = [study.swinging(new, old)]
    if not _found([*found, *tuning], *_AIR, *_FRICTION, "ip-drift", "spring-rate"):
        tuning += servo.response(now, then, limits)
    friction_known = not alone or (new.rub and old and old.rub)
    twins = () if friction_known else ("stiction", "packing-friction")
    return signs + [replace(sign, twins=twins) if sign.fault == "bad-tuning" else sign for sign in tuning]


def _found(signs: Iterable[Sign], *faults: str) -> bool:
    return any(sign.size > 1 and sign.fault in faults for sign in signs)


def _sweeps(now: Trace, then: Trace | None) -> tuple[Sweep, Sweep | None]:
    """The fluid's force is taken out of both recordings or of neither."""
    new, old = line.on_the_bench(now), line.on_the_bench(then) if then else None
    if then and not (new and old):
        new = old = None
    before = Sweep(then, old) if then else None
    return Sweep(now, new), before if before and before.signature else None


def _from_signature(
    now: Sweep, then: Sweep | None, limits: Thresholds, leak: tuple[float, str] | None, known: list[Sign]
) -> list[Sign]:
    signs = list(forces.stops(now, then, limits))
    offset = 0.0
    if (zero := air.pressure_zero(now, then, limits)) and zero.size > 1:
        signs.append(zero)
        offset = air.pressure_offset(now, then)
    signs.append(grip := forces.stiction(now, then, limits))
    if not _found([*known, grip], "restricted-supply", "stiction"):
        signs += servo.hunting(now, then)
    if not _found(signs, "bad-tuning"):  # a hunting stem rubs both ways at once
        signs += forces.packing(now, then, limits, grip.size > 1)

    bias = list(servo.drive_bias(now, then, limits, offset))
    starved = now.plate.positioner == "none" and _found(bias, "ip-drift")
    if not leak and not starved:
        leak = air.filling_leak(now, then, limits)
        if leak and leak[0] <= 1 and not _found(known, "restricted-supply"):  # behind which a gauge recovers slowly
            leak = air.small_leak(now, then, limits)
    signs += _spring_and_leak(now, then, limits, leak, offset)
    if not _found([*known, *signs], *_AIR, "bad-tuning", "stiction"):
        signs += bias
    if not _found(signs, "seat-wear"):
        slack = any(sign.size > 1 and "loose-packing" in sign.twins for sign in signs)
        signs = _with_gland(signs, list(trim.flow_changes(now, then, limits, slack)))
    return signs


def _leak(size: float, evidence: str, diaphragm: bool = False) -> Sign:
    return Sign("diaphragm-leak", size, evidence) if diaphragm else Sign(_LEAKS[0], size, evidence, _LEAKS[1:])


def _spring_and_leak(
    now: Sweep, then: Sweep | None, limits: Thresholds, leak: tuple[float, str] | None, offset: float
) -> Iterator[Sign]:
    """Air behind a holed diaphragm takes thrust away, which raises the whole bench set in proportion."""
    springs, holed = forces.springs(now, then, limits), False
    if springs:
        new, old = springs
        new = replace(new, low=new.low - offset)
        factor = (new.low + new.span / 2) / max(old.low + old.span / 2, 1.0)
        alike = abs(new.span / old.span - factor) < 0.01 + 0.3 * (factor - 1)
        if leak and leak[0] > 1 and then and alike and factor > _LOST_THRUST:
            holed, leak = True, (leak[0], f"{leak[1]} The same travel takes {factor - 1:.1%} more pressure.")
        else:
            yield from forces.spring_changes(new, old, limits)
    if leak:
        yield _leak(*leak, holed)


def _with_gland(signs: list[Sign], flow: list[Sign]) -> list[Sign]:
    """Less friction and a weep to the outside are one fault."""
    weep = next((sign for sign in flow if sign.fault == "loose-packing"), None)
    return flow + [
        Sign(weep.fault, sign.size, f"{sign.evidence} {weep.evidence}") if weep and weep.fault in sign.twins else sign
        for sign in signs
    ]
