"""Sizing and the twin agree."""

from random import Random

import pytest

from tests.sizing.support import at, studied
from valvetwin import Plant
from valvetwin.emulator.plantfile import read_plant
from valvetwin.files.document import parse_document
from valvetwin.sizing.twin import plant_file

BODIES = ("single-seat", "cage", "double-seat", "v-ball", "butterfly", "eccentric-plug")


def run(found):
    return Plant(read_plant(parse_document(plant_file(found), "plant")))


def drawn(seed):
    chance, kind = Random(seed), ("water", "oil", "pump", "methane", "steam")[seed % 5]
    scale, inlet, share = chance.uniform(0.3, 3), chance.uniform(3, 15), chance.uniform(0.1, 0.8)
    flow, unit = {"methane": (900, "Nm3/h"), "steam": (800, "kg/h")}.get(kind, (25, "m3/h"))
    keys = {"body": chance.choice(BODIES), "pipe": chance.choice(["3 in", "4 in"]), "conditions": {}}
    for name, part in {"minimum": 0.4, "normal": 0.8, "maximum": 1}.items():
        pressures = {"inlet": f"{inlet * (1 - 0.05 * part)} barg", "drop": f"{inlet * share * (1 - 0.3 * part)} bar"}
        keys["conditions"][name] = {"flow": f"{flow * scale * part} {unit}"} | ({} if kind == "pump" else pressures)
    if kind == "pump":
        curve = [["0 m3/h", f"{inlet} bar"], [f"{flow * scale} m3/h", f"{0.8 * inlet} bar"]]
        keys["system"] = {"curve": curve, "backpressure": f"{0.7 * inlet * (1 - share)} barg"}
    if kind == "oil":
        return keys | {"fluid": {"specific_gravity": 0.9}, "viscosity": f"{chance.uniform(20, 2000)} cP"}
    return keys | {"fluid": "water" if kind == "pump" else kind}


def flow_errors(seed):
    found = studied(**drawn(seed))
    plant, errors = run(found), []
    for point in found.points:
        suffix = "" if found.duty.sheet.pump else {"minimum": "-min", "normal": "", "maximum": "-max"}[point.case.name]
        if point.travel is not None:
            valve = plant["FV-101" + suffix]
            if found.duty.sheet.pump:
                valve.write("setpoint", point.travel)
            plant.advance(120)
            errors.append(valve._lane.true_flow / point.case.flow - 1)
    return errors


@pytest.mark.parametrize("seed", range(30))
def test_written_plant_passes_the_sized_flow(seed):
    assert max(map(abs, flow_errors(seed))) < 0.01


ACTUATORS = [
    {"preset": "globe"},
    {"preset": "globe", "positioner": "none"},
    {"preset": "globe", "actuator": {"action": "air-to-close"}},
    {"preset": "piston", "actuator": {"area": "12 in2"}},
    {"preset": "double-acting", "actuator": {"area": "6 in2"}},
    {"preset": "electric", "actuator": {"thrust": "2 kN"}},
    {"preset": "hydraulic", "actuator": {"area": "0.5 in2", "relief_pressure": "60 bar"}},
    {"preset": "solenoid", "body": {"port_diameter": "20 mm"}},
    {"preset": "gate", "actuator": {"thrust": "4 kN"}},
    {"preset": "ball", "actuator": {"area": "7 in2"}},
]


@pytest.mark.parametrize("hardware", ACTUATORS, ids=str)
def test_sizing_and_twin_agree_on_whether_it_shuts(hardware):
    chance, verdicts = Random(str(hardware)), set()
    for psi in (5, *(20 * 50 ** chance.random() for _ in range(5)), 1500):
        found = studied(conditions=at("5 gpm", "20 psig", "15 psig"), shutoff=f"{psi} psi", **hardware)
        v, spare = found.lane, found.forces.closing.spare
        if abs(spare) < v.breakaway_friction - v.sliding_friction:  # it depends on how fast the stem arrives
            continue
        plant = run(found)
        valve = plant["FV-101-shutoff"]
        lane = valve._lane
        inlet, lane.line_inlet = lane.line_inlet, lane.line_outlet  # so that it can open, whatever the shut-off
        valve.write("setpoint", 40)
        plant.advance(30)
        assert lane.position > 0
        lane.line_inlet = inlet
        valve.write("setpoint", 0)
        plant.advance(90)
        assert (lane.position <= 0) == (spare > 0), psi
        verdicts.add(spare > 0)
    assert verdicts == {True, False}
