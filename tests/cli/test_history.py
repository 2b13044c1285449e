import json

import numpy as np
import pytest
from typer.testing import CliRunner

from tests.diagnostics.synthetic import PSI, signature
from valvetwin.cli import app
from valvetwin.errors import InputError

TAG = "../FV 7"
SIZE = ("--area", "100 in2", "--travel", "1.5 in")


def run(*arguments):
    done = CliRunner().invoke(app, ["history", *arguments], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout) if "--json" in arguments else done.stdout


def write(name, **keys):
    trace = signature(rows=400, **keys)
    columns = np.column_stack([trace.time, trace.travel, trace.pressure / PSI])
    np.savetxt(name, columns, delimiter=";", header="Time (s);Position (%);Port A (psi)", comments="")


@pytest.fixture(autouse=True)
def _three_signatures_from_another_tool(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for year, friction in (2022, 320), (2020, 300), (2021, 310):
        write(f"{year}.csv", friction=friction)
        run("import", f"{year}.csv", "--tag", TAG, "--date", f"{year}-01-01", *SIZE, *["--baseline"] * (year == 2020))


def test_alone_it_lists_by_date_and_a_second_import_adds_nothing():
    run("import", "2021.csv", "--tag", TAG, "--date", "2021-01-01", *SIZE)
    assert [(test["id"], test["baseline"]) for test in run("--json")["tests"]] == [(2, True), (3, False), (1, False)]
    assert "friction 310 N (69.7 lbf)" in run("list", TAG)


def test_the_limit_moves_the_crossing():
    assert run("trend", TAG, "--json")["trends"][0]["crossing"][:7] in ("2028-12", "2029-01")
    assert "past its limit since the test of 2022-01-01" in run("trend", TAG, "--friction-limit", "1.05")


def test_tests_move_to_another_machine():
    run("baseline", "3")
    run("delete", "2")
    run("export", "valves.sqlite")
    assert run("import", "valves.sqlite", "--data-dir", "there", "--json") == {"added": 2, "already_kept": 0}
    assert "signature (baseline)" in run("show", "1", "--data-dir", "there", "--out", "back.csv")
    again = run("import", "back.csv", "--date", "2023-01-01", "--json")
    assert (again["tag"], again["result"]["friction_n"]) == (TAG, pytest.approx(310, rel=1e-3))


def test_a_tag_cannot_steer_the_report_to_another_folder(tmp_path):
    run("report", TAG)
    assert f"<h1>{TAG}</h1>" in (tmp_path / "report-___FV_7.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("import 2020.csv --tag A", "give --date"),
        ("import 2020.csv --date 2020-01-01", "give --tag"),
        ("import 2020.csv --tag A --date 01/02/2020", "write it like"),
        ("import 2020.csv --tag A --date 2999-01-01", "today"),
        ("import still.csv --tag A --date 2020-01-01 --baseline", "cannot be a baseline"),
        ("import nowhere.csv", "cannot be read"),
        ("trend A --friction-limit nan", "above 1"),
        ("list FV-7", "no tests of"),
        ("show 1 --out data/history.sqlite", "history itself"),
        ("--data-dir elsewhere delete 1", "after 'delete'"),
    ],
)
def test_bad_input_changes_nothing(arguments, message):
    write("still.csv", friction=1e5)
    before = run("--json")
    with pytest.raises(InputError, match=message):
        run(*arguments.split())
    assert run("--json") == before
