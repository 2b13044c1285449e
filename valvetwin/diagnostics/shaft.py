"""A quarter-turn valve: what the flow and the linkage add to its signature, and its forces as torques."""

import math

import numpy as np

from valvetwin.diagnostics.signature import Signature
from valvetwin.diagnostics.strokes import despiked
from valvetwin.diagnostics.trace import Nameplate, Series, Trace

SEAL = 8.0
"""Percent of travel within which a ball or disc may still touch its seal."""

_BEARING = 0.1
"""A typical coefficient of friction."""

_TORQUE_SHAPE = (0, 20, 40, 60, 80, 89, 100), (0.0, 0.08, 0.22, 0.5, 0.9, 1.0, 0.0)
"""Percent of travel, and the share of its greatest dynamic torque that a typical ball or disc has there."""


def dynamic_force(plate: Nameplate, travel: Series, drop: Series) -> Series | None:
    """N on the actuator, towards open. None when the header does not tell enough."""
    if not (plate.torque_coefficient and plate.port_diameter and plate.travel):
        return None
    torque = plate.torque_coefficient * plate.port_diameter**3 * drop.clip(0) * np.interp(travel, *_TORQUE_SHAPE)
    return np.asarray(-torque / (plate.travel * _arm(plate, travel)))


def bearing_pressure(plate: Nameplate, drop: float) -> float:
    """The most actuator pressure that the shaft's bearings could take, with this drop across the valve."""
    if not (plate.linkage and plate.area and plate.travel and plate.port_diameter and plate.stem_diameter):
        return 0.0
    torque = _BEARING * abs(drop) * math.pi / 4 * plate.port_diameter**2 * plate.stem_diameter / 2
    return torque / running_torque(plate.area, plate.travel)


def straightening(plate: Nameplate, travel: Series) -> Series | float:
    """Pa to add. Through a lever, the spring is not compressed in proportion to the shaft's angle."""
    if plate.linkage != "lever" or not plate.bench_set:
        return 0.0
    stroke = 0.5 + math.sqrt(0.5) * np.sin(_angle(travel))
    span = (plate.bench_set[1] - plate.bench_set[0]) * (-1 if plate.action == "air-to-close" else 1)
    return np.asarray(span * (travel.clip(0, 100) / 100 - stroke))


def running_torque(force: float, stroke: float) -> float:
    """The torque that does the same work over a quarter turn."""
    return force * stroke / (math.pi / 2)


def breakaway_torque(trace: Trace, signature: Signature, area: float, stroke: float) -> float:
    """The most that it took to turn the shaft out of its seal, beyond what the spring takes."""
    travel, pressure = despiked(trace.travel), trace.pressure  # the peak is one sample wide, as a glitch would be
    push = signature.sign * (pressure - signature.mid_line(0) - signature.slope * travel)
    most = float(push[travel < signature.swept[0] + SEAL].max(initial=0))
    return most * area * stroke * float(_arm(trace.nameplate, np.zeros(1))[0])


def _angle(travel: Series) -> Series:
    return np.asarray((travel.clip(0, 100) / 100 - 0.5) * math.pi / 2)


def _arm(plate: Nameplate, travel: Series) -> Series:
    """As a share of the actuator's stroke."""
    if plate.linkage == "lever":
        return np.asarray(math.sqrt(0.5) * np.cos(_angle(travel)))
    return np.full_like(travel, 2 / math.pi)
