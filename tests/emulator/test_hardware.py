import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.emulator.test_process import record
from tests.support import LBF, PSI, one_valve
from valvetwin import InputError, Plant, WriteRefused
from valvetwin.emulator.faults import FAULTS
from valvetwin.emulator.kernel.layout import view
from valvetwin.emulator.parts.actuator import SELF_ACTING
from valvetwin.emulator.parts.body import STYLES
from valvetwin.emulator.presets import presets
from valvetwin.emulator.truth import truth
from valvetwin.sizing.review import review

PRESETS = sorted(presets())
DRIVEN = [
    "spring-diaphragm",
    "piston",
    "double-acting",
    "electric",
    "stepper",
    "electro-hydraulic",
    "hydraulic",
    "solenoid",
]


def stem(valve):
    """True travel, which a valve without power cannot report."""
    return truth(valve)["points"]["travel"]


def go(plant, valve, setpoint, seconds=60):
    valve.write("setpoint", setpoint)
    plant.advance(seconds)
    return valve.read("travel")


def seconds_to(plant, valve, travel, within=1):
    start = plant.time
    while abs(valve.read("travel") - travel) > within and plant.time < start + 300:
        plant.advance(0.01)
    return plant.time - start


@pytest.mark.parametrize("preset", [name for name in PRESETS if name not in (*SELF_ACTING, "shutdown")])
def test_preset_works_by_name_alone(preset):
    plant, valve = one_valve(preset=preset)
    assert review(plant) == []
    for setpoint in (50, 52, 100, 20, 0):
        assert go(plant, valve, setpoint) == pytest.approx(setpoint, abs=0.3)
        (travel,) = record(plant, 20, (valve, "travel"))
        assert np.ptp(travel) < 0.15 and valve.read("health") == 0
        assert sum(truth(valve)["forces_n"].values()) == pytest.approx(0, abs=5)


@pytest.mark.parametrize("actuator", DRIVEN)
@pytest.mark.parametrize("action", ["air-to-open", "air-to-close"])
def test_every_actuator_starts_settled_and_drives_every_body(actuator, action):
    valves = [
        {"tag": body, "setpoint": 40, "actuator": {"type": actuator, "action": action}, "body": body} for body in STYLES
    ]
    plant = Plant.from_dict({"valves": valves})
    plant.advance(2)
    assert [valve.read("travel") for valve in plant] == pytest.approx([40] * len(plant), abs=0.3)
    for valve in plant:
        valve.write("setpoint", 70)
    plant.advance(90)
    assert [valve.read("travel") for valve in plant] == pytest.approx([70] * len(plant), abs=1.2)


@pytest.mark.parametrize(
    ("keys", "without_supply", "without_signal"),
    [
        ({"actuator": "spring-diaphragm"}, 0, 0),
        ({"actuator": {"type": "piston", "action": "fail open"}}, 100, 100),
        ({"actuator": "double-acting", "process": "none"}, 60, 0),
        ({"actuator": "double-acting", "accessories": ["volume tank"]}, 0, 0),
        ({"actuator": "double-acting", "accessories": ["lock-up"]}, 60, 0),
        ({"actuator": "electric"}, 60, 60),
        ({"actuator": "stepper"}, 60, 60),
        ({"actuator": "electro-hydraulic"}, 0, 0),
        ({"actuator": {"type": "electro-hydraulic", "action": "fail open"}}, 100, 100),
        ({"actuator": {"type": "electro-hydraulic", "spring_return": False}}, 60, 60),
        ({"actuator": "hydraulic"}, 60, 60),
        ({"preset": "solenoid"}, 0, 0),
        ({"preset": "ball"}, 0, 0),
        ({"positioner": "piezo"}, 0, 0),
        ({"positioner": "analog"}, 0, 0),
        ({"positioner": "pneumatic"}, 0, 0),
    ],
)
def test_fail_position(keys, without_supply, without_signal):
    for fault, travel in (("supply-loss", without_supply), ("signal-loss", without_signal)):
        plant, valve = one_valve(setpoint=60, **keys)
        valve.inject(fault)
        valve.write("setpoint", 60)
        plant.advance(60)
        sags = 6 if keys.get("process") == "none" else 0.5  # a cylinder's two sides do not empty quite together
        assert stem(valve) == pytest.approx(travel, abs=sags) and valve.read("health") != 0
        valve.clear()
        assert go(plant, valve, 30) == pytest.approx(30, abs=0.5)


def test_electric_drive_has_one_speed_a_dead_band_and_a_thermal_trip():
    plant, valve = one_valve(setpoint=20, actuator={"type": "electric", "stroke_time": "40 s"})
    assert go(plant, valve, 20.3, 10) == pytest.approx(20, abs=0.05)
    for setpoint, seconds in ((30, 4), (80, 20)):
        valve.write("setpoint", setpoint)
        assert seconds_to(plant, valve, setpoint, 0.3) == pytest.approx(seconds, abs=0.3)
    start = plant.time
    while "overheated" not in valve.alerts:
        go(plant, valve, 20 if valve.read("travel") > 50 else 80, 10)
    assert plant.time - start == pytest.approx(1800 * np.log(4 / 3), rel=0.1)  # a 25 % duty, run without a rest
    stopped = valve.read("travel")
    assert (go(plant, valve, 5), valve.read("health")) == (pytest.approx(stopped, abs=0.1), 1)
    assert go(plant, valve, 5, 600) == pytest.approx(5, abs=0.3)


def test_stepper_rests_on_its_steps():
    plant, valve = one_valve(setpoint=50, actuator={"type": "stepper", "steps": 100}, sensors="ideal", process="none")
    rests = [go(plant, valve, setpoint) for setpoint in (53.3, 57.6, 61.9)]
    assert np.diff(rests) == pytest.approx(np.round(np.diff(rests)), abs=0.01)


def test_spool_centre_decides_what_a_load_does_to_an_idle_cylinder():
    def idle(**actuator):
        process = {"inlet": "10 bar", "outlet": "1 bar"}
        plant, valve = one_valve(setpoint=30, actuator={"type": "hydraulic", **actuator}, process=process)
        valve.inject("signal-loss")
        plant.advance(10)
        return stem(valve) - 30, valve.read("supply_pressure")

    assert idle(centre="closed") == pytest.approx((0, 100), abs=0.2)
    assert idle(centre="tandem") == pytest.approx((0, 5), abs=0.2)
    assert idle(centre="float") == pytest.approx((70, 100), abs=0.2)
    assert idle(centre="open") == pytest.approx((70, 5), abs=0.2)
    assert 1 < idle(leakage="0.2 l/min")[0] < 60


def test_relief_pressure_limits_a_cylinders_thrust():
    plant, valve = one_valve(setpoint=50, actuator={"type": "hydraulic", "relief_pressure": "60 bar"})
    valve.inject("stuck")
    go(plant, valve, 80)
    assert valve.read("pressure") == pytest.approx(60, rel=0.01)


@pytest.mark.parametrize(("kind", "factor"), [("piston", 1), ("double-acting", 2)])
def test_trapped_air_has_baumanns_rotary_stiffness(kind, factor):
    """75 in² at 65 psia, forced from 65° to 55°, resists with 780 lbf. Two chambers at mid-stroke give twice one's."""
    actuator = {"type": kind, "area": "75 in2", "travel": "4 in", "dead_volume": "22.5 in3"}
    plant, valve = one_valve(setpoint=100 * 65 / 90, actuator=actuator, body="butterfly", process="none")
    v = valve._lane
    v.air = 65 * PSI * (v.dead_volume + v.area * v.position)
    valve.inject("stuck")
    valve.access.block()
    v.position = v.stroke * 55 / 90
    plant.advance(0.01)
    assert (v.chamber_pressure - 65 * PSI) * v.area / LBF == pytest.approx(780, rel=0.02)

    plant, valve = one_valve(setpoint=50, actuator=actuator, body="butterfly", process="none")
    plant.advance(0.01)
    v = valve._lane
    assert (v.air_stiffness + v.yielding) / v.air_stiffness == pytest.approx(factor, rel=0.01)


def test_butterflys_dynamic_torque_is_baumanns():
    def torque(degrees):
        body = {"type": "butterfly", "port_diameter": "10 in"}
        process = {"inlet": "87 psi", "outlet": "0 psi"}
        _, valve = one_valve(
            preset="butterfly", setpoint=degrees / 0.9, body=body, actuator={"area": "75 in2"}, process=process
        )
        return -valve._lane.body_force * valve._lane.arm / (LBF * 0.0254)

    assert torque(65) - torque(55) == pytest.approx(960, rel=0.02)


def test_ball_takes_more_to_break_from_its_seat_than_to_run():
    plant, valve = one_valve(preset="ball", process="none")
    valve.access.drive(30, 1, direct=True)
    travel, pressure = record(plant, 30, (valve, "travel"), (valve, "pressure"), every=0.01)
    running = np.polyfit(travel[travel > 10], pressure[travel > 10], 1)
    assert pressure[travel < 0.3].max() > np.polyval(running, 0) + 0.08


def test_loose_shaft_answers_a_small_step_while_the_flow_does_not():
    plant, valve = one_valve(preset="v-ball", setpoint=60, body={"lost_motion": "2.8 %"}, sensors="ideal")
    go(plant, valve, 50)
    travel, flow = valve.read("travel"), valve.read("flow")
    assert go(plant, valve, 50.5) - travel == pytest.approx(0.5, abs=0.12)
    assert valve.read("flow") == pytest.approx(flow, rel=1e-9)
    go(plant, valve, 54)
    assert valve.read("flow") > 1.03 * flow


def test_three_way_ports_sum_to_a_constant():
    plant, valve = one_valve(preset="three-way-mixing", sensors="ideal")
    totals = []
    for setpoint in (0, 30, 100):
        go(plant, valve, setpoint)
        totals.append(valve.read("flow") + valve.read("flow_b"))
    assert totals == pytest.approx([totals[0]] * 3, rel=0.001) and valve.read("flow_b") < 0.01


def test_multi_stage_trim_takes_a_drop_at_which_a_globe_cavitates():
    body = {"type": "single-seat", "balanced": True}
    assert one_valve(preset="multi-stage", setpoint=60)[1].alerts == []
    assert one_valve(preset="multi-stage", setpoint=60, body=body)[1].alerts == ["cavitation"]


def test_piezo_positioner_pulses_and_uses_almost_no_air():
    used = {}
    for kind in ("digital", "piezo", "analog"):
        plant, valve = one_valve(setpoint=50, positioner=kind)
        plant.advance(30)
        used[kind] = valve.read("air_consumption")
    assert used["piezo"] < 0.036 and used["digital"] == pytest.approx(0.11, rel=0.1) and used["analog"] > 0.3

    plant, valve = one_valve(setpoint=50, positioner="piezo")
    assert go(plant, valve, 50.1) == pytest.approx(50, abs=0.05)
    valve.write("setpoint", 50.5)
    openings = {round(valve._lane.pilot_demand, 9) for _ in range(100) if not plant.advance(0.01)}
    assert openings == {0, 0.2}


def test_a_stroke_uses_the_air_that_fills_the_actuator():
    plant, valve = one_valve(positioner="piezo", process="none")
    valve.write("setpoint", 100)
    (used,) = record(plant, 40, (valve, "air_consumption"))
    swept = 0.064516 * 0.0381
    filled = ((20 * PSI / 101_325 + 1) * 1.25 - 0.25) * swept * 273.15 / 293.15
    assert (used.sum() - 400 * 0.01) * 0.1 / 3600 == pytest.approx(filled, rel=0.02)


@pytest.mark.parametrize(("kind", "gain"), [("analog", 100), ("pneumatic", 50)])
def test_mechanical_positioner_yields_to_a_load_by_its_gain(kind, gain):
    plant, valve = one_valve(setpoint=50, positioner=kind, packing={"friction": "0 N"}, process="none", sensors="ideal")
    valve.inject("bench-set-shift", "4.5 psi")  # half the bench span
    plant.advance(60)
    assert 50 - valve.read("travel") == pytest.approx(50 / (1 + gain), rel=0.02)
    assert go(plant, valve, 0) < 0 and valve.read("pressure") < 0.01


def test_pressure_fallback_keeps_the_valve_working_without_its_travel_sensor():
    plant, valve = one_valve(setpoint=30, positioner={"pressure_fallback": True}, process="none")
    valve.inject("travel-sensor-failure")
    go(plant, valve, 70)
    assert stem(valve) == pytest.approx(70, abs=3) and valve.read("health") == 1


def test_booster_shortens_the_stroke_and_hunts_with_its_bypass_shut():
    def stroke(**keys):
        plant, valve = one_valve(actuator={"stroke_time": "20 s"}, **keys)
        valve.write("setpoint", 100)
        return seconds_to(plant, valve, 100)

    assert stroke(accessories=["booster"]) < stroke() / 3
    swings = []
    for bypass in (50, 0):
        plant, valve = one_valve(setpoint=40, accessories={"booster": {"ratio": 12, "bypass": bypass}})
        go(plant, valve, 42, 20)
        swings.append(np.ptp(record(plant, 5, (valve, "travel"), every=0.02)))
    assert swings[0] < 0.1 and swings[1] > 0.3


def test_lock_up_holds_and_then_drifts_with_a_leak():
    plant, valve = one_valve(setpoint=60, accessories=["lock-up"])
    valve.inject("supply-loss")
    assert go(plant, valve, 20, 600) == pytest.approx(60, abs=0.1)
    valve.inject("actuator-leak", "0.1 mm")
    assert 5 < go(plant, valve, 20, 200) < 55


def test_volume_tank_gives_a_few_strokes_after_the_supply_has_gone():
    plant, valve = one_valve(
        setpoint=30, supply="40 psi", positioner="piezo", accessories={"volume_tank": {"volume": "10 l"}}
    )
    valve.inject("supply-loss")
    reached = [(go(plant, valve, 70, 15), go(plant, valve, 30, 15))[0] for _ in range(15)]
    assert reached[:3] == pytest.approx([70] * 3, abs=0.3) and reached[-1] < 50


@pytest.mark.parametrize(("action", "travel"), [("air-to-open", 35), ("air-to-close", 65)])
def test_handwheel_holds_the_valve_against_its_spring(action, travel):
    plant, valve = one_valve(setpoint=50, actuator={"action": action}, accessories=["handwheel"])
    valve.write("handwheel", 35)
    valve.inject("supply-loss")
    plant.advance(60)
    assert (valve.read("travel"), valve.read("health")) == (pytest.approx(travel, abs=0.2), 2)


def test_bellows_stiffen_the_spring_and_last_a_tenth_as_long():
    plain, sealed = (view(one_valve(accessories=fitted)[1]._as_built) for fitted in ([], ["bellows"]))
    assert sealed.spring_rate - plain.spring_rate == pytest.approx(5000)
    assert sealed.packing_wear_rate == pytest.approx(10 * plain.packing_wear_rate)


def test_shutdown_valve_is_on_or_off_and_trips_unless_its_solenoid_sticks():
    plant, valve = one_valve(preset="shutdown")
    assert [go(plant, valve, setpoint) for setpoint in (30, 70)] == pytest.approx([0, 100], abs=0.2)
    valve.write("trip", 1)
    assert seconds_to(plant, valve, 0) < 2 and (valve.read("closed"), valve.alerts[-1]) == (1, "tripped")
    valve.write("trip", 0)
    assert go(plant, valve, 100) == pytest.approx(100, abs=0.2)
    valve.inject("solenoid-stuck")
    valve.write("trip", 1)
    assert go(plant, valve, 100) == pytest.approx(100, abs=0.2) and "deviation" in valve.alerts


@pytest.mark.parametrize(("preset", "sign"), [("reducing", -1), ("backpressure", 1)])
@pytest.mark.parametrize("droop", [25, 5])
def test_regulator_droops_with_its_opening(preset, sign, droop):
    plant, valve = one_valve(preset=preset, actuator={"droop": droop})
    travels = []
    for load in (40, 150):
        valve.write("load", load)
        plant.advance(600)
        travels.append(valve.read("travel"))
        assert valve.read("process_value") == pytest.approx(3 * (1 + sign * droop * travels[-1] / 1e4), abs=0.012)
    assert travels[1] > travels[0] + 30


@pytest.mark.parametrize(("preset", "travel"), [("reducing", 100), ("backpressure", 0)])
def test_burst_diaphragm_leaves_a_regulator_to_its_spring(preset, travel):
    plant, valve = one_valve(preset=preset)
    valve.inject("burst-diaphragm")
    plant.advance(20)
    assert valve.read("travel") == pytest.approx(travel, abs=0.3)


def test_relief_valve_pops_at_its_setting_and_reseats_below_it():
    plant, valve = one_valve(preset="relief", process={"inflow": "40 Nm3/h", "outflow": "0 Nm3/h"})
    travel, pressure = record(plant, 200, (valve, "travel"), (valve, "inlet_pressure"), every=0.02)
    lifted = np.argmax(travel > 1)
    assert pressure.max() == pytest.approx(4, abs=0.03) and travel.max() > 50
    assert pressure[lifted:].min() == pytest.approx(4 * 0.93, abs=0.05) and (travel[lifted:] < 0.1).any()


def test_check_valve_shuts_when_the_pump_stops():
    plant, valve = one_valve(preset="check")
    assert valve.read("travel") > 99
    valve.write("load", 0)
    plant.advance(10)
    assert (valve.read("travel"), valve.read("flow")) == pytest.approx((0, 0), abs=0.25)
    with pytest.raises(WriteRefused, match="acts by itself"):
        valve.write("setpoint", 50)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"actuator": {"type": "electric", "bench_set": "3-15 psi"}}, "bench_set: does not apply to type electric"),
        ({"actuator": "electric", "positioner": "piezo"}, "piezo works on air"),
        ({"actuator": "electric", "accessories": ["booster"]}, "booster: works on air"),
        ({"actuator": "electric", "faults": {"spring-rate": 0.8}}, "needs a spring"),
        ({"actuator": "double-acting", "positioner": "none"}, "cannot place a double-acting"),
        ({"actuator": {"drive": "lever"}}, "is for a quarter-turn valve"),
        ({"positioner": {"type": "analog", "dead_zone": 1}}, "needs a positioner of type digital or piezo"),
        ({"preset": "relief", "process": "none"}, "needs a process to act on"),
        ({"accessories": ["turbo"]}, "accessories.turbo: unknown key"),
    ],
)
def test_parts_that_do_not_go_together_are_refused_with_the_reason(keys, message):
    with pytest.raises(InputError, match=message):
        one_valve(**keys)


def test_each_preset_has_one_trace_alone_or_in_a_mixed_plant():
    def run(names):
        plant = Plant.from_dict({"valves": [{"tag": name, "preset": name, "setpoint": 30} for name in names]})
        for valve in plant:
            if valve.datasheet.actuator.type not in SELF_ACTING:
                valve.write("setpoint", 60)
        plant.advance(3)
        return {valve.tag: valve.read_all().tolist() for valve in plant}

    assert run(PRESETS) == {name: run([name])[name] for name in PRESETS}


@given(
    st.sampled_from(PRESETS), st.lists(st.sampled_from([n for n in FAULTS if FAULTS[n].apply]), max_size=4), st.data()
)
def test_no_fault_at_any_size_yields_nan_on_any_preset(preset, faults, data):
    plant, valve = one_valve(preset=preset, setpoint=40)
    for name in faults:
        if not (fault := FAULTS[name]).lacks(valve.datasheet):
            valve.inject(name, fault.size and data.draw(st.sampled_from([fault.size.low, fault.size.high])))
        plant.advance(3)
        assert np.isfinite(valve._fields).all() and -11 < stem(valve) < 100.21


def test_oil_pressure_on_the_move_is_what_friction_takes():
    plant, valve = one_valve(setpoint=10, actuator="hydraulic", packing={"friction": "2 kN"}, process="none")
    go(plant, valve, 90, 0.8)
    drag = valve._lane.viscous_friction * valve._lane.velocity
    assert valve.read_si("pressure") * 20e-4 == pytest.approx(2000 + drag, rel=0.02)
