import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.diagnostics.stiction.loops import loop
from valvetwin.diagnostics.stiction import judge, model, readout, shape, slips
from valvetwin.errors import InputError

OP, PV = loop(2.0)


def value(result, name):
    return next(each["value"] for each in result["evidence"] if each["name"] == name)


def test_a_sticking_flow_valve_is_found_and_sized():
    result = judge(OP, PV)
    assert result["stiction"] is True and result["oscillating"] is True
    assert result["band_op"] == pytest.approx(np.ptp(OP), rel=0.3)
    assert sum(each["points"] for each in result["evidence"]) == pytest.approx(
        result["score"], abs=0.1
    )  # each is rounded


def test_a_sticking_level_valve_is_found():
    assert judge(*loop(2.0, level=True, gain=1, reset=60), loop_type="level")["stiction"] is True


def test_a_disturbance_oscillates_at_its_own_period_without_stiction():
    op, pv = loop(wave=1.0)
    result = judge(op, pv, time=5.0 * np.arange(op.size))
    assert result["stiction"] is False and result["band_op"] is None
    assert result["period_s"] == pytest.approx(5 * 18 * np.pi, rel=0.03)


@pytest.mark.parametrize("options", [{}, {"gain": 1.0, "reset": 1.2}, {"quantum": 0.5}], ids=str)
def test_quiet_tight_and_quantised_loops_do_not_stick(options):
    assert judge(*loop(**options))["stiction"] is False


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("process", [{}, {"level": True, "gain": 1, "reset": 60}], ids=["flow", "level"])
def test_a_free_valve_is_not_blamed_for_a_setpoint_step_or_a_drifting_load(process, seed):
    assert judge(*loop(step=8.0, seed=seed, **process))["stiction"] is False
    assert judge(*loop(drift=10.0, seed=seed, **process))["stiction"] is not True


def test_a_sticking_valve_is_found_through_a_setpoint_step_and_a_drifting_load():
    assert judge(*loop(2.0, step=8.0))["stiction"] is True
    assert judge(*loop(2.0, drift=10.0))["stiction"] is True


def test_a_seized_valve_is_found_by_the_error_that_stays():
    op, pv = loop(1e6)
    result = judge(op, pv, setpoint=np.full(op.size, 0.7))
    assert result["stiction"] is True and "setpoint" in result["reason"]
    assert "band is a guess" in readout.describe(result)


def test_without_its_setpoint_a_seized_valve_cannot_be_told_from_a_drifting_load():
    result = judge(*loop(1e6))
    assert result["stiction"] is None and "load that drifts" in result["reason"]
    assert result["band_op"] is None and result["score"] is not None


def test_a_collector_that_stalls_makes_no_slips():
    op, pv = loop(wave=1.0)
    rows = np.arange(op.size) // 8 * 8
    stalled, whole = judge(op[rows], pv[rows]), judge(op, pv)
    assert stalled["stiction"] is False
    assert value(stalled, "standstill") == pytest.approx(value(whole, "standstill"), abs=0.15)


def test_a_coarse_sensor_is_seen_through_uneven_times_and_a_wild_reading():
    op, pv = loop(quantum=0.5)
    pv[700] = 1e20
    time = np.random.default_rng(0).uniform(0.6, 1.4, op.size).cumsum()
    assert value(judge(op, pv, time=time), "coarseness") > 0.4
    wild = PV.copy()
    wild[700] = 1e20
    assert value(judge(OP, wild), "coarseness") < 0.01


def test_a_cycle_sampled_too_slowly_gets_that_said():
    op, pv = loop(wave=1.0, size=4000)
    assert "record it faster" in readout.describe(judge(op[::9], pv[::9]))


def test_a_triangle_turns_at_even_heights_and_a_lopsided_one_at_uneven_times():
    lopsided = np.interp(np.arange(400) % 40, [0, 10, 40], [-1, 1, -1])
    heights, times = shape.unevenness(lopsided, 40)
    assert heights < 0.1 and times == pytest.approx(0.5, abs=0.1)


def test_scale_offset_and_sign_change_nothing():
    plain, scaled = judge(OP, PV), judge(OP / 1000 + 5, 300 - 1e4 * PV)
    assert scaled["score"] == pytest.approx(plain["score"], abs=0.05)
    assert scaled["band_op"] == pytest.approx(plain["band_op"] / 1000, rel=0.02)


def test_faster_sampling_changes_little():
    at = np.arange(0, OP.size - 1, 1 / 30)
    result = judge(*(np.interp(at, np.arange(OP.size), each) for each in (OP, PV)), time=at)
    assert result["stiction"] is True
    assert result["period_s"] == pytest.approx(judge(OP, PV)["period_samples"], rel=0.1)


def test_drift_a_gap_a_spike_and_a_manual_period_do_not_hide_it():
    op, pv = OP + np.linspace(0, 6, OP.size), PV + np.linspace(0, 6, OP.size)
    op[300:550], pv[800:880], pv[1000] = op[300], np.nan, 9999
    result = judge(op, pv)
    assert result["stiction"] is True
    assert not any(w["start_sample"] < at < w["end_sample"] for w in result["windows"] for at in (400, 840))


@pytest.mark.parametrize(
    ("op", "pv", "why"), [(OP[:30], PV[:30], "samples"), (0 * OP, PV, "manual"), (OP, 0 * PV, "PV never")]
)
def test_data_without_evidence_cannot_tell(op, pv, why):
    result = judge(op, pv)
    assert result["stiction"] is None and why in result["reason"]


def test_bad_arguments_are_named():
    with pytest.raises(InputError, match="pv has 5 samples"):
        judge(OP, PV[:5])
    with pytest.raises(InputError, match="not a loop type"):
        judge(OP, PV, loop_type="flwo")


def test_the_curve_fit_tells_a_triangle_from_a_sine():
    sine = np.sin(np.arange(400) * 2 * np.pi / 40.3)
    assert shape.triangularity(sine, 40.3) < 0.4 < 0.6 < shape.triangularity(np.arcsin(sine), 40.3)


@pytest.mark.filterwarnings("error")
@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.integers(0, 400), st.integers(0, 99), st.sampled_from([0, 0.05, 0.6]), st.sampled_from([0.01, 0.3, 10]))
def test_any_numbers_give_a_result_that_is_json(size, seed, holes, scale):
    rng = np.random.default_rng(seed)
    op, pv = (scale * rng.normal(size=(2, size)).cumsum(axis=1)).round()
    pv[rng.random(size) < holes] = np.nan
    result = judge(op, pv, time=rng.integers(0, 4, size).cumsum())
    assert json.loads(json.dumps(result, allow_nan=False)) == result


def test_undoing_a_vessel_turns_corners_into_jumps_and_leaves_a_sine_smooth():
    sine = np.sin(np.arange(400) * 2 * np.pi / 40.3)
    smooth, cornered = (
        max(slips.jumpiness(each, 40.3) for each in slips.valve_courses(level, 40.3))
        for level in (sine, np.arcsin(sine))
    )
    assert smooth < 0.45 and cornered > 0.8
    assert slips.jumpiness(np.arcsin(sine), 40.3) < 0.45


def test_a_sticking_valve_improves_the_model_of_a_sticky_loop_only():
    sticky = model.fit(OP[:500], PV[:500], judge(OP, PV)["period_samples"])
    free = model.fit(*loop(wave=1.0, size=700), 18 * np.pi)
    assert free.prediction_gain < 0.1 < sticky.prediction_gain
    assert free.recurrence < sticky.recurrence
