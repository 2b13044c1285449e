from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from scipy import stats

from valvetwin.diagnostics.history import Entry
from valvetwin.diagnostics.history.trend import Limits, trends

START = datetime(2024, 1, 1, tzinfo=UTC)


def entries(values, key="friction_n", kind="signature", days=10, baseline=0):
    return [
        Entry(n, "FV-1", kind, START + timedelta(days * n), n == baseline, {key: value})
        for n, value in enumerate(values)
    ]


def day(moment):
    return (moment - START) / timedelta(1)


def test_each_figure_crosses_where_its_line_meets_its_limit():
    kept = entries([100, 105, 110]) + entries([0.2, 0.3, 0.4], "dead_band_pct", "deadband")
    assert [day(each.crossing) for each in trends(kept)[:2]] == pytest.approx([60, 80])
    assert day(trends(kept, Limits(friction=2))[0].crossing) == pytest.approx(200)
    sagging = entries([[4e4 - 200 * n, 1e5 - 200 * n] for n in range(3)], "bench_set_pa")
    assert day(trends(sagging)[2].crossing) == pytest.approx(90)


def test_a_change_of_line_pressure_is_not_a_drift():
    kept = entries([[4e4 - 2000 * n, 1e5] for n in range(3)], "bench_set_pa")
    for entry in kept:
        entry.result["bench_set_corrected_pa"] = [4e4, 1e5]
    assert trends(kept)[2].state == "steady"


@pytest.mark.parametrize("count", [3, 8, 13, 40])
def test_the_slope_and_its_error_agree_with_scipy(count):
    values = 100 + np.random.default_rng(count).normal(0, 1, count)
    found, line = trends(entries(values))[0], stats.linregress(10 * np.arange(count), values)
    assert found.per_day == pytest.approx(line.slope)
    assert found.per_day_error == pytest.approx(line.stderr * stats.t.ppf(0.975, count - 2), rel=2e-3)


def test_the_interval_holds_the_true_day_19_times_in_20():
    noise = np.random.default_rng(0).normal(0, 0.01, (1000, 6))
    found = [trends(entries(0.2 + 0.05 * np.arange(6) + row, "dead_band_pct", "deadband"))[1] for row in noise]
    assert np.mean([day(each.earliest) < 160 < day(each.latest) for each in found]) == pytest.approx(0.95, abs=0.02)


@pytest.mark.parametrize(
    ("kept", "state", "reason"),
    [
        (entries([None]), "unknown", "no signature test"),
        (entries([100, 110]), "unknown", "needs 3 tests"),
        (entries([100, 110, None]), "unknown", "not measured since 2024-01-11"),
        (entries([100, 101, 102], days=0.01), "unknown", "less than a day"),
        (entries([100, 103, 99, 102]), "steady", "scatter"),
        (entries([100, 100, 100]), "steady", "scatter"),
        (entries([100, 100.00001, 100.00002]), "steady", "ten years"),
        (entries([100, 140, 120, 135, 150]), "crossed", "2024-01-31"),
        (entries([100, 200, 300, 90, 91], baseline=3), "unknown", "has 2"),
    ],
)
def test_says_why_it_gives_no_forecast(kept, state, reason):
    found = trends(kept)[0]
    assert (found.state, found.earliest) == (state, None)
    assert reason in found.reason
