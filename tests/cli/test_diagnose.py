import json
import sys
from pathlib import Path

import pytest

from valvetwin.cli import main

SAMPLE = Path(__file__).parents[1] / "samples" / "trace-v1.csv"


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["valvetwin", *map(str, arguments)])
        with pytest.raises(SystemExit) as end:
            main()
        printed = capsys.readouterr()
        return end.value.code, printed.out + printed.err

    monkeypatch.chdir(tmp_path)
    Path("plant.yaml").write_text("version: 1\nvalves:\n  - tag: FV-101\n", encoding="utf-8")
    return run


def test_tripled_friction_is_told_in_plain_words(run):
    assert run("test", "signature", "demo", "FV-101", "--out", "good.csv")[0] == 0
    assert run("test", "signature", "demo", "FV-101", "--fault", "packing-friction=3", "--out", "bad.csv")[0] == 0
    status, text = run("analyze", "bad.csv", "--baseline", "good.csv")
    assert status == 1
    assert "Friction and dead band have tripled (x3.0)" in text
    assert "The bench set stands" in text
    assert run("analyze", "good.csv", "--baseline", "good.csv")[0] == 0
    assert run("analyze", "bad.csv")[0] == 0


def test_the_saved_trace_gives_the_result_of_the_test(run):
    tested = json.loads(run("test", "signature", "plant.yaml", "FV-101", "--out", "t.csv", "--json")[1])
    analysed = json.loads(run("analyze", "t.csv", "--json")[1])
    for key in ("friction_n", "bench_set_pa", "spring_rate_n_per_m", "seat_load_n", "friction_band_pct", "findings"):
        assert analysed[key] == pytest.approx(tested[key], rel=1e-3)
    assert "\ntime [s],setpoint [%],travel [%],pressure [bar]," in Path("t.csv").read_text(encoding="utf-8")


def test_supply_loss_gives_nulls_with_reasons(run):
    signature = json.loads(run("test", "signature", "plant.yaml", "FV-101", "--fault", "supply-loss", "--json")[1])
    assert signature["friction_n"] is None and signature["reasons"]["friction_n"]
    assert set(signature["findings"][0]) == {"fault", "severity", "evidence", "action"}
    band = json.loads(run("test", "deadband", "plant.yaml", "FV-101", "--fault", "supply-loss", "--json")[1])
    assert band["dead_band_pct"] is None and band["reasons"]["dead_band_pct"]


def test_the_trace_of_another_test_is_read_too(run):
    run("test", "air-leak", "plant.yaml", "FV-101", "--out", "good.csv")
    run("test", "air-leak", "plant.yaml", "FV-101", "--fault", "actuator-leak", "--out", "bad.csv")
    status, text = run("analyze", "bad.csv", "--baseline", "good.csv", "--report", "r.html")
    assert status == 1 and "actuator-leak" in text
    assert "actuator-leak" in Path("r.html").read_text(encoding="utf-8")
    assert "baseline of a signature test" in run("analyze", "bad.csv", "--baseline", SAMPLE)[1]


def test_diagnose_says_which_baseline_it_used(run):
    run("test", "signature", "plant.yaml", "FV-101", "--as-baseline")
    status, text = run("diagnose", "plant.yaml", "FV-101", "--fault", "bent-stem", "--json")
    result = json.loads(text)
    assert status == 1 and [each["fault"] for each in result["findings"]] == ["bent-stem"]
    assert (result["baseline"]["signature"], result["baseline"]["step"]) == ("stored", "fault-free")


def test_diagnose_leaves_the_plant_files_faults_out_of_the_baseline(run):
    Path("plant.yaml").write_text("valves:\n  - {tag: V, faults: {clogging: 25 %}}\n", encoding="utf-8")
    assert ": clogging" in run("diagnose", "plant.yaml", "V")[1]
    assert run("diagnose", "plant.yaml", "V", "--threshold", "capacity=30%")[0] == 0


def test_the_first_trace_format_is_still_read_and_flags_override_its_header(run):
    # Recorded from a 100 in² actuator with a 6-15 psi bench set and 50 lbf of packing friction.
    result = json.loads(run("analyze", SAMPLE, "--json")[1])
    assert result["friction_n"] == pytest.approx(222.4, rel=0.05)
    assert result["bench_set_pa"] == pytest.approx([41_369, 103_421], abs=620)
    halved = json.loads(run("analyze", SAMPLE, "--area", "50 in2", "--json")[1])
    assert halved["friction_n"] == pytest.approx(result["friction_n"] / 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["analyze", "missing.csv"], "missing.csv: cannot be read"),
        (["analyze", SAMPLE, "--area", "100"], "--area: 100 needs a unit"),
        (["analyze", SAMPLE, "--threshold", "fricton=2"], "'friction'"),
        (["analyze", SAMPLE, "--threshold", "friction=0.5"], "above 1"),
        (["analyze", SAMPLE, "--threshold", "pressure_offset=3"], "needs a unit"),
        (["analyze", SAMPLE, "--report", SAMPLE], "is a trace"),
        (["analyze", SAMPLE, "--travel", "-1 in"], "--travel: must be above zero"),
        (["test", "signature", "plant.yaml", "FV-102"], "did you mean 'FV-101'"),
        (["test", "signature", "plant.yaml", "FV-101", "--fault", "packing-fiction=3"], "'packing-friction'"),
        (
            ["test", "signature", "plant.yaml", "FV-101", "--fault", "spring-rate=1", "--fault", "spring-rate=2"],
            "twice",
        ),
        (["test", "signature", "plant.yaml", "FV-101", "--out", "plant.yaml"], "is the plant file"),
        (["test", "signature", "plant.yaml", "FV-101", "--out", "nowhere/t.csv"], "cannot write"),
    ],
)
def test_bad_input_gets_one_message(run, arguments, message):
    status, text = run(*arguments)
    assert status == 2
    assert message in text and text.count("\n") == 1


def test_flags_describe_a_foreign_trace_and_leave_our_own_baseline_alone(run):
    rows = [line.split(",") for line in SAMPLE.read_text(encoding="utf-8").splitlines() if line[0].isdigit()]
    cells = "".join(f"{float(bar) * 100:.2f};{travel};{time}\n" for time, _, travel, bar in rows)
    Path("t.csv").write_text("AI 1;Stem position (%);TIME [S]\n" + cells.replace(".", ","), encoding="utf-16")
    assert "--column pressure=" in run("analyze", "t.csv")[1]
    flags = "--column", "pressure=AI 1", "--unit", "pressure=kPa", "--area", "100 in2"
    status, text = run("analyze", "t.csv", *flags, "--baseline", SAMPLE, "--json")
    result = json.loads(text)
    assert status == 0 and result["friction_n"] == pytest.approx(result["baseline"]["friction_n"])
