import re
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator

from valvetwin.emulator.plantfile import read_plant
from valvetwin.emulator.plantschema import plant_schema
from valvetwin.files.document import parse_document

ROOT = Path(__file__).parents[2]
SCHEMA = plant_schema()
VALVE = SCHEMA["properties"]["valves"]["items"]


def complaints(plant):
    return [f"{error.json_path}: {error.message:.200}" for error in Draft7Validator(SCHEMA).iter_errors(plant)]


def one(keys):
    return f"valves: [{{tag: FV-101, {keys}}}]"


def plants_in(data):
    """Whole plants, at any depth, and the fragments of one that the docs show."""
    if isinstance(data, list) and all(isinstance(each, dict) and "tag" in each for each in data):
        yield {"valves": data}
    elif isinstance(data, dict) and data.keys() <= VALVE["properties"].keys():
        yield {"valves": [{"tag": "FV-101"} | data]}
    elif isinstance(data, dict) and data.keys() <= SCHEMA["properties"].keys() and isinstance(data.get("valves"), list):
        yield data
    elif isinstance(data, dict) and "plant" in data:
        yield from plants_in(data["plant"])


def test_is_a_draft_7_schema():
    Draft7Validator.check_schema(SCHEMA)


@pytest.mark.parametrize(
    ("folder", "least"), [("configs", 2), ("examples", 0), ("tests/samples", 1), ("valvetwin/emulator/presets", 28)]
)
def test_accepts_what_is_shipped(folder, least):
    files = (ROOT / folder).rglob("*.yaml")
    plants = [plant for path in files for plant in plants_in(yaml.safe_load(path.read_text(encoding="utf-8")))]
    assert len(plants) >= least
    assert [complaint for plant in plants for complaint in complaints(plant)] == []


def test_accepts_the_examples_in_the_docs():
    pages = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md"))
    plants = [
        plant for block in re.findall(r"```yaml\n(.*?)```", pages, re.S) for plant in plants_in(yaml.safe_load(block))
    ]
    assert len(plants) >= 5
    assert [complaint for plant in plants for complaint in complaints(plant)] == []


@pytest.mark.parametrize(
    "keys",
    [
        "setpoint: 40, supply: 20 psi, positioner: none, process: none, sensors: ideal, watchdog: 10 s",
        "actuator: piston, body: cage, controller: manual, accessories: [booster, trip-solenoid]",
        "actuator: {action: fail-open, bench_set: [3 psi, 15 psi], stroke_time: 5 s}, description: 12",
        "actuator: {action: Air to open, stroke_time: {open: 5 s}}, body: {leakage_class: IV, balanced: 'yes'}",
        "positioner: {input: 4-20 mA, cutoff: none, rate_limit: 5 %/s, curve: [0, 30, 100], travel_limits: [5, 95]}",
        "accessories: {booster: true, lock_up: {pressure: 1 bar}}, body: {cv: {10: 32, 100: 825}}",
        "process: {type: pump, curve: [[0 gpm, 50 psi], [90 gpm, 40 psi]], pipe_loss: [90 gpm, 5 psi], fluid: water}",
        "faults: {packing-friction: 3, stuck: , supply-loss: {after: 60 s}, obstruction: {value: 8 %, ramp: 10 s}}",
        "controller: null, packing: {material: null, viscous: null, breakaway_ratio: null}",
    ],
)
def test_accepts_the_shorthands_that_the_reader_does(keys):
    read_plant(parse_document(one(keys), "plant.yaml"))
    assert complaints(yaml.safe_load(one(keys))) == []


@pytest.mark.parametrize(
    "text",
    [
        "valvs: []",
        "{version: 2, valves: [{tag: A}]}",
        "valves: [{preset: globe}]",
        one("actuater: piston"),
        one("actuator: pistn"),
        one("actuator: {bench_sett: 6-15 psi}"),
        one("actuator: {stroke_time: {opn: 5 s}}"),
        one("actuator: {area: 100}"),
        one("preset: glob"),
        one("packing: {breakaway_ratio: 9}"),
        one("process: tnk"),
        one("process: {type: fixed, diameter: 1 m}"),
        one("process: {type: tank, fluid: {gravity: 1}}"),
        one("faults: {packing-fiction: 3}"),
        one("faults: {stuck: {afterr: 3 s}}"),
    ],
)
def test_rejects_a_slip(text):
    assert complaints(yaml.safe_load(text))


def test_every_key_of_a_valve_is_described():
    assert [key for key, shape in VALVE["properties"].items() if not shape.get("description")] == []


def examples(shape, wrap):
    yield from map(wrap, shape.get("examples", ()))
    for key, inner in shape.get("properties", {}).items():
        yield from examples(inner, lambda value, key=key: wrap({key: value}))


def test_accepts_its_own_examples():
    valves = list(examples(VALVE, lambda keys: {"tag": "FV-101"} | keys))
    assert len(valves) > 40
    assert complaints({"valves": valves}) == []
