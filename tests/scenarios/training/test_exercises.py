"""The shipped exercises, played well and badly from what a trainee's trends show."""

from pathlib import Path

import numpy as np
import pytest

from valvetwin import Plant
from valvetwin.errors import InputError
from valvetwin.scenarios.training.attempt import Attempt, Draw, rehearse
from valvetwin.scenarios.training.debrief import debrief
from valvetwin.scenarios.training.exercise import Exercise

ROOT = Path(__file__).parents[3]
SAMPLE = ROOT / "tests/samples/exercise-v1.yaml"
ONSET = 20


class Play:
    def __init__(self, path, case=0):
        self.plant = Plant.load(ROOT / "configs/demo.yaml")
        exercise, draw = Exercise.load(ROOT / "configs/exercises" / path, self.plant), Draw(case, ONSET)
        state, self.idle = rehearse(exercise, draw)
        self.attempt = Attempt(exercise, draw)
        self.attempt.start(state)
        self.valve = self.plant[self.attempt.case.valve]

    def trend(self, seconds):
        points = ["process_value", "setpoint", "travel", "supply_pressure", "inlet_pressure", "outlet_pressure"]
        rows = []
        for _ in range(2 * seconds):
            self.plant.advance(0.5)
            rows.append([self.valve.read(point) for point in points])
        return dict(zip(points, np.array(rows).T, strict=True))

    def write(self, **values):
        for point, value in values.items():
            self.valve.write(point, value)

    def finish(self, cause=None):
        if cause:
            self.attempt.diagnose(self.valve.tag, cause)
        self.plant.advance(self.attempt.exercise.keys.duration)
        return debrief(self.attempt, self.idle)


def change(values):
    return values[-1] - values[0]


def hot_product(play, seen):
    assert change(seen["process_value"]) > 1.5
    assert np.ptp(seen["setpoint"]) == 0
    play.write(setpoint=64)
    play.trend(40)
    play.write(loop_mode="auto")
    return "manual"


def rising_level(play, seen):
    assert change(seen["process_value"]) > 1.5
    assert seen["setpoint"][-1] - seen["travel"][-1] > 5
    play.write(load=100 * play.valve.read("flow") / 60)
    return "air" if change(seen["supply_pressure"]) < -0.3 else "stuck"


def less_flow(play, seen):
    assert change(seen["process_value"]) < -2
    assert np.ptp(seen["travel"]) < 1
    play.write(setpoint=75)
    return "pump" if change(seen["inlet_pressure"]) < -0.2 else "trim"


def steam_header(play, seen):
    error = seen["process_value"][-1] - seen["outlet_pressure"][-1]
    assert abs(error) > 0.2
    assert not play.attempt.alarms.listed()
    play.write(loop_mode="manual", setpoint=seen["setpoint"][0])
    return "high" if error > 0 else "low"


def tuning_or_valve(play, seen):
    assert np.ptp(seen["process_value"][-20:]) > 3
    play.write(loop_mode="manual", setpoint=seen["travel"][-20:].mean())
    play.trend(10)
    follows = []
    for step in (0.5, 0.5, -0.5, -0.5):
        before = play.valve.read("travel")
        play.write(setpoint=play.valve.read("setpoint") + step)
        follows.append(0.5 < (play.trend(2)["travel"][-1] - before) / step < 1.5)
    if all(follows):
        play.write(loop_gain=0.5, loop_integral_time=2.5, loop_mode="auto")
        return "tuning"
    assert sum(follows) <= 1
    play.write(setpoint=seen["setpoint"][0])
    return "stiction"


TRAINEES = {
    "1-hot-product.yaml": (hot_product, 35, {"loop_gain": 3}),
    "2-rising-level.yaml": (rising_level, 35, {"loop_mode": "manual", "setpoint": 100}),
    "3-less-flow.yaml": (less_flow, 18, {"loop_gain": 3}),
    "4-steam-header.yaml": (steam_header, 30, {"loop_gain": 12}),
    "5-tuning-or-valve.yaml": (tuning_or_valve, 25, {"loop_gain": 3}),
}
CASES = [(name, case) for name in TRAINEES for case in range(1 if name.startswith("1") else 2)]


def test_every_shipped_exercise_is_played_here():
    assert {path.name for path in (ROOT / "configs/exercises").iterdir()} == set(TRAINEES)


@pytest.mark.parametrize(("name", "case"), CASES)
def test_the_symptom_shows_and_the_right_action_helps(name, case):
    play, (trainee, wait, _) = Play(name, case), TRAINEES[name]
    play.plant.advance(ONSET - 1)
    assert (play.attempt.outside, play.attempt.alarms.listed()) == (0, [])
    seen = play.trend(wait)
    play.attempt.notice()
    result = play.finish(trainee(play, seen))
    assert result["diagnosis"] == result["answer"]
    assert result["time_outside_s"] < 0.3 * result["time_outside_idle_s"]
    assert result["score"] >= 85


@pytest.mark.parametrize(("name", "case"), CASES)
def test_the_wrong_action_and_a_lucky_early_guess_earn_next_to_nothing(name, case):
    play, (_, wait, wrong) = Play(name, case), TRAINEES[name]
    play.attempt.diagnose(play.valve.tag, play.attempt.case.cause)
    play.plant.advance(ONSET + wait)
    play.write(**wrong)
    assert play.finish()["score"] <= 5


def test_doing_nothing_scores_nothing_in_a_version_1_exercise():
    result = Play(SAMPLE).finish()
    assert result["score"] == 0
    assert result["trends"][0]["true"] == result["trends"][0]["idle"]
    assert [entry["what"] for entry in result["timeline"]] == ["fault", "alarm"]
    assert result["timeline"][0]["time"] == ONSET


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version: 1", "version: 2", ":1: version: this valvetwin reads exercises of version 1"),
        ("cause: trim", "cause: trimm", ":17: .*not one of the causes"),
        ("valve: FV-101", "valve: FV-999", ":16: .*FV-999"),
        ("clogging", "cloging", ":19: .*cloging"),
        ("low: 9 m3/h", "low: 12 m3/h", ":11: .*must be below"),
        ("FV-101.load", "FV-101.flow", ":9: .*can be written"),
        ("10-20 s", "10-90 s", ":5: .*more than half"),
        ("inject: {FV-101.clogging: 35 %}", "expect: FV-101.travel > 1 %", ":19: .*no expectations"),
        ("clogging: 35 %", "clogging: 1 %", ":16: .*even if the trainee does nothing"),
        ("setpoint: 65 %", "target: 65 %", ":7: refused"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, old, new, message):
    path = tmp_path / "mine.yaml"
    path.write_text(SAMPLE.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        Play(path)


@pytest.mark.parametrize("case", [0, 1])
def test_a_loop_that_cycles_raises_an_alarm(case):
    play = Play("5-tuning-or-valve.yaml", case)
    play.plant.advance(ONSET + 30)
    assert "process_low" in [alarm.name for alarm in play.attempt.alarms.listed()]


def test_the_tuning_that_cures_one_case_leaves_a_sticking_valve_cycling():
    swings = []
    for case in (0, 1):
        play = Play("5-tuning-or-valve.yaml", case)
        play.plant.advance(ONSET + 25)
        play.write(loop_gain=0.5, loop_integral_time=2.5)
        swings.append(np.ptp(play.trend(120)["process_value"][60:]))
    assert swings[0] < 0.5 < 2 < swings[1]
