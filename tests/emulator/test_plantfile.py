from pathlib import Path

import pytest

from tests.support import INCH, LBF, PSI
from valvetwin import InputError, Plant

SAMPLE = Path(__file__).parent.parent / "samples" / "plant-v1.yaml"


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "p.yaml").write_text(text, encoding=encoding)
    return Plant.load(tmp_path / "p.yaml")


def test_version_1_sample_opens_whole():
    plant = Plant.load(SAMPLE)
    assert [valve.tag for valve in plant] == ["FV-101", "0102", "LV-009", "LV-010", "LV-011"]
    sheet = plant["FV-101"].datasheet
    assert sheet.actuator.area == pytest.approx(100 * INCH**2)
    assert sheet.actuator.bench_set == pytest.approx((6 * PSI, 15 * PSI))
    assert plant["0102"].datasheet.body.rated_kv == 40
    assert plant["0102"]._lane.sliding_friction == pytest.approx(230 * LBF)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    plant = load(tmp_path, "valves:\r\n- {tag: Ä-1, actuator: {area: 50 in²}}\r\n", encoding)
    assert plant["Ä-1"].datasheet.actuator.area == pytest.approx(50 * INCH**2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("actuator: {area: 100}", "p.yaml:4: valves[0].actuator.area: 100 needs a unit, like 100 in2"),
        ("actuator: {area: 100 psi}", "p.yaml:4: valves[0].actuator.area: 'psi' is not a unit of area"),
        ("actuator: {area: -3 in2}", "area: must be between 0.5 in2 and 1000 in2, not -3 in2"),
        ("actuator: {aera: 100 in2}", "p.yaml:4: valves[0].actuator.aera: unknown key; did you mean 'area'?"),
        ("actuater: {}", "p.yaml:4: valves[0].actuater: unknown key; did you mean 'actuator'?"),
        ("actuator: {action: up}", "action: must be 'air-to-open' or 'air-to-close', not 'up'"),
        ("actuator: {bench_set: 15-6 psi}", "bench_set: must give the low value first"),
        ("packing: 5", "packing: expected keys and values; its keys are friction, torque"),
        ("supply: 20", "p.yaml:4: valves[0].supply.pressure: 20 needs a unit"),
        ("preset: glob", "p.yaml:4: valves[0].preset: there is no preset 'glob'; did you mean 'globe'?"),
        ("setpoint: 140 %", "setpoint: must be between 0 % and 100 %"),
        ("body: {cv: 4, kv: 4}", "body.kv: give either cv or kv"),
        ("body: {cv: {50: 9, 100: 4}}", "body.cv: must not fall"),
        ("body: {cv: .nan}", "body.cv: must be a positive number"),
        ("process: {outlet: 9 bar}", "process.outlet: leaves the outlet (9 barg) above the inlet"),
        ("positioner: {type: none, gain: 5}", "positioner.gain: needs a positioner"),
        ("count: 3", "p.yaml:3: valves[0].tag: needs {n}"),
        ("tag: B", "p.yaml:4: tag is given twice; first on line 3"),
        ("actuator: {area: [", "not valid YAML"),
    ],
)
def test_mistake_is_refused_with_its_place_and_remedy(tmp_path, line, message):
    with pytest.raises(InputError) as refused:
        load(tmp_path, f"version: 1\nvalves:\n  - tag: A\n    {line}\n")
    assert message in str(refused.value)
    assert "\n" not in str(refused.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is not a plant file"),
        ("version: 2\npumps: []", "p.yaml:1: version: this valvetwin reads version 1, not 2"),
        ("valves: []", "valves: must have at least 1 item"),
        ("valves:\n- tag: V-2\n- {tag: 'v-{n}', count: 3}", "p.yaml:3: valves[1].tag: v-2 is already used at"),
        ("valves:\n- tag: a/b", "cannot hold /"),
        ("step: 0.3 ms\nvalves: [{tag: A}]", "must divide"),
        ("valves: " + "[" * 50 + "]" * 50, "nested more than"),
        ("a: &a [x,x,x,x]\n" + "".join(f"k{n}: &a [*a,*a,*a,*a]\n" for n in range(30)), "aliases included"),
    ],
)
def test_bad_file_is_refused(tmp_path, text, message):
    with pytest.raises(InputError) as refused:
        load(tmp_path, text)
    assert message in str(refused.value)


def test_problems_in_several_valves_are_reported_together(tmp_path):
    with pytest.raises(InputError, match=r"(?s)p.yaml:2.*p.yaml:3"):
        load(tmp_path, "valves:\n- {tag: A, supply: 1}\n- {tag: B, preset: x}")
