"""Names the faults that a signature shows, alone or against its baseline."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from valvetwin.diagnostics.signature import CALIBRATION_ALLOWANCE, Signature, measure
from valvetwin.diagnostics.strokes import Strokes, find_strokes
from valvetwin.diagnostics.trace import Trace

FRICTION_LIMIT = 1.3
"""Factor, up or down."""
SPRING_RATE_LIMIT = 0.05
"""Share of the baseline's rate."""
SHIFT_LIMIT = 0.03
"""Share of the baseline's bench span."""
NO_AIR = 7e3
"""Pa: about 1 psi, less than any actuator works on."""
STANDARD_ERRORS = 4.0
"""A change must also be this many times what noise could explain."""

_MULTIPLES = {2.0: "doubled", 3.0: "tripled", 4.0: "quadrupled", 0.5: "halved"}


@dataclass(frozen=True)
class Finding:
    """A fault by name, how bad it is (warning or critical), the numbers that show it, and what to do."""

    fault: str
    severity: str
    evidence: str
    action: str


@dataclass(frozen=True)
class Change:
    """One property against the baseline: `size` is in multiples of its limit, so above 1 is a finding."""

    fault: str
    size: float
    evidence: str
    action: str
    unchanged: str

    def finding(self) -> Finding:
        return Finding(self.fault, "critical" if self.size > 4 else "warning", self.evidence, self.action)


def friction_change(now: Signature, then: Signature) -> Change:
    # The floor keeps a valve with next to no friction from alarming at a factor on nothing.
    floor = 5e-4 * then.span
    new, old = max(now.friction, floor), max(then.friction, floor)
    factor = new / old
    doubt = STANDARD_ERRORS * math.hypot(now.error_at(now.middle), then.error_at(then.middle))
    size = abs(math.log(factor) / math.log(FRICTION_LIMIT)) if abs(new - old) > max(doubt, floor) else 0.0
    verb = next((word for multiple, word in _MULTIPLES.items() if abs(factor / multiple - 1) < 0.07), None)
    verb = verb or ("grown" if factor > 1 else "fallen")
    bands = [200 * max(signature.friction, 0) / signature.span for signature in (then, now)]
    # The band is a share of the span, so a changed spring moves it by another factor.
    subject = "Friction and dead band have" if abs(now.span / then.span - 1) < SPRING_RATE_LIMIT else "Friction has"
    return Change(
        "packing-friction",
        size,
        f"{subject} {verb} (x{factor:.1f}): the friction band went from {bands[0]:.1f} to {bands[1]:.1f} % of span.",
        "Check the gland for over-tightening and the stem for scoring or deposits; repack if needed."
        if factor > 1
        else "Check the packing for leaks; tighten the gland or repack.",
        f"Friction stands (x{factor:.2f}).",
    )


def spring_rate_change(now: Signature, then: Signature) -> Change:
    factor = now.span / then.span
    doubt = STANDARD_ERRORS * math.hypot(now.slope_error, then.slope_error) / abs(then.slope)
    return Change(
        "spring-rate",
        abs(factor - 1) / max(SPRING_RATE_LIMIT, doubt),
        f"The spring is {'stiffer' if factor > 1 else 'softer'} (x{factor:.2f}): "
        f"the bench span went from {then.span / 1e5:.3f} to {now.span / 1e5:.3f} bar.",
        "Check for a broken, corroded or wrong spring, and replace it.",
        f"The spring rate stands (x{factor:.2f}).",
    )


def preload_change(now: Signature, then: Signature) -> Change:
    """Judged at the vented end, where the spring's rate plays no part."""
    new, old = (signature.mid_line(signature.ends[0]) for signature in (now, then))
    doubt = STANDARD_ERRORS * math.hypot(now.error_at(now.ends[0]), then.error_at(then.ends[0]))
    share = f"{round(100 * (new - old) / then.span, 1) + 0.0:+.1f} % of span"
    stands = "The bench set" if spring_rate_change(now, then).size <= 1 else "The low end of the bench set"
    return Change(
        "bench-set-shift",
        abs(new - old) / max(SHIFT_LIMIT * then.span, doubt),
        f"The bench set has shifted by {(new - old) / 1e5:+.3f} bar ({share}): "
        f"its low end went from {old / 1e5:.3f} to {new / 1e5:.3f} bar.",
        "Reset the spring adjuster to the nameplate's bench set, and check the stem connector.",
        f"{stands} stands ({share}).",
    )


def supply_loss(strokes: Strokes) -> Finding | None:
    """For a recording that holds no signature."""
    if strokes.pressure.size < 8 or (highest := float(np.percentile(strokes.pressure, 90))) > NO_AIR:
        return None
    return Finding(
        "supply-loss",
        "critical",
        f"The actuator got no air: it stayed near {max(0.0, highest) / 1e5:.2f} bar, and the stem made no sweep.",
        "Check the air supply, its isolating valve, the filter regulator and the tubing.",
    )


def stuck(strokes: Strokes, then: Signature) -> Finding | None:
    """For a recording that holds no signature: did the stem withstand a push that moved it in the baseline?"""
    mid_line = then.mid_line(0) + then.slope * strokes.travel
    push = np.sign(then.slope) * (strokes.pressure - mid_line)
    room = np.where(push > 0, 100 - strokes.travel, strokes.travel) > CALIBRATION_ALLOWANCE
    withstood = float(np.abs(push[room]).max(initial=0))
    if withstood < 2 * then.friction + 0.1 * then.span:
        return None
    return Finding(
        "stuck",
        "critical",
        f"The stem made no sweep, and withstood {withstood / 1e5:.3f} bar where {then.friction / 1e5:.3f} bar moved it "
        "in the baseline. A seized stem, very tight packing and a dead travel sensor all look like this.",
        "Watch the stem during a stroke. If it stands still, check the packing, the guides and the handwheel.",
    )


def diagnose(
    now: Mapping[str, Trace], baseline: Mapping[str, Trace], thresholds: Mapping[str, float] | None = None
) -> list[Finding]:
    """The faults that a valve's tests show, most likely first. Both mappings are keyed by the kind of test."""
    if "signature" not in now or "signature" not in baseline:
        return []
    new, old = (measure(each["signature"], find_strokes(each["signature"])) for each in (now, baseline))
    if isinstance(new, str) or isinstance(old, str):
        return []
    changes = [change(new, old) for change in (friction_change, preload_change, spring_rate_change)]
    return [change.finding() for change in sorted(changes, key=lambda c: -c.size) if change.size > 1]
