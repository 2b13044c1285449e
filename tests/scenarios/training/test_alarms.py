from tests.support import one_valve
from valvetwin import Plant
from valvetwin.emulator.points import COLUMNS
from valvetwin.scenarios.training.alarms import KEPT_RETURNED, AlarmList


def watch(plant, alarms, seconds):
    for _ in range(seconds):
        plant.advance(1)
        alarms.scan(plant.time, plant.read_all())
    return {alarm.name: (alarm.active, alarm.acknowledged) for alarm in alarms.listed()}


def test_an_alarm_stays_until_it_has_returned_and_been_acknowledged():
    plant, valve = one_valve(setpoint="50 %")
    alarms = AlarmList(plant)
    assert watch(plant, alarms, 5) == {}
    valve.inject("pressure-sensor-failure")
    assert watch(plant, alarms, 15) == {"pressure_sensor": (True, False)}
    valve.clear()
    assert watch(plant, alarms, 15) == {"pressure_sensor": (False, False)}
    seen = alarms.listed()[0].id
    valve.inject("pressure-sensor-failure")
    watch(plant, alarms, 15)
    assert alarms.acknowledge({seen}) == []
    alarms.acknowledge({alarms.listed()[0].id})
    assert watch(plant, alarms, 1) == {"pressure_sensor": (True, True)}
    valve.clear()
    assert watch(plant, alarms, 15) == {}


def test_a_spike_raises_no_alarm_and_a_cycle_raises_one():
    plant, valve = one_valve()
    alarms, values = AlarmList(plant, {valve: (0, 10)}), plant.read_all()
    changes = []
    for time, value in enumerate([5, 11, 5, 5] + [11, 11, 11, 5, 5, 5] * 10):
        values[0, COLUMNS["process_value"]] = value
        changes += [(time, alarm.name) for alarm in alarms.scan(time / 2, values)]
    assert changes == [(5, "process_high")]


def test_a_loop_that_cannot_reach_its_setpoint_raises_a_deviation():
    plant, valve = one_valve(setpoint="50 %", controller="auto")
    alarms = AlarmList(plant)
    valve.inject("supply-loss")
    valve.write("loop_setpoint", valve.range("loop_setpoint")[1] / 2)
    assert watch(plant, alarms, 30)["process_deviation"] == (True, False)


def test_returned_alarms_are_bounded():
    plant = Plant.from_dict({"version": 1, "valves": [{"tag": f"V{n}"} for n in range(KEPT_RETURNED + 20)]})
    alarms, values = AlarmList(plant), plant.read_all()
    for time, word in enumerate([1, 0]):
        values[:, COLUMNS["alerts"]] = word
        assert len(alarms.scan(time, values)) == len(plant)
    assert len(alarms.listed()) == KEPT_RETURNED
