import numpy as np
import pytest

from tests.support import one_valve
from valvetwin import InputError, Plant
from valvetwin.emulator.faults import FAULTS

PHYSICAL = [name for name, fault in FAULTS.items() if fault.apply and not fault.lacks(one_valve()[1].datasheet)]
LINEAR = {"body": {"characteristic": "linear"}}


def at(plant, valve, setpoint, point="travel", seconds=30):
    """The mean of a point once the valve has had time to reach `setpoint`."""
    valve.write("setpoint", setpoint)
    plant.advance(seconds)
    return np.mean(watch(plant, valve, point, 2))


def watch(plant, valve, point, seconds, every=0.05):
    values = []
    for _ in range(round(seconds / every)):
        plant.advance(every)
        values.append(valve.read(point))
    return np.array(values)


def faulty(fault, value=None, **keys):
    plant, valve = one_valve(setpoint=50, **LINEAR | keys)
    valve.inject(fault, value)
    return plant, valve


FULL_FLOW = one_valve(setpoint=100, sensors="ideal")[1].read("flow")


def test_all_nineteen_damadics_faults_are_there():
    assert sorted(fault.damadics for fault in FAULTS.values() if fault.damadics) == list(range(1, 20))


@pytest.mark.parametrize(
    ("fault", "value", "setpoint", "point", "expected"),
    [
        ("obstruction", "8 %", 0, "travel", 8),
        ("obstruction", "8 %", 0, "flow", 0.08 * FULL_FLOW),
        ("stuck", None, 80, "travel", 50),
        ("seat-wear", "3 %", 0, "travel", -3),
        ("seat-leak", "2 %", 0, "flow", 0.02 * FULL_FLOW),
        ("open-bypass", "15 %", 40, "flow", 0.55 * FULL_FLOW),
        ("clogging", "25 %", 40, "flow", 0.3 * FULL_FLOW),
        ("deposits", "8 %", 40, "flow", 0.32 * FULL_FLOW),
        ("erosion", "10 %", 10, "flow", 0.19 * FULL_FLOW),
        ("erosion", "10 %", 0, "flow", 0),
        ("external-leak", "5 %", 40, "flow", (0.4 - 0.05 * 2**0.5) * FULL_FLOW),
        ("line-pressure", "1.5 bar", 40, "flow", 0.8 * FULL_FLOW),
        ("flow-sensor-drift", "-10 %", 40, "flow", 0.36 * FULL_FLOW),
        ("travel-sensor-drift", "4 %", 40, "flow", 0.36 * FULL_FLOW),
        ("travel-sensor-drift", "4 %", 100, "travel", 104),
        ("feedback-backlash", "4 %", 60, "flow", 0.62 * FULL_FLOW),
        ("lost-motion", "4 %", 60, "flow", 0.56 * FULL_FLOW),
        ("lost-motion", "4 %", 40, "flow", 0.4 * FULL_FLOW),
        ("pressure-sensor-drift", "0.2 bar", 0, "pressure", 0.2),
        ("supply-drop", "50 %", 100, "pressure", 0.689),
        ("ip-drift", "15 %", 60, "drive", 65),
        ("ip-drift", "15 %", 60, "travel", 60),
        ("actuator-leak", "1 mm", 60, "travel", 60),
        ("signal-loss", None, 60, "travel", 0),
    ],
)
def test_fault_has_its_symptom(fault, value, setpoint, point, expected):
    tolerance = {"travel": 0.25, "flow": 0.07, "pressure": 0.005, "drive": 1}[point]
    assert at(*faulty(fault, value), setpoint, point) == pytest.approx(expected, abs=tolerance)


def test_flashing_chokes_the_flow():
    assert at(*faulty("flashing", "100 %"), 100, "flow") < 0.65 * FULL_FLOW


@pytest.mark.parametrize("fault", ["actuator-leak", "diaphragm-leak"])
def test_leak_takes_drive_and_empties_a_blocked_actuator(fault):
    plant, valve = faulty(fault)
    assert at(plant, valve, 50, "drive") > 55
    valve.access.block()
    assert watch(plant, valve, "pressure", 120)[-1] < 0.05


def test_restricted_supply_slows_only_the_filling():
    def times(plant, valve):
        result = []
        for start, end in ((20, 80), (80, 20)):
            at(plant, valve, start)
            valve.write("setpoint", end)
            result.append(np.argmax(abs(watch(plant, valve, "travel", 30) - end) < 2))
        return np.array(result)

    filling, venting = times(*faulty("restricted-supply", "70 %")) / times(*one_valve())
    assert filling > 2.5 and venting == pytest.approx(1, abs=0.05)


def test_stiction_turns_a_slow_ramp_into_jumps():
    def largest_move(plant, valve):
        plant.advance(5)
        valve.access.drive(70, 0.5)
        return np.diff(watch(plant, valve, "travel", 40, 0.1)).max()

    assert largest_move(*one_valve(setpoint=50)) < 0.4 < 1.5 < largest_move(*faulty("stiction"))


def test_bad_tuning_oscillates():
    plant, valve = faulty("bad-tuning")
    at(plant, valve, 55)
    assert np.ptp(watch(plant, valve, "travel", 5, 0.02)) > 0.3


@pytest.mark.parametrize("fault", PHYSICAL)
def test_cleared_fault_leaves_a_healthy_valve(fault):
    plant, valve = faulty(fault)
    for setpoint in (70, 0, 30):
        at(plant, valve, setpoint, seconds=10)
    valve.clear(fault)
    at(plant, valve, 45)
    assert at(plant, valve, 60) == pytest.approx(60, abs=0.15)
    assert at(plant, valve, 60, "flow") == pytest.approx(0.6 * FULL_FLOW, rel=0.005)
    assert valve.faults == {} and set(valve.alerts) <= {"friction"}  # the estimate needs a few more reversals


def test_faults_combine_in_either_order():
    ends = []
    for order in (PHYSICAL, PHYSICAL[::-1]):
        plant, valve = one_valve(setpoint=50)
        for fault in order:
            valve.inject(fault)
        plant.advance(5)
        ends.append(valve.read_all())
    assert np.isfinite(ends).all() and (ends[0] == ends[1]).all()


def sizes(plant, valve, fault, times):
    result = []
    for time in times:
        plant.advance(time - plant.time)
        result.append(valve.faults.get(fault))
    return result


def test_ramp_grows_from_healthy_and_can_fade_again():
    plant, valve = one_valve()
    valve.inject("packing-friction", 5, after=10, ramp="1 min")
    assert sizes(plant, valve, "packing-friction", [9.99, 10, 40, 70, 100]) == [None, 1, 3, 5, 5]
    valve.inject("packing-friction", 1, ramp=10)
    assert sizes(plant, valve, "packing-friction", [105, 110]) == [3, 1]


def test_intermittent_fault_comes_and_goes():
    plant, valve = one_valve(setpoint=50, faults={"supply-loss": {"after": "5 s", "period": "60 s", "duty": "25 %"}})
    assert sizes(plant, valve, "supply-loss", [4, 5, 19.99, 20, 64, 65]) == [None, 1, 1, None, None, 1]
    assert valve.read("travel") == pytest.approx(50, abs=0.2)
    plant.advance(14)
    assert valve.read("travel") < 1


def test_timed_faults_give_one_trace_however_time_is_chopped_and_after_a_restore():
    faults = {"stiction": {"value": "8 %", "ramp": "7 s"}, "actuator-leak": {"period": "1.3 s"}}
    whole, chopped = (one_valve(setpoint=30, faults=faults)[0] for _ in range(2))
    whole.advance(10)
    chopped.advance(3.3333)
    saved = chopped.snapshot()
    chopped["FV-101"].clear()
    chopped.advance(1)
    chopped.restore(saved)
    for piece in (0.0007, 1.666, 5):
        chopped.advance(piece)
    assert (whole.read_all() == chopped.read_all()).all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"faults": {"stuck": {"ramp": "5 s"}}}, "faults.stuck: fault stuck: has no size"),
        ({"faults": {"stuck": {"duty": "5 %"}}}, "needs a period"),
        ({"faults": {"stiction": {"rmp": "5 s"}}}, "did you mean 'ramp'"),
        ({"faults": {"clogging": None}, "process": "none"}, "needs a process"),
        ({"faults": {"bad-tuning": 3}, "positioner": "none"}, "needs a positioner"),
    ],
)
def test_fault_that_makes_no_sense_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        one_valve(**keys)


def test_hunting_valve_ruins_its_own_packing_and_a_quiet_one_does_not():
    valves = [{"tag": "hunts", "faults": {"bad-tuning": 15, "wear": 3000}}, {"tag": "quiet", "faults": {"wear": 3000}}]
    plant = Plant.from_dict({"valves": valves})
    for valve in plant:
        valve.write("setpoint", 50)
    plant.advance(300)
    assert plant["hunts"]._lane.packing_wear == 1 and plant["quiet"]._lane.packing_wear < 0.01
    assert plant["hunts"]._lane.friction_share == pytest.approx(0.3)


def test_each_shut_off_wears_the_seat():
    plant, valve = faulty("wear", 10_000)
    leaks = []
    for _ in range(4):
        at(plant, valve, 20, seconds=5)
        leaks.append(at(plant, valve, 0, "flow", 10))
    assert np.diff(leaks) == pytest.approx([0.0005 * FULL_FLOW] * 3, rel=0.02)


def work(plant, seconds, seed=0):
    """The setpoints of a loop in service: a few percent this way and that."""
    dice = np.random.default_rng(seed)
    for _ in range(seconds // 8):
        for valve in plant:
            valve.write("setpoint", 50 + dice.normal(0, 3))
        plant.advance(8)


def test_friction_is_estimated_in_service_and_alerts_once_it_has_grown():
    plant, valve = one_valve(setpoint=50, packing={"friction": "100 N"})
    assert valve.quality("friction") == "uncertain"
    work(plant, 400)
    assert (valve.read("friction"), valve.quality("friction"), valve.alerts) == (
        pytest.approx(100, rel=0.15),
        "good",
        [],
    )
    assert valve.read("dead_band") == pytest.approx(5, rel=0.15)
    valve.inject("packing-friction", 3)
    work(plant, 400)
    assert (valve.read("friction"), valve.alerts, valve.read("health")) == (
        pytest.approx(300, rel=0.15),
        ["friction"],
        4,
    )
