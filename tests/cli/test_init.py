import json
import re
from importlib.metadata import version
from pathlib import Path

import pytest
import yaml
from jsonschema import validate
from typer.testing import CliRunner

from valvetwin import InputError, Plant
from valvetwin.cli import app

SCHEMA = Path("valvetwin-plant.schema.json")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def test_starter_passes_a_strict_check_and_the_schema_that_it_names():
    run("init")
    assert "valid: 5 valves" in run("check", "--strict", "plant.yaml")
    text = Path("plant.yaml").read_text(encoding="utf-8")
    named = Path(re.match(r"# yaml-language-server: \$schema=(.*)", text)[1]).read_text(encoding="utf-8")
    assert named == run("schema")
    validate(yaml.safe_load(text), json.loads(named))


def test_starters_faults_work_once_uncommented():
    run("init")
    path = Path("plant.yaml")
    path.write_text(re.sub(r"# (faults:|  \w)", r"\1", path.read_text(encoding="utf-8")), encoding="utf-8")
    assert set(Plant.load(path).source.entries[0].faults) == {"packing-friction", "supply-loss"}


def test_nothing_is_overwritten():
    for path in (Path("plant.yaml"), SCHEMA):
        path.write_bytes(b"mine")
    with pytest.raises(InputError, match="exists already"):
        run("init")
    assert "kept" in run("init", "other.yaml")
    assert Path("plant.yaml").read_bytes() == SCHEMA.read_bytes() == b"mine"


@pytest.mark.parametrize(("name", "message"), [("absent/p.yaml", "cannot be written"), ("p.csv", "is YAML")])
def test_a_bad_name_leaves_no_file(name, message):
    with pytest.raises(InputError, match=message):
        run("init", name)
    assert not list(Path().iterdir())


def test_version_is_the_installed_one():
    assert run("--version") == f"valvetwin {version('valvetwin')}\n"


@pytest.mark.parametrize("group", [(), ("history",)])
def test_help_cuts_off_no_summary(group):
    assert not re.findall(r".*\.\.\.$", run(*group, "--help").partition("Commands:")[2], re.M)
