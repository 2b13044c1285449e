import json
from pathlib import Path

import pytest

from tests.support import one_valve
from valvetwin import InputError, run_test
from valvetwin.diagnostics import kinds
from valvetwin.diagnostics.tracefile import read_trace, write_trace
from valvetwin.emulator.points import TESTS
from valvetwin.scenarios.bench import record


def result_of(kind, fault=None, value=None, **keys):
    plant, valve = one_valve(**keys)
    if fault:
        valve.inject(fault, value)
    return run_test(plant, valve.tag, kind)


def test_every_test_can_be_asked_for_over_a_protocol():
    assert [name.replace(" ", "-") for name in TESTS[1:]] == list(kinds.KINDS)


@pytest.mark.parametrize("kind", kinds.KINDS)
def test_a_healthy_valve_passes_and_its_saved_trace_gives_the_same_result(kind, tmp_path):
    plant, valve = one_valve(setpoint="40 %")
    trace = record(plant, valve.tag, kind)
    write_trace(trace, tmp_path / "t.csv")
    result, again = kinds.evaluate(trace), kinds.evaluate(read_trace(tmp_path / "t.csv"))
    assert result["outcome"] == again["outcome"] == "passed"
    numbers = {key: value for key, value in result.items() if isinstance(value, float)}
    assert {key: again[key] for key in numbers} == pytest.approx(numbers, rel=1e-3, abs=1e-3)
    plant.advance(30)
    assert valve.read("travel") == pytest.approx(40, abs=0.5)


@pytest.mark.parametrize("kind", kinds.KINDS)
@pytest.mark.parametrize("fault", ["supply-loss", "signal-loss", "travel-sensor-failure"])
def test_a_dead_valve_passes_no_test_and_each_null_has_its_reason(kind, fault):
    result = json.loads(json.dumps(result_of(kind, fault, setpoint="60 %"), allow_nan=False))
    assert result["outcome"] != "passed" and (result["failure"] or result["abort_cause"])
    assert all(result[key] is not None or result["reasons"][key] for key in kinds.KINDS[kind].needs)


@pytest.mark.parametrize("kind", ["step", "deadband"])
@pytest.mark.parametrize("positioner", ["digital", "none"])
@pytest.mark.parametrize("play", [0, 1, 6])
def test_flow_shows_the_play_between_stem_and_plug(kind, positioner, play):
    result = result_of(kind, "lost-motion" if play else None, f"{play} %", positioner=positioner)
    assert result["lost_motion_pct"] == pytest.approx(play, abs=0.15)


def test_lost_motion_is_not_guessed_on_the_bench():
    result = result_of("step", "lost-motion", process="none")
    assert result["lost_motion_pct"] is None and "no flow" in result["reasons"]["lost_motion_pct"]


def test_stroke_times_are_those_of_the_datasheet():
    result = result_of("stroke-time", actuator={"stroke_time": {"open": "8 s", "close": "20 s"}})
    assert (result["open_s"], result["close_s"]) == pytest.approx((8, 20), rel=0.03)


def test_without_a_positioner_the_error_band_is_twice_friction_over_the_signal_span():
    result = result_of("error-band", positioner="none", process="none", packing={"friction": "120 lbf"})
    assert result["error_band_pct"] == pytest.approx(100 * 2 * 120 / (100 * 12), abs=1.2)  # the rest is lag


def test_a_hole_of_twice_the_diameter_leaks_four_times_as_fast():
    small, large = (result_of("air-leak", "actuator-leak", size) for size in ("0.15 mm", "0.3 mm"))
    assert small["outcome"] == "failed"
    assert large["decay_pa_per_s"] / small["decay_pa_per_s"] == pytest.approx(4, rel=0.05)


@pytest.mark.parametrize("drift", [4, -9])
def test_calibration_cures_a_drifted_sensor(drift):
    plant, valve = one_valve()
    valve.inject("travel-sensor-drift", f"{drift} %")
    assert run_test(plant, valve.tag, "calibration")["shut_pct"] == pytest.approx(drift, abs=0.1)
    again = run_test(plant, valve.tag, "calibration")
    assert (again["shut_pct"], again["wide_pct"]) == pytest.approx((0, 100), abs=0.02)


@pytest.mark.parametrize("fault", ["obstruction", "stuck", "supply-drop"])
def test_calibration_refuses_a_short_stroke_and_changes_nothing(fault):
    plant, valve = one_valve(setpoint="50 %")
    valve.inject(fault)
    assert not run_test(plant, valve.tag, "calibration")["applied"]
    valve.clear()
    assert run_test(plant, valve.tag, "calibration")["span_pct"] == pytest.approx(100, abs=0.2)


@pytest.mark.parametrize("positioner", ["digital", "none"])
@pytest.mark.parametrize(("action", "way"), [("air-to-open", -1), ("air-to-close", 1)])
@pytest.mark.parametrize("setpoint", [0, 50, 100])
def test_a_partial_stroke_goes_towards_the_fail_position_and_back(positioner, action, way, setpoint):
    plant, valve = one_valve(setpoint=setpoint, positioner=positioner, actuator={"action": action})
    trace = record(plant, valve.tag, "partial-stroke", size=15)
    assert trace.aborted is None
    assert max(way * (trace.travel - trace.travel[0])) == pytest.approx(15, abs=0.6)
    assert trace.travel[-1] == pytest.approx(trace.travel[0], abs=0.6)
    assert valve.read("setpoint") == setpoint


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("stuck", "pressure limit"),
        ("supply-drop", "low supply"),
        ("pressure-sensor-failure", "sensor failure"),
        ("signal-loss", "signal lost"),
    ],
)
def test_a_partial_stroke_names_why_it_aborted(fault, cause):
    assert result_of("partial-stroke", fault, setpoint=100)["abort_cause"] == cause


def test_a_stored_trace_of_the_first_format_keeps_its_verdict():
    trace = read_trace(Path(__file__).parents[1] / "samples" / "trace-v1-partial-stroke.csv")
    result = kinds.evaluate(trace)
    assert (result["abort_cause"], result["stroke_pct"], trace.settings["size"]) == ("pressure limit", 0, 10)
    assert result["least_pressure_pa"] < result["pressure_limit_pa"] < trace.supply.min()


def test_a_stem_that_cannot_keep_up_aborts_on_deviation():
    plant, valve = one_valve(setpoint=60, actuator={"stroke_time": "100 s"})
    assert run_test(plant, valve.tag, "partial-stroke", rate=5)["abort_cause"] == "deviation"


@pytest.mark.parametrize(
    ("kind", "options"), [("stepp", {}), ("step", {"sizes": []}), ("step", {"size": 1}), ("error-band", {"rate": 0})]
)
def test_bad_options_leave_the_plant_alone(kind, options):
    plant, valve = one_valve()
    with pytest.raises(InputError):
        run_test(plant, valve.tag, kind, **options)
    assert plant.time == 0
