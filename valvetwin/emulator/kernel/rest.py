"""Where a valve comes to rest, so that a plant can start settled."""

import math

from valvetwin.emulator.kernel.air import chamber_volume
from valvetwin.emulator.kernel.drives import second_volume, sensed_force, sensed_pressure, show_oil
from valvetwin.emulator.kernel.fields import COIL, OIL, SENSED, Lane
from valvetwin.emulator.kernel.jit import physics
from valvetwin.emulator.kernel.maths import clip
from valvetwin.emulator.kernel.positioner import transducer_output
from valvetwin.emulator.kernel.stem import STOP_GIVE, load_force
from valvetwin.units import ATMOSPHERE

CROSSOVER = 0.55
"""The share of the supply at which a double-acting cylinder's two sides come to rest."""


@physics
def balancing_thrust(v: Lane, position: float) -> float:
    """The force with which the actuator holds the stem at `position`, with no help from friction."""
    return -v.air_sign * load_force(v, position)


@physics
def thrust_range(v: Lane) -> tuple[float, float]:
    """The least and the most that the actuator can push with, against its spring if it has one."""
    most = v.regulator_setting * v.thrust_area if v.area else v.rated_thrust
    one_way = (v.area > 0.0 and not v.double_acting) or v.drive_kind == COIL
    return 0.0 if one_way else -most, most


@physics
def balancing_position(v: Lane, thrust: float) -> float:
    low, high = -STOP_GIVE * v.stroke, (1.0 + STOP_GIVE) * v.stroke
    for _ in range(50):
        middle = 0.5 * (low + high)
        if v.air_sign * thrust + load_force(v, middle) > 0.0:
            low = middle
        else:
            high = middle
    return low


@physics
def hold_with(v: Lane, thrust: float) -> None:
    """Put the actuator in the state in which it gives `thrust`."""
    first = thrust / v.thrust_area if v.area else 0.0
    v.drive_force = 0.0 if v.area else v.air_sign * thrust
    if v.double_acting:
        second = clip(
            CROSSOVER * v.regulator_setting - 0.5 * first, max(-first, 0.0), v.regulator_setting - max(first, 0.0)
        )
        first += second
        v.second_pressure, v.second_air = second, (second + ATMOSPHERE) * second_volume(v, v.position)
        v.drive_force = -v.air_sign * v.thrust_area * second
    if v.drive_stiffness:
        v.carriage = v.position + v.drive_force / v.drive_stiffness
    if v.drive_kind == OIL:
        show_oil(v, v.drive_force)
    v.chamber_pressure = ATMOSPHERE + first
    v.air = v.air_seen = v.chamber_pressure * chamber_volume(v, v.position)
    v.pilot = v.relay_feedback * first
    v.held_pressure = first - v.second_pressure


@physics
def come_to_rest(v: Lane) -> None:
    """Put the stem at its target, or as near as the actuator can bring it."""
    position = 0.01 * v.target * v.stroke - v.shaft_lead
    if v.drive_kind == SENSED:  # part of the way, since the pressure that it senses may answer its position
        v.load_pressure = sensed_pressure(v)
        thrust = v.air_sign * sensed_force(v, 0.0)
        v.position += 0.15 * (balancing_position(v, thrust) - v.position)
    else:
        if not v.has_positioner:
            wanted = transducer_output(v) * v.thrust_area
        else:
            wanted = v.air_sign * v.cutoff * math.inf if v.cutoff else balancing_thrust(v, position)
        least, most = thrust_range(v)
        thrust = clip(wanted, least, most)
        v.position = position if v.has_positioner and thrust == wanted else balancing_position(v, thrust)
    hold_with(v, thrust)

    v.regulator_pressure = ATMOSPHERE + v.regulator_setting
    v.reserve = v.regulator_setting if v.tank_volume else 0.0
    v.velocity = 0.0
    v.worn_to = v.position
    v.seated = 1.0 if v.position < v.seat else 0.0
    v.grip = v.holding = 1.0
    v.null = v.asked_lately = v.moved_sign = v.widening = v.last_error = 0.0
    v.last_target = v.bellows = v.target
    v.moved_to = v.counted_to = v.leg_end = 100.0 * (v.position + v.shaft_lead) / v.stroke
    v.slack = v.rated_slack
