import contextlib
import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import one_valve
from valvetwin import InputError
from valvetwin.files.document import parse_document
from valvetwin.scenarios.script import Player, ScenarioFile
from valvetwin.scenarios.script.conditions import parse_condition


def player(*steps, plant=None, folder=Path()):
    """The first step is on line 5."""
    text = "version: 1\nplant: demo\nduration: 20 s\nsteps:\n" + "".join(f"  - {{{step}}}\n" for step in steps)
    file = ScenarioFile.read(parse_document(text, "s.yaml"), folder)
    return Player(file.on(plant or one_valve(setpoint=40)[0]))


def outcomes(*steps):
    return [(check["status"], check["time_s"]) for check in player(*steps).play().as_json()["checks"]]


PULSE = "at: 2 s, write: {FV-101.setpoint: 60 %}", "at: 4 s, write: {FV-101.setpoint: 40 %}"
WORDS = ["FV-101.travel", "FV-101.mode", ">", "=", "is", "between", "and", "±", "5", "%", "bar", ".", "-", "nan"]
HIGH = "FV-101.setpoint > 50 %"


@pytest.mark.parametrize(
    ("step", "outcome"),
    [
        (f"at: 2 s, expect: {HIGH}", ("passed", 2)),
        (f"at: 1.99 s, expect: {HIGH}", ("failed", 1.99)),
        (f"at: 0 s, expect: {HIGH}, within: 2 s", ("passed", 2)),
        (f"at: 0 s, expect: {HIGH}, within: 1.95 s", ("failed", 1.95)),
        (f"at: 0 s, expect: {HIGH}, within: 5 s, for: 1 s", ("passed", 3)),
        (f"at: 0 s, expect: {HIGH}, within: 5 s, for: 3 s", ("failed", 5)),
        (f"at: 2 s, always: {HIGH}", ("failed", 4)),
        (f"at: 2 s, always: {HIGH}, for: 1.5 s", ("passed", 3.5)),
        (f"at: 0 s, never: {HIGH}", ("failed", 2)),
        (f"after: 1 s, never: {HIGH}", ("passed", 20)),
        (f"when: {HIGH}, held: 1 s, after: 0.5 s, expect: {HIGH}", ("passed", 3.5)),
        (f"when: {HIGH}, held: 3 s, expect: {HIGH}", ("not checked", 20)),
        (f"at: 5 s, when: {HIGH}, never: FV-101.open = 1", ("not checked", 20)),
        (f"when: {HIGH}, never: FV-101.open = 1, for: 19 s", ("not checked", 20)),
        (f"at: 5 s, when: {HIGH}, inject: FV-101.stuck", ("not run", 20)),
    ],
)
def test_timing(step, outcome):
    result = player(*PULSE, step).play()
    assert [(check["status"], check["time_s"]) for check in result.as_json()["checks"]] == [outcome]
    assert result.passed == (outcome[0] == "passed")


def test_what_follows_an_optional_step_that_never_runs_is_not_checked():
    assert outcomes(f"when: {HIGH}, optional: true, note: x", f"never: {HIGH}") == [("not checked", 20)]


def test_refused_write_fails_with_its_reason():
    result = player("write: {FV-101.mode: manual}", "after: 1 s, write: {FV-101.setpoint: 60}").play()
    assert not result.passed
    assert "at 1 s: FV-101.setpoint is written in auto mode" in str(result)


def test_ramp_is_straight():
    steps = "at: 1 s, ramp: {FV-101.setpoint: 80 %}, over: 8 s", "at: 3 s, expect: FV-101.setpoint = 50 %"
    assert outcomes(*steps, "at: 9 s, always: FV-101.setpoint = 80 %") == [("passed", 3), ("passed", 20)]


def test_replay_converts_units_and_holds_each_row(tmp_path):
    (tmp_path / "r.csv").write_text("t [min],limit [psi]\n10,14.5038\n10.1,7.2519\n", encoding="utf-8")
    replay = "at: 1 s, replay: {file: r.csv, columns: {FV-101.supply_limit: limit}}"
    first = "always: FV-101.supply_limit = 1 bar +- 1 mbar, for: 5.99 s"
    assert player(replay, first, "at: 7 s, always: FV-101.supply_limit < 0.51 bar", folder=tmp_path).play().passed


@pytest.mark.parametrize(("rows", "why"), [("0,5\n2,105\n", "line 3: .* between 0"), ("3,5\n2,6\n", "backwards")])
def test_replay_is_checked_before_it_runs(tmp_path, rows, why):
    (tmp_path / "r.csv").write_text("time [s],op\n" + rows, encoding="utf-8")
    with pytest.raises(InputError, match=why):
        player("replay: {file: r.csv, columns: {FV-101.setpoint: op}}", folder=tmp_path)


def test_plays_from_the_plants_present_time_and_stops():
    plant, valve = one_valve(setpoint=40)
    plant.advance(100.003)
    playing = player(*PULSE, "at: 0 s, never: FV-101.open = 1", plant=plant)
    playing.start()
    plant.advance(3)
    result = playing.stop()
    plant.advance(30)
    assert valve.read("setpoint") == 60
    assert not result.passed
    events = [(event["time_s"], event["event"]) for event in result.as_json()["timeline"]]
    assert events == [(0, "started"), (2, "started"), (3, "not run"), (3, "not checked")]


@settings(derandomize=True, max_examples=10, deadline=None)
@given(st.floats(0.013, 7))
def test_result_does_not_depend_on_how_time_is_chopped(piece):
    steps = *PULSE, "when: FV-101.travel > 45 %, inject: FV-101.stuck", "expect: FV-101.travel < 41 %, within: 9 s"
    chopped = player(*steps)
    chopped.start()
    while not chopped.result:
        chopped.scenario.plant.advance(piece)
    assert json.dumps(chopped.result.as_json()) == json.dumps(player(*steps).play().as_json())


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("FV-101.setpoint>=40%", True),
        ("FV-101.setpoint > 40 %", False),
        ("FV-101.setpoint < 40 %", False),
        ("FV-101.supply_pressure between 19 psi and 36 psia", True),
        ("FV-101.supply_pressure = 35 psia +/- 1 psia", True),
        ("FV-101.travel = FV-101.setpoint ± 1 %", True),
        ("FV-101.travel != 40 % ± 1 %", False),
        ("FV-101.mode is Auto", True),
        ("FV-101.health is not out-of-specification", True),
        ("FV-101.closed is true", False),
        ("FV-101.alerts.low-supply", False),
        ("not FV-101.alerts.deviation", True),
    ],
)
def test_conditions(text, holds):
    assert parse_condition(one_valve(setpoint=40, supply="20 psi")[0], text).holds() is holds


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(st.sampled_from(WORDS)))
def test_any_text_is_a_condition_or_bad_input(words):
    with contextlib.suppress(InputError):
        assert parse_condition(one_valve()[0], " ".join(["FV-101.travel", *words])).holds() in (True, False)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("expect: FV-101.travle > 5 %", "expect: there is no point 'travle'; did you mean 'travel'"),
        ("expect: FV-101.pressure > 5", "expect: 5 needs a unit"),
        ("expect: FV-101.travel = 5 %", "expect: .*add a tolerance"),
        ("expect: FV-101.travel > FV-101.flow", "expect: .*different kinds"),
        ("expect: __import__('os')", "expect: cannot read"),
        ("expect: FV-101.alerts.lo_supply", "expect: .*did you mean 'low_supply'"),
        (f"expect: {HIGH}, withn: 1 s", "withn: unknown key; did you mean 'within'"),
        (f"always: {HIGH}, within: 1 s", "within: goes with expect"),
        (f"always: {HIGH}, optional: true", "optional: cannot be given"),
        (f"at: 18 s, expect: {HIGH}, within: 3 s", "needs until 21 s"),
        ("at: 5 ms, note: x", "at: must be a multiple"),
        ("when: , note: x", "when: is empty"),
        ("write: {FV-101.travel: 5}", "read-only"),
        ("write: {FV-101.setpoint: 120 %}", "between 0 and 100 %"),
        ("ramp: {FV-101.mode: auto}, over: 1 s", "cannot ramp"),
        ("inject: {FV-101.stiction: 900 %}", "fault stiction: must be between"),
        ("clear: FV-101.stuk", "did you mean 'stuck'"),
        ("at: 1 s", "a step needs one of"),
    ],
)
def test_bad_step_is_refused_by_line(step, message):
    with pytest.raises(InputError, match=rf"^s.yaml:6: steps\[1\].*{message}"):
        player("note: fine", step)


def test_every_bad_step_is_reported_at_once():
    with pytest.raises(InputError, match=r"s.yaml:5: .*\ns.yaml:6: "):
        player("clear: XV-1", "never: nonsense")
