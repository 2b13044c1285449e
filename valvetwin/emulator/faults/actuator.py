"""Faults of the spring, the air chamber and the supply."""

import math

from valvetwin import units
from valvetwin.emulator.faults.catalogue import Size, fault, percent
from valvetwin.emulator.kernel.fields import Lane

_HOLE = Size("hole's diameter", units.LENGTH, "0.8 mm", "0 mm", "20 mm")
_CASE_VENT = 0.002
"""m: the vent of the spring case."""


def _conductance(diameter: float) -> float:
    """Of a sharp hole, in m³/(s·Pa): an ideal nozzle passes 1.99e-3 for each m², and a hole four fifths of that."""
    return 0.8 * 1.99e-3 * math.pi / 4 * diameter**2


@fault("spring-rate", Size("factor on the spring's rate", None, "0.8", "0.05", "5"), damadics=11)
def _spring_rate(v: Lane, factor: float) -> None:
    """A weakened, broken or wrong spring, at the same preload.

    A signature with another slope, which starts where it did.
    """
    v.spring_rate *= factor


@fault("bench-set-shift", Size("shift of both ends", units.PRESSURE_DIFFERENCE, "-1 psi", "-5 bar", "5 bar"))
def _bench_set_shift(v: Lane, shift: float) -> None:
    """A spring adjuster that has been moved.

    The whole signature shifts, and the seat load with it.
    """
    v.preload += shift * v.area


@fault("actuator-leak", _HOLE, damadics=9)
def _actuator_leak(v: Lane, diameter: float) -> None:
    """A leak in the housing, its seal or the tubing.

    The drive rests above 50 %, filling is slow, and a blocked actuator loses pressure.
    """
    v.leak_conductance += _conductance(diameter)


@fault("diaphragm-leak", _HOLE, damadics=10)
def _diaphragm_leak(v: Lane, diameter: float) -> None:
    """A holed diaphragm.

    As a leak in the housing. A large hole also pressurises the spring case, which takes thrust away.
    """
    behind = diameter**4 / (diameter**4 + _CASE_VENT**4)  # two holes in series share the pressure so
    v.leak_conductance += _conductance(diameter) * math.sqrt(1 - behind)
    v.thrust_area *= 1 - behind


@fault("supply-drop", percent("share of the supply pressure lost", 35, 100), damadics=16)
def _supply_drop(v: Lane, share: float) -> None:
    """A low header, or a regulator set wrong.

    A low supply alert, slow filling, and in the end a stroke that falls short.
    """
    v.regulator_setting *= 1 - share / 100


@fault("restricted-supply", percent("share of the supply's flow lost", 70, 98))
def _restricted_supply(v: Lane, share: float) -> None:
    """A clogged filter or a crimped supply line.

    Filling is slow and the supply gauge sags meanwhile. Venting and the pressure at rest are normal.
    """
    v.regulator_droop += share / (100 - share) * 0.7 / v.fill_conductance


@fault("supply-loss")
def _supply_loss(v: Lane, _: float) -> None:
    """No instrument air.

    The spring takes the valve to its fail position; low supply alert.
    """
    v.regulator_setting = 0.0
