"""valvetwin's own diagnostics, as an algorithm like any other. Estimates take the names of a data set's true values."""

from dataclasses import asdict
from typing import Any

import numpy as np

from valvetwin.diagnostics import analysis, findings, stiction
from valvetwin.diagnostics.findings.finding import over_threshold
from valvetwin.diagnostics.findings.rules import signs_of
from valvetwin.diagnostics.findings.slides import Slides
from valvetwin.diagnostics.findings.thresholds import Thresholds
from valvetwin.diagnostics.trace import Trace
from valvetwin.errors import InputError
from valvetwin.scenarios.campaign.recording import LOOP_COLUMNS, Recording

_CANNOT_TELL = {"fault": "unknown"}


def diagnose(recording: Recording) -> dict[str, Any]:
    if recording.kind == "loop":
        return _loop(recording)
    now, then = recording.trace(), recording.baseline.trace() if recording.baseline else None
    answer = _signature(now, then) if recording.kind == "signature" else _steps(now, then)
    if found := answer.get("findings"):
        answer["size"] = _size(recording.kind, now, then, found[0]["fault"])
    return answer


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


def _steps(now: Trace, then: Trace | None) -> dict[str, Any]:
    answer: dict[str, Any] = {"findings": _findings("step", now, then)}
    if (rub := Slides(now).rub) and (area := now.nameplate.area):
        answer["friction_n"] = rub.sliding * area
    return answer


def _size(kind: str, now: Trace, then: Trace | None, fault: str) -> float | None:
    signs = over_threshold(signs_of({kind: now}, {kind: then} if then else {}, Thresholds()))
    return next((sign.extent for sign in signs if sign.fault == fault), None)


def _findings(kind: str, now: Trace, then: Trace | None) -> list[dict[str, Any]]:
    return [asdict(each) for each in findings.diagnose({kind: now}, {kind: then} if then else {})]
