import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

from tests.support import cli_here
from valvetwin.emulator.points import POINTS

MAP = Path(__file__).parents[2] / "configs" / "register-maps" / "demo-plc.yaml"


def test_json_gives_every_point_its_address_on_every_protocol(tmp_path):
    (tmp_path / "plant.yaml").write_text('valves: [{tag: "LV-{n}", count: 602}]', encoding="utf-8")
    rows = json.loads(cli_here("map", tmp_path / "plant.yaml", "--json", "--tag", "LV-600", "--tag", "LV-602").stdout)
    assert {row["point"] for row in rows["points"]} >= set(POINTS)
    far, wrapped = (row for row in rows["points"] if row["point"] == "setpoint")
    assert (far["modbus_unit"], far["modbus_address"], far["modbus_reference"]) == (1, 59900, "459901")
    assert (wrapped["modbus_unit"], wrapped["modbus_address"], wrapped["modbus_reference"]) == (2, 100, "40101")
    assert (far["opcua_node"], far["mqtt_set"]) == ("ns=2;s=LV-600.setpoint", "valvetwin/LV-600/set/setpoint")
    assert (far["hart_poll_address"], far["hart_variable"], far["unit"], far["high"]) == (None, 0, "%", 100)


def test_the_table_follows_the_users_map():
    lines = [line.split() for line in cli_here("map", "--modbus-map", MAP, "--tag", "LV-201").stdout.splitlines()]
    assert lines[0][0] == "LV-201"
    assert "setpoint 0 to 100 % read-write 1 holding 1 40002 int16 AB 0 x 0.00390625 -25 %" in map(" ".join, lines)


def test_csv_cells_stay_text_in_a_spreadsheet(tmp_path):
    (tmp_path / "plant.yaml").write_text('valves: [{tag: "=A1", description: "@SUM(1,2)"}]', encoding="utf-8")
    rows = {
        row["point"]: row
        for row in csv.DictReader(io.StringIO(cli_here("map", tmp_path / "plant.yaml", "--csv").stdout))
    }
    assert [rows["deviation"][key] for key in ("tag", "service", "low")] == ["'=A1", "'@SUM(1,2)", "-100"]


def test_an_unknown_tag_is_bad_input():
    result = cli_here("map", "--tag", "FV-102")
    assert (result.returncode, result.stdout) == (2, "")
    assert "did you mean 'FV-101'" in result.stderr


def test_piped_output_is_utf_8_whatever_the_locale():
    env = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONIOENCODING": ""}
    command = [sys.executable, "-m", "valvetwin", "map", "--csv"]
    assert "m³/h".encode() in subprocess.run(command, env=env, capture_output=True, timeout=300, check=True).stdout
