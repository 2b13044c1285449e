"""From a datasheet to the kernel's numbers, part by part."""

import numpy as np

from valvetwin.emulator.curves import Curves
from valvetwin.emulator.datasheet import Datasheet
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.layout import FIELDS, Array, view
from valvetwin.emulator.kernel.stem import STOP_GIVE
from valvetwin.emulator.parts.accessories import build_accessories, build_bellows
from valvetwin.emulator.parts.drive import build_actuator, build_supply
from valvetwin.emulator.parts.packing import build_packing
from valvetwin.emulator.parts.positioner import build_positioner
from valvetwin.emulator.parts.trim import build_body, build_seat
from valvetwin.emulator.process.build import build_process
from valvetwin.emulator.process.controller import build_controller


def build(sheet: Datasheet, table: Curves) -> Array:
    """One valve's fields: its hardware and settings, not yet tuned, seeded or settled."""
    values = np.zeros(len(FIELDS))
    v = view(values)
    build_actuator(v, sheet)
    build_packing(v, sheet)
    build_body(v, sheet, table)
    build_bellows(v, sheet)
    build_supply(v, sheet)
    build_accessories(v, sheet)
    build_process(v, sheet, table)
    build_seat(v, sheet)
    build_positioner(v, sheet, table)
    build_controller(v, sheet)
    _sensors(v, sheet)
    _stops(v)

    # Blocks of plain valves skip the stages that only the others need.
    v.needs_drive = any((v.drive_kind, v.double_acting, v.booster_ratio, v.trip_ratio))
    fittings = v.arm, v.drag_area, v.three_way, v.lock_up_pressure, v.tank_volume, v.has_handwheel
    v.needs_fittings = any((*fittings, v.trip_ratio, v.positioner_kind, v.falls_back))
    return values


def _stops(v: Lane) -> None:
    """So stiff that the greatest force which this valve can meet uses up just their give."""
    actuator = 1.1 * v.rated_thrust + v.preload + v.spring_rate * v.stroke
    fluid = max(v.inlet, v.line_inlet + v.pump_head) * (abs(v.unbalance_shut) + v.stem_area)
    v.stop_stiffness = (actuator + fluid) / (STOP_GIVE * v.stroke)


def _sensors(v: Lane, sheet: Datasheet) -> None:
    travel, pressure, flow = sheet.sensors.travel, sheet.sensors.pressure, sheet.sensors.flow
    v.travel_noise, v.travel_resolution = travel.noise, travel.resolution
    v.pressure_noise, v.pressure_resolution = pressure.noise, pressure.resolution
    v.flow_noise = flow.noise / 100
    v.flow_resolution = flow.resolution / 100 * v.flow_span
