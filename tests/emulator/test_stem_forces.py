"""Worked examples from Baumann's Control Valve Primer, and a valve measured at the University of São Paulo."""

import numpy as np
import pytest

from tests.support import LBF, PSI, one_valve
from valvetwin.emulator.kernel.stem import fluid_force, stop_force

PRIMER = {"supply": "20 psi", "packing": {"friction": "23 lbf"}}
THROTTLING = {"inlet": "125 psig", "outlet": "110 psig"}
SHUT_OFF = {"inlet": "140 psig", "outlet": "0 psig"}


def ramp(plant, valve, to, rate, direct=False):
    """Rows of setpoint, travel and pressure in psi along a ramp."""
    valve.access.drive(to, rate, direct)
    rows = []
    while valve.read("setpoint") != to:
        plant.advance(0.05)
        rows.append([valve.read("setpoint"), valve.read("travel"), valve.read_si("pressure") / PSI])
    return np.array(rows)


def test_three_quarters_open_takes_the_published_pressure():
    plant, valve = one_valve(**PRIMER, setpoint=60, process=THROTTLING)
    up, down = ramp(plant, valve, 90, 2), ramp(plant, valve, 60, 2)
    opening, closing = (rows[abs(rows[:, 1] - 75) < 1, 2].mean() for rows in (up, down))
    assert (opening + closing) / 2 == pytest.approx(12.28, abs=0.3)
    assert (opening - closing) / 2 * 100 == pytest.approx(23, rel=0.05)


def test_shut_off_force_is_the_published_one():
    _, valve = one_valve(**PRIMER, process=SHUT_OFF)
    assert fluid_force(valve._lane, 0.0) / LBF == pytest.approx(468, abs=1)


def test_plug_meets_the_seat_at_the_published_pressure():
    plant, valve = one_valve(**PRIMER, setpoint=20, process=SHUT_OFF)
    rows = ramp(plant, valve, -5, 1, direct=True)
    assert rows[rows[:, 1] > 0.05][-1, 2] == pytest.approx(1.1, abs=0.1)


@pytest.mark.parametrize(("positioner", "shuts"), [("none", False), ("digital", True)])
def test_bare_transducer_cannot_shut_what_a_positioner_can(positioner, shuts):
    plant, valve = one_valve(**PRIMER, setpoint=50, process=SHUT_OFF, positioner=positioner)
    valve.write("setpoint", 0)
    plant.advance(60)
    assert valve.read("travel") < 0.1 if shuts else valve.read("travel") > 10
    assert (valve.read("flow") < 0.02) == shuts


@pytest.mark.parametrize(("bench_set", "slams"), [("3-15 psi", True), ("6-30 psi", False)])
def test_flow_to_close_plug_slams_with_the_soft_spring_only(bench_set, slams):
    plant, valve = one_valve(
        setpoint=60,
        actuator={"bench_set": bench_set},
        packing={"friction": "23 lbf"},
        body={"port_diameter": "2.5 in", "flow_direction": "to-close"},
        positioner={"type": "none", "output": bench_set},
        process={"inlet": "135 psig", "outlet": "0 psig"},
    )
    rests = []
    for setpoint in np.arange(60, 15, -0.25):
        valve.write("setpoint", setpoint)
        plant.advance(10)
        rests.append(valve.read("travel"))
    assert rests[-1] < 0.1
    largest_fall = -np.diff(rests).min()
    assert largest_fall > 25 if slams else largest_fall < 8


def test_balanced_plug_feels_little_of_the_pressure_drop():
    forces = [
        fluid_force(one_valve(process=SHUT_OFF, body={"balanced": balanced})[1]._lane, 0.0)
        for balanced in (True, False)
    ]
    assert 0 < forces[0] < 0.1 * forces[1]


def test_seat_carries_the_preload_less_the_fluid_force():
    _, valve = one_valve(**PRIMER, process=SHUT_OFF)
    assert stop_force(valve._lane, valve._lane.position) / LBF == pytest.approx(600 - 468, abs=3)


def laboratory_valve(**packing):
    bench_set = [f"{2550 / 0.0445} Pa", f"{(2550 + 210_490 * 0.029) / 0.0445} Pa"]
    return one_valve(
        setpoint=50,
        actuator={"area": "0.0445 m2", "travel": "29 mm", "bench_set": bench_set, "mass": "1.6 kg"},
        packing={"friction": "700 N", "breakaway_ratio": 780 / 700, **packing},
        positioner={"type": "none", "output": bench_set},
        process="none",
        sensors="ideal",
    )


def test_laboratory_valve_has_its_measured_stick_band():
    edges = []
    for to in (80, 20):
        plant, valve = laboratory_valve(viscous="125000 N*s/m", stribeck_speed="0.5 mm/s")
        start = valve.read("travel")
        rows = ramp(plant, valve, to, 0.5)
        edges.append(rows[rows[:, 1] == start][-1, 0])  # a stuck stem is exactly still
    assert edges[0] - edges[1] == pytest.approx(25.3, abs=1)


def test_laboratory_valve_jumps_by_its_measured_slip():
    plant, valve = laboratory_valve()
    valve.write("setpoint", 62.85)  # just past breakaway
    plant.advance(20)
    assert valve.read("travel") - 50 == pytest.approx(1.3, abs=0.3)
