import json
from pathlib import Path

import pytest

from tests.cli.test_diagnose import run  # noqa: F401
from valvetwin.cli.test import Kind
from valvetwin.diagnostics.history import History
from valvetwin.diagnostics.kinds import KINDS

VALVE = "plant.yaml", "FV-101"


@pytest.fixture
def command(run):  # noqa: F811
    return lambda kind, *options: run("test", kind, *VALVE, *options)


def test_the_command_offers_every_kind():
    assert list(Kind) == list(KINDS)


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_told_kept_and_reported(command, kind):
    assert command(kind, "--as-baseline")[0] == 0
    status, text = command(kind, "--report", "r.html")
    assert status == 0 and "of FV-101: passed" in text and "No findings against the baseline" in text
    assert [entry.baseline for entry in History("data").entries()] == [True, False]
    assert "FV-101" in Path("r.html").read_text(encoding="utf-8")


def test_a_change_from_the_baseline_exits_1_unless_the_actuator_is_another(command):
    command("signature", "--as-baseline")
    status, text = command("signature", "--fault", "packing-friction=3", "--json", "--no-save")
    assert status == 1 and json.loads(text)["findings"][0]["fault"] == "packing-friction"
    assert len(History("data").entries()) == 1
    Path("plant.yaml").write_text("valves: [{tag: FV-101, preset: large-globe}]", encoding="utf-8")
    status, text = command("signature")
    assert status == 0 and "another actuator" in text


def test_an_aborted_test_exits_1_and_is_no_baseline(command):
    status, text = command("partial-stroke", "--fault", "supply-loss", "--as-baseline")
    assert status == 1 and "aborted (low supply)" in text
    assert History("data").baselines("FV-101") == {}


def test_a_store_that_cannot_be_written_costs_only_a_warning(command):
    status, text = command("stroke-time", "--data-dir", "plant.yaml")
    assert status == 0 and "Opens in" in text and "was not saved" in text


def test_a_valve_tests_the_same_among_others(command):
    alone = command("step", "--sizes", "0.5, 2 %", "--json")[1]
    Path("plant.yaml").write_text("valves: [{tag: 'FV-{n}', count: 900}]", encoding="utf-8")
    assert command("step", "--sizes", "0.5,2", "--json")[1] == alone
    assert [step["size_pct"] for step in json.loads(alone)["steps"]] == [0.5] * 4 + [2] * 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["step", "--sizes", "1,big"], "--sizes"),
        (["step", "--sizes", "40"], "between 0.01 and 25 %"),
        (["signature", "--pause", "3"], "no option 'pause'"),
        (["partial-stroke", "--rate", "nan"], "rate must be between"),
        (["step", "--no-save", "--as-baseline"], "--no-save"),
        (["step", "--out", "a", "--report", "a"], "also given to --out"),
    ],
)
def test_bad_options_get_one_message_and_keep_nothing(command, arguments, message):
    status, text = command(*arguments)
    assert status == 2 and message in text and text.count("\n") == 1
    assert History("data").entries() == []


def test_a_threshold_decides_what_differs_from_the_baseline(command):
    command("signature", "--as-baseline")
    assert command("signature", "--fault", "packing-friction=1.5")[0] == 1
    assert command("signature", "--fault", "packing-friction=1.5", "--threshold", "friction=2")[0] == 0
