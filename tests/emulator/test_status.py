import pytest

from tests.support import one_valve
from valvetwin import Plant, WriteRefused
from valvetwin.emulator.points import HEALTHS, POINTS, Type


def health(valve):
    return HEALTHS[valve.read("health")]


def test_healthy_valves_stay_normal_through_full_strokes():
    sheets = [{"preset": name} for name in ("globe", "small-globe", "large-globe")]
    sheets += [{"actuator": {"stroke_time": "40 s"}}, {"positioner": "none"}, {"supply": {"droop": "40 %"}}]
    sheets += [{"actuator": {"action": "air-to-close"}, "supply": "60 psi"}]
    plant = Plant.from_dict({"valves": [{"tag": f"V{n}", **sheet} for n, sheet in enumerate(sheets)]})
    for setpoint in (100, 2, 98, 0, 50):
        for valve in plant:
            valve.write("setpoint", setpoint)
        for _ in range(90):
            plant.advance(1)
            assert {health(valve) for valve in plant} == {"normal"}


def test_deviation_alert_needs_both_its_size_and_its_time():
    plant, valve = one_valve(setpoint=40, alerts={"deviation": {"limit": "5 %", "delay": "8 s"}})
    valve.inject("stuck")
    valve.write("setpoint", 44)
    plant.advance(15)
    valve.write("setpoint", 46)
    plant.advance(7.9)
    assert "deviation" not in valve.alerts
    plant.advance(0.2)
    assert (valve.alerts, health(valve)) == (["deviation", "drive"], "out of specification")
    valve.write("deviation_limit", 7)
    plant.advance(0.1)
    assert (valve.alerts, health(valve)) == (["drive"], "maintenance")


def test_low_supply_is_alerted_and_clears():
    plant, valve = one_valve(setpoint=40)
    valve.inject("supply-loss")
    plant.advance(3)
    assert (valve.alerts, health(valve)) == (["low_supply"], "out of specification")
    valve.clear()
    plant.advance(20)
    assert (valve.alerts, health(valve)) == ([], "normal")


@pytest.mark.parametrize(
    ("setpoint", "alerts", "switches"),
    [
        (0, ["travel_low", "cutoff"], (1, 0)),
        (50, [], (0, 0)),
        (95, ["travel_high"], (0, 0)),
        (99, ["travel_high"], (0, 1)),
    ],
)
def test_ends_of_travel_inform_without_harming_health(setpoint, alerts, switches):
    plant, valve = one_valve(setpoint=setpoint, alerts={"travel": {"low": "10 %", "high": "90 %"}})
    plant.advance(2)
    assert (valve.alerts, health(valve), (valve.read("closed"), valve.read("open"))) == (alerts, "normal", switches)
    assert valve.read("feedback_current") == pytest.approx(4 + 0.16 * setpoint, abs=0.03)


@pytest.mark.parametrize(("on_failure", "valid"), [("low", lambda ma: ma <= 3.6), ("high", lambda ma: ma >= 21)])
def test_failed_travel_sensor_is_bad_everywhere_and_the_valve_fails_safe(on_failure, valid):
    plant, valve = one_valve(setpoint=60, feedback={"on_failure": on_failure})
    valve.inject("travel-sensor-failure")
    plant.advance(30)
    assert (valve.alerts, health(valve), valve.read("closed"), valve.read("cycles")) == (
        ["travel_sensor"],
        "failure",
        1,
        0,
    )
    assert [valve.quality(point) for point in ("travel", "deviation", "pressure")] == ["bad", "bad", "good"]
    assert valid(valve.read("feedback_current"))
    valve.clear()
    plant.advance(15)
    assert (valve.read("travel"), health(valve)) == (pytest.approx(60, abs=0.1), "normal")


def test_valve_still_positions_with_a_failed_pressure_sensor():
    plant, valve = one_valve(setpoint=60)
    valve.inject("pressure-sensor-failure")
    for setpoint in (60, 30, 70):
        valve.write("setpoint", setpoint)
        plant.advance(20)
        assert valve.read("travel") == pytest.approx(setpoint, abs=0.3)
    assert (health(valve), valve.quality("pressure")) == ("maintenance", "bad")


def test_lost_loop_current_is_a_failure():
    plant, valve = one_valve(setpoint=60, positioner={"input": "4-20 mA"})
    valve.write("loop_current", 0)
    plant.advance(0.1)
    assert (valve.alerts, health(valve), valve.quality("setpoint")) == (["signal"], "failure", "bad")


def test_counters_ignore_noise_and_small_moves_and_can_be_reset():
    plant, valve = one_valve(setpoint=50)
    for setpoint in (50.5, 50, 50.5, 50, 70, 30, 60):
        valve.write("setpoint", setpoint)
        plant.advance(20)
    assert (valve.read("cycles"), valve.read("total_travel")) == (2, pytest.approx(90, abs=0.5))
    valve.write("cycles", 0)
    assert valve.read("cycles") == 0


@pytest.mark.parametrize(
    ("action", "actuator", "travel"),
    [
        ("hold", "air-to-open", 60),
        ("preset", "air-to-open", 25),
        ("fail", "air-to-open", 0),
        ("fail", "air-to-close", 100),
    ],
)
def test_watchdog_acts_when_the_master_goes_quiet_and_lets_go_when_it_returns(action, actuator, travel):
    plant, valve = one_valve(actuator={"action": actuator}, watchdog={"time": "5 s", "action": action, "preset": 25})
    for _ in range(6):
        valve.write("setpoint", 60)
        plant.advance(4.9)
        assert valve.alerts == []
    plant.advance(30)
    assert valve.read("travel") == pytest.approx(travel, abs=0.25)
    assert "watchdog" in valve.alerts and valve.quality("setpoint") == "uncertain"
    for _ in range(5):
        valve.write("setpoint", 40)
        plant.advance(4)
    assert (valve.read("travel"), valve.alerts) == (pytest.approx(40, abs=0.1), [])


def test_limits_are_writable_but_cannot_cross():
    plant, valve = one_valve(setpoint=90)
    valve.write("travel_limit_high", 30)
    with pytest.raises(WriteRefused, match="must stay below"):
        valve.write("travel_limit_low", 50)
    plant.advance(20)
    assert valve.read("travel") == pytest.approx(30, abs=0.1)
    plant.write_all([(valve, "travel_limit_low", 50), (valve, "travel_limit_high", 70)])
    plant.advance(20)
    assert valve.read("travel") == pytest.approx(70, abs=0.1)


def test_every_setting_accepts_its_own_value_back():
    _, valve = one_valve(setpoint=40)
    for point in POINTS.values():
        if point.writable and point.register >= 27:
            before = valve.read(point.name)
            valve.write(point.name, before)
            assert valve.read(point.name) == pytest.approx(before)


def test_registers_fit_their_hundreds_and_do_not_overlap():
    wide = (Type.ANALOG, Type.COUNT)
    taken = [point.register + word for point in POINTS.values() for word in range(1 + (point.type in wide))]
    assert len(taken) == len(set(taken)) and max(taken) < 200
