import math

import numpy as np
import pytest
from fluids.control_valve import size_control_valve_g

from tests.support import one_valve
from valvetwin import InputError, Plant

GPM = 4.402868
CV_TABLE = dict(zip(range(10, 101, 10), (32, 80, 130, 190, 265, 345, 440, 535, 680, 825), strict=True))
LINEAR = {"characteristic": "linear"}
PUMPED = {
    "type": "pump",
    "fluid": {"specific_gravity": 1.1},
    "curve": [["250 gpm", "150 psi"], ["650 gpm", "140 psi"], ["1250 gpm", "110 psi"]],
    "pipe_loss": ["1250 gpm", "28 psi"],
    "static_head": "23 psi",
    "backpressure": "52 psig",
}
INSTALLED = [(75.8, 1250), (43.3, 1050), (31.0, 850), (22.0, 650), (15.3, 450), (9.5, 250)]


def record(plant, seconds, *wanted, every=0.1):
    """A series for each (valve, point)."""
    rows = []
    for _ in range(round(seconds / every)):
        plant.advance(every)
        rows.append([valve.read(point) for valve, point in wanted])
    return np.array(rows).T


def test_pumped_line_has_baumanns_installed_characteristic():
    plant, valve = one_valve(preset="large-globe", body={"cv": CV_TABLE}, process=PUMPED)
    for travel, gallons in INSTALLED:
        valve.write("setpoint", travel)
        plant.advance(30)
        assert valve.read("flow") * GPM == pytest.approx(gallons, rel=0.02)
        assert valve.read("process_value") == pytest.approx(valve.read("flow"), rel=0.02)
        assert valve.read("inferred_flow") == pytest.approx(valve.read("flow"), rel=0.02)


def test_pumps_pressure_pushes_on_the_plug():
    pressures = []
    for process in ("none", PUMPED):
        _, valve = one_valve(setpoint=50, process=process, sensors="ideal")
        pressures.append(valve.read_si("pressure"))
    drop, outlet = valve._lane.inlet - valve._lane.outlet, valve.read_si("outlet_pressure")
    force = drop * math.pi / 4 * 0.0508**2 + outlet * math.pi / 4 * 0.009525**2
    assert (pressures[0] - pressures[1]) * 0.064516 == pytest.approx(force, rel=0.001)


def test_two_valves_on_one_pump_pass_what_one_of_twice_the_size_does():
    half = {"setpoint": 60, "preset": "large-globe", "body": {"cv": 200}, "sensors": "ideal"}
    valves = [{"tag": "A", "process": PUMPED, **half}, {"tag": "B", "process": {"shared_with": "A"}, **half}]
    plant = Plant.from_dict({"valves": [*valves, half | {"tag": "C", "process": PUMPED, "body": {"cv": 400}}]})
    plant.advance(1)
    assert plant["A"].read("flow") + plant["B"].read("flow") == pytest.approx(plant["C"].read("flow"), rel=1e-4)


@pytest.mark.parametrize("outlet", [660e3, 500e3, 310e3, 120e3])
def test_fluids_sizes_our_gas_flow_back_to_our_kv(outlet):
    fluid = {"molar_mass": 44.01, "gamma": 1.3, "z": 0.988, "temperature": "433 K"}
    process = {"inlet": "680 kPa(a)", "outlet": f"{outlet} Pa(a)", "fluid": fluid}
    _, valve = one_valve(setpoint=100, body={"kv": 60, "xt": 0.6}, process=process, sensors="ideal")
    kv = size_control_valve_g(433, 44.01, 1.5e-5, 1.3, 0.988, 680e3, outlet, valve.read("flow") / 3600, xT=0.6)
    assert (kv, valve.units["flow"].symbol) == (pytest.approx(60, rel=0.01), "Nm³/h")
    assert valve.read("flow_regime") == (2 if outlet < 300e3 else 0)


def test_steam_has_the_density_of_the_steam_tables():
    _, valve = one_valve(process={"inlet": "10 bara", "outlet": "8 bara", "fluid": "steam"})
    assert (valve._lane.gas_density * 10e5, valve.units["flow"].symbol) == (pytest.approx(5.145, rel=0.01), "kg/h")


def test_tank_holds_what_came_in_less_what_went_out():
    tank = {"type": "tank", "role": "inflow", "diameter": "2 m", "height": "3 m", "outflow": "2 m3/h"}
    valves = [
        {"tag": "in", "process": tank, "body": LINEAR},
        {"tag": "out", "process": {"shared_with": "in", "role": "outflow", "inlet": "1 bar", "outlet": "0 bar"}},
    ]
    plant = Plant.from_dict({"valves": [each | {"sensors": "ideal"} for each in valves]})
    filling, draining = plant["in"], plant["out"]
    filling.write("setpoint", 80)
    draining.write("setpoint", 40)
    entering, leaving = record(plant, 300, (filling, "flow"), (draining, "flow"), every=0.01)
    gained = (entering - leaving - 2).sum() * 0.01 / 3600
    assert (filling._lane.stock - 50) / 100 * 3 * math.pi == pytest.approx(gained, rel=1e-6)
    assert draining.read("process_value") == filling.read("process_value") > 60


def test_tank_drains_as_torricelli_says_and_stops_when_empty():
    tank = {"type": "tank", "level": 100, "inlet": "0 bar", "outlet": "0 bar", "inflow": "0 m3/h"}
    plant, valve = one_valve(setpoint=100, body={"kv": 36}, process=tank)
    to_empty = 2 * math.pi / 4 * math.sqrt(2) / (0.01 * math.sqrt(999.1 * 9.80665 / 1e5))
    plant.advance(to_empty / 2)
    assert valve.read("process_value") == pytest.approx(25, abs=0.3)
    plant.advance(to_empty)
    assert (valve.read("process_value"), valve.read("flow")) == pytest.approx((0, 0), abs=0.2)


def test_header_holds_the_gas_that_came_in():
    header = {"type": "header", "fluid": "nitrogen", "volume": "10 m3", "pressure": "1 bar", "outflow": "0 kg/h"}
    plant, valve = one_valve(setpoint=50, process=header, sensors="ideal")
    (flow,) = record(plant, 400, (valve, "flow"), every=0.01)
    assert valve._lane.stock == pytest.approx(6e5, rel=1e-3)
    assert (valve._lane.stock - 1e5) / 101_325 * 10 * 273.15 / 293.15 == pytest.approx(flow.sum() / 360_000, rel=1e-6)


def test_exchanger_balances_heat_after_its_dead_time():
    exchanger = {
        "type": "exchanger",
        "stream": "20 t/h",
        "ua": "1e5 kW/K",
        "dead_time": "12 s",
        "time_constant": "20 s",
    }
    plant, valve = one_valve(body=LINEAR, process=exchanger | {"transmitter": {"noise": 0, "lag": "0 s"}})
    valve.write("setpoint", 30)
    (temperature,) = record(plant, 300, (valve, "process_value"))
    assert np.ptp(temperature[:120]) < 1e-6 < temperature[135] - temperature[0] - 0.5
    assert (temperature[-1] - 20) * 20 == pytest.approx(valve.read("flow") * 0.9991 * 70, rel=0.005)


@pytest.mark.parametrize("dead_time", [0, 0.5, 7.3, 200])
def test_lag_answers_a_step_as_the_closed_form_does(dead_time):
    lag = {"type": "lag", "gain": 0.5, "bias": 10, "time_constant": "15 s", "dead_time": f"{dead_time} s"}
    plant, valve = one_valve(setpoint=50, body=LINEAR, process=lag | {"transmitter": {"noise": 0, "lag": "0 s"}})
    valve.write("load", 120)
    (value,) = record(plant, 300, (valve, "process_value"))
    expected = 35 + 20 * (1 - np.exp(-np.maximum(0.1 * np.arange(1, 3001) - dead_time, 0) / 15))
    assert abs(value - expected).max() < 0.05 + dead_time / 150


def test_disturbance_has_its_stated_size():
    lag = {"type": "lag", "time_constant": "0 s", "dead_time": "0 s"}
    upsets = {"amplitude": "10 %", "period": "20 s"}, {"wander": "4 %", "wander_time": "2 s"}
    valves = [{"tag": f"V{n}", "setpoint": 80, "process": lag | {"disturbance": each}} for n, each in enumerate(upsets)]
    plant = Plant.from_dict({"valves": valves})
    swinging, wandering = record(plant, 2000, *((valve, "process_value") for valve in plant), every=0.5)
    assert (swinging.std(), wandering.std()) == pytest.approx((10 / 2**0.5, 4 * 0.9), rel=0.1)


@pytest.mark.parametrize(("leakage_class", "share"), [("II", 5e-3), ("III", 1e-3), ("IV", 1e-4)])
def test_seat_leaks_its_class_share(leakage_class, share):
    shut, wide = (one_valve(setpoint=at, body={"leakage_class": leakage_class}, sensors="ideal")[1] for at in (0, 100))
    assert shut.read("flow") / wide.read("flow") == pytest.approx(share, rel=0.01)


@pytest.mark.parametrize(
    ("leakage_class", "fluid", "psi", "ml_a_minute"), [("V", "water", 100, 0.1), ("VI", "air", 50, 0.45)]
)
def test_tight_classes_leak_by_port_size(leakage_class, fluid, psi, ml_a_minute):
    process = {"inlet": f"{psi} psi", "outlet": "0 psi", "fluid": fluid}
    _, valve = one_valve(body={"leakage_class": leakage_class, "fl": 1}, process=process, sensors="ideal")
    assert valve.read("flow") * 1e6 / 60 == pytest.approx(ml_a_minute, rel=0.1)


@pytest.mark.parametrize(
    ("outlet", "regime", "alerts"),
    [(9, 0, []), (4, 1, ["cavitation"]), (1.5, 2, ["cavitation"]), (0.5, 3, ["flashing"])],
)
def test_cavitation_and_flashing_are_flagged(outlet, regime, alerts):
    process = {"inlet": "10 bara", "outlet": f"{outlet} bara", "fluid": {"vapour_pressure": "0.7 bara"}}
    _, valve = one_valve(setpoint=80, process=process)
    assert (valve.read("flow_regime"), valve.alerts, valve.read("health")) == (regime, alerts, 0)


def test_shared_process_gives_one_trace_wherever_it_stands_and_after_a_restore():
    pair = [
        {
            "tag": "hot",
            "setpoint": 30,
            "process": {"type": "exchanger", "disturbance": {"wander": 5}},
            "controller": "auto",
        },
        {"tag": "cold", "setpoint": 20, "process": {"shared_with": "hot", "medium_temperature": "5 °C"}},
    ]
    alone = Plant.from_dict({"valves": pair})
    crowded = Plant.from_dict({"valves": [{"tag": "V{n}", "count": 31}, pair[0], {"tag": "W"}, pair[1]]})
    crowded.advance(20)
    saved = crowded.snapshot()
    crowded.advance(33)
    crowded.restore(saved)
    crowded.advance(40)
    alone.advance(60)
    assert all((alone[tag].read_all() == crowded[tag].read_all()).all() for tag in ("hot", "cold"))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"process": "tnak"}, "process.type: cannot be 'tnak'; did you mean 'tank'"),
        ({"process": {"type": "tank", "volume": "3 m3"}}, "process.volume: unknown key for type tank"),
        ({"process": {"type": "tank", "fluid": "air"}}, "a tank process takes liquid"),
        ({"process": {"type": "tank", "height": 3}}, "process.height: 3 needs a unit"),
        ({"process": {"type": "header", "outflow": "3 m3/h"}}, "write it like 500 Nm3/h"),
        ({"process": {"type": "pump"}}, "process.curve: is missing"),
        ({"process": PUMPED | {"backpressure": "200 psi"}}, "process.backpressure: leaves the outlet"),
        ({"process": {"shared_with": "FV-1011"}}, "did you mean 'FV-101'"),
        ({"process": {"type": "header", "transmitter": {"range": "0-5 m"}}}, "'m' is not a unit of pressure"),
        ({"process": "tank", "controller": {"setpoint": "150 %"}}, "controller.setpoint: 150 % is 150 % of the range"),
        ({"process": "none", "controller": "auto"}, "controller: needs a process"),
    ],
)
def test_mistaken_process_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        one_valve(**keys)


def test_transmitter_reads_in_steps_of_its_resolution():
    plant, valve = one_valve(
        setpoint=80, process={"type": "tank", "inflow": "0 m3/h", "transmitter": {"resolution": 2}}
    )
    (level,) = record(plant, 20, (valve, "process_value"))
    assert sorted(set(level.round(6))) == [44, 46, 48, 50]
