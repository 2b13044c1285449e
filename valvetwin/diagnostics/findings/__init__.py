"""Names the faults that a valve's tests show, alone or against their baselines."""

from collections.abc import Mapping

from valvetwin.diagnostics.findings.finding import Finding, ranked
from valvetwin.diagnostics.findings.rules import line_pressure, signs_of
from valvetwin.diagnostics.findings.thresholds import thresholds_with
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
    for kind in now:
        if kind in baseline:
            signs += line_pressure(now[kind].nameplate, baseline[kind].nameplate, limits)
    return ranked(signs)
