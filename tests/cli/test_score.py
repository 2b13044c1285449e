import json
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.support import cli, cli_here

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "stiction_rule.py"
SAMPLE = ROOT / "tests" / "samples" / "score-v1.json"
LABELS = "file,loop,stiction\na.csv,FIC-1,1\nb.csv,FIC-1,1\nc.csv,FIC-2,0\nd.csv,FIC-3,1\n"


@pytest.fixture
def loops(tmp_path):
    """Two square waves, and two triangles of which one is labelled as sticking."""
    time = np.arange(200)
    triangle, square = abs(time % 40 - 20), time // 20 % 2
    for name, pv in zip("abcd", (square, 2 * square, triangle, 2 * triangle), strict=True):
        rows = np.column_stack([time, triangle, pv])
        np.savetxt(tmp_path / f"{name}.csv", rows, "%d", ",", header="time [s],op,pv", comments="")
    (tmp_path / "labels.csv").write_text(LABELS, encoding="utf-8")
    return tmp_path


def rule(folder, body):
    (folder / "rule.py").write_text(f"import sys\ndef detect(recording):\n    {body}\n", encoding="utf-8")
    return "--algorithm", f"{folder / 'rule.py'}:detect"


@pytest.mark.parametrize(
    "door", [("--algorithm", f"{EXAMPLE}:detect"), ("--command", f'"{sys.executable}" "{EXAMPLE}" {{trace}}')]
)
def test_example_matches_the_stored_result_of_version_1(loops, door):
    done = cli("score", loops, *door, "--against", SAMPLE, "--json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["against"]["changed"]) == (0, [])
    assert result["per_loop"]["balanced_accuracy"]["value"] == pytest.approx(3 / 4)
    assert result["per_record"]["balanced_accuracy"]["value"] == pytest.approx(5 / 6)


def test_regression_exits_1_and_lists_the_case(loops):
    done = cli("score", loops, *rule(loops, "return {'stiction': True}"), "--against", SAMPLE, "--report", loops / "r")
    assert done.returncode == 1
    assert "REGRESSION. Cases worse: 1, better: 1" in done.stdout
    assert any(line.split()[:1] == ["c.csv"] and line.endswith("worse") for line in done.stdout.splitlines())
    assert "REGRESSION" in (loops / "r").read_text(encoding="utf-8")


def test_algorithm_is_told_nothing_of_the_folder(loops):
    seen = loops / "seen"
    spy = rule(loops, f"open({str(seen)!r}, 'a').write(repr((vars(recording), sys.argv, sys.orig_argv)))")
    cli("score", loops, *spy)
    text = seen.read_text(encoding="utf-8")
    assert "'op'" in text
    assert [word for word in (loops.name, "a.csv", "FIC", "stiction") if word in text] == []


def test_own_diagnostics_find_friction_in_a_folder_of_signatures(tmp_path):
    for name, fault in (("new", []), ("tight", ["--fault", "packing-friction=3"])):
        cli_here(
            "test", "signature", "demo", "FV-101", *fault, "--out", tmp_path / f"{name}.csv", "--data-dir", tmp_path
        )
    labels = "file,label,baseline\nnew.csv,healthy,new.csv\ntight.csv,packing-friction,new.csv\n"
    (tmp_path / "labels.csv").write_text(labels, encoding="utf-8")
    analyze = f'"{sys.executable}" -m valvetwin analyze {{trace}} --baseline {{baseline}} --json'
    for door in ([], ["--command", analyze]):
        cases = json.loads(cli("score", tmp_path, *door, "--json").stdout)["cases"]
        assert [case["answer"] for case in cases] == ["healthy", "packing-friction"]


def test_own_diagnostics_name_a_change_of_line_pressure(tmp_path):
    keys = "record: {type: signature, baseline: true}\nvalve: {process: fixed}\nclasses: {line-pressure: {}}"
    (tmp_path / "c.yaml").write_text(f"version: 1\ncases: 1\n{keys}", encoding="utf-8")
    cli_here("dataset", tmp_path / "c.yaml", "--out", tmp_path / "data")
    (case,) = json.loads(cli("score", tmp_path / "data", "--json").stdout)["cases"]
    assert case["answer"] == "line-pressure"


def test_a_mode_column_reaches_the_algorithm_as_gaps_and_an_old_result_still_compares(loops):
    for path in loops.glob("?.csv"):
        head, *rows = path.read_text(encoding="utf-8").splitlines()
        rows = [f"{row},{'MAN' if n < 9 else 'AUTO'}" for n, row in enumerate(rows)]
        path.write_text("\n".join([f"{head},mode", *rows]), encoding="utf-8")
    gaps = rule(loops, "return {'fault': str(sum(op != op for op in recording.columns['op']))}")
    result = json.loads(cli("score", loops, *gaps, "--against", SAMPLE, "--json", "--workers", 1).stdout)
    assert {case["answer"] for case in result["cases"]} == {"9"}


def test_data_set_is_scored_against_its_true_values(tmp_path):
    for name, seed in (("data", 1), ("other", 2)):
        cli_here("dataset", "starter", "--cases", 12, "--workers", 1, "--seed", seed, "--out", tmp_path / name)
    door = "--algorithm", f"{ROOT / 'examples' / 'signature_rule.py'}:diagnose"
    result = json.loads(cli("score", "data", *door, "--out", "r.json", "--json", cwd=tmp_path).stdout)
    assert result["per_record"]["balanced_accuracy"]["value"] > 0.8
    assert result["estimates"]["friction_n"]["median_relative"] < 0.1
    assert cli("score", "data", *door, "--against", "r.json", "--workers", 1, cwd=tmp_path).returncode == 0
    assert "other data" in cli_here("score", "other", "--against", "r.json", cwd=tmp_path).stderr


@pytest.mark.parametrize(
    ("labels", "flags", "message"),
    [
        (LABELS.replace("FIC-3,1", "FIC-3,0"), ["--against", SAMPLE], "is a result of other data"),
        (LABELS, ["--against", "a.csv"], "is not a result"),
        (LABELS, ["--out", "labels.csv"], "is a file that this run reads"),
        (LABELS, ["--command", "no-such-program {trace}"], "there is no program"),
        (LABELS, ["--algorithm", "json:nothing"], "has no function 'nothing'"),
        (LABELS, ["--timeout", "nan"], "--timeout must be"),
        (LABELS + "e.csv,FIC-4,1\n", [], "line 6"),
        (LABELS + "a.csv,FIC-4,1\n", [], "listed twice"),
        (LABELS.replace("FIC-3,1", "FIC-3,maybe"), [], "line 5: stiction is 1 or 0"),
    ],
)
def test_bad_input_gets_one_message(loops, labels, flags, message):
    (loops / "labels.csv").write_text(labels, encoding="utf-8")
    done = cli_here("score", ".", *flags, cwd=loops)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr
