import math

import numpy as np
import pytest

from tests.support import PSI, one_valve
from valvetwin import Plant


def filling_pressure(seconds, supply, conductance, volume, b=0.3):
    """A rigid volume through an ISO 6358 port: a straight line while choked, then a quarter of a sine."""
    rate = 1e5 * conductance / volume
    unchokes = (b - 101_325 / supply) / rate
    if seconds < unchokes:
        return 101_325 + supply * rate * seconds
    return supply * (b + (1 - b) * math.sin(min(rate * (seconds - unchokes) / (1 - b), math.pi / 2)))


def test_chamber_fills_as_the_closed_form_says():
    plant, valve = one_valve(
        supply={"pressure": "6 bar", "droop": 0},
        actuator={"bench_set": "8-9 bar", "dead_volume": "10 l"},  # a spring that never lets the stem move
        process="none",
    )
    v = valve._lane
    v.pilot = 1.0  # the relay is open from the first instant
    valve.write("setpoint", 100)
    for _ in range(60):
        plant.advance(0.5)
        expected = filling_pressure(plant.time, 701_325, v.fill_conductance, 0.01)
        assert v.chamber_pressure == pytest.approx(expected, rel=0.002)
    assert v.chamber_pressure == pytest.approx(701_325, rel=0.002)


def test_supply_droops_while_the_actuator_fills():
    plant, valve = one_valve(supply={"pressure": "20 psi", "droop": "10 %"})
    valve.write("setpoint", 100)
    plant.advance(1)
    assert 18 < valve.read_si("supply_pressure") / PSI < 18.8
    plant.advance(30)
    assert valve.read_si("supply_pressure") / PSI == pytest.approx(20, abs=0.05)


def open_loop_stroke(step):
    valve = {"tag": "V", "positioner": "none", "sensors": "ideal"}
    plant = Plant.from_dict({"step": step, "valves": [valve]})
    travels = []
    for setpoint in (90, 30):
        plant["V"].write("setpoint", setpoint)
        for _ in range(200):
            plant.advance(0.05)
            travels.append(plant["V"].read("travel"))
    return np.array(travels)


def test_halving_the_step_barely_changes_a_stroke():
    coarse, fine = open_loop_stroke("1 ms"), open_loop_stroke("0.5 ms")
    assert np.ptp(coarse) > 70
    assert 0 < abs(coarse - fine).max() < 0.2


@pytest.mark.parametrize("action", ["air-to-open", "air-to-close"])
@pytest.mark.parametrize(("area", "opens", "closes"), [(25, 1, 1.5), (100, 5, 7), (220, 30, 4)])
def test_stroke_time_is_met(action, area, opens, closes):
    stroke_time = {"open": f"{opens} s", "close": f"{closes} s"}
    plant, valve = one_valve(actuator={"action": action, "area": f"{area} in2", "stroke_time": stroke_time})
    for setpoint, wanted in ((100, opens), (0, closes)):
        start = plant.time
        valve.write("setpoint", setpoint)
        while abs(valve.read("travel") - setpoint) > 1 and plant.time < start + 100:
            plant.advance(0.01)
        assert plant.time - start == pytest.approx(wanted, rel=0.05)
        plant.advance(100)


@pytest.mark.parametrize("positioner", ["digital", "none"])
@pytest.mark.parametrize(("action", "fails_to"), [("air-to-open", 0), ("air-to-close", 100)])
def test_valve_goes_to_its_fail_position_without_air_and_recovers(positioner, action, fails_to):
    plant, valve = one_valve(setpoint=60, actuator={"action": action}, positioner=positioner)
    before = valve.read("travel")
    valve.inject("supply-loss")
    plant.advance(60)
    assert valve.read("travel") == pytest.approx(fails_to, abs=0.3)
    assert valve.read("pressure") == pytest.approx(0, abs=0.005)
    valve.clear("supply-loss")
    plant.advance(30)
    assert valve.read("travel") == pytest.approx(before, abs=0.2 if positioner == "digital" else 4)
