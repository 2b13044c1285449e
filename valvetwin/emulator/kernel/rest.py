"""Where a valve comes to rest, so that a plant can start settled."""

import math

from valvetwin.emulator.kernel.air import chamber_volume
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.jit import physics
from valvetwin.emulator.kernel.maths import clip
from valvetwin.emulator.kernel.positioner import transducer_output
from valvetwin.emulator.kernel.stem import STOP_GIVE, static_force
from valvetwin.units import ATMOSPHERE


@physics
def balancing_pressure(v: Lane, position: float) -> float:
    """The gauge pressure that holds the stem at `position` with no help from friction."""
    return -static_force(v, position, ATMOSPHERE) / (v.air_sign * v.thrust_area)


@physics
def balancing_position(v: Lane, pressure: float) -> float:
    low, high = -STOP_GIVE * v.stroke, (1.0 + STOP_GIVE) * v.stroke
    for _ in range(50):
        middle = 0.5 * (low + high)
        if static_force(v, middle, pressure) > 0.0:
            low = middle
        else:
            high = middle
    return low


@physics
def come_to_rest(v: Lane) -> None:
    """Put the stem at its target, or as near as the air can bring it."""
    position = 0.01 * v.target * v.stroke
    if not v.has_positioner:
        wanted = transducer_output(v)
    elif v.cutoff:
        wanted = v.air_sign * v.cutoff * math.inf
    else:
        wanted = balancing_pressure(v, position)
    gauge = clip(wanted, 0.0, v.regulator_setting)
    on_target = v.has_positioner and gauge == wanted

    v.chamber_pressure = ATMOSPHERE + gauge
    v.regulator_pressure = ATMOSPHERE + v.regulator_setting
    v.position = position if on_target else balancing_position(v, v.chamber_pressure)
    v.velocity = 0.0
    v.worn_to = v.position
    v.seated = 1.0 if v.position < v.seat else 0.0
    v.grip = 1.0
    v.air = v.air_seen = v.chamber_pressure * chamber_volume(v, v.position)
    v.pilot = v.relay_feedback * gauge
    v.holding = 1.0
    v.held_pressure = gauge
    v.null = v.asked_lately = v.moved_sign = v.widening = v.last_error = 0.0
    v.last_target = v.target
    v.moved_to = v.counted_to = v.leg_end = 100.0 * v.position / v.stroke
    v.slack = v.rated_slack
