"""Builds the actuator: what pushes the stem, the spring that it pushes against, and its supply."""

import math
from typing import TYPE_CHECKING

from valvetwin.emulator.kernel import fields
from valvetwin.emulator.kernel.air import REFERENCE_PRESSURE, chamber_volume
from valvetwin.emulator.kernel.drives import POP_LIFT
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.parts.actuator import GEARED, HYDRAULIC, PNEUMATIC, Actuator
from valvetwin.units import ATMOSPHERE, PSI

if TYPE_CHECKING:
    from valvetwin.emulator.datasheet import Datasheet

QUARTER_TURN = math.pi / 2

_STANDARD_RELAY = 3.4e-9
"""m³/(s·Pa): fills 3 Nm³/h from 1.4 bar, as a common positioner does. It vents half as much again."""

_SLOWEST_CHOKED_FILL = 4.0
"""s. A larger actuator is given a larger relay, as its maker would fit."""

_REGULATOR_FORCE = 20_000.0
"""N across a self-acting device's whole band: enough that friction and the plug's unbalance hardly show."""


def build_actuator(v: Lane, sheet: "Datasheet") -> None:
    actuator = sheet.actuator
    opens = actuator.action == "air-to-open" and actuator.type != "reducing"
    v.stroke = v.top = actuator.travel
    v.air_sign, v.shut_extension = (1.0, 0.0) if opens else (-1.0, v.stroke)
    v.arm = v.stroke / QUARTER_TURN if sheet.body.is_rotary else 0.0
    v.has_lever = actuator.drive == "lever"
    v.mass = actuator.mass or 1.0 + 50.0 * actuator.working_area
    v.powered, v.idle_opening, v.dead_volume = 1.0, -1.0, 1e-3
    open_in, close_in = actuator.stroke_time.open, actuator.stroke_time.close
    v.opening_speed, v.closing_speed = (v.stroke / (time or open_in or close_in or 1.0) for time in (open_in, close_in))

    if actuator.type in PNEUMATIC:
        _cylinder(v, actuator)
    elif actuator.type in GEARED:
        _gearing(v, actuator)
    elif actuator.type in HYDRAULIC:
        _hydraulics(v, actuator)
    elif actuator.type == "solenoid":
        v.drive_kind, v.rated_thrust = fields.COIL, actuator.thrust or 0.0
        _spring(v, 0.35 * v.rated_thrust, 0.3 * v.rated_thrust)
        v.damping = 0.05 * v.spring_rate  # the plunger runs in the fluid
    else:
        _self_acting(v, actuator)


def _spring(v: Lane, preload: float, span: float) -> None:
    v.preload, v.spring_rate = preload, span / v.stroke


def _cylinder(v: Lane, actuator: Actuator) -> None:
    low, high = actuator.bench_set or (0.0, 0.0)
    v.area = v.thrust_area = actuator.working_area
    v.rated_low, v.rated_span = low, high - low
    _spring(v, low * v.area, (high - low) * v.area)
    v.dead_volume = actuator.dead_volume or (0.25 if actuator.type == "spring-diaphragm" else 0.15) * v.area * v.stroke
    v.double_acting = actuator.type == "double-acting"


def _gearing(v: Lane, actuator: Actuator) -> None:
    v.drive_kind, v.idle_opening = fields.GEAR, 0.0
    v.rated_thrust = actuator.thrust or (actuator.torque or 0.0) / v.arm
    v.drive_stiffness = v.rated_thrust / (0.002 * v.stroke)
    if actuator.type == "stepper":
        v.step_length = v.stroke / actuator.steps
    else:
        v.duty_cycle = actuator.duty_cycle / 100


def _hydraulics(v: Lane, actuator: Actuator) -> None:
    v.drive_kind, v.piston_area, v.regulator_setting = fields.OIL, actuator.working_area, actuator.relief_pressure
    v.rated_thrust = v.piston_area * v.regulator_setting
    v.drive_stiffness = v.rated_thrust / (0.01 * v.stroke)  # oil and hoses give about 1 % at full pressure
    leakage = 0.002 * v.piston_area * v.opening_speed if actuator.leakage is None else actuator.leakage
    v.oil_leak = leakage / v.piston_area / v.rated_thrust
    v.centre_leak = 5 * v.opening_speed / v.rated_thrust if actuator.centre in ("open", "float") else 0.0
    v.centre_unloads = actuator.centre in ("open", "tandem")
    v.idle_opening = 0.0
    if actuator.spring_return:
        _spring(v, 0.2 * v.rated_thrust, 0.15 * v.rated_thrust)
        v.dump_leak = (v.closing_speed if v.air_sign > 0 else v.opening_speed) / (0.27 * v.rated_thrust)


def _self_acting(v: Lane, actuator: Actuator) -> None:
    """The pressure that it senses works against a spring, and its band is where the two balance."""
    setting = actuator.set_pressure or 0.0
    band = setting * {"relief": actuator.accumulation, "check": 200.0}.get(actuator.type, actuator.droop) / 100
    v.drive_kind, v.piston_area = fields.SENSED, _REGULATOR_FORCE / band
    v.senses_inlet, v.senses_outlet = {"reducing": (0, 1), "check": (1, -1)}.get(actuator.type, (1, 0))
    _spring(v, (setting - band * (actuator.type == "reducing")) * v.piston_area, _REGULATOR_FORCE)
    v.rated_thrust, v.damping = (
        v.preload + _REGULATOR_FORCE,
        {"check": 1.0, "relief": 0.02}.get(actuator.type, 0.3) * v.spring_rate,
    )
    if actuator.type == "relief":  # once it lifts, the pressure reaches the whole disc, and holds it open lower down
        v.pop = (
            (1 + POP_LIFT * actuator.accumulation / 100) / (1 - actuator.blowdown / 100) - 1
            if actuator.blowdown
            else 0.0
        )


def build_supply(v: Lane, sheet: "Datasheet") -> None:
    """With none given, enough to stroke against spring and packing with some to spare, in steps of 5 psi."""
    if not v.area:
        return
    transducer = sheet.positioner.output[1] if sheet.positioner.type == "none" else 0.0
    spring = v.rated_low + v.rated_span
    needed = max(spring + v.breakaway_friction / v.area, transducer) + 3.5 * PSI
    least = {"spring-diaphragm": 20, "double-acting": 80}.get(sheet.actuator.type, 60)
    v.regulator_setting = sheet.supply.pressure or min(max(least, 5 * math.ceil(needed / (5 * PSI))), 175) * PSI
    v.rated_thrust = v.regulator_setting * v.area

    working = 0.6 * v.regulator_setting if v.double_acting else spring
    full = (working + ATMOSPHERE) * (v.dead_volume + v.area * v.stroke)
    choked = REFERENCE_PRESSURE * (v.regulator_setting + ATMOSPHERE)
    fill = max(_STANDARD_RELAY, (full - ATMOSPHERE * v.dead_volume) / (choked * _SLOWEST_CHOKED_FILL))
    fit_relay(v, sheet, fill, 1.5 * fill)


def fit_relay(v: Lane, sheet: "Datasheet", fill: float, vent: float) -> None:
    """Set the air capacity, and what is sized along with it."""
    v.fill_conductance, v.vent_conductance = fill, vent
    supply = v.regulator_setting + ATMOSPHERE
    v.regulator_droop = 0.01 * sheet.supply.droop * v.regulator_setting / (fill * supply)
    if sheet.positioner.type == "none":
        # Fully open at 50 mbar of error; wider where the smallest chamber would overshoot that within a step.
        smallest = min(chamber_volume(v, 0.0), chamber_volume(v, v.stroke))
        v.relay_feedback = 1.0 / max(5000.0, 0.002 * REFERENCE_PRESSURE * max(fill, vent) * supply / smallest)
