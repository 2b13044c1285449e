import numpy as np
import pytest

from tests.emulator.test_process import LINEAR, PUMPED, record
from tests.support import one_valve
from valvetwin import Plant, WriteRefused

STEAM = {"fluid": "steam", "inlet": "4 bar", "outlet": "2 bar"}
PROCESSES = [
    "fixed",
    PUMPED,
    "tank",
    {"type": "tank", "role": "inflow"},
    "header",
    {"type": "header", "role": "outflow", "fluid": "steam"},
    "exchanger",
    {"type": "exchanger", "medium_temperature": "5 °C", "stream_temperature": "70 °C"},
    {"type": "exchanger", **STEAM},
    "lag",
]


def share_off(valve, value):
    return abs(value - valve.read("loop_setpoint")) / np.ptp(valve.range("loop_value"))


@pytest.mark.parametrize("characteristic", ["linear", "equal-percentage"])
@pytest.mark.parametrize("process", PROCESSES)
def test_derived_tuning_holds_each_process_through_a_step_and_an_upset(process, characteristic):
    plant, valve = one_valve(setpoint=60, body={"characteristic": characteristic}, process=process, controller="auto")
    (value,) = record(plant, 60, (valve, "loop_value"), every=1)
    assert share_off(valve, value).max() < 0.01
    valve.write("loop_setpoint", valve.read("loop_setpoint") + 0.04 * np.ptp(valve.range("loop_value")))
    valve.write("load", 95)
    plant.advance(2400)
    (value,) = record(plant, 200, (valve, "loop_value"), every=1)
    assert share_off(valve, value.mean()) < 0.002 and share_off(valve, value).max() < 0.01


def test_saturated_loop_does_not_wind_up():
    plant, valve = one_valve(setpoint=50, body=LINEAR, controller={"setpoint": "39 m3/h"})
    plant.advance(3600)
    assert valve.read("loop_output") == 100
    valve.write("loop_setpoint", 15)
    plant.advance(2)
    assert valve.read("travel") < 97
    plant.advance(60)
    assert valve.read("flow") == pytest.approx(15, rel=0.01)


def test_modes_and_retuning_are_bumpless_and_the_controller_owns_the_setpoint():
    plant, valve = one_valve(setpoint=50, process="tank", controller={"mode": "manual", "setpoint": "60 %"})
    valve.write("setpoint", 40)
    plant.advance(5)
    for point, value in (("loop_mode", "auto"), ("loop_gain", 8)):
        valve.write(point, value)
        plant.advance(0.1)
        assert valve.read("setpoint") == pytest.approx(40, abs=1)
    with pytest.raises(WriteRefused, match="follows the local controller"):
        valve.write("setpoint", 10)
    with pytest.raises(WriteRefused, match="master"):
        valve.write("loop_mode", "cascade")
    with pytest.raises(WriteRefused, match="needs a local controller"):
        one_valve()[1].write("loop_mode", "auto")


def test_cascade_shields_the_level_from_an_upset_in_line_pressure():
    def worst(controller):
        plant, valve = one_valve(setpoint=60, body=LINEAR, process="tank", controller=controller)
        valve.inject("line-pressure", "1 bar")
        (level,) = record(plant, 3000, (valve, "process_value"), every=1)
        assert level[-100:].mean() == pytest.approx(50, abs=0.3)
        return abs(level - 50).max()

    assert worst({"master": {"setpoint": "50 %"}}) < worst({"setpoint": "50 %"}) / 3


def test_smart_valve_holds_its_inferred_flow_against_an_upset_without_a_meter():
    plant, valve = one_valve(setpoint=60, controller={"measures": "inferred-flow", "setpoint": "10 m3/h"})
    valve.inject("flow-sensor-drift", "-100 %")
    valve.inject("line-pressure", "2 bar")
    plant.advance(120)
    assert valve._lane.true_flow / 999.1 * 3600 == pytest.approx(10, rel=0.01)


def test_split_range_heats_or_cools_but_not_both():
    exchanger = {"type": "exchanger", "stream_temperature": "40 °C", "stream": "20 m3/h", "ua": "40 kW/K"}
    hot = {"positioner": {"split_range": "12-20 mA"}, "process": exchanger, "controller": "auto"}
    cold = {"positioner": {"split_range": "4-12 mA", "reverse": True}}
    cold["process"] = {"shared_with": "hot", "medium_temperature": "5 °C"}
    plant = Plant.from_dict(
        {"valves": [{"tag": "hot", "body": LINEAR, **hot}, {"tag": "cold", "body": LINEAR, **cold}]}
    )
    for wanted, working, idle in ((55, "hot", "cold"), (30, "cold", "hot")):
        plant["hot"].write("loop_setpoint", wanted)
        plant.advance(1500)
        assert plant["cold"].read("process_value") == pytest.approx(wanted, abs=0.4)
        assert plant[idle].read("travel") < 0.1 and plant[working].read("travel") > 10


@pytest.mark.parametrize("positioner", ["digital", {"type": "none", "output": "5-16 psi"}])
def test_sticky_valve_cycles_with_triangular_output_and_square_flow_until_it_is_mended(positioner):
    controller = {"setpoint": "15 m3/h", "gain": 0.4, "integral_time": "3 s"}
    plant, valve = one_valve(setpoint=45, body=LINEAR, positioner=positioner, controller=controller)
    valve.inject("stiction", "15 %")
    plant.advance(200)
    output, flow = record(plant, 600, (valve, "loop_output"), (valve, "flow"))
    assert np.ptp(flow) > 0.5
    # A square wave spends its time standing still, and a triangle moving.
    assert np.mean(abs(flow[5:] - flow[:-5]) < 0.05 * np.ptp(flow)) > 0.75
    assert np.mean(abs(output - output.mean()) < 0.25 * np.ptp(output)) > 0.4
    assert np.count_nonzero(np.diff(flow > flow.mean())) > 10
    valve.clear("stiction")
    plant.advance(200)
    (after,) = record(plant, 300, (valve, "flow"))
    assert after.std() < flow.std() / 4
