"""From the windows' evidence to one verdict."""

from dataclasses import dataclass
from statistics import fmean, median
from typing import Any

from numpy.typing import ArrayLike

from valvetwin.diagnostics.stiction.evidence import ONE_WAY, SIGNS, THRESHOLD, points
from valvetwin.diagnostics.stiction.record import NoEvidence, Record, prepare
from valvetwin.diagnostics.stiction.windows import Window, measure_windows
from valvetwin.errors import InputError

LOOP_TYPES = ("flow", "level", "pressure", "temperature", "concentration", "other")
_OTHER_NAMES = (
    {kind[0]: kind for kind in LOOP_TYPES}
    | dict.fromkeys(("a", "q", "analyser", "analyzer"), "concentration")
    | dict.fromkeys(("pd", "dp"), "pressure")
)
"""The letters of a tag will do."""
_ONE_WAY_DOUBT = 1.0
"""Points. This near the threshold, about half of the simulated loops whose OP winds one way have a free valve."""


@dataclass(frozen=True)
class Study:
    """The result, and what a plot of it needs. Where the data cannot tell, there are no windows."""

    result: dict[str, Any]
    record: Record | None
    windows: list[Window]


def judge(
    op: ArrayLike,
    pv: ArrayLike,
    *,
    time: ArrayLike | None = None,
    setpoint: ArrayLike | None = None,
    loop_type: str | None = None,
) -> dict[str, Any]:
    """What `valvetwin stiction --json` prints. OP and PV may be in any unit, with NaN in gaps; time is in seconds."""
    return study(op, pv, time, setpoint, loop_type).result


def study(
    op: ArrayLike, pv: ArrayLike, time: ArrayLike | None, setpoint: ArrayLike | None, loop_type: str | None
) -> Study:
    kind = _loop_type(loop_type)
    result: dict[str, Any] = dict.fromkeys(
        ("stiction", "reason", "score", "band_op", "oscillating", "period_s", "period_samples", "regularity")
    )
    result |= {"threshold": THRESHOLD, "loop_type": kind, "evidence": [], "windows": []}
    try:
        record = prepare(op, pv, time, setpoint)
        views = measure_windows(record, kind)
    except NoEvidence as why:
        return Study(result | {"reason": str(why)}, None, [])
    windows = max(views, key=lambda view: fmean(map(score, _worse_half(view))))
    return Study(result | _verdict(record, windows) | _oscillation(record, views[0]), record, windows)


def score(window: Window) -> float:
    return sum(points(window.measures).values())


def _loop_type(name: str | None) -> str | None:
    if not name:
        return None
    word = name.strip().lower()
    if (kind := _OTHER_NAMES.get(word, word)) not in LOOP_TYPES:
        raise InputError(f"{name[:40]!r} is not a loop type; choose one of {', '.join(LOOP_TYPES)}")
    return kind


def _worse_half(windows: list[Window]) -> list[Window]:
    """They decide: a valve need not stick all the time, and one odd window proves little."""
    return sorted(windows, key=score, reverse=True)[: len(windows) // 2 + 1]


def _verdict(record: Record, windows: list[Window]) -> dict[str, Any]:
    worst = _worse_half(windows)
    values = {name: fmean(window.measures[name] for window in worst) for name in SIGNS}
    earned = {name: fmean(points(window.measures)[name] for window in worst) for name in SIGNS}
    sticks, reason = _decide(values, earned)
    bands = [window.band for window in worst if score(window) > THRESHOLD]
    return {
        "stiction": sticks,
        "reason": reason,
        "score": round(sum(earned.values()), 2),
        "band_op": _rounded(median(bands)) if sticks else None,
        "evidence": [
            {
                "name": name,
                "value": round(values[name], 3),
                "points": round(earned[name], 2) + 0.0,
                "meaning": sign.meaning,
            }
            for name, sign in SIGNS.items()
        ],
        "windows": [_placed(window, record.interval) for window in windows],
    }


def _decide(values: dict[str, float], earned: dict[str, float]) -> tuple[bool | None, str]:
    lead = sum(earned.values()) - THRESHOLD
    weakest, *_, strongest = sorted(SIGNS, key=earned.__getitem__)
    if values["winding"] > ONE_WAY and abs(lead) < _ONE_WAY_DOUBT:
        return None, "OP only winds one way, as it does both with a valve that is stuck and with a load that drifts"
    if lead > 0:
        return True, SIGNS[strongest].meaning
    return False, SIGNS[weakest].meaning if lead > earned[weakest] else "the signs of sticking are too weak"


def _placed(window: Window, interval: float | None) -> dict[str, float]:
    unit, step = ("s", interval) if interval else ("sample", 1)
    start, end = window.rows.start * step, window.rows.stop * step
    return {f"start_{unit}": start, f"end_{unit}": end, "score": round(score(window), 2)}


def _oscillation(record: Record, windows: list[Window]) -> dict[str, Any]:
    cycles = [window.rhythm for window in windows if window.rhythm.oscillating]
    if 2 * len(cycles) < len(windows):
        return {"oscillating": False}
    period = median(rhythm.period for rhythm in cycles)
    return {
        "oscillating": True,
        "period_s": _rounded(period * record.interval) if record.interval else None,
        "period_samples": _rounded(period),
        "regularity": _rounded(median(rhythm.regularity for rhythm in cycles)),
    }


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
