"""Tests as the diagnostics view shows them. All of it reads files or analyses, so it belongs in a thread."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from valvetwin.diagnostics import kinds, quantities, verdict
from valvetwin.diagnostics.findings import Finding
from valvetwin.diagnostics.history import Entry, History
from valvetwin.diagnostics.history.trend import trends
from valvetwin.diagnostics.trace import Trace
from valvetwin.diagnostics.tracefile import read_trace, write_trace
from valvetwin.errors import InputError
from valvetwin.files.table import Hints

_MOST_POINTS = 1500


def curve(trace: Trace) -> dict[str, list[float | None] | None]:
    """Thinned for drawing."""
    stride = trace.time.size // _MOST_POINTS + 1
    channels = {"time_s": trace.time, "setpoint_pct": trace.setpoint}
    channels |= {"travel_pct": trace.travel, "pressure_pa": trace.pressure}
    return {
        name: None if values is None else [x if np.isfinite(x) else None for x in values[::stride].round(3).tolist()]
        for name, values in channels.items()
    }


def overview(history: History, tag: str) -> dict[str, Any]:
    """A valve's tests, newest first, and where they are heading."""
    entries = history.entries(tag)
    return {
        "tests": [_line(entry) for entry in reversed(entries)],
        "trends": [trend.as_json() | {"cells": trend.cells()} for trend in trends(entries) if trend.points],
    }


def _line(entry: Entry) -> dict[str, Any]:
    brief = {"outcome": entry.result.get("outcome"), "headline": quantities.headline(entry.result)}
    return {key: value for key, value in entry.as_json().items() if key != "result"} | brief


def baseline_for(history: History, tag: str, trace: Trace) -> Trace | None:
    stored = history.baselines(tag).get(trace.test or "signature")
    return stored if stored and verdict.same_actuator(trace.nameplate, stored.nameplate) else None


def judged(trace: Trace, baseline: Trace | None) -> dict[str, Any]:
    result, earlier = verdict.judge(trace, baseline), kinds.evaluate(baseline) if baseline else {}
    figures = [
        [quantities.title(key), quantities.show(key, value), quantities.show(key, earlier.get(key))]
        for key, value in quantities.figures(result).items()
        if key != "compared" and (value is not None or earlier.get(key) is not None)
    ]
    curves = {"curve": curve(trace), "baseline_curve": curve(baseline) if baseline else None}
    return {"kind": result["test"], "result": result, "figures": figures} | curves


def kept(history: History, number: int) -> dict[str, Any]:
    """Judged against the baseline that stands now."""
    entry, trace, baseline = _with_baseline(history, number)
    return _line(entry) | judged(trace, baseline)


def report(history: History, number: int) -> str:
    from valvetwin.diagnostics.report import render  # matplotlib would add half a second to every start

    entry, trace, baseline = _with_baseline(history, number)
    findings = [Finding(**each) for each in verdict.judge(trace, baseline)["findings"]]
    notes = [f"Test {entry.id}, of {entry.time:%Y-%m-%d %H:%M} UTC."]
    return render({entry.kind: trace}, {entry.kind: baseline} if baseline else {}, findings, history, notes=notes)


def _with_baseline(history: History, number: int) -> tuple[Entry, Trace, Trace | None]:
    entry, trace = history.entry(number), history.trace(number)
    return entry, trace, None if entry.baseline else baseline_for(history, entry.tag, trace)


def trace_file(history: History, number: int) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        write_trace(history.trace(number), path := Path(folder, "trace.csv"))
        return path.read_bytes()


def read_upload(data: bytes, name: str, area: float | None, travel: float | None, hints: Hints) -> Trace:
    """`name` is only for messages."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "upload")).write_bytes(data)
        try:
            trace = read_trace(path, area, travel, hints)
        except InputError as error:
            raise InputError(str(error).replace(str(path), name)) from None
    return replace(trace, test=trace.test or "signature")
