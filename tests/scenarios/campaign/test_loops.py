import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from valvetwin.diagnostics.stiction import read_trend
from valvetwin.scenarios.campaign.historian import archive, swinging_door
from valvetwin.scenarios.campaign.sheet import TICK, Historian
from valvetwin.scenarios.campaign.truth import cycle_period

LOOP = {"type": "loop", "duration": "10 min", "settling": "1 min"}
FLOW = {"setpoint": 50, "process": {"type": "fixed", "transmitter": {"lag": "4 s"}}}


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.floats(-1, 1), min_size=4, max_size=200), st.sampled_from(["exception", "swinging-door"]))
def test_compression_stays_within_its_deviation(steps, kind):
    raw = np.cumsum(steps)
    kept = archive(raw, 200, Historian(period="0.5 s", compression={"type": kind, "deviation": 0.25}))
    assert np.abs(kept - raw).max() <= 0.5 + 1e-9


def test_a_swinging_door_keeps_only_the_corners_of_a_triangle():
    assert swinging_door([0, 1, 2, 3, 2, 1, 0], 0.1, 100) == [0, 3, 6]
    assert swinging_door([0.0] * 7, 0.1, 4) == [0, 4, 6]


def test_a_historian_samples_and_rounds():
    assert archive(np.arange(12) * 0.3, 50, Historian(period="2 s", resolution=2)).tolist() == [0, 1, 2]


def test_a_cycle_is_found_under_drift_and_a_random_walk_has_none():
    time = TICK * np.arange(4800)
    assert cycle_period(np.sin(2 * np.pi * time / 90) + time / 100) == pytest.approx(90, abs=2)
    walks = np.random.default_rng(0).normal(0, 0.05, (40, 4800)).cumsum(axis=1)
    assert sum(cycle_period(walk) is not None for walk in walks) <= 2


def test_the_truth_says_which_loops_oscillate(campaign, made):
    classes = {
        "healthy": {},
        "tight": {"tuning": {"integral_time": 0.02, "swing": 4}},
        "upset": {"valve": {"process": {"disturbance": {"amplitude": 10, "period": "50 s"}}}},
    }
    cases = {case.label: case for case in made(campaign(record=LOOP, valve=FLOW, classes=classes, cases=8))}
    assert {label: case.truth["oscillates"] for label, case in cases.items()} == {
        "healthy": False,
        "tight": True,
        "upset": True,
    }
    assert cases["upset"].truth["period_s"] == pytest.approx(50, abs=1)
    assert 3 < np.ptp(cases["tight"].recording().columns["op"]) < 30
    assert cases["upset"].recording().nameplate.upstream == cases["healthy"].recording().nameplate.upstream


def test_a_fault_shows_from_its_onset(campaign, made):
    (case,) = made(campaign(record=LOOP, valve=FLOW, classes={"supply-loss": {"onset": "200 s"}}, cases=1))
    columns = case.recording().columns
    assert case.truth["onset_s"] == 200 < columns["time"][np.argmax(columns["pv"] < 0.9 * columns["sp"])] < 210


def test_a_loop_may_record_the_valves_own_instruments(campaign, made, tmp_path):
    keys = {"valve": FLOW, "cases": 1, "historian": {"period": "2 s"}}
    keys["classes"] = {"supply-drop": {"size": 20, "onset": "200 s"}}
    plain, full = (made(campaign(record=LOOP | {"instruments": on}, **keys))[0].recording() for on in (False, True))
    assert list(plain.columns) == ["time", "op", "pv", "sp"]
    assert np.array_equal(plain.columns["pv"], full.columns["pv"])
    time, supply, op, travel = (full.columns[name] for name in ("time", "supply", "op", "travel"))
    assert supply[time > 210].mean() / supply[time < 200].mean() == pytest.approx(0.8, abs=0.01)
    assert travel[time < 200] == pytest.approx(op[time < 200], abs=1)
    full.to_csv(tmp_path / "loop.csv")
    assert ",travel [%],pressure [Pa],supply [Pa],flow [m3/s]," in (tmp_path / "loop.csv").read_text(encoding="utf-8")
    assert read_trend(tmp_path / "loop.csv").op == pytest.approx(op)


def test_without_a_positioner_the_output_crosses_the_stick_band(campaign, made):
    valve = FLOW | {"positioner": {"type": "none", "output": "5-17 psi"}, "packing": {"friction": "10 lbf"}}
    keys = {"valve": valve, "operator": {"step": 5, "every": "1 min"}, "classes": {"stiction": {"size": 6}}}
    (case,) = made(campaign(record=LOOP | {"duration": "30 min"}, cases=1, **keys))
    in_output = case.truth["stick_band_pct"] * 9 / 12  # the bench set's span over the I/P's
    assert 0.5 * in_output < case.truth["apparent_stick_band_pct"] < 1.1 * in_output
