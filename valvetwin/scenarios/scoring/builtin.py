"""valvetwin's own diagnostics, as an algorithm like any other."""

from dataclasses import asdict
from typing import Any

import numpy as np

from valvetwin.diagnostics import analysis, findings, stiction
from valvetwin.errors import InputError
from valvetwin.scenarios.campaign.recording import LOOP_COLUMNS, Recording


def diagnose(recording: Recording) -> dict[str, Any]:
    if recording.kind == "loop":
        time, op, pv, sp = (recording.columns[name] for name in LOOP_COLUMNS)
        setpoint = None if np.isnan(sp).all() else sp
        return stiction.judge(op, pv, time=time, setpoint=setpoint, loop_type=recording.loop_type)
    now, then = recording.trace(), recording.baseline.trace() if recording.baseline else None
    if recording.kind != "signature":
        found = findings.diagnose({recording.kind: now}, {recording.kind: then} if then else {})
        return {"findings": [asdict(each) for each in found]}
    try:
        measured = analysis.analyze(now, then)
    except InputError:  # it declines to compare these two
        return {"fault": "unknown"}
    return asdict(measured) if measured.action or measured.findings else {"fault": "unknown"}
