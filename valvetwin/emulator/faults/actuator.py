"""Faults of the spring, the air chamber and the supply."""

import math

from valvetwin import units
from valvetwin.emulator.faults.catalogue import AIR, FLUID_POWER, POWER, SPRING, Need, Size, fault, percent
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.parts.actuator import HYDRAULIC

_HOLE = Size("hole's diameter", units.LENGTH, "0.8 mm", "0 mm", "20 mm")
_BENCH_SET = Need("a bench set", lambda sheet: bool(sheet.actuator.bench_set))
_DIAPHRAGM = Need("a diaphragm actuator", lambda sheet: sheet.actuator.type == "spring-diaphragm")
_PISTON = Need("a double-acting or oil cylinder", lambda sheet: sheet.actuator.type in ("double-acting", *HYDRAULIC))
_REGULATOR = Need("a regulator", lambda sheet: sheet.actuator.type in ("reducing", "backpressure"))
_CASE_VENT = 0.002
"""m: the vent of the spring case."""


def _conductance(diameter: float) -> float:
    """Of a sharp hole, in m³/(s·Pa): an ideal nozzle passes 1.99e-3 for each m², and a hole four fifths of that."""
    return 0.8 * 1.99e-3 * math.pi / 4 * diameter**2


@fault("spring-rate", Size("factor on the spring's rate", None, "0.8", "0.05", "5"), SPRING, damadics=11)
def _spring_rate(v: Lane, factor: float) -> None:
    """A weakened, broken or wrong spring, at the same preload.

    A signature with another slope, which starts where it did.
    """
    v.spring_rate *= factor


@fault(
    "bench-set-shift", Size("shift of both ends", units.PRESSURE_DIFFERENCE, "-1 psi", "-5 bar", "5 bar"), _BENCH_SET
)
def _bench_set_shift(v: Lane, shift: float) -> None:
    """A spring adjuster that has been moved.

    The whole signature shifts, and the seat load with it.
    """
    v.preload += shift * v.area


@fault("actuator-leak", _HOLE, AIR, damadics=9)
def _actuator_leak(v: Lane, diameter: float) -> None:
    """A leak in the housing, its seal or the tubing.

    The drive rests above 50 %, filling is slow, and a blocked actuator loses pressure.
    """
    v.leak_conductance += _conductance(diameter)


@fault("diaphragm-leak", _HOLE, _DIAPHRAGM, damadics=10)
def _diaphragm_leak(v: Lane, diameter: float) -> None:
    """A holed diaphragm.

    As a leak in the housing. A large hole also pressurises the spring case, which takes thrust away.
    """
    behind = diameter**4 / (diameter**4 + _CASE_VENT**4)  # two holes in series share the pressure so
    v.leak_conductance += _conductance(diameter) * math.sqrt(1 - behind)
    v.thrust_area *= 1 - behind


@fault("supply-drop", percent("share of the supply pressure lost", 35, 100), FLUID_POWER, damadics=16)
def _supply_drop(v: Lane, share: float) -> None:
    """A low header, or a regulator set wrong.

    A low supply alert, slow filling, and in the end a stroke that falls short.
    """
    v.regulator_setting *= 1 - share / 100


@fault("restricted-supply", percent("share of the supply's flow lost", 70, 98), AIR)
def _restricted_supply(v: Lane, share: float) -> None:
    """A clogged filter or a crimped supply line.

    Filling is slow and the supply gauge sags meanwhile. Venting and the pressure at rest are normal.
    """
    v.regulator_droop += share / (100 - share) * 0.7 / v.fill_conductance


@fault("supply-loss", None, POWER)
def _supply_loss(v: Lane, _: float) -> None:
    """No air, oil or power.

    A spring takes the valve to its fail position, and without one it stays or drifts; low supply alert.
    """
    v.regulator_setting = 0.0
    v.powered = 1.0 if v.area else 0.0


@fault("piston-leak", _HOLE, _PISTON)
def _piston_leak(v: Lane, diameter: float) -> None:
    """A worn seal between the two sides of a piston.

    It uses air or oil to hold against a load, and drifts when that stops.
    """
    v.piston_leak = _conductance(diameter)
    if v.piston_area:  # a seal's gap passes oil at about a fiftieth of what a clean hole would
        flow = 0.02 * math.pi / 4 * diameter**2 * math.sqrt(2 * v.rated_thrust / v.piston_area / 870)
        v.oil_leak += flow / v.piston_area / v.rated_thrust


@fault("burst-diaphragm", None, _REGULATOR)
def _burst_diaphragm(v: Lane, _: float) -> None:
    """A regulator that no longer senses.

    Its spring throws a reducing regulator open, and a backpressure regulator shut.
    """
    v.piston_area = 0.0


@fault("solenoid-stuck", None, Need("a trip solenoid", lambda sheet: bool(sheet.accessories.trip_solenoid)))
def _solenoid_stuck(v: Lane, _: float) -> None:
    """A trip solenoid that does not vent.

    Nothing shows until a trip, when the valve stays where it is.
    """
    v.solenoid_stuck = 1.0
