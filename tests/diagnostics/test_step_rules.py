"""What a step study alone shows, on faults that act through the emulator's physics."""

from dataclasses import replace
from functools import cache

import pytest

from valvetwin import Plant
from valvetwin.diagnostics.findings import diagnose
from valvetwin.diagnostics.findings.slides import Slides
from valvetwin.diagnostics.kinds import evaluate
from valvetwin.errors import InputError
from valvetwin.scenarios.lockstep import record_all

LBF = 4.448222
LINE = {"type": "fixed", "inlet": "3 barg", "outlet": "1.5 barg"}


@cache
def study(fault=None, seed=0, *, lbf=50, action="air-to-open", live=True, preset="globe", test="step"):
    valve = {"tag": "V", "preset": preset, "process": LINE if live else {"type": "none"}}
    if preset == "globe":
        valve |= {"supply": "35 psi", "actuator": {"action": action}, "packing": {"friction": f"{lbf} lbf"}}
    plant = Plant.from_dict({"seed": seed, "valves": [valve]})
    if fault:
        name, _, size = fault.partition("=")
        plant["V"].inject(name, size or None)
    return record_all(plant, test, {"sizes": [2, 10]} if test == "step" else {})[0]


def named(fault, baseline=True, **valve):
    before = {"step": study(seed=1, **valve)} if baseline else {}
    return [each.fault for each in diagnose({"step": study(fault, **valve)}, before)]


@pytest.mark.parametrize("action", ["air-to-open", "air-to-close"])
@pytest.mark.parametrize(
    ("fault", "expected"),
    [
        (None, []),
        ("lost-motion=2%", ["lost-motion"]),
        ("feedback-backlash=5%", ["feedback-backlash"]),
        ("packing-friction=2", ["packing-friction"]),
        ("loose-packing", ["packing-friction", "loose-packing"]),
        ("stiction", ["stiction"]),
        ("stuck", ["stuck", "packing-friction"]),
        ("actuator-leak", ["actuator-leak", "diaphragm-leak"]),
        ("ip-drift=15%", ["ip-drift", "actuator-leak"]),
        ("bad-tuning=0.1", ["bad-tuning"]),
    ],
)
def test_names_the_fault_and_none_of_its_consequences(fault, expected, action):
    assert named(fault, action=action) == expected


@pytest.mark.parametrize("fault", ["lost-motion", "feedback-backlash", "stiction"])
def test_play_and_stiction_need_no_baseline(fault):
    assert named(fault, baseline=False) == [fault]


def test_a_valve_that_hunts_on_its_friction_is_never_to_be_retuned():
    heavy = {"lbf": 200}
    assert named("packing-friction=4", **heavy) == ["packing-friction"]
    assert named("packing-friction=4", baseline=False, **heavy) == ["stiction", "packing-friction"]
    now, then = (
        {test: study(fault, seed, test=test, **heavy) for test in ("signature", "step")}
        for fault, seed in (("packing-friction=4", 0), (None, 1))
    )
    assert [each.fault for each in diagnose(now, then)] == ["packing-friction"]


def test_a_stem_that_rings_without_resting_is_badly_tuned():
    assert named("bad-tuning=12", preset="small-globe") == ["bad-tuning"]


def test_without_flow_play_in_the_feedback_is_a_twin_of_friction():
    assert named("feedback-backlash=5%", live=False) == ["packing-friction", "feedback-backlash"]


@pytest.mark.parametrize("fault", [None, "bad-tuning=0.2", "feedback-backlash", "spring-rate"])
@pytest.mark.parametrize("lbf", [25, 150])
def test_sliding_friction_is_measured_whatever_the_speed_the_play_or_the_spring(fault, lbf):
    trace = study(fault, lbf=lbf)
    assert Slides(trace).rub.sliding * trace.nameplate.area == pytest.approx(lbf * LBF, rel=0.1)


@pytest.mark.parametrize("preset", ["globe", "electric"])
@pytest.mark.parametrize("samples", [9, 160, 400])
def test_a_study_cut_short_accuses_no_healthy_valve(preset, samples):
    whole = study(preset=preset)
    channels = {name: values[:samples] for name, values in vars(whole).items() if hasattr(values, "shape")}
    short = replace(whole, aborted="operator", **channels)
    assert diagnose({"step": short}, {"step": whole}) == diagnose({"step": whole}, {"step": short}) == []


def test_a_study_without_its_setpoint_is_refused():
    with pytest.raises(InputError, match="setpoint column"):
        diagnose({"step": replace(study(), setpoint=None)}, {})
    with pytest.raises(InputError, match="setpoint column"):
        evaluate(replace(study(test="deadband"), setpoint=None))
