import itertools

import numpy as np
import pytest

from tests.support import one_valve
from valvetwin import Plant, WriteRefused
from valvetwin.errors import Refusal


def travel_after(plant, valve, point, value, seconds=20):
    valve.write(point, value)
    plant.advance(seconds)
    return valve.read("travel")


def sensible_datasheets():
    sizes = [(25, 0.75, 0.375), (54, 0.75, 0.5), (100, 1.5, 0.5), (156, 2, 0.75), (220, 4, 1)]
    packings = ["ptfe", "double-ptfe", "graphite", "graphite-600"]
    for (area, travel, stem), material, action, supply, stroke_time in itertools.product(
        sizes, packings, ["air-to-open", "air-to-close"], [{}, {"supply": "60 psi"}], [{}, {"stroke_time": "12 s"}]
    ):
        actuator = {"area": f"{area} in2", "travel": f"{travel} in", "bench_set": "12-30 psi", "action": action}
        body = {"stem_diameter": f"{stem} in"}
        yield {"actuator": actuator | stroke_time, "packing": {"material": material}, "body": body, **supply}


def test_sensible_datasheets_settle_without_hunting():
    sheets = [{"tag": f"V{n}", "setpoint": 30, **sheet} for n, sheet in enumerate(sensible_datasheets())]
    plant = Plant.from_dict({"valves": sheets})
    for setpoint in (60, 58, 58.5, 20):
        for valve in plant:
            valve.write("setpoint", setpoint)
        plant.advance(45)
        travels = []
        for _ in range(60):
            plant.advance(1)
            travels.append([valve.read("travel") for valve in plant])
        assert np.ptp(travels, axis=0).max() < 0.1
        errors = abs(np.mean(travels, axis=0) - setpoint)
        assert errors.max() < 1 and np.median(errors) < 0.1


@pytest.mark.parametrize("preset", ["globe", "small-globe", "large-globe"])
def test_preset_answers_steps_of_a_fifth_of_a_percent(preset):
    plant, valve = one_valve(preset=preset, setpoint=50)
    before = 50
    for setpoint, sign in [(50.2, 1), (50.4, 1), (50.2, -1), (50.0, -1), (50.2, 1)]:
        travel = travel_after(plant, valve, "setpoint", setpoint, 10)
        assert sign * (travel - before) > 0.08 and travel == pytest.approx(setpoint, abs=0.1)
        before = travel


@pytest.mark.parametrize("action", ["air-to-open", "air-to-close"])
def test_valve_starts_settled_at_its_setpoint(action):
    plant, valve = one_valve(setpoint="40 %", actuator={"action": action})
    for _ in range(50):
        assert valve.read("travel") == pytest.approx(40, abs=0.05)
        plant.advance(0.1)


def test_too_much_gain_makes_the_valve_oscillate():
    plant, valve = one_valve(setpoint=40, positioner={"gain": 2000})
    valve.write("setpoint", 50)
    plant.advance(30)
    assert np.ptp([travel_after(plant, valve, "setpoint", 50, 0.03) for _ in range(100)]) > 0.3


def test_cutoffs_vent_and_fill_the_actuator_completely():
    plant, valve = one_valve(setpoint=50, positioner={"cutoff": {"low": "2 %", "high": "95 %"}})
    assert travel_after(plant, valve, "setpoint", 1.5) < 0.05
    assert valve.read("pressure") < 0.005
    assert travel_after(plant, valve, "setpoint", 3) == pytest.approx(3, abs=0.15)
    assert travel_after(plant, valve, "setpoint", 96) > 99.95
    assert valve.read("pressure") == pytest.approx(valve.read("supply_pressure"), abs=0.005)


def test_travel_limits_hold_against_setpoint_and_cutoff():
    plant, valve = one_valve(positioner={"travel_limits": "10-80 %"})
    assert travel_after(plant, valve, "setpoint", 100) == pytest.approx(80, abs=0.15)
    assert travel_after(plant, valve, "setpoint", 0) == pytest.approx(10, abs=0.15)


def test_rate_limits_hold_each_way_even_into_a_cutoff():
    plant, valve = one_valve(setpoint=20, positioner={"rate_limit": {"open": "2 %/s", "close": "4 %/s"}})
    assert travel_after(plant, valve, "setpoint", 100, 15) == pytest.approx(50, abs=1)
    assert travel_after(plant, valve, "setpoint", 0, 5) == pytest.approx(30, abs=1.5)


@pytest.mark.parametrize(
    ("positioner", "travel"),
    [
        ({"characteristic": "equal-percentage"}, 100 * 50**-0.375),
        ({"characteristic": "quick-opening"}, 100 * 0.625**0.5),
        ({"curve": [n * n / 4 for n in range(21)]}, (36 + 42.25) / 2),
    ],
)
def test_characterisation_maps_setpoint_to_travel(positioner, travel):
    plant, valve = one_valve(positioner=positioner)
    assert travel_after(plant, valve, "setpoint", 62.5) == pytest.approx(travel, abs=0.15)


@pytest.mark.parametrize(
    ("positioner", "current", "travel"),
    [
        ({"input": "4-20 mA"}, 8, 25),
        ({"reverse": True}, 8, 75),
        ({"split_range": "4-12 mA"}, 8, 50),
        ({"split_range": "12-20 mA"}, 8, 0),
        ({"split_range": "4-12 mA", "reverse": True}, 10, 25),
        ({"reverse": True}, 0, 0),  # no power, so the spring decides
    ],
)
def test_loop_current_sets_the_travel(positioner, current, travel):
    plant, valve = one_valve(setpoint=40, positioner=positioner)
    assert travel_after(plant, valve, "loop_current", current) == pytest.approx(travel, abs=0.15)


def test_out_of_service_holds_the_valve_and_refuses_setpoints():
    plant, valve = one_valve(setpoint=40, positioner={"in_service": False})
    with pytest.raises(WriteRefused, match="out of service") as refused:
        valve.write("setpoint", 60)
    assert refused.value.reason is Refusal.WRONG_MODE
    assert valve.read("health") == 2
    assert travel_after(plant, valve, "mode", "auto") == pytest.approx(40, abs=0.1)
    assert valve.read("health") == 0


@pytest.mark.parametrize("back_to", ["auto", "cascade"])
def test_return_from_manual_is_bumpless(back_to):
    plant, valve = one_valve(setpoint=40, positioner={"characteristic": "equal-percentage", "split_range": "4-12 mA"})
    valve.write("mode", "manual")
    assert travel_after(plant, valve, "target", 70) == pytest.approx(70, abs=0.1)
    assert travel_after(plant, valve, "mode", back_to) == pytest.approx(70, abs=0.1)


@pytest.mark.parametrize(("action", "psi"), [("air-to-open", 6), ("air-to-close", 12)])
def test_bare_transducer_gives_3_to_15_psi(action, psi):
    plant, valve = one_valve(actuator={"action": action, "bench_set": "3-15 psi"}, positioner="none", process="none")
    assert travel_after(plant, valve, "setpoint", 25) == pytest.approx(25, abs=2.5)
    assert valve.read("pressure") == pytest.approx(psi * 0.0689476, abs=0.003)
