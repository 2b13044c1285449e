"""The nameplate and a test's result as tables, in metric and US units."""

from collections.abc import Iterator, Mapping
from typing import Any

from valvetwin.diagnostics.quantities import figures, show, title
from valvetwin.diagnostics.trace import Nameplate
from valvetwin.files import page

_PLATE = {
    "action": "action", "area": "actuator_area_m2", "travel": "rated_travel_m", "bench_set": "bench_set_pa",
    "supply": "supply_pa", "positioner": "positioner", "characteristic": "trim", "balance": "plug",
    "flow_direction": "flow", "port_diameter": "port_m", "stem_diameter": "stem_m", "inlet": "line_inlet_pa",
    "outlet": "line_outlet_pa",
}  # fmt: skip
_STEP = ("dead_time_s", "t63_s", "t86_s", "overshoot_pct")
_CV_PER_KV = 1.156


def nameplate(plate: Nameplate) -> str:
    known = {key: value for name, key in _PLATE.items() if (value := getattr(plate, name)) is not None}
    pairs = [(title(key), show(key, value)) for key, value in known.items()]
    if plate.rated_kv:
        pairs.append(("Capacity", f"Kv {show('', plate.rated_kv)} (Cv {show('', plate.rated_kv * _CV_PER_KV)})"))
    return page.facts(pairs) or page.note("The recording carries no nameplate.")


def comparison(result: Mapping[str, Any], earlier: Mapping[str, Any] | None) -> str:
    then = earlier or {}
    rows = [
        [title(key), show(key, value), show(key, then.get(key)), _change(key, value, then.get(key))]
        for key, value in figures(result).items()
        if value is not None or then.get(key) is not None
    ]
    widths = (19, 32, 32, 17) if earlier else (19, 81)
    headings, *rows = (row[: len(widths)] for row in [["", "This test", "Baseline", "Change"], *rows])
    return page.table(headings, rows, widths)


def _change(key: str, new: Any, old: Any) -> str:
    if key.endswith("_pa") and isinstance(new, list | tuple) and isinstance(old, list | tuple):
        return ", ".join(f"{(a - b) / 1e5:+z.3f}" for a, b in zip(new, old, strict=True)) + " bar"
    if not isinstance(new, float) or not isinstance(old, float):
        return ""
    if key.endswith("_pct"):
        return f"{new - old:+z.2f} points"
    return f"{100 * (new / old - 1):+z.0f} %" if old > 0 and show(key, old) != show(key, 0.0) else ""


def gaps(result: Mapping[str, Any]) -> Iterator[str]:
    by_reason: dict[str, list[str]] = {}
    for key, reason in result.get("reasons", {}).items():
        by_reason.setdefault(reason, []).append(title(key).lower())
    for reason, names in by_reason.items():
        yield page.note(f"Not measured ({', '.join(names)}): {reason}.")


def steps(result: Mapping[str, Any]) -> str:
    """A row for each size of step, if the result has any."""
    by_size: dict[float, list[Mapping[str, Any]]] = {}
    for step in result.get("steps") or []:
        by_size.setdefault(step["size_pct"], []).append(step)
    rows = [
        [f"{size:g} %", f"{sum(step['answered'] for step in tried)} of {len(tried)}"]
        + [show(key, max((step[key] for step in tried if step[key] is not None), default=None)) for key in _STEP]
        for size, tried in by_size.items()
    ]
    table = page.table(["Step", "Answered", *map(title, _STEP)], rows)
    return page.together(table, page.note("The worst step of each size.")) if rows else ""
