import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import one_valve
from valvetwin import InputError, Plant, WriteRefused
from valvetwin.emulator.faults import FAULTS
from valvetwin.emulator.points import POINTS
from valvetwin.errors import Refusal

SUBJECT = {"tag": "FV-101", "setpoint": 20, "actuator": {"stroke_time": "4 s"}}


def trace(plant, pieces=(0.5,)):
    valve, rows = plant["FV-101"], []
    for setpoint in (55, 55.3, 10):
        valve.write("setpoint", setpoint)
        for _ in range(6):
            for piece in pieces:
                plant.advance(piece)
            rows.append([valve.read(point) for point in POINTS])
    return rows


def test_trace_is_the_same_alone_or_among_a_thousand():
    crowd = [{"tag": "A-{n}", "count": 613, "preset": "large-globe", "actuator": {"stroke_time": "9 s"}}, SUBJECT]
    crowd.append({"tag": "B-{n}", "count": 386, "positioner": "none"})
    assert trace(Plant.from_dict({"valves": crowd})) == trace(Plant.from_dict({"valves": [SUBJECT]}))


@pytest.mark.parametrize("pieces", [(0.001, 0.0374, 0.4616), (0.0005,) * 1000, (1 / 6,) * 3])
def test_trace_is_the_same_however_time_is_chopped(pieces):
    assert trace(Plant.from_dict({"valves": [SUBJECT]}), pieces) == trace(Plant.from_dict({"valves": [SUBJECT]}))


def test_trace_repeats_after_a_restore_with_the_faults_of_that_moment():
    plant, valve = one_valve(setpoint=20)
    valve.inject("packing-friction", 3)
    valve.write("setpoint", 80)
    plant.advance(1.2345)
    saved = plant.snapshot()
    first = trace(plant)
    valve.clear()
    valve.inject("supply-loss")
    for target in (plant, plant, one_valve(setpoint=20)[0]):
        target.restore(saved)
        assert (target.time, target["FV-101"].faults) == (saved.time, {"packing-friction": 3})
        assert trace(target) == first


def test_snapshot_of_another_plant_is_refused():
    with pytest.raises(InputError, match="same valves"):
        one_valve()[0].restore(one_valve(preset="large-globe")[0].snapshot())


def test_noise_has_its_stated_size_and_differs_by_tag_and_seed():
    sensors = {"travel": {"noise": "0.2 %", "resolution": "0.05 %"}}
    valves = [{"tag": "V-{n}", "count": 2000, "setpoint": 50, "sensors": sensors}]
    first, second = ([v.read("travel") for v in Plant.from_dict({"seed": seed, "valves": valves})] for seed in (1, 2))
    assert np.std(first) == pytest.approx(0.2, rel=0.05)
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.1
    assert np.allclose(np.array(first) * 20, np.round(np.array(first) * 20))


def test_served_units_are_the_plants():
    metric, us = (Plant.from_dict({"units": units, "valves": [SUBJECT]})["FV-101"] for units in ("metric", "us"))
    assert us.read("pressure") == pytest.approx(metric.read("pressure") * 14.5038, rel=1e-5)
    assert us.read("flow") == pytest.approx(metric.read("flow") * 4.40287, rel=1e-5)
    assert (metric.range("pressure"), us.range("pressure")) == ((0, 1.6), (0, 25))


@pytest.mark.parametrize(
    ("point", "value", "reason"),
    [
        ("setpoint", math.nan, Refusal.NOT_A_NUMBER),
        ("setpoint", "50", Refusal.NOT_A_NUMBER),
        ("setpoint", True, Refusal.NOT_A_NUMBER),
        ("setpoint", 100.1, Refusal.TOO_HIGH),
        ("setpoint", 10**400, Refusal.TOO_HIGH),
        ("setpoint", -math.inf, Refusal.TOO_LOW),
        ("travel", 5, Refusal.READ_ONLY),
        ("mode", 1.5, Refusal.BAD_CHOICE),
        ("loop_current", 12, Refusal.WRONG_MODE),
    ],
)
def test_bad_write_is_refused_and_takes_its_companions_with_it(point, value, reason):
    plant, valve = one_valve(setpoint=20)
    with pytest.raises(WriteRefused, match=f"FV-101.{point}") as refused:
        plant.write_all([(valve, "setpoint", 70), (valve, point, value)])
    assert (refused.value.reason, valve.read("setpoint")) == (reason, 20)


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda plant, valve: plant["FV-110"], "did you mean 'FV-101'"),
        (lambda plant, valve: valve.read("travle"), "did you mean 'travel'"),
        (lambda plant, valve: valve.inject("packing_friction"), "did you mean 'packing-friction'"),
        (lambda plant, valve: valve.inject("packing-friction", -1), "between 0 and 100"),
        (lambda plant, valve: valve.inject("bench-set-shift", -1), "needs a unit"),
        (lambda plant, valve: valve.inject("supply-loss", 0), "takes no value"),
        (lambda plant, valve: plant.advance(-1), "zero or more"),
    ],
)
def test_misuse_gets_a_message_and_changes_nothing(misuse, message):
    plant, valve = one_valve()
    with pytest.raises(InputError, match=message):
        misuse(plant, valve)
    assert (valve.faults, plant.time) == ({}, 0)


def between(low, high, unit):
    return st.floats(math.log(low), math.log(high)).map(lambda x: f"{min(max(math.exp(x), low), high)} {unit}")


def section(**keys):
    return st.fixed_dictionaries({}, optional=keys)


DATASHEETS = section(
    setpoint=st.floats(0, 100),
    supply=section(pressure=between(0.5, 12, "bar"), droop=st.floats(0, 50)),
    actuator=section(
        action=st.sampled_from(["air-to-open", "air-to-close"]),
        area=between(5, 1000, "in2"),
        travel=between(3, 600, "mm"),
        bench_set=st.tuples(st.floats(0, 5), st.floats(0.04, 5)).map(lambda b: [f"{b[0]} bar", f"{sum(b)} bar"]),
        stroke_time=between(0.3, 60, "s"),
        mass=between(0.1, 1000, "kg"),
    ),
    packing=section(friction=st.just("0 N") | between(0.1, 1e5, "N"), breakaway_ratio=st.floats(1, 5)),
    body=section(
        port_diameter=between(1, 1200, "mm"),
        stem_diameter=between(3, 100, "mm"),
        flow_direction=st.sampled_from(["to-open", "to-close"]),
        balanced=st.booleans(),
    ),
    positioner=st.just("none") | section(gain=st.floats(0.1, 10_000), dead_zone=st.floats(0, 10)),
    process=st.just("none") | section(inlet=between(1, 1000, "bar")),
    sensors=st.just("ideal") | section(),
)


@given(
    DATASHEETS,
    st.lists(st.floats(0, 100) | st.sampled_from([n for n, f in FAULTS.items() if f.apply]), min_size=1, max_size=5),
)
def test_no_valid_datasheet_yields_nan_or_leaves_the_stops(datasheet, events):
    plant, valve = one_valve(**datasheet)
    for event in events:
        if not isinstance(event, str):
            valve.write("setpoint", event)
        elif not FAULTS[event].lacks(valve.datasheet):
            valve.inject(event)
        for _ in range(20):
            plant.advance(0.17)
            assert np.isfinite(valve._fields).all()
            assert valve._lane.seat / valve._lane.stroke - 0.0021 <= valve._lane.position / valve._lane.stroke <= 1.0021
            assert valve._lane.chamber_pressure > 0
