"""Results as text for a terminal."""

import textwrap
from collections.abc import Callable, Sequence
from typing import Any

from valvetwin.diagnostics.analysis import Analysis
from valvetwin.diagnostics.findings import Finding
from valvetwin.files.columns import aligned
from valvetwin.units import INCH, LBF, PSI

_WIDTH = 110


def _force(newtons: float) -> str:
    return f"{newtons:.0f} N ({newtons / LBF:.0f} lbf)"


def _bench_set(ends: tuple[float, float]) -> str:
    low, high = ends
    return f"{low / 1e5:.2f} to {high / 1e5:.2f} bar ({low / PSI:.1f} to {high / PSI:.1f} psi)"


def _spring_rate(rate: float) -> str:
    return f"{rate / 1e3:.1f} N/mm ({rate * INCH / LBF:.0f} lbf/in)"


def _torque(torque: float) -> str:
    return f"{torque:.1f} N·m ({torque / LBF / INCH:.0f} lbf·in)"


_ROWS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "friction_n": ("Friction", _force),
    "friction_torque_n_m": ("Friction torque", _torque),
    "breakaway_torque_n_m": ("Breakaway from the seat", _torque),
    "friction_band_pct": ("Friction band", "{:.1f} % of span".format),
    "bench_set_pa": ("Bench set", _bench_set),
    "bench_set_corrected_pa": ("Corrected for the line", _bench_set),
    "spring_rate_n_per_m": ("Spring rate", _spring_rate),
    "seat_load_n": ("Seat load", _force),
}


def describe_analysis(result: Analysis) -> str:
    """The verdict first, then the measurements beside the baseline's, then what qualifies them."""
    title = "Signature" + (f" of {result.tag}" if result.tag else "") + (f", {result.action}" if result.action else "")
    remarks = [*_gaps(result), *result.notes]
    blocks = [[title], _verdict(result), _table(result), [_wrapped(remark) for remark in remarks]]
    return _printable("\n\n".join("\n".join(block) for block in blocks if block))


def describe_diagnosis(tag: str, findings: Sequence[Finding], notes: Sequence[str]) -> str:
    blocks = [[f"Diagnosis of {tag}"], _findings(findings) or ["No findings."], [_wrapped(note) for note in notes]]
    return _printable("\n\n".join("\n".join(block) for block in blocks))


def _findings(findings: Sequence[Finding]) -> list[str]:
    lines = []
    for finding in findings:
        lines.append(f"{finding.severity.upper()}: {finding.fault}")
        lines += [_wrapped(text, "  ") for text in (finding.evidence, finding.action)]
    return lines


def _rows(result: Analysis) -> dict[str, tuple[str, Callable[[Any], str]]]:
    """A corrected bench set is shown only where there is a correction."""
    corrected = result.bench_set_corrected_pa not in (None, result.bench_set_pa)
    rows = {key: row for key, row in _ROWS.items() if hasattr(result, key)}
    return {key: row for key, row in rows.items() if corrected or key != "bench_set_corrected_pa"}


def _verdict(result: Analysis) -> list[str]:
    lines = _findings(result.findings)
    if result.baseline and not result.findings:
        lines.append("No findings against the baseline.")
    return lines + result.unchanged


def _table(result: Analysis) -> list[str]:
    results = [result, result.baseline] if result.baseline else [result]
    rows = [["", "Now", "Baseline"]] if result.baseline else []
    for key, (label, show) in _rows(result).items():
        values = (getattr(each, key, None) for each in results)
        rows.append([label, *("-" if value is None else show(value) for value in values)])
    return aligned(rows)


def _gaps(result: Analysis) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for key, (label, _) in _rows(result).items():
        if key in result.reasons:
            by_reason.setdefault(result.reasons[key], []).append(label.lower())
    return [f"Not measured ({', '.join(labels)}): {reason}." for reason, labels in by_reason.items()]


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=indent, subsequent_indent=indent)


def _printable(text: str) -> str:
    """A tag comes from someone's file, and must not steer the terminal."""
    return "".join(char if char.isprintable() or char == "\n" else "?" for char in text)
