"""Friction estimated in service, by the positioner, from its own readings and the nameplate.

Just before and just after a reversal the stem slides through the same travel in opposite ways, so the spring and the
fluid cancel from the difference of the two pressures, and twice the friction remains.
"""

import math

from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.jit import physics
from valvetwin.emulator.kernel.maths import clip
from valvetwin.emulator.kernel.sensors import net_pressure, pressure_is_plausible, travel_is_plausible

SHORTEST_LEG = 0.5e-3
"""m that the stem must slide for the packing to have let go."""

LEAST_WEIGHT = 0.2
"""The estimate is the mean of the first few reversals, and then follows the last five or so."""

_END_ZONE = 2.0


@physics
def spring_span(v: Lane) -> float:
    """N. An actuator without a spring is measured against its whole thrust."""
    span, thrust = v.rated_span * v.area, v.rated_thrust
    return span if span > 0.0 else thrust


@physics
def estimate_friction(v: Lane) -> None:
    change = v.travel - v.leg_end
    sign = math.copysign(1.0, change)
    moved = abs(change) > 0.1 + 8.0 * v.travel_noise + v.travel_resolution
    turned = moved & (sign != v.leg_sign)
    push = v.air_sign * net_pressure(v) - 0.01 * v.rated_span * v.travel
    usable = travel_is_plausible(v) & pressure_is_plausible(v) & (abs(v.travel - 50.0) < 50.0 - _END_ZONE)
    usable &= v.area > 0.0
    shortest = 100.0 * SHORTEST_LEG / v.stroke

    # `leg_push` is taken on the move, where it was last seen; a stem at rest may carry any force in the band.
    v.turn_push = v.leg_push if turned else v.turn_push
    pending = (v.leg_length > shortest if turned else v.pending != 0.0) & usable
    v.leg_length = (abs(change) + (0.0 if turned else v.leg_length) if moved else v.leg_length) if usable else 0.0
    v.leg_push = push if moved else v.leg_push
    v.leg_end = v.travel if moved else v.leg_end
    v.leg_sign = sign if moved else v.leg_sign

    sampled = pending & moved & (v.leg_length > shortest)
    v.pending = 1.0 if pending & (not sampled) else 0.0
    v.reversals += 1.0 if sampled else 0.0
    weight = clip(1.0 / v.reversals, LEAST_WEIGHT, 1.0)
    sample = clip(0.5 * sign * (push - v.turn_push) * v.area, 0.0, math.inf)
    v.friction += weight * (sample - v.friction) if sampled else 0.0
    v.dead_band = 200.0 * v.friction / spring_span(v)
