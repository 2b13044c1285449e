import sys

import numpy as np
import psutil
import pytest

from tests.support import wait_for
from valvetwin.diagnostics.trace import Nameplate
from valvetwin.errors import InputError
from valvetwin.scenarios.campaign.recording import LOOP_COLUMNS, Recording
from valvetwin.scenarios.scoring.algorithm import Command, Function
from valvetwin.scenarios.scoring.runner import answers

MOODY = """
import json, os, pathlib, subprocess, sys, time

def act(number):
    if number == 1:
        raise ValueError("no good")
    if number == 2:
        os._exit(7)
    if number == 3:
        return {"fault": "x" * 2**21}
    if number == 4:
        return {"verdict": 1}
    if number == 5:
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        pathlib.Path(__file__).with_name("child").write_text(str(child.pid))
        time.sleep(600)
    print("chatter")
    return {"fault": f"fault-{number}"}

def detect(recording):
    return act(int(recording.columns["op"][0]))

if __name__ == "__main__":
    number = int(open(sys.argv[1]).readlines()[1].split(",")[1])
    print("{oops" if number == 6 else json.dumps(act(number)))
"""


def recordings(*numbers):
    units = dict.fromkeys(LOOP_COLUMNS, "%")
    return [Recording("loop", dict.fromkeys(LOOP_COLUMNS, np.full(3, n)), units, Nameplate()) for n in numbers]


@pytest.fixture
def script(tmp_path):
    path = tmp_path / "my rule; $(v2).py"
    path.write_text(MOODY, encoding="utf-8")
    return path


def function(script):
    return Function.parse(f"{script}:detect")


def command(script):
    return Command.parse(f'"{sys.executable}" "{script}" {{trace}}')


@pytest.mark.parametrize(
    ("door", "causes"),
    [
        (function, ["crash: ValueError: no good (my rule; $(v2).py, line 6)", "hard exit: exit status 7"]),
        (command, ["exit status 1: ValueError: no good", "exit status 7"]),
    ],
)
def test_each_failure_loses_its_own_case(script, door, causes):
    got = list(answers(door(script), recordings(0, 1, 2, 8, 3, 4, 9), 120, 2))
    assert [each.said for each in got] == ["fault-0", "failed", "failed", "fault-8", "failed", "failed", "fault-9"]
    assert [each.failure for each in got[1:3]] == causes
    assert got[4].failure.startswith("flood") and got[5].failure.startswith("bad answer")


def test_bad_json_is_quoted(script):
    assert [each.failure for each in answers(command(script), recordings(6), 120, 1)] == [
        "bad JSON: no object in '{oops'"
    ]


def test_a_crash_in_a_library_is_placed_at_the_users_own_line(script):
    script.write_text("import numpy\ndef detect(recording):\n    numpy.polyfit([], [], 1)\n", encoding="utf-8")
    (answer,) = answers(function(script), recordings(0), 120, 1)
    assert answer.failure.endswith(f"({script.name}, line 3)")


def test_hang_is_ended_with_its_children(script):
    hung, after = answers(function(script), recordings(5, 0), 4, 1)
    assert (hung.failure, after.said) == ("hang: no answer in 4 s", "fault-0")
    child = int(script.with_name("child").read_text(encoding="utf-8"))

    def gone():
        try:
            return psutil.Process(child).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_for(gone)


def test_algorithm_that_cannot_load_is_bad_input(script):
    script.write_text("import no_such_thing", encoding="utf-8")
    with pytest.raises(InputError, match="cannot be loaded: ModuleNotFoundError"):
        list(answers(function(script), recordings(0, 0, 0), 120, 2))


def test_windows_path_keeps_its_backslashes():
    parsed = Command.parse(f'"{sys.executable}" C:\\work\\a.py "go(\'{{trace}}\')"')
    assert parsed.arguments[1:] == ("C:\\work\\a.py", "go('{trace}')")
