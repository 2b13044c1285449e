"""Any test's result as text for a terminal."""

import textwrap
from typing import Any

from valvetwin.diagnostics.results import Result
from valvetwin.files.columns import aligned

_WIDTH = 110
_N_PER_LBF = 4.4482216

_LABELS = {
    "friction_n": "Friction",
    "friction_torque_n_m": "Friction torque",
    "breakaway_torque_n_m": "Breakaway from the seat",
    "friction_band_pct": "Friction band",
    "bench_set_pa": "Bench set",
    "bench_set_corrected_pa": "Bench set, corrected",
    "spring_rate_n_per_m": "Spring rate",
    "seat_load_n": "Seat load",
    "resolution_pct": "Resolution",
    "dead_time_s": "Dead time, largest steps",
    "t63_s": "T63, largest steps",
    "t86_s": "T86, largest steps",
    "overshoot_pct": "Overshoot, largest steps",
    "dead_band_pct": "Dead band",
    "travel_pct": "Measured at travel",
    "lost_motion_pct": "Lost motion, stem to flow",
    "flow_dead_band_pct": "Dead band of the flow",
    "start_pct": "Started from",
    "stroke_pct": "Moved by",
    "breakaway_s": "Broke away after",
    "breakaway_pressure_pa": "Broke away at",
    "least_pressure_pa": "Least pressure",
    "pressure_limit_pa": "Pressure limit",
    "error_band_pct": "Error band, average",
    "max_error_band_pct": "Error band, widest",
    "linearity_pct": "Dynamic linearity",
    "open_s": "Opens in",
    "open_dead_time_s": "Leaves the seat after",
    "close_s": "Closes in",
    "close_dead_time_s": "Leaves the open stop after",
    "start_pressure_pa": "Blocked in at",
    "pressure_loss_pa": "Lost in a minute",
    "decay_pa_per_s": "First rate of loss",
    "travel_drift_pct": "Travel drift",
    "holding_drive_pct": "Drive at mid-travel",
    "shut_pct": "The seat read",
    "wide_pct": "The open stop read",
    "span_pct": "Stroke, of rated travel",
}

_UNITS = {
    "_pa_per_s": (1, "Pa/s", 0),
    "_n_per_m": (1e3, "N/mm", 1),
    "_n_m": (1, "N·m", 1),
    "_pa": (1e5, "bar", 3),
    "_pct": (1, "%", 2),
    "_n": (1, "N", 0),
    "_s": (1, "s", 2),
}
_STEP_COLUMNS = {
    "travel_change_pct": "Travel",
    "flow_change_pct": "Flow",
    "dead_time_s": "Dead time",
    "t63_s": "T63",
    "t86_s": "T86",
    "overshoot_pct": "Overshoot",
}


def describe(result: Result, baseline: Result | None = None) -> str:
    """The outcome and findings first, then the measurements beside the baseline's, then what qualifies them."""
    why = result["abort_cause"] or result["failure"]
    title = f"{result['test'].replace('-', ' ').capitalize()} test of {result['tag']}: {result['outcome']}"
    remarks = [*_gaps(result), *result.get("notes", [])]
    blocks = [
        _wrapped(f"{title} ({why})" if why else title),
        _findings(result),
        _measurements(result, baseline),
        aligned(_steps(result["steps"])) if result.get("steps") else [],
        [line for remark in remarks for line in _wrapped(remark)],
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block)


def _findings(result: Result) -> list[str]:
    lines = []
    for finding in result["findings"]:
        lines.append(f"{finding['severity'].upper()}: {finding['fault']}")
        lines += _wrapped(finding["evidence"], "  ") + _wrapped(finding["action"], "  ")
    return lines or (["No findings against the baseline."] if result["compared"] else [])


def _measurements(result: Result, baseline: Result | None) -> list[str]:
    shown = [result, baseline] if baseline else [result]
    keys = [key for key in _LABELS if any(each.get(key) is not None for each in shown)]
    rows = [[_LABELS[key], *(_quantity(key, each.get(key)) for each in shown)] for key in keys]
    return aligned([["", "Now", "Baseline"], *rows] if baseline and rows else rows)


def _steps(steps: list[dict[str, Any]]) -> list[list[str]]:
    rows = [["Step", *_STEP_COLUMNS.values(), ""]]
    for step in steps:
        size = f"{step['size_pct']:g} % {step['direction']}" + (", reversal" if step["reversal"] else "")
        dry = step["answered"] and step["flow_answered"] is False
        remark = step["reason"] or ("the stem moved and the flow did not" if dry else "")
        rows.append([size, *(_quantity(key, step[key]) for key in _STEP_COLUMNS), remark])
    return rows


def _quantity(key: str, value: Any) -> str:
    if value is None:
        return "-"
    scale, symbol, digits = next(unit for suffix, unit in _UNITS.items() if key.endswith(suffix))
    values = value if isinstance(value, tuple | list) else [value]
    text = " to ".join(f"{round(each / scale, digits) + 0.0:.{digits}f}" for each in values) + f" {symbol}"
    if key == "dead_band_pct":
        return f"{text} of setpoint span"
    return f"{text} ({value / _N_PER_LBF:.0f} lbf)" if symbol == "N" else text


def _gaps(result: Result) -> list[str]:
    reasons = {key: result["reasons"][key] for key in _LABELS if key in result["reasons"]}
    return [
        f"Not measured ({'; '.join(_LABELS[key] for key in reasons if reasons[key] == reason)}): {reason}."
        for reason in dict.fromkeys(reasons.values())
        if reason != result["failure"]
    ]


def _wrapped(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent=indent, subsequent_indent=indent)
