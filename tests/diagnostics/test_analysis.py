from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.diagnostics.synthetic import AREA, HIGH, LOW, PLATE, PSI, SPRING_RATE, signature
from valvetwin.diagnostics.analysis import analyze
from valvetwin.diagnostics.summary import describe_analysis
from valvetwin.diagnostics.trace import Nameplate, Trace

NOISY = (0.2, 300.0)
RECORDINGS = {
    "clean": {},
    "noisy": {"noise": NOISY},
    "heavy noise": {"noise": (1.0, 1000.0), "rows": 6000},
    "50 rows": {"rows": 50, "noise": (0.02, 30.0)},
    "dense": {"rows": 200_000, "noise": NOISY},
    "quantised": {"quantum": (1.0, 0.1 * PSI)},
    "staircase": {"breakaway": 1.3, "noise": (0.05, 50.0)},
    "venting first": {"vent_first": True, "noise": NOISY},
    "five cycles": {"cycles": 5, "noise": NOISY},
    "a cycle and a half": {"cycles": 1.5, "noise": NOISY},
    "long dwell": {"dwell": 2.0, "rows": 6000, "noise": NOISY},
    "soft stops": {"give": 3.0, "noise": NOISY},
    "travel reads high": {"offset": 2.0, "noise": NOISY},
    "travel reads low": {"offset": -2.0, "noise": NOISY},
    "50 rows, no overrun": {"rows": 50, "sweep": (LOW - 300 / AREA, HIGH + 300 / AREA)},
    "no overrun": {"sweep": (LOW - 300 / AREA, HIGH + 300 / AREA), "noise": NOISY},
}


def assert_accurate(result, friction=300.0):
    assert result.friction_n == pytest.approx(friction, rel=0.05)
    assert result.bench_set_pa == pytest.approx((LOW, HIGH), abs=0.01 * (HIGH - LOW))
    assert result.spring_rate_n_per_m == pytest.approx(SPRING_RATE, rel=0.02)
    assert result.friction_band_pct == pytest.approx(200 * friction / AREA / (HIGH - LOW), rel=0.05)
    assert result.findings == []


@pytest.mark.parametrize("action", ["air-to-open", "air-to-close"])
@pytest.mark.parametrize("recording", RECORDINGS)
def test_measures_the_closed_form_valve(recording, action):
    result = analyze(signature(air_to_close=action == "air-to-close", **RECORDINGS[recording]))
    assert_accurate(result)
    assert result.action == action


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.floats(100, 1200), st.integers(1000, 4000), st.integers(1, 3), st.booleans(), st.booleans(), st.integers(0, 99)
)
def test_measures_any_noisy_signature(friction, rows, cycles, air_to_close, vent_first, seed):
    shape = {"rows": rows, "cycles": cycles, "air_to_close": air_to_close, "vent_first": vent_first}
    assert_accurate(analyze(signature(friction, noise=NOISY, seed=seed, **shape)), friction)


def test_friction_along_the_stroke_is_even_for_coulomb_friction():
    along = analyze(signature(noise=NOISY)).friction_along_stroke
    assert [each["travel_pct"] for each in along] == list(range(5, 100, 10))
    assert [each["friction_n"] for each in along] == pytest.approx([300] * 10, rel=0.05)


def test_glitches_do_not_count_as_strokes():
    trace = signature(noise=NOISY)
    trace.travel[[300, 700, 1500]] = (250, -80, 0)
    trace.pressure[[5, 600]] = (-9e4, 9e5)
    assert_accurate(analyze(trace))


def test_a_pause_in_mid_stroke_does_not_count_as_friction():
    trace = signature()
    travel = np.insert(trace.travel, 500, np.full(3000, trace.travel[500]))
    pressure = np.insert(trace.pressure, 500, np.full(3000, trace.pressure[500] - 300 / AREA))
    assert_accurate(analyze(Trace(np.arange(5000.0), travel, pressure, nameplate=PLATE)))


@pytest.mark.parametrize(("air_to_close", "spare"), [(False, LOW), (True, 20 * PSI - HIGH)])
def test_seat_load_is_the_spare_force_less_friction(air_to_close, spare):
    result = analyze(signature(air_to_close=air_to_close, noise=NOISY, dwell=0.1))
    assert result.seat_load_n == pytest.approx(spare * AREA - 300, rel=0.01)


@pytest.mark.parametrize("sweep", [(7, 13), (0, 13), (7, 20), (5.6, 15.4)])
def test_a_sweep_short_of_a_stop_gives_friction_but_no_bench_set(sweep):
    result = analyze(signature(sweep=(sweep[0] * PSI, sweep[1] * PSI), noise=NOISY))
    assert result.bench_set_pa is None
    assert "both stops" in result.reasons["bench_set_pa"]
    assert result.friction_n == pytest.approx(300, rel=0.05)


def test_an_obstruction_is_not_taken_for_the_seat():
    trace = signature()
    result = analyze(replace(trace, travel=np.maximum(trace.travel, 8)))
    assert (result.bench_set_pa, result.seat_load_n) == (None, None)


def test_without_an_area_only_the_forces_are_missing():
    result = analyze(signature(nameplate=Nameplate()))
    assert set(result.reasons) == {
        "friction_n",
        "friction_along_stroke",
        "spring_rate_n_per_m",
        "seat_load_n",
        "bench_set_corrected_pa",
    }
    assert result.bench_set_pa == pytest.approx((LOW, HIGH), rel=1e-3)
    assert "give --area" in describe_analysis(result)


def test_one_stroke_gives_reasons_and_no_guess():
    result = analyze(signature(cycles=0.5, vent_first=True, noise=NOISY))
    assert (result.friction_n, result.findings) == (None, [])
    assert "no opening stroke" in result.reasons["friction_n"]


def test_line_pressure_is_noted():
    assert analyze(signature()).notes == []
    assert "under pressure" in analyze(signature(nameplate=replace(PLATE, inlet=8e5, outlet=7e5))).notes[0]


@pytest.mark.filterwarnings("error")
@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.tuples(st.integers(-10, 110), st.integers(0, 20)), min_size=1, max_size=60))
def test_any_numbers_give_a_finite_result_or_a_reason(rows):
    travel, psi = np.array(rows, dtype=float).T
    result = analyze(Trace(np.arange(len(rows), dtype=float), travel, psi * PSI, nameplate=PLATE))
    for key in ("friction_n", "bench_set_pa", "spring_rate_n_per_m", "seat_load_n", "friction_band_pct"):
        value = getattr(result, key)
        assert result.reasons[key] if value is None else np.isfinite(value).all()
