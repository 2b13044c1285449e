"""From a datasheet to the kernel's numbers, with the rules of thumb for what a datasheet leaves out."""

import math

import numpy as np

from valvetwin.emulator import curves
from valvetwin.emulator.datasheet import CV_PER_KV, INCH, LBF, PSI, Datasheet
from valvetwin.emulator.kernel import fields
from valvetwin.emulator.kernel.air import REFERENCE_PRESSURE, chamber_volume
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.layout import FIELDS, Array, view
from valvetwin.emulator.kernel.stem import STOP_GIVE
from valvetwin.emulator.process.build import build_process
from valvetwin.emulator.process.controller import build_controller
from valvetwin.emulator.process.fluid import WATER_DENSITY
from valvetwin.units import ATMOSPHERE

# Sliding friction in lbf by stem diameter in inches, from Fisher's actuator sizing figures, and breakaway ratio.
_STEMS = (0.375, 0.5, 0.75, 1.0)
_PACKINGS = {
    "ptfe": ((38, 50, 75, 100), 1.5),
    "double-ptfe": ((56, 75, 112.5, 150), 1.5),
    "graphite": ((190, 230, 440, 610), 1.12),
    "graphite-600": ((250, 320, 660, 850), 1.12),
}

_SLIP_DISTANCE = 0.15e-3
"""m of sliding over which the packing lets go of the stem."""

_SETTING_TIME = 20.0
"""s of rest over which it takes hold again."""

_SEAT_MARGIN = INCH / 16
"""By how much the seat's diameter exceeds the port's."""

_BALANCED_RESIDUE = 0.05
"""The share of the port's area that a balanced plug leaves unbalanced."""

_BUBBLES = (0, 1, 1.5, 2, 2.5, 3, 4, 6, 8, 48), (0, 0.15, 0.30, 0.45, 0.60, 0.90, 1.70, 4.00, 6.75, 61.75)
"""Class VI: ml/min of air by inches of port, carried on in a straight line past 8 in."""

_AIR_AT_50_PSI = 720.0
"""m³/s of free air that each m² of flow area passes from 50 psi to the atmosphere."""

_STANDARD_RELAY = 3.4e-9
"""m³/(s·Pa): fills 3 Nm³/h from 1.4 bar, as a common positioner does. It vents half as much again."""

_SLOWEST_CHOKED_FILL = 4.0
"""s. A larger actuator is given a larger relay, as its maker would fit."""


def build(sheet: Datasheet, table: curves.Curves) -> Array:
    """One valve's fields: its hardware and settings, not yet tuned, seeded or settled."""
    values = np.zeros(len(FIELDS))
    v = view(values)
    for part in (_actuator, _packing, _air):
        part(v, sheet)
    _body(v, sheet, table)
    build_process(v, sheet, table)
    _seat(v, sheet)
    _sensors(v, sheet)
    _positioner(v, sheet, table)
    build_controller(v, sheet)
    _stops(v)
    return values


def _actuator(v: Lane, sheet: Datasheet) -> None:
    actuator = sheet.actuator
    low, high = actuator.bench_set
    v.area = v.thrust_area = actuator.area
    v.stroke, v.rated_span = actuator.travel, high - low
    v.air_sign, v.shut_extension = (1.0, 0.0) if actuator.action == "air-to-open" else (-1.0, v.stroke)
    v.preload = low * v.area
    v.spring_rate = (high - low) * v.area / v.stroke
    v.dead_volume = actuator.dead_volume or 0.25 * v.area * v.stroke
    v.mass = actuator.mass or 1.0 + 50.0 * v.area


def _packing(v: Lane, sheet: Datasheet) -> None:
    packing = sheet.packing
    table, ratio = _PACKINGS[packing.material or "ptfe"]
    stem = sheet.body.stem_diameter / INCH
    nearest = min(max(stem, _STEMS[0]), _STEMS[-1])  # beyond the table, friction goes with the circumference
    typical = float(np.interp(nearest, _STEMS, table)) * stem / nearest * LBF
    v.sliding_friction = typical if packing.friction is None else packing.friction
    v.breakaway_friction = v.sliding_friction * (packing.breakaway_ratio or ratio)
    v.stribeck_speed = packing.stribeck_speed or 0.001 * v.stroke
    v.viscous_friction = v.sliding_friction / (2.0 * v.stroke) if packing.viscous is None else packing.viscous
    v.release_rate, v.setting_rate = 1 / _SLIP_DISTANCE, 1 / _SETTING_TIME
    v.packing_wear_rate = 1 / packing.life
    v.friction_share = 1.0


def supply_pressure(v: Lane, sheet: Datasheet) -> float:
    """As given, or else enough to stroke against spring and packing with some to spare, in steps of 5 psi."""
    transducer = sheet.positioner.output[1] if sheet.positioner.type == "none" else 0.0
    needed = max(sheet.actuator.bench_set[1] + v.breakaway_friction / v.area, transducer) + 3.5 * PSI
    return sheet.supply.pressure or min(max(20, 5 * math.ceil(needed / (5 * PSI))), 175) * PSI


def _air(v: Lane, sheet: Datasheet) -> None:
    v.regulator_setting = supply_pressure(v, sheet)
    full = (sheet.actuator.bench_set[1] + ATMOSPHERE) * (v.dead_volume + v.area * v.stroke)
    choked = REFERENCE_PRESSURE * (v.regulator_setting + ATMOSPHERE)
    fill = max(_STANDARD_RELAY, (full - ATMOSPHERE * v.dead_volume) / (choked * _SLOWEST_CHOKED_FILL))
    fit_relay(v, sheet, fill, 1.5 * fill)


def fit_relay(v: Lane, sheet: Datasheet, fill: float, vent: float) -> None:
    """Set the air capacity, and what is sized along with it."""
    v.fill_conductance, v.vent_conductance = fill, vent
    supply = v.regulator_setting + ATMOSPHERE
    v.regulator_droop = 0.01 * sheet.supply.droop * v.regulator_setting / (fill * supply)
    if sheet.positioner.type == "none":
        # Fully open at 50 mbar of error; wider where the smallest chamber would overshoot that within a step.
        smallest = min(chamber_volume(v, 0.0), chamber_volume(v, v.stroke))
        v.relay_feedback = 1.0 / max(5000.0, 0.002 * REFERENCE_PRESSURE * max(fill, vent) * supply / smallest)


def _body(v: Lane, sheet: Datasheet, table: curves.Curves) -> None:
    body = sheet.body
    share = math.pi / 4 * (_BALANCED_RESIDUE if body.balanced else 1.0)
    port, seat = share * body.port_diameter**2, share * (body.port_diameter + _SEAT_MARGIN) ** 2
    v.flow_to_open = body.flow_direction == "to-open"
    v.unbalance_open, v.unbalance_shut = (port, seat) if v.flow_to_open else (0.0, -port)
    v.per_approach = 1 / min(v.stroke / 3, body.port_diameter / 4)
    v.stem_area = math.pi / 4 * body.stem_diameter**2

    capacity = body.kv or body.cv
    if isinstance(capacity, tuple):
        v.flow_curve = table.row(curves.tabulated(capacity, capacity[-1][1]))
    else:
        v.flow_curve = table.row(curves.shaped(body.characteristic, body.rangeability))
    v.rated_flow_area = body.rated_kv / 3600 * math.sqrt(WATER_DENSITY / 1e5)
    v.recovery_squared = body.fl**2
    v.seat_wear_rate = 1 / body.seat_life


def _seat(v: Lane, sheet: Datasheet) -> None:
    """Leakage is the most that the class allows (FCI 70-2), and cavitation damage follows Baumann."""
    body, inches = sheet.body, sheet.body.port_diameter / INCH
    drop = max(v.inlet - v.outlet, 50 * PSI)
    water = 0.0005e-6 / 60 * inches * drop / PSI / math.sqrt(drop / WATER_DENSITY)
    air = float(np.interp(inches, *_BUBBLES)) * 1e-6 / 60 / _AIR_AT_50_PSI
    areas = {"v": water / v.rated_flow_area, "vi": air / v.rated_flow_area}
    v.class_leak = ({"none": 0.0, "ii": 5e-3, "iii": 1e-3, "iv": 1e-4} | areas)[body.leakage_class]

    v.damage_factor = 0.9 * (1 + (100 * PSI / (inches * v.inlet)) ** 0.125 * body.fl**2)
    v.damage_slope = 3.2 * body.fd * math.sqrt(0.85 * body.rated_kv * CV_PER_KV / body.fl)


def _stops(v: Lane) -> None:
    """So stiff that the greatest force which this valve can meet uses up just their give."""
    actuator = max(v.regulator_setting * v.area, v.preload + v.spring_rate * v.stroke)
    fluid = max(v.inlet, v.line_inlet + v.pump_head) * (abs(v.unbalance_shut) + v.stem_area)
    v.stop_stiffness = (actuator + fluid) / (STOP_GIVE * v.stroke)


def _positioner(v: Lane, sheet: Datasheet, table: curves.Curves) -> None:
    positioner = sheet.positioner
    v.has_positioner = positioner.type != "none"
    v.gain_factor = 1.0
    working_mode = fields.CASCADE if positioner.follows_current else fields.AUTO
    v.mode = working_mode if positioner.in_service else fields.OUT_OF_SERVICE

    low, high = positioner.split_range or (0.004, 0.020)
    v.current_at_shut, v.current_at_open = (high, low) if positioner.reverse else (low, high)
    v.output_at_shut, v.output_at_open = positioner.output[:: int(v.air_sign)]
    curve = curves.tabulated(positioner.curve, 100.0) if positioner.curve else curves.shaped(positioner.characteristic)
    v.input_curve = table.row(curve)

    v.setpoint = sheet.setpoint
    v.input_current = v.current_at_shut + (v.current_at_open - v.current_at_shut) * v.setpoint / 100
    v.manual_target = 100 * float(np.interp(v.setpoint, curves.PERCENTS, curve))
    v.travel_limit_low, v.travel_limit_high = positioner.travel_limits
    v.cutoff_low, v.cutoff_high = (positioner.cutoff.low, positioner.cutoff.high) if v.has_positioner else (-25, 125)
    v.rate_limit_open, v.rate_limit_close = positioner.rate_limit.open, positioner.rate_limit.close


def _sensors(v: Lane, sheet: Datasheet) -> None:
    travel, pressure, flow = sheet.sensors.travel, sheet.sensors.pressure, sheet.sensors.flow
    v.travel_noise, v.travel_resolution = travel.noise, travel.resolution
    v.pressure_noise, v.pressure_resolution = pressure.noise, pressure.resolution
    v.flow_noise = flow.noise / 100
    v.flow_resolution = flow.resolution / 100 * v.flow_span
