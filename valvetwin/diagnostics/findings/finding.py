"""What a rule reports, and how the reports are ranked."""

from collections.abc import Iterable
from dataclasses import dataclass

CERTAIN = 1e6
"""The size of a fault that stops the valve working."""

STANDARD_ERRORS = 4.0
"""A change must be this many times what noise could explain."""

_CRITICAL = 4.0

ACTIONS = {
    "actuator-leak": "Soap-test the tubing, the fittings, the casing joint and the stem seal.",
    "bad-tuning": "Retune the positioner for this actuator, and repeat the step test.",
    "bench-set-shift": "Reset the spring adjuster to the nameplate's bench set, and check the stem connector.",
    "bent-stem": "Check the stem for run-out, and the actuator's alignment with the bonnet.",
    "clogging": "Flush the valve, or pull the trim and clear the cage.",
    "deposits": "Pull the trim and clean the plug.",
    "diaphragm-leak": "Feel for air at the spring case's vent; if there is any, replace the diaphragm.",
    "erosion": "Replace the plug, and consider hardened trim.",
    "external-leak": "Inspect the bonnet, the gaskets and the flanges for a leak.",
    "feedback-backlash": "Tighten or replace the feedback linkage, then calibrate.",
    "flashing": "Check the liquid's temperature against its boiling point at the outlet.",
    "flow-sensor-drift": "Check the flow meter against another measurement.",
    "ip-drift": "Clean or replace the I/P, and check the air's quality.",
    "line-pressure": "Look upstream for the cause. The valve itself may be sound.",
    "loose-packing": "Check the packing for leaks; tighten the gland or repack.",
    "lost-motion": "Check the pin or thread between stem and plug.",
    "obstruction": "Open the valve to flush it. If it still stops short, check the handwheel, then pull the trim.",
    "open-bypass": "Check that the bypass is shut.",
    "packing-friction": "Check the gland's tightness, and the stem for scoring or deposits; repack if needed.",
    "piston-leak": "Replace the piston's seal, and check the cylinder's bore for scoring.",
    "pressure-sensor-drift": "Zero the pressure sensor with the actuator vented.",
    "pressure-sensor-failure": "Check the pressure sensor's wiring, or replace it.",
    "restricted-supply": "Change the filter, and look for a crimped or undersized supply line.",
    "seat-leak": "Lap or replace the seat and the plug.",
    "seat-wear": "Replace the seat ring, then calibrate.",
    "signal-loss": "Measure the loop current at the valve, and check the wiring and the output card.",
    "spring-rate": "Check for a broken, corroded or wrong spring, and replace it.",
    "stiction": "Clean the stem and repack. Retuning the loop will not cure it.",
    "stuck": "Watch the stem during a stroke. If it stands still, check the packing, the guides and the handwheel.",
    "supply-drop": "Check the header's pressure and the regulator's setting.",
    "supply-loss": "Check the air supply, its isolating valve, the filter regulator and the tubing; or the power.",
    "travel-sensor-drift": "Check that the linkage has not slipped, then calibrate the travel.",
    "travel-sensor-failure": "Check the travel sensor's wiring, or replace it.",
}


@dataclass(frozen=True)
class Finding:
    """A fault by name, how bad it is (warning or critical), the numbers that show it, and what to do."""

    fault: str
    severity: str
    evidence: str
    action: str


@dataclass(frozen=True)
class Sign:
    """A rule's verdict. `size` is in multiples of its threshold; `twins` would have left the same readings."""

    fault: str
    size: float
    evidence: str
    twins: tuple[str, ...] = ()
    extent: float | None = None
    """The fault's own size as the catalogue counts it, in SI or percent, where the rule measures that."""


def over_threshold(signs: Iterable[Sign]) -> list[Sign]:
    return sorted((sign for sign in signs if sign.size > 1), key=lambda sign: -sign.size)


def ranked(signs: Iterable[Sign]) -> list[Finding]:
    """Those over their thresholds, largest first, and then their twins."""
    over = over_threshold(signs)
    causes = [(sign.fault, sign) for sign in over] + [(twin, sign) for sign in over for twin in sign.twins]
    findings: dict[str, Finding] = {}
    for fault, sign in causes:
        others = " or ".join(name for name in (sign.fault, *sign.twins) if name != fault)
        evidence = sign.evidence + (f" These readings cannot tell it from {others}." if others else "")
        severity = "critical" if sign.size > _CRITICAL else "warning"
        findings.setdefault(fault, Finding(fault, severity, evidence, ACTIONS[fault]))
    return list(findings.values())


def bar(pascals: float) -> str:
    return f"{round(pascals / 1e5, 3) + 0.0:.3f} bar"
