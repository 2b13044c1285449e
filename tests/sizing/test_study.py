import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from tests.sizing.support import at, sized, statuses, studied
from valvetwin import Plant
from valvetwin.cli import app
from valvetwin.errors import InputError
from valvetwin.sizing.summary import as_text

ROOT = Path(__file__).parents[2]
WATER = at("150 gpm", "60 psig", "45 psig")


def size(*arguments):
    return CliRunner().invoke(app, ["size", *map(str, arguments)])


@pytest.mark.parametrize("path", sorted(ROOT.glob("configs/sizing/*.yaml")), ids=lambda path: path.name)
def test_shipped_datasheet_passes_and_its_plant_loads(path, tmp_path):
    result = size(path, "--json", "--plant", tmp_path / "plant.yaml")
    assert result.exit_code == 0
    assert json.loads(result.stdout)["tag"] in Plant.load(tmp_path / "plant.yaml")


def test_version_1_still_reads():
    result = json.loads(size(ROOT / "tests/samples/sizing-v1.yaml", "--json").stdout)
    assert result["conditions"]["normal"]["kv"] == pytest.approx(31.9, abs=0.1)


def test_failed_rule_exits_1_and_the_report_keeps_text_as_text(tmp_path):
    sheet = (
        "description: <script>\npreset: small-globe\nconditions: {normal: {flow: 90 m3/h, inlet: 3 barg, drop: 1 bar}}"
    )
    (tmp_path / "s.yaml").write_text(sheet, encoding="utf-8")
    result = size(tmp_path / "s.yaml", "--report", tmp_path / "r.html")
    assert result.exit_code == 1 and "needs Cv 104; the valve has Cv 12; use a larger valve" in result.stdout
    html = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<svg" in html and "&lt;script&gt;" in html and "<script" not in html
    assert "different files" in str(size(tmp_path / "s.yaml", "--plant", tmp_path / "s.yaml").exception)


@pytest.mark.parametrize(
    "keys",
    [
        {"conditions": at("0.2 gpm", "60 psig", "45 psig")},
        {"conditions": at("5000 gpm", "90 psig", "75 psig"), "pipe": "16 in"},
        {"conditions": at("20 m3/h", "60 barg", "15 barg")},
        {"conditions": WATER, "shutoff": "900 psi", "actuator": {"action": "fail-open"}},
        *({"conditions": WATER, "actuator": kind} for kind in ("electric", "hydraulic", "double-acting", "solenoid")),
        *({"conditions": at("900 gpm", "90 psig", "85 psig"), "body": kind} for kind in ("butterfly", "ball", "gate")),
    ],
    ids=str,
)
def test_proposal_passes_every_rule(keys):
    assert set(statuses(sized(**keys)).values()) == {"pass"}


@pytest.mark.parametrize(
    ("keys", "code", "status"),
    [
        ({"pipe": "6 in"}, "pipe-size", "fail"),
        ({"pipe": "1 in"}, "pipe-size", "fail"),
        ({"conditions": at("1 gpm", "60 psig", "45 psig")}, "travel", "fail"),
        ({"conditions": at("300 gpm", "100 psig", "20 psig")}, "cavitates", "fail"),
        ({"fluid": {"vapour_pressure": "50 psig"}}, "flashes", "warn"),
        ({"fluid": "air", "conditions": at("2500 Nm3/h", "8 barg", "2 barg")}, "noise", "warn"),
        (
            {"fluid": "air", "conditions": at("200000 Nm3/h", "60 barg", "10 barg"), "preset": "large-globe"},
            "noise",
            "fail",
        ),
        ({"shutoff": "140 psi"}, "seat-load", "fail"),
    ],
)
def test_rule_is_broken(keys, code, status):
    assert statuses(sized(**{"conditions": WATER, "preset": "globe"} | keys))[code] == status


@pytest.mark.parametrize(("shutoff", "action"), [("140 psi", "air-to-open"), ("140 psi", "air-to-close")])
def test_bench_set_limit_just_gives_the_seat_load(shutoff, action):
    keys = {"conditions": WATER, "preset": "globe", "shutoff": shutoff, "supply": "25 psi"}
    limit = sized(**keys, actuator={"action": action})["actuator"]["bench_set_limit_pa"]
    low = limit if action == "air-to-open" else limit - 6e4
    found = sized(**keys, actuator={"action": action, "bench_set": [f"{low} Pa", f"{low + 6e4} Pa"]})["actuator"]
    assert found["seat_load_n"] == pytest.approx(found["seat_load_needed_n"])


def test_text_is_in_the_datasheets_units():
    text = as_text(studied(conditions=at("2.5 t/h", "680 kPa(a)", "500 kPa(a)")))
    assert all(part in text for part in ("2.5 t/h", "680 kPa(a)", "180 kPa\n", " mm"))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"version": 2, "new": 1}, "reads version 1"),
        ({"conditions": {}}, "conditions: needs a minimum"),
        ({"conditions": at("5 gpm", "1 bar", "2 bar")}, "conditions.normal.outlet: must be below inlet"),
        ({"conditions": at("0 gpm", "2 bar", "1 bar")}, "conditions.normal.flow: must be above zero"),
        ({"conditions": {"normal": "5 gpm"}}, "conditions.normal.inlet: is missing"),
        ({"conditions": WATER | {"maximum": WATER["normal"]}}, "maximum.flow: must be above the normal flow"),
        ({"fluid": "air"}, "flow: is a flow of gas"),
        ({"system": {"curve": [["0 gpm", "9 bar"], ["200 gpm", "8 bar"]]}}, "follows from the system"),
        ({"body": {"cvv": 3}}, "body.cvv: unknown key"),
        ({"body": ["cage"]}, "body: expected keys"),
        ({"preset": "relief"}, "is not sized here"),
        ({"size": "1 in", "preset": "globe"}, "size: must not be less"),
    ],
)
def test_bad_datasheet_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        studied(**{"conditions": WATER} | keys)
