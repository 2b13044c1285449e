"""A result's figures as people read them. A key ends in its SI unit, so a new figure needs no new code here."""

import math
from collections.abc import Mapping
from typing import Any

from valvetwin.units import INCH, LBF, PSI

GALLON = 3.785411784e-3

_UNITS: dict[str, tuple[tuple[str, float], ...]] = {  # longer endings first
    "_n_per_m": (("N/mm", 1e3), ("lbf/in", LBF / INCH)),
    "_m3_per_s": (("m³/h", 1 / 3600), ("gpm", GALLON / 60)),
    "_pa_per_s": (("bar/min", 1e5 / 60), ("psi/min", PSI / 60)),
    "_pct_per_s": (("%/s", 1.0),),
    "_n_m": (("N·m", 1.0), ("lbf·in", LBF * INCH)),
    "_pct": (("%", 1.0),),
    "_pa": (("bar", 1e5), ("psi", PSI)),
    "_m2": (("cm²", 1e-4), ("in²", INCH**2)),
    "_m": (("mm", 1e-3), ("in", INCH)),
    "_n": (("N", 1.0), ("lbf", LBF)),
    "_s": (("s", 1.0),),
}
_NOT_FIGURES = ("tag", "test", "action", "outcome", "abort_cause", "failure", "baseline")


def _ending(key: str) -> str:
    return next((ending for ending in _UNITS if key.endswith(ending)), "")


def title(key: str) -> str:
    return key.removesuffix(_ending(key)).replace("_", " ").capitalize()


def metric(key: str) -> tuple[str, float]:
    """The unit's symbol, and its size in SI."""
    return _UNITS[_ending(key)][0]


def show(key: str, value: Any) -> str:
    """Metric, then US in brackets."""
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    values = value if isinstance(value, list | tuple) else [value]
    first, *others = (
        f"{' to '.join(_rounded(each / size) for each in values)} {symbol}".rstrip()
        for symbol, size in _UNITS.get(_ending(key), (("", 1.0),))
    )
    return " ".join([first, *(f"({other})" for other in others)])


def _rounded(value: float) -> str:
    """Three figures, and no exponent."""
    if isinstance(value, int) or abs(value) < 5e-4 or not math.isfinite(value):
        return f"{value:z.0f}"
    return f"{value:.{min(max(2 - math.floor(math.log10(abs(value)) + 2e-4), 0), 3)}f}"


def figures(result: Mapping[str, Any]) -> dict[str, Any]:
    """The single values and ranges in a result, without its lists and remarks."""
    return {key: value for key, value in result.items() if key not in _NOT_FIGURES and _is_figure(value)}


def _is_figure(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return len(value) == 2 and all(isinstance(each, int | float) for each in value)
    return not isinstance(value, dict)


def headline(result: Mapping[str, Any], most: int = 2) -> str:
    """What is wrong, or else the first figures of a result, for one line of a list."""
    if found := result.get("findings"):
        return "found: " + ", ".join(finding["fault"] for finding in found)
    if cause := result.get("abort_cause") or result.get("failure"):
        return f"{result['outcome']}: {cause}"
    numbers = [(key, value) for key, value in figures(result).items() if value is not None and _ending(key)]
    return ", ".join(f"{title(key).lower()} {show(key, value)}" for key, value in numbers[:most])
