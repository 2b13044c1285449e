"""valvetwin's own diagnostics, as an algorithm like any other. Estimates take the names of a data set's true values."""

from dataclasses import asdict
from typing import Any

import numpy as np

from valvetwin.diagnostics import analysis, findings, stiction
from valvetwin.diagnostics.trace import Trace
from valvetwin.errors import InputError
from valvetwin.scenarios.campaign.recording import LOOP_COLUMNS, Recording

_CANNOT_TELL = {"fault": "unknown"}


def diagnose(recording: Recording) -> dict[str, Any]:
    if recording.kind == "loop":
        return _loop(recording)
    now, then = recording.trace(), recording.baseline.trace() if recording.baseline else None
    if recording.kind == "signature":
        return _signature(now, then)
    return {"findings": _findings(recording.kind, now, then)}


def _loop(recording: Recording) -> dict[str, Any]:
    time, op, pv, sp = (recording.columns[name] for name in LOOP_COLUMNS)
    setpoint = None if np.isnan(sp).all() else sp
    result = stiction.judge(op, pv, time=time, setpoint=setpoint, loop_type=recording.loop_type)
    return result | {"apparent_stick_band_pct": result["band_op"]}


def _signature(now: Trace, then: Trace | None) -> dict[str, Any]:
    try:
        measured = analysis.analyze(now, then)
    except InputError:  # it declines to compare these two
        return _CANNOT_TELL
    if not (measured.action or measured.findings):
        return _CANNOT_TELL
    low, high = measured.bench_set_corrected_pa or (None, None)
    result = asdict(measured) | {"bench_set_low_pa": low, "bench_set_high_pa": high}
    if then and not measured.findings:  # `analyze` only notes another line pressure, which `diagnose` names
        result["findings"] = _findings("signature", now, then)
    return result


def _findings(kind: str, now: Trace, then: Trace | None) -> list[dict[str, Any]]:
    return [asdict(each) for each in findings.diagnose({kind: now}, {kind: then} if then else {})]
