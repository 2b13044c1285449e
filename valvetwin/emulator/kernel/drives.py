"""Actuators beyond the single air chamber. Each gives the stem a force, and the stiffness with which it will yield."""

import math

import numpy as np

from valvetwin.emulator.kernel.air import chamber_volume, exchange, relay_opening
from valvetwin.emulator.kernel.fields import COIL, GEAR, OIL, SENSED, Lane
from valvetwin.emulator.kernel.jit import physics
from valvetwin.emulator.kernel.maths import clip
from valvetwin.emulator.kernel.setpoint import must_vent
from valvetwin.units import ATMOSPHERE

WINDING_TIME = 1800.0
"""s in which a motor's winding heats or cools."""

RESTARTS_AT = 80.0
SPOOL_LAND = 0.05
"""The share of its throw over which a spool leaves its centre."""

SENSING_LAG = 0.05
POP_LIFT = 0.1
"""The share of its lift over which the pressure spreads under a relief valve's disc."""


@physics
def second_volume(v: Lane, position: float) -> float:
    return clip(2.0 * v.dead_volume + v.area * v.stroke - chamber_volume(v, position), 0.5 * v.dead_volume, math.inf)


@physics
def step_second_chamber(v: Lane, dt: float) -> None:
    """The relay vents this side while it fills the other, and the reverse."""
    opening = -relay_opening(v, v.chamber_pressure)
    volume = second_volume(v, v.position)
    boost = 1.0 + boosting(v, opening)
    filling = v.vent_conductance / 1.5 * (clip(opening, 0.0, 1.0) * boost + v.trip_ratio * v.tripped)
    venting = v.fill_conductance * 1.5 * clip(-opening, 0.0, 1.0) * boost
    drawn = exchange(filling, v.regulator_pressure, v.second_air / volume, volume, dt)
    first = chamber_volume(v, v.position)
    across = exchange(v.piston_leak, v.air / first, v.second_air / volume, 0.5 * min(first, volume), dt)
    v.air -= across
    v.second_air += drawn + across
    v.second_air += exchange(venting, ATMOSPHERE, v.second_air / volume, volume, dt)
    v.air_drawn += clip(drawn, 0.0, math.inf)
    v.second_pressure = v.second_air / volume - ATMOSPHERE
    v.drive_force = -v.air_sign * v.thrust_area * v.second_pressure
    v.yielding = v.second_air * (v.area / volume) ** 2


@physics
def boosting(v: Lane, opening: float) -> float:
    """What a booster adds, in multiples of the relay's own flow. Small flows pass its bypass without opening it."""
    size = abs(opening)
    return (
        v.booster_ratio * (size - v.booster_threshold) / (size * (1.0 - v.booster_threshold))
        if size > v.booster_threshold
        else 0.0
    )


@physics
def step_ports(v: Lane, dt: float) -> None:
    """The first chamber's other ways in and out: the booster and the trip solenoid."""
    opening = relay_opening(v, v.chamber_pressure)
    volume, extra = chamber_volume(v, v.position), opening * boosting(v, opening)
    drawn = exchange(v.fill_conductance * clip(extra, 0.0, math.inf), v.regulator_pressure, v.air / volume, volume, dt)
    v.air += drawn
    v.air_drawn += clip(drawn, 0.0, math.inf)
    venting = v.vent_conductance * (clip(-extra, 0.0, math.inf) + v.trip_ratio * v.tripped)
    v.air += exchange(venting, ATMOSPHERE, v.air / volume, volume, dt)


@physics
def commanded_speed(v: Lane) -> float:
    """m/s towards open."""
    command = v.air_sign * clip(v.pilot, -1.0, 1.0)
    return command * (v.opening_speed if command > 0.0 else v.closing_speed)


@physics
def step_gearing(v: Lane, dt: float) -> None:
    """A motor winds a self-locking nut, until its torque switch or its thermal switch stops it."""
    speed = commanded_speed(v) * v.powered * (1.0 - v.overheated)
    speed = 0.0 if speed * v.drive_force > abs(speed) * v.rated_thrust else speed
    v.carriage += speed * dt
    if v.duty_cycle:  # at its rated duty the winding just reaches 100 %
        running = abs(speed) > 0.1 * min(v.opening_speed, v.closing_speed)
        v.motor_heat += ((99.9 / v.duty_cycle if running else 0.0) - v.motor_heat) * dt / WINDING_TIME
        v.overheated = 1.0 if v.motor_heat > (RESTARTS_AT if v.overheated else 100.0) else 0.0
    nut = np.rint(v.carriage / v.step_length) * v.step_length if v.step_length else v.carriage
    v.drive_force, v.yielding = v.drive_stiffness * (nut - v.position), v.drive_stiffness


@physics
def step_hydraulics(v: Lane, dt: float) -> None:
    """`carriage` is where the oil in the cylinder would put the piston if nothing pressed on it."""
    speed, force = commanded_speed(v) * v.powered, v.drive_stiffness * (v.carriage - v.position)
    available = v.regulator_setting * v.piston_area
    across_spool = (available - (force if speed > 0.0 else -force)) / v.rated_thrust
    centred = clip(1.0 - abs(v.pilot) * v.powered / SPOOL_LAND, 0.0, 1.0)
    dumping = v.dump_leak if must_vent(v) or not v.powered else 0.0
    give = 1.0 + dt * v.drive_stiffness * (v.oil_leak + v.centre_leak * centred + dumping)
    force = (force + v.drive_stiffness * speed * math.sqrt(clip(across_spool, 0.0, 2.0)) * dt) / give
    force = clip(force, -1.1 * v.rated_thrust, 1.1 * v.rated_thrust)  # the cross-port relief valves
    v.carriage = v.position + force / v.drive_stiffness
    v.drive_force, v.yielding = force, v.drive_stiffness / give
    show_oil(v, force - v.yielding * v.velocity * dt)  # as it will be once the piston has made this step
    v.unloading = 0.95 * v.regulator_setting * v.centre_unloads * centred


@physics
def show_oil(v: Lane, force: float) -> None:
    load = v.air_sign * force / v.piston_area
    v.load_pressure, v.second_pressure = clip(load, 0.0, math.inf), clip(-load, 0.0, math.inf)


@physics
def step_coil(v: Lane, dt: float) -> None:
    """The servo raises and lowers the coil's current, whose pull is in proportion to it."""
    pull = v.air_sign * (v.drive_force + v.spring_rate * commanded_speed(v) * dt)
    v.drive_force = v.air_sign * (0.0 if must_vent(v) else clip(pull, 0.0, v.rated_thrust * v.powered))


@physics
def sensed_pressure(v: Lane) -> float:
    return v.senses_inlet * (v.inlet - ATMOSPHERE) + v.senses_outlet * (v.outlet - ATMOSPHERE)


@physics
def sensed_force(v: Lane, position: float) -> float:
    spread = 1.0 + v.pop * clip(position / (POP_LIFT * v.stroke), 0.0, 1.0)
    return v.air_sign * v.piston_area * spread * v.load_pressure


@physics
def step_drive(v: Lane, dt: float) -> None:
    if v.drive_kind == GEAR:
        step_gearing(v, dt)
    elif v.drive_kind == OIL:
        step_hydraulics(v, dt)
    elif v.drive_kind == COIL:
        step_coil(v, dt)
    elif v.drive_kind == SENSED:
        v.load_pressure += (sensed_pressure(v) - v.load_pressure) * (dt / SENSING_LAG)
        v.drive_force = sensed_force(v, v.position)
    else:
        if v.booster_ratio or v.trip_ratio:
            step_ports(v, dt)
        if v.double_acting:
            step_second_chamber(v, dt)
