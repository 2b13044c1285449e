import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import httpx
import pyarrow.parquet
import pytest
from pymodbus.client import ModbusTcpClient
from typer.testing import CliRunner

from tests.support import FREE_PORTS, cli, served, wait_for
from valvetwin import InputError
from valvetwin.cli import app
from valvetwin.scenarios.script import recording

ROOT = Path(__file__).parents[2]
SAMPLE = ROOT / "tests" / "samples" / "scenario-v1.yaml"


def run(*arguments):
    return CliRunner().invoke(app, ["run", *map(str, arguments)], catch_exceptions=False)


@pytest.mark.parametrize("path", [SAMPLE, *sorted(ROOT.glob("configs/scenarios/*.yaml"))], ids=lambda path: path.stem)
def test_shipped_scenario_passes(path):
    done = run(path)
    assert done.exit_code == 0, done.output


def test_failure_has_time_and_value_in_every_form(tmp_path):
    (tmp_path / "p.yaml").write_text("valves: [{tag: A, setpoint: 40}]", encoding="utf-8")
    steps = "[{name: 'a <b> & c', at: 1 s, expect: A.setpoint > 50 %}]"
    (tmp_path / "s.yaml").write_text(f"version: 1\nplant: p.yaml\nduration: 2 s\nsteps: {steps}", encoding="utf-8")
    done = run(tmp_path / "s.yaml", "--json", "--junit", tmp_path / "j.xml")
    (check,) = json.loads(done.stdout)["checks"]
    assert (done.exit_code, check["time_s"], check["values"][0]["value"]) == (1, 1, 40)
    (case,) = ElementTree.parse(tmp_path / "j.xml").findall("testsuite/testcase[failure]")
    assert case.get("name") == "line 4: a <b> & c"
    assert case[0].get("message") == "at 1 s: A.setpoint was 40 %"


def test_csv_and_parquet_hold_the_same_trace(tmp_path, monkeypatch):
    monkeypatch.setattr(recording, "_BATCH", 1000)
    for name in ("t.csv", "t.parquet"):
        run(SAMPLE, "--trace", tmp_path / name)
    _, version, headings, *rows = (tmp_path / "t.csv").read_text(encoding="utf-8").splitlines()
    file = pyarrow.parquet.ParquetFile(tmp_path / "t.parquet")
    table = file.read()
    assert (version, table.schema.metadata[b"version"]) == ("# version: 1", b"1")
    assert headings.split(",") == table.column_names and headings.startswith("time [s],FV-101.pressure [psi],")
    assert len(rows) == 1201 and file.num_row_groups > 1
    assert [float(row.split(",")[1]) for row in rows] == pytest.approx(table[1].to_pylist())


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--trace", "t.txt"], ".csv or .parquet"),
        (["--junit", "absent/j.xml"], "no such folder"),
        (["--modbus-port", "0"], "--modbus-port needs --serve"),
        (["--serve", "--lock-step", "--speed", "5", "--trace", "t.csv"], "--speed cannot go with it"),
    ],
)
def test_bad_flags_leave_no_file(tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        run(SAMPLE, *flags)
    assert not list(tmp_path.iterdir())


def run_served(folder, flags, outside):
    """The exit status and result of the guide's scenario, with `outside` called on the ports."""
    ready = folder / "ready.json"
    options = [*FREE_PORTS, "--data-dir", folder, "--ready-file", ready, "--json", *flags]
    command = [sys.executable, "-m", "valvetwin", "run", ROOT / "examples" / "level.yaml", "--serve", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            wait_for(lambda: ready.exists() or process.poll() is not None, 180)
            outside(json.loads(ready.read_text(encoding="utf-8"))["ports"])
            result = json.loads(process.communicate(timeout=120)[0])
        finally:
            process.kill()
    return process.returncode, result


@pytest.mark.parametrize(
    ("mistake", "status", "cause"),
    [([], 0, []), (["--action", "reverse"], 1, ["reversed-action"]), (["--word-order", "little"], 1, ["word-order"])],
)
def test_outside_controller_over_modbus(tmp_path, mistake, status, cause):
    def control(ports):
        where = ["--port", str(ports["modbus"]), "--http-port", str(ports["http"])]
        subprocess.run([sys.executable, ROOT / "examples" / "lock_step.py", *where, *mistake], check=True, timeout=240)

    exit_status, result = run_served(tmp_path, ["--lock-step", "--wait-for-write"], control)
    assert (exit_status, [clue["cause"] for clue in result["clues"]][:1]) == (status, cause), result


def test_plant_stands_still_until_the_first_request_even_a_refused_one(tmp_path):
    def knock(ports):
        with httpx.Client(base_url=f"http://127.0.0.1:{ports['http']}/api", trust_env=False, timeout=60) as http:
            assert [http.get("/clock").json()["time"] for _ in range(20)] == [0] * 20
            assert http.put("/valves/LV-201/points/travel", json={"value": 5}).status_code == 405

    status, result = run_served(tmp_path, ["--speed", "1000", "--wait-for-write"], knock)
    assert (status, result["complete"]) == (1, True)
    assert "travel is read-only" in result["clues"][0]["evidence"]


def test_controller_that_never_comes_fails_the_run(tmp_path):
    waiting = "--wait-for-write", "--wait-limit", 1
    done = cli("run", SAMPLE, "--serve", *FREE_PORTS, "--data-dir", tmp_path, *waiting, "--json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["complete"], result["clues"][0]["cause"]) == (1, False, "no-writes")


def test_lock_step_moves_only_when_asked(tmp_path):
    with (
        served(tmp_path, "--lock-step") as process,
        httpx.Client(base_url=f"http://127.0.0.1:{process.ports['http']}/api", trust_env=False, timeout=60) as http,
        ModbusTcpClient("127.0.0.1", port=process.ports["modbus"], timeout=60) as modbus,
    ):
        http.put("/valves/FV-101/points/setpoint", json={"value": 70})
        for bad in (-1, 1e9, "5", None):
            assert http.post("/clock/advance", json={"seconds": bad}).status_code == 422
        assert http.post("/clock/advance", json={"seconds": 20.25}).json()["time"] == 20.25
        words = modbus.read_holding_registers(2, count=2).registers
        assert modbus.convert_from_registers(words, modbus.DATATYPE.FLOAT32) == pytest.approx(70, abs=1)
        http.put("/clock", json={"paused": False})
        assert http.post("/clock/advance", json={"seconds": 1}).status_code == 409


def test_a_shipped_scenario_is_found_by_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("air-failure").exit_code == 0
    with pytest.raises(InputError, match="shipped scenarios are air-failure"):
        run("air-failur")
