import threading

import pytest

from tests.support import one_valve, wait_for
from valvetwin.diagnostics import kinds
from valvetwin.diagnostics.history import History
from valvetwin.emulator.points import TEST_CAUSES, TEST_STATES
from valvetwin.scenarios.bench import record
from valvetwin.scenarios.tester import Tester


class Served:
    def __init__(self, folder, **keys):
        self.plant, self.valve = one_valve(**{"setpoint": 60, **keys})
        self.history = History(folder)
        self.tester = Tester(self.plant, self.history)

    def start(self, kind, seconds=0):
        if kind != "partial-stroke":
            self.valve.write("mode", "manual")
        self.valve.write("test", kind)
        self.plant.advance(seconds)

    def shown(self):
        return TEST_STATES[self.valve.read("test_state")], TEST_CAUSES[self.valve.read("test_cause")]

    def finish(self):
        wait_for(lambda: self.plant.advance(50) or not self.valve.read("test"))
        return self.shown()


@pytest.fixture
def served(tmp_path):
    served = Served(tmp_path)
    yield served
    served.tester.close()


@pytest.mark.parametrize("kind", kinds.KINDS)
def test_each_test_runs_is_saved_and_gives_the_valve_back(served, kind):
    served.start(kind, 0.5)
    assert served.shown() == ("running", "none") and served.valve.read("health") == 2
    assert served.finish() == ("passed", "none")
    [entry] = served.history.entries()
    assert entry.kind == served.tester.last_result("FV-101")["test"] == kind
    served.plant.advance(30)
    assert served.valve.read("travel") == pytest.approx(60, abs=0.5)


@pytest.mark.parametrize("kind", kinds.KINDS)
@pytest.mark.parametrize("seconds", [0, 0.06, 18, 28])
def test_an_abort_at_any_moment_has_a_result_and_no_findings(served, kind, seconds):
    served.start(kind, seconds)
    served.valve.write("test", 0)
    assert served.shown() == ("aborted", "operator")
    result = wait_for(lambda: served.tester.last_result("FV-101"))
    assert (result["outcome"], result["findings"]) == ("aborted", [])


def test_a_trip_is_shown_as_the_cause(tmp_path):
    served = Served(tmp_path, preset="shutdown", setpoint=100)
    served.start("partial-stroke", 1)
    served.valve.write("trip", 1)
    assert served.finish() == ("aborted", "trip")
    served.tester.close()


def test_passed_is_shown_only_once_the_trace_is_saved(served, monkeypatch):
    disk = threading.Event()
    monkeypatch.setattr(served.history, "save", lambda *_: disk.wait(60))
    served.start("partial-stroke", 300)
    assert served.shown()[0] == "running" and served.valve.read("health") == 0
    disk.set()
    assert served.finish()[0] == "passed"


def test_a_partial_stroke_gives_way_to_a_new_setpoint_but_not_to_a_repeated_one(served):
    served.start("partial-stroke", 10)
    served.valve.write("setpoint", 60.5)
    served.plant.advance(10)
    assert served.tester.samples("FV-101").time.size == 400
    served.valve.write("setpoint", 5)
    assert served.finish() == ("aborted", "setpoint changed")
    assert served.valve.read("travel") == pytest.approx(5, abs=0.5)
    served.start("partial-stroke")
    assert served.finish() == ("aborted", "near the stop")


def test_a_restore_aborts_the_test_and_another_can_follow(served):
    served.start("signature", 30)
    saved = served.plant.snapshot()
    served.plant.advance(20)
    served.plant.restore(saved)
    served.plant.advance(200)
    assert served.shown() == ("aborted", "operator") and served.valve.read("travel") == pytest.approx(60, abs=0.5)
    served.start("signature")
    assert served.finish()[0] == "passed"


def test_the_stored_baseline_sets_the_friction_limit_and_fails_a_changed_valve(tmp_path):
    plant, _ = one_valve(packing={"friction": "400 N"})
    trace = record(plant, "FV-101", "signature")
    History(tmp_path).save(trace, kinds.evaluate(trace), baseline=True)
    served, other = Served(tmp_path), Served(tmp_path, actuator={"area": "150 in2"})
    assert served.valve.read("friction_limit") == pytest.approx(600, rel=0.03)
    assert other.valve.read("friction_limit") < 200
    served.start("signature")
    assert served.finish()[0] == "failed"


@pytest.mark.parametrize("mode", ["auto", "cascade"])
@pytest.mark.parametrize("aborted", [False, True])
def test_a_valve_taken_out_of_service_goes_back_however_the_test_ends(served, mode, aborted):
    served.valve.write("mode", mode)
    before = served.valve.read("mode")
    served.tester.start(served.valve, "signature", take_out_of_service=True)
    served.plant.advance(20)
    assert served.valve.read("mode") == 1
    if aborted:
        served.valve.write("test", 0)
    assert served.finish()[0] == ("aborted" if aborted else "passed")
    served.plant.advance(30)
    assert (served.valve.read("mode"), served.valve.read("travel")) == (before, pytest.approx(60, abs=0.5))
