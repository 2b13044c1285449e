"""A test's result against the valve's stored baseline."""

import math
from collections.abc import Mapping
from dataclasses import asdict

from valvetwin.diagnostics import kinds
from valvetwin.diagnostics.findings import diagnose
from valvetwin.diagnostics.results import Result
from valvetwin.diagnostics.trace import Nameplate, Trace


def same_actuator(now: Nameplate, then: Nameplate) -> bool:
    """A tag may have been given to another valve since. What a nameplate leaves out is taken to agree."""
    words = (now.action, then.action), (now.positioner, then.positioner), (now.actuator, then.actuator)
    ends = zip(now.bench_set or (), then.bench_set or (), strict=False)
    sizes = (now.area, then.area), (now.travel, then.travel), *ends
    return all(new == old for new, old in words if new and old) and all(
        math.isclose(new, old, rel_tol=0.01) for new, old in sizes if new is not None and old is not None
    )


def judge(trace: Trace, baseline: Trace | None, thresholds: Mapping[str, float] | None = None) -> Result:
    """`kinds.evaluate`, with findings. A test that has any against its `baseline` has failed."""
    result = kinds.evaluate(trace)
    kind = result["test"]
    # A test that was interrupted says nothing of the valve; one that tripped its own guard does.
    telling = trace.aborted not in ("operator", "setpoint changed", "near the stop", "trip")
    findings = diagnose({kind: trace}, {kind: baseline} if baseline else {}, thresholds) if telling else []
    result |= {"findings": [asdict(finding) for finding in findings], "compared": telling and baseline is not None}
    if baseline and findings and result["outcome"] == "passed":
        result |= {"outcome": "failed", "failure": "it differs from the baseline"}
    return result
