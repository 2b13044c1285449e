"""The rules on live processes, whose pressures move during a test and between two tests."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
import yaml

from tests.support import LBF, PSI
from valvetwin import Plant
from valvetwin.diagnostics.analysis import analyze
from valvetwin.diagnostics.findings import BATTERY, diagnose
from valvetwin.diagnostics.tracefile import read_trace, write_trace
from valvetwin.scenarios.bench import record, run_test

DEMO = yaml.safe_load((Path(__file__).parents[2] / "configs/demo.yaml").read_text(encoding="utf-8"))
PROCESSES = {
    "fixed": {"type": "fixed"},
    "choked": {"type": "fixed", "inlet": "3 barg", "outlet": "0 barg", "fluid": {"vapour_pressure": "0.9 bara"}},
    "gas": {"type": "fixed", "fluid": "methane", "inlet": "4 barg", "outlet": "1 barg"},
    "pump": {"type": "pump", "curve": [["0 m3/h", "2 bar"], ["60 m3/h", "1 bar"]], "disturbance": {"wander": "3 %"}},
    "tank": {"type": "tank"},
    "filling": {"type": "tank", "role": "inflow"},
    "dry": {"type": "tank", "diameter": "0.4 m"},
    "header": {"type": "header"},
    "vent": {"type": "header", "role": "outflow"},
    "exchanger": {"type": "exchanger", "fluid": "steam"},
    "lag": {"type": "lag"},
}
VALVES = {name: {"setpoint": 50, "process": process} for name, process in PROCESSES.items()}
VALVES |= {valve["tag"]: valve for valve in DEMO["valves"]}
FIXED = ["packing-friction=3", "spring-rate=0.8", "bench-set-shift=-1 psi", "obstruction=8 %"]
FIXED += ["supply-loss", "stuck", "travel-sensor-failure"]


def plant_of(name, seed=0):
    return Plant.from_dict({"seed": seed, "valves": [VALVES[name] | {"tag": "V"}]})


@cache
def baseline(name, kinds=("signature",)):
    plant = plant_of(name)
    return {kind: record(plant, "V", kind) for kind in kinds}


def later(name, fault=None, kinds=("signature",), load=None):
    plant = plant_of(name, seed=1)
    if load:
        plant["V"].write("load", load)
    plant["V"].access.drive(70)
    plant.advance(60)
    if fault:
        fault, _, size = fault.partition("=")
        plant["V"].inject(fault, size or None)
    return {kind: record(plant, "V", kind) for kind in kinds}


@pytest.mark.parametrize("name", VALVES)
def test_a_healthy_valve_has_no_finding_in_another_state_of_its_process(name):
    kinds = BATTERY if "-" in name else ("signature",)
    now = later(name, kinds=kinds, load=115)
    assert diagnose(now, baseline(name, kinds)) == []
    assert diagnose(now, {}) == []


@pytest.mark.parametrize("name", VALVES)
def test_the_seven_fixed_faults_come_first(name):
    first = [[each.fault for each in diagnose(later(name, fault), baseline(name))[:1]] for fault in FIXED]
    assert first == [[fault.partition("=")[0]] for fault in FIXED]


@pytest.mark.parametrize(
    "fault",
    [
        *("clogging", "deposits", "erosion", "external-leak", "seat-leak", "flashing", "line-pressure"),
        *("open-bypass", "flow-sensor-drift", "lost-motion"),
    ],
)
def test_a_line_fault_is_named_on_a_pump_with_nothing_but_its_twins(fault):
    first, *others = diagnose(later("FV-101", fault), baseline("FV-101"))
    assert first.fault == fault
    assert all(other.fault in first.evidence for other in others)


@pytest.mark.parametrize("name", ["FV-101", "header", "vent"])
def test_moving_pressures_are_taken_for_neither_friction_nor_spring(name):
    result, sheet = analyze(baseline(name)["signature"]), plant_of(name)["V"].datasheet
    assert result.friction_n == pytest.approx(sheet.packing.friction, rel=0.05)
    assert result.bench_set_corrected_pa == pytest.approx(sheet.actuator.bench_set, abs=0.1 * PSI)
    assert result.spring_rate_n_per_m == pytest.approx(600 * LBF / 0.0254, rel=0.02)


def test_the_demo_says_that_friction_has_tripled_while_the_bench_set_stands():
    plant = plant_of("FV-101")
    plant["V"].inject("packing-friction", 3)
    result = analyze(record(plant, "V", "signature"), baseline("FV-101")["signature"])
    assert [each.evidence[:42] for each in result.findings] == ["Friction and dead band have tripled (x3.0)"]
    assert result.unchanged[0].startswith("The bench set stands")


def test_a_tank_that_runs_dry_is_said_to_hide_the_flow():
    assert any("empty tank" in note for note in analyze(baseline("dry")["signature"]).notes)


@pytest.mark.parametrize("play", [0, 3])
def test_a_filling_header_is_not_taken_for_lost_motion(play):
    plant = plant_of("PV-401")
    if play:
        plant["V"].inject("lost-motion", f"{play} %")
    assert run_test(plant, "V", "step", sizes=[2, 5, 10])["lost_motion_pct"] == pytest.approx(play, abs=0.4)


@pytest.mark.parametrize(("name", "unit"), [("FV-101", "m3/h"), ("gas", "Nm3/h"), ("PV-401", "kg/h")])
def test_a_trace_file_keeps_the_line_and_the_flow_in_its_own_unit(name, unit, tmp_path):
    trace, path = baseline(name)["signature"], tmp_path / "trace.csv"
    write_trace(trace, path)
    assert f"flow [{unit}],drive [%],inlet [bar],outlet [bar]" in path.read_text(encoding="utf-8")
    read = read_trace(path)
    for channel in ("flow", "inlet", "outlet"):
        assert np.allclose(getattr(read, channel), getattr(trace, channel), rtol=1e-4, atol=1e-8)
    assert diagnose(later(name), {"signature": read}) == []
