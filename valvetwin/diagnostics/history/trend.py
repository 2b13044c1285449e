"""Where friction, dead band and bench set are heading, and when a straight line through them meets its limit."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from valvetwin.diagnostics.history.store import Entry
from valvetwin.diagnostics.quantities import show

LEAST_TESTS = 3
LEAST_DAYS = 1.0
HORIZON_DAYS = 3652.0
"""No crossing is dated more than ten years after the last test."""

TITLES = {"friction_n": "Friction", "dead_band_pct": "Dead band", "bench_set_pa": "Bench set, low end"}

_DAY = timedelta(days=1)
_STUDENT_95 = (12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228)


@dataclass(frozen=True)
class Limits:
    """How far each figure may go."""

    friction: float = 1.3
    """Factor on the baseline's, up or down."""
    dead_band: float | None = None
    """Percent of setpoint span. None is 1 %, or twice the baseline's if that is more, as with no positioner."""
    bench_set: float = 3.0
    """Shift of the low end either way, in percent of the baseline's bench span."""


@dataclass(frozen=True)
class Trend:
    """One figure over time. `name` is its key in a result, unit included; `earliest` and `latest` are 95 % bounds."""

    name: str
    state: str
    """unknown, steady, heading or crossed."""
    reason: str
    points: list[tuple[datetime, float]] = field(default_factory=list)
    low_limit: float | None = None
    high_limit: float | None = None
    per_day: float | None = None
    per_day_error: float | None = None
    crossing: datetime | None = None
    earliest: datetime | None = None
    latest: datetime | None = None

    def cells(self) -> list[str]:
        """Its title, latest value, limits and outlook."""
        limits = self.high_limit if self.low_limit is None else (self.low_limit, self.high_limit)
        latest = self.points[-1][1] if self.points else None
        return [TITLES[self.name], show(self.name, latest), show(self.name, limits), self.reason]

    def as_json(self) -> dict[str, Any]:
        days = {key: value.date().isoformat() for key, value in vars(self).items() if isinstance(value, datetime)}
        points = [{"time": time.isoformat(timespec="seconds"), "value": value} for time, value in self.points]
        return vars(self) | days | {"points": points}


Bounds = tuple[float | None, float]


def trends(entries: Sequence[Entry], limits: Limits | None = None) -> list[Trend]:
    """Of one tag's tests, oldest first."""
    allowed = limits or Limits()

    def friction(first: Mapping[str, Any]) -> Bounds:
        return first["friction_n"] / allowed.friction, first["friction_n"] * allowed.friction

    def dead_band(first: Mapping[str, Any]) -> Bounds:
        return None, allowed.dead_band or max(1.0, 2 * first["dead_band_pct"])

    def bench_set(first: Mapping[str, Any]) -> Bounds:
        low, high = first["bench_set_pa"]
        shift = abs(high - low) * allowed.bench_set / 100
        return low - shift, low + shift

    return [
        _trend(entries, "signature", "friction_n", friction),
        _trend(entries, "deadband", "dead_band_pct", dead_band),
        _trend(entries, "signature", "bench_set_pa", bench_set),
    ]


def _trend(entries: Sequence[Entry], kind: str, name: str, bounds: Callable[[Mapping[str, Any]], Bounds]) -> Trend:
    tests = [entry for entry in entries if entry.kind == kind]
    # A new baseline marks an overhaul: what came before it is another valve's life.
    start = next((index for index, entry in enumerate(tests) if entry.baseline), 0)
    measured = [entry for entry in tests[start:] if entry.result.get(name) is not None]
    if not measured:
        return Trend(name, "unknown", f"no {kind} test has measured it")
    trend = _judged(_corrected(measured), name, bounds)
    if measured[-1] is tests[-1]:
        return trend
    return replace(trend, reason=f"not measured since {measured[-1].time:%Y-%m-%d}; {trend.reason}")


def _corrected(tests: Sequence[Entry]) -> Sequence[Entry]:
    """A change of line pressure is not a drift of the spring. Corrected and raw figures are never mixed."""
    if not all(test.result.get("bench_set_corrected_pa") for test in tests):
        return tests
    return [
        replace(test, result=test.result | {"bench_set_pa": test.result["bench_set_corrected_pa"]}) for test in tests
    ]


def _judged(tests: Sequence[Entry], name: str, bounds: Callable[[Mapping[str, Any]], Bounds]) -> Trend:
    points = [(entry.time, float(np.ravel(entry.result[name])[0])) for entry in tests]
    low, high = bounds(tests[0].result)
    trend = Trend(name, "unknown", "", points, low, high)
    outside = [value > high or (low is not None and value < low) for _, value in points]
    if outside[-1]:
        since = max((index + 1 for index, out in enumerate(outside) if not out), default=0)
        day = points[since][0]
        return replace(trend, state="crossed", reason=f"past its limit since the test of {day:%Y-%m-%d}", crossing=day)
    if len(points) < LEAST_TESTS:
        return replace(trend, reason=f"a trend needs {LEAST_TESTS} tests from the baseline on, and has {len(points)}")
    if (points[-1][0] - points[0][0]) / _DAY < LEAST_DAYS:
        return replace(trend, reason="the tests span less than a day")
    return _extrapolated(trend)


def _extrapolated(trend: Trend) -> Trend:
    last = trend.points[-1][0]
    days, values = np.array([((time - last) / _DAY, value) for time, value in trend.points]).T
    centre, level, spread = float(days.mean()), float(values.mean()), float(days.var()) * days.size
    slope = float((days - centre) @ (values - level)) / spread
    misfit = values - level - slope * (days - centre)
    doubt = _student(days.size - 2) * math.sqrt(float(misfit @ misfit) / (days.size - 2))
    slope_doubt = doubt / math.sqrt(spread)
    trend = replace(trend, state="steady", per_day=slope, per_day_error=slope_doubt)
    if abs(slope) <= slope_doubt:
        return replace(trend, reason="no drift stands out from the scatter of the tests")
    if (limit := trend.high_limit if slope > 0 else trend.low_limit) is None:
        return replace(trend, reason="moving away from its limit")
    # Fieller's interval: the two days on which the line's confidence band touches the limit.
    gap, steepness = limit - level, slope**2 - slope_doubt**2
    reach = math.sqrt(steepness * doubt**2 / days.size + (gap * slope_doubt) ** 2)
    ahead = (gap / slope, (gap * slope - reach) / steepness, (gap * slope + reach) / steepness)
    crossing, earliest, latest = (
        last + max(centre + each, 0) * _DAY if centre + each <= HORIZON_DAYS else None for each in ahead
    )
    if crossing is None:
        return replace(trend, reason="drifting, but more than ten years from its limit")
    until = f"{latest:%Y-%m-%d}" if latest else "more than ten years on"
    reason = f"reaches its limit about {crossing:%Y-%m-%d} (95 %: {earliest:%Y-%m-%d} to {until})"
    return replace(trend, state="heading", reason=reason, crossing=crossing, earliest=earliest, latest=latest)


def _student(freedom: int) -> float:
    """Student's t for 95 %, two-sided. Past the table, the series in 1/freedom is good to 0.2 %."""
    return _STUDENT_95[freedom - 1] if freedom <= len(_STUDENT_95) else 1.96 + 2.372 / freedom + 2.823 / freedom**2
