"""A sample of every version of every stored format stays in tests/samples, unedited, and still opens."""

import json
import re
import shutil
from importlib import import_module
from pathlib import Path

import pyarrow.parquet
import pytest
import yaml
from typer.testing import CliRunner

import valvetwin
from tests.support import one_valve
from valvetwin import Plant, load_dataset
from valvetwin.cli import app
from valvetwin.diagnostics.history import History
from valvetwin.diagnostics.tracefile import read_trace
from valvetwin.files.document import read_document
from valvetwin.files.shipped import shipped_configs
from valvetwin.protocols.modbus import register_map
from valvetwin.scenarios.campaign.sheet import load_campaign
from valvetwin.scenarios.scoring.comparison import Earlier
from valvetwin.scenarios.training.exercise import Exercise
from valvetwin.sizing.study import study

SAMPLES = Path(__file__).parents[1] / "samples"


def plant(path, _):
    assert "FV-101" in Plant.load(path)


def registers(path, _):
    three = Plant.from_dict({"valves": [{"tag": "FV-{n}", "count": 3}]})
    assert register_map(three, path, None).entries(three["FV-1"])[0].unit == 7


def trace(path, _):
    opened = read_trace(path)
    assert opened.nameplate.tag and opened.travel.size == opened.time.size > 1


def scenario(path, _):
    assert json.loads(CliRunner().invoke(app, ["run", str(path), "--json"], catch_exceptions=False).stdout)["passed"]


def scenario_trace(path, folder):
    """A scenario replays the CSV. The Parquet file is for other people's programs."""
    if path.suffix == ".parquet":
        assert pyarrow.parquet.read_table(path)["FV-101.setpoint [%]"].to_pylist()[-1] == 60
        return
    steps = [
        {"at": "0 s", "replay": {"file": str(path), "columns": {"FV-101.setpoint": "FV-101.setpoint [%]"}}},
        {"at": "5 s", "expect": "FV-101.setpoint > 59 %"},
    ]
    keys = {"version": 1, "plant": {"valves": [{"tag": "FV-101"}]}, "duration": "6 s", "steps": steps}
    (folder / "replay.yaml").write_text(yaml.safe_dump(keys), encoding="utf-8")
    scenario(folder / "replay.yaml", folder)


def exercise(path, _):
    assert Exercise.load(path, Plant.load(shipped_configs() / "demo.yaml")).keys.cases


def campaign(path, _):
    assert load_campaign(path).classes


def dataset(path, _):
    sizes = [case.recording().columns["time"].size for case in load_dataset(path)]
    assert min(sizes) > 1


def score(path, _):
    assert Earlier.model_validate_json(path.read_bytes()).cases


def sizing(path, _):
    assert study(read_document(path)).rules


def history(path, folder):
    store = History(folder)
    shutil.copy(path, store.path)
    assert store.trace(store.entries()[0].id).time.size > 1


def snapshot(path, _):
    restored, valve = one_valve(setpoint=20)
    restored.restore(path)
    assert restored.time > 0 and valve.faults


FORMATS = {  # the module whose VERSION is written today, and how a user's file is opened
    "plant": ("emulator.plantfile", plant),
    "valve-list": ("emulator.plantfile", plant),
    "register-map": ("protocols.modbus.mapfile", registers),
    "trace": ("diagnostics.tracefile", trace),
    "scenario": ("scenarios.script.sheet", scenario),
    "scenario-trace": ("scenarios.script.recording", scenario_trace),
    "exercise": ("scenarios.training.sheet", exercise),
    "campaign": ("scenarios.campaign.sheet", campaign),
    "dataset": ("scenarios.campaign.store", dataset),
    "score": ("scenarios.scoring.result", score),
    "sizing": ("sizing.sheet", sizing),
    "history": ("diagnostics.history.database", history),
    "snapshot": ("emulator.snapshot", snapshot),
}
NOT_STORED = {"protocols.hart.messages", "protocols.mqtt.messages", "scenarios.script.result"}
REPLAYED = "scenario-v1.csv"  # what scenario-v1.yaml reads


@pytest.mark.parametrize("name", FORMATS)
def test_a_sample_of_every_version_opens(name, tmp_path):
    module, opens = FORMATS[name]
    for version in range(1, int(import_module(f"valvetwin.{module}").VERSION) + 1):
        samples = [path for path in SAMPLES.iterdir() if re.match(rf"{name}-v{version}\b", path.name)]
        assert samples, f"add tests/samples/{name}-v{version}"
        for path in samples:
            if path.name != REPLAYED:
                opens(path, tmp_path)


def test_no_versioned_format_is_left_out():
    package = Path(valvetwin.__file__).parent
    versioned = {
        ".".join(path.relative_to(package).with_suffix("").parts)
        for path in package.rglob("*.py")
        if re.search(r"(?m)^(\w+, )?VERSION = ", path.read_text(encoding="utf-8"))
    }
    assert versioned - NOT_STORED == {module for module, _ in FORMATS.values()}
