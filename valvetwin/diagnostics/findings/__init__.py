"""Names the faults that a valve's tests show, alone or against their baselines."""

from collections.abc import Mapping

from valvetwin.diagnostics.findings.finding import Finding, ranked
from valvetwin.diagnostics.findings.rules import signs_of
from valvetwin.diagnostics.findings.thresholds import thresholds_with
from valvetwin.diagnostics.findings.upstream import line_pressure
from valvetwin.diagnostics.trace import Trace

__all__ = ["BATTERY", "Finding", "diagnose"]

BATTERY = ("signature", "step", "stroke-time", "air-leak")
"""The tests that the rules draw on."""


def diagnose(
    now: Mapping[str, Trace], baseline: Mapping[str, Trace], thresholds: Mapping[str, float] | None = None
) -> list[Finding]:
    """The faults that a valve's tests show, most likely first. Both mappings are keyed by the kind of test."""
    limits = thresholds_with(thresholds)
    signs = signs_of(now, baseline, limits)
    paired = [kind for kind in now if kind in baseline]
    for kind in ["signature"] if "signature" in paired else paired:  # a signature shows the line with the valve shut
        signs += line_pressure(now[kind], baseline[kind], limits)
    return ranked(signs)
