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
        if key not in ("action", "aborted") and (value is not None or then.get(key) is not None)
    ]
    width = 4 if earlier else 2
    return page.table(["", "This test", "Baseline", "Change"][:width], [row[:width] for row in rows])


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


def lists(result: Mapping[str, Any]) -> Iterator[str]:
    """The steps of a step study, and the like."""
    for key, rows in result.items():
        if key == "steps" and rows:
            columns = list(figures(rows[0]))
            yield page.table(list(map(title, columns)), [[show(name, row[name]) for name in columns] for row in rows])
