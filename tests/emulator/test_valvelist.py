import contextlib
import json
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

from tests.support import INCH, PSI, one_valve
from valvetwin import InputError, Plant
from valvetwin.cli import app
from valvetwin.emulator.plantfile import load_plant_file
from valvetwin.emulator.valvelist.headings import ALIASES, columns, fields
from valvetwin.emulator.valvelist.keys import targets

ROOT = Path(__file__).parents[2]


def load(folder, text, name="list.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return load_plant_file(folder / name)


def errors(folder, text):
    with pytest.raises(InputError) as raised:
        load(folder, text)
    return str(raised.value).splitlines()


def test_version_1_still_reads():
    plant = Plant.load(ROOT / "tests/samples/valve-list-v1.csv")
    first = plant["FV-101"].datasheet
    assert (first.description, first.actuator.action, first.body.cv) == ("Kühlwasser", "air-to-close", 48.5)
    assert first.actuator.bench_set == pytest.approx((0.2e5, 1e5))
    assert first.actuator.area == pytest.approx(100 * INCH**2)
    assert plant["LV-102"].datasheet.process.inlet == pytest.approx(60 * PSI)
    assert plant["LV-102"].faults == {"packing-friction": 3}
    assert plant["LV-102"].units["pressure"].symbol == "psi"
    assert plant["TV-103"].datasheet == one_valve(description="Jacket")[1].datasheet


@pytest.mark.parametrize(
    ("headings", "cells", "keys"),
    [
        ("actuator.area", "645,5 cm2", {"actuator": {"area": "645.5 cm2"}}),
        ("Actuator Area (in2)", "645 cm2", {"actuator": {"area": "645 cm2"}}),
        ("Stroke（mm）", "20", {"actuator": {"travel": "20 mm"}}),
        ("Stroke (in)", "1 1/2", {"actuator": {"travel": "1.5 in"}}),
        ("Bench Set [bar]", "0,4-2,0", {"actuator": {"bench_set": "0.4-2 bar"}}),
        ("Bench Set Min (psi);Bench Set Max (psi)", "3;15", {"actuator": {"bench_set": "3-15 psi"}}),
        ("Fail Position", "Open", {"actuator": {"action": "air-to-close"}}),
        ("Air To", "Open", {"actuator": {"action": "air-to-open"}}),
        ("Action;Fail Action (FC/FO)", "ATC;F.O.", {"actuator": {"action": "air-to-close"}}),
        ("Cv;Rated Cv", "31;1 200", {"body": {"cv": 1200}}),
        ("Cv (calc)", "31", {}),
        ("Kvs;FL", "1.200;0,85", {"body": {"kv": 1200, "fl": 0.85}}),
        ("body.cv", "{50: 9, 100: 40}", {"body": {"cv": {50: 9, 100: 40}}}),
        ("Leakage Class;Flow To", "ANSI Class VI;FTC", {"body": {"leakage_class": "vi", "flow_direction": "to-close"}}),
        ("Packing;Positioner", "Grafoil;No", {"packing": {"material": "graphite"}, "positioner": "none"}),
        ("Supply (psi);supply.droop", "35;2", {"supply": {"pressure": "35 psi", "droop": 2}}),
        ("Fluid;SG", "Crude oil;0,85", {"process": {"fluid": {"specific_gravity": 0.85}}}),
        ("Actuator;Valve Type;Fail Action", "MOV;Butterfly Valve;FL", {"actuator": "electric", "body": "butterfly"}),
        ("preset;Fail Position", "gate;Fail last", {"preset": "gate"}),
        ("Actuator;Fail", "EH;Last", {"actuator": {"type": "electro-hydraulic", "spring_return": False}}),
        (
            "Actuator Type;Accessories;Fail Action",
            "Double acting;Lock-up valve, SOV + Volume booster;FL",
            {"actuator": "double-acting", "accessories": ["lock-up", "trip-solenoid", "booster"]},
        ),
        ("Handwheel;Booster;SOV", "Y;X;N", {"accessories": ["handwheel", "booster"]}),
        ("Body Style;Accessories", "Globe;None", {}),
        ("Fluid", "LP Steam", {"process": {"fluid": "steam"}}),
        ("process.type;process.height (m)", "tank;3", {"process": {"type": "tank", "height": "3 m"}}),
    ],
)
def test_row_means_what_the_plant_file_would(tmp_path, headings, cells, keys):
    (entry,) = load(tmp_path, f"Tag;{headings}\nFV-101;{cells}\n").entries
    assert entry.datasheet == one_valve(**keys)[1].datasheet


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("Action;Fail Action", "ATO;FO", "'Action' and 'Fail Action': says both air-to-open and air-to-close"),
        ("Action", "Open", "'Action': must be 'air-to-open' or"),
        ("Fail Action", "FL", "'Fail Action': this actuator does not stay in its last position"),
        ("Accessories", "Horn", "choose from booster"),
        ("Rated Cv", "1,200", "may be 1200 or have three decimals"),
        ("Bench Low (psi)", "3", "needs both its low and its high end"),
        ("Stroke", "38", "'Stroke': 38 needs a unit"),
        ("Bench Set (psi)", "2026-03-15 00:00:00", "is a date"),
        ("Service", "#REF!", "spreadsheet error"),
        ("Fluid", "Crude oil", "give the row an SG"),
    ],
)
def test_doubtful_cell_is_refused(tmp_path, headings, cells, message):
    (line,) = errors(tmp_path, f"Tag;{headings}\nFV-101;{cells}\n")
    assert "row 2 (FV-101)" in line
    assert message in line


def test_markdown_fence_is_no_valve(tmp_path):
    assert [entry.tags for entry in load(tmp_path, "```csv\nTag,Cv\nFV-1,5\n```\n").entries] == [("FV-1",)]


def test_workbook_with_title_and_units_row(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Instrument index"], [], ["Tag", "Stroke", "Cv", "Balanced"], [None, "in"], [101, 1.125, 60, True]]:
        book.active.append(row)
    book.save(tmp_path / "index.xlsx")
    sheet = Plant.load(tmp_path / "index.xlsx")["101"].datasheet
    assert (sheet.actuator.travel, sheet.body.cv, sheet.body.balanced) == (pytest.approx(1.125 * INCH), 60, True)


def test_every_error_of_every_row_is_reported_in_order(tmp_path):
    rows = "".join(f"A/{n},glob,9999,maybe,rust\n" for n in range(500))
    lines = errors(tmp_path, "Tag No.,preset,Stroke [mm],Balanced,faults\n" + rows)
    assert len(lines) == 2500
    assert all(" row 501" in line for line in lines[-5:])
    for heading in ("Tag No.", "preset", "Stroke [mm]", "Balanced", "faults"):
        assert sum(repr(heading) in line for line in lines) == 500


def test_every_heading_leads_to_its_own_key():
    assert ALIASES.keys() <= targets().keys()
    owners = {}
    for field in fields():
        for key in field.keys:
            assert owners.setdefault(key, columns()[field.name]) == columns()[field.name], key


def test_check_names_ignored_columns_and_near_misses(tmp_path):
    load(tmp_path, "Tag,P&ID,Bench Sett (psi)\nFV-101,U-1,3-15\n")
    result = CliRunner().invoke(app, ["check", str(tmp_path / "list.csv"), "--strict", "--json"])
    report = json.loads(result.stdout)
    assert (result.exit_code, report["ignored_columns"]) == (1, ["P&ID", "Bench Sett (psi)"])
    assert [warning["message"] for warning in report["warnings"]] == ["is not read; did you mean 'bench_set'?"]


def test_shipped_list_has_no_warning():
    result = CliRunner().invoke(app, ["check", str(ROOT / "configs/valve-list.csv"), "--strict"])
    assert result.exit_code == 0, result.output


@given(st.dictionaries(st.sampled_from(sorted(set(targets()) - {"tag"})), st.text("01,.-{}[]: abpsi%", max_size=8)))
def test_any_cells_are_read_or_refused(tmp_path, row):
    with contextlib.suppress(InputError):
        plant = load(tmp_path, "\t".join(["tag", *row]) + "\n" + "\t".join(["FV-1", *row.values()]), "list.tsv")
        assert plant.entries[0].tags == ("FV-1",)
