"""Builds the body: its capacity, its seat, and what the fluid does to its plug, ball or disc."""

import math
from typing import TYPE_CHECKING

import numpy as np

from valvetwin.emulator import curves
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.parts.body import CV_PER_KV, Body
from valvetwin.emulator.process.fluid import WATER_DENSITY
from valvetwin.units import INCH, PSI

if TYPE_CHECKING:
    from valvetwin.emulator.datasheet import Datasheet

_SEAT_MARGIN = INCH / 16
"""By how much the seat's diameter exceeds the port's."""

_BALANCED_RESIDUE = 0.05
"""The share of the port's area that a balanced plug leaves unbalanced."""

_SLIDING = 0.3
"""The coefficient of friction of a gate on its seat. A shaft's bearings have a third of it."""

_TORQUE_CURVE = tuple(zip(np.linspace(0, 100, 10), (0, 0.025, 0.075, 0.15, 0.25, 0.4, 0.625, 0.95, 1, 0), strict=True))
"""Dynamic torque at each 10°, as a share of its peak. It tends to shut the valve, and collapses when wide open."""

_BUBBLES = (0, 1, 1.5, 2, 2.5, 3, 4, 6, 8, 48), (0, 0.15, 0.30, 0.45, 0.60, 0.90, 1.70, 4.00, 6.75, 61.75)
"""Class VI: ml/min of air by inches of port, carried on in a straight line past 8 in."""

AIR_AT_50_PSI = 720.0
"""m³/s of free air that each m² of flow area passes from 50 psi to the atmosphere."""


def build_body(v: Lane, sheet: "Datasheet", table: curves.Curves) -> None:
    body = sheet.body
    capacity = body.kv or body.cv
    if isinstance(capacity, tuple):
        v.flow_curve = table.row(curves.tabulated(capacity, capacity[-1][1]))
    else:
        v.flow_curve = table.row(curves.shaped(body.characteristic, body.rangeability))
    v.rated_flow_area = body.rated_kv / 3600 * math.sqrt(WATER_DENSITY / 1e5)
    v.recovery_squared = body.fl**2
    v.seat_wear_rate = 1 / body.seat_life
    v.plug_play = body.lost_motion / 100 * v.stroke
    v.three_way = body.type.startswith("three-way")
    v.per_approach = 1 / min(v.stroke / 3, body.port_diameter / 4)
    if body.is_rotary:
        _rotary(v, body, table)
    else:
        _sliding_stem(v, body)


def _sliding_stem(v: Lane, body: Body) -> None:
    area = math.pi / 4 * body.port_diameter**2
    share = 0.0 if body.type == "gate" else _BALANCED_RESIDUE if body.balanced else 1.0
    port, seat = share * area, share * math.pi / 4 * (body.port_diameter + _SEAT_MARGIN) ** 2
    v.flow_to_open = body.flow_direction == "to-open"
    v.unbalance_open, v.unbalance_shut = (port, seat) if v.flow_to_open else (0.0, -port)
    # The line presses on the whole of a weir valve's diaphragm, and a gate against its seat.
    v.stem_area = area if body.type == "diaphragm" else math.pi / 4 * body.stem_diameter**2
    v.drag_area = _SLIDING * area if body.type == "gate" else 0.0


def _rotary(v: Lane, body: Body, table: curves.Curves) -> None:
    diameter = body.port_diameter
    v.torque_curve = table.row(curves.tabulated(_TORQUE_CURVE, 1.0))
    v.torque_volume = body.style.torque * diameter**3
    v.seat_torque = body.style.seat_drag * diameter**2 if body.seat_torque is None else body.seat_torque
    v.drag_area = _SLIDING / 3 * math.pi / 4 * diameter**2 * body.stem_diameter / 2 / v.arm


def build_seat(v: Lane, sheet: "Datasheet") -> None:
    """Leakage is the most that the class allows (FCI 70-2), and cavitation damage follows Baumann."""
    body, inches = sheet.body, sheet.body.port_diameter / INCH
    drop = max(v.inlet - v.outlet, 50 * PSI)
    water = 0.0005e-6 / 60 * inches * drop / PSI / math.sqrt(drop / WATER_DENSITY)
    air = float(np.interp(inches, *_BUBBLES)) * 1e-6 / 60 / AIR_AT_50_PSI
    areas = {"v": water / v.rated_flow_area, "vi": air / v.rated_flow_area}
    v.class_leak = ({"none": 0.0, "ii": 5e-3, "iii": 1e-3, "iv": 1e-4} | areas)[body.leakage_class]

    v.damage_factor = 0.9 * (1 + (100 * PSI / (inches * v.inlet)) ** 0.125 * body.fl**2)
    v.damage_slope = 3.2 * body.fd * math.sqrt(0.85 * body.rated_kv * CV_PER_KV / body.fl)
