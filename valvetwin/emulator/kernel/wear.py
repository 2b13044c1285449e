"""What use does to packing and seat, and the slack and binding of worn parts."""

import math

from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.jit import physics
from valvetwin.emulator.kernel.maths import clip

REVERSAL = 0.001
"""The share of the stroke by which the stem must turn back to work the packing."""

FRICTION_WORN_AWAY = 0.7
LEAK_OF_WORN_PACKING = 0.002
"""As a share of rated capacity."""

RECESSION_OF_WORN_SEAT = 0.02
"""As a share of the stroke."""

LEAK_PER_RECESSION = 0.25


@physics
def step_wear(v: Lane) -> None:
    """A cycle is two reversals, or two full strokes of sliding. A seat wears each time that the plug lands."""
    change = (v.position - v.worn_to) / v.stroke
    sign = math.copysign(1.0, change)
    moved = abs(change) > REVERSAL
    cycles = 0.5 * (abs(change) + (1.0 if sign == -v.worn_sign else 0.0))
    v.packing_wear = clip(v.packing_wear + (cycles * v.packing_wear_rate if moved else 0.0), 0.0, 1.0)
    v.worn_to = v.position if moved else v.worn_to
    v.worn_sign = sign if moved else v.worn_sign

    seated = v.position < v.seat + REVERSAL * v.stroke * (10.0 if v.seated else 0.0)
    v.seat_wear = clip(v.seat_wear + (v.seat_wear_rate if seated & (v.seated == 0.0) else 0.0), 0.0, 1.0)
    v.seated = 1.0 if seated else 0.0


@physics
def recession(v: Lane) -> float:
    """How far below zero the seat lies, in m."""
    return v.seat_recession + RECESSION_OF_WORN_SEAT * v.seat_wear * v.stroke


@physics
def step_fit(v: Lane) -> None:
    """Where the plug will land, how hard the packing bears, and how far the plug and the linkage trail the stem."""
    obstruction = v.obstruction
    seat, wheel = obstruction if obstruction > 0.0 else -recession(v), 0.01 * v.wheel * v.stroke
    v.seat = wheel if (v.air_sign > 0.0) & (wheel > 0.0) & (wheel > seat) else seat  # a handwheel is a movable stop
    v.top = v.stroke if v.air_sign > 0.0 else clip(v.stroke - wheel, v.seat, v.stroke)
    share = clip(v.position / v.stroke, 0.0, 1.0)
    v.friction_share = (1.0 - FRICTION_WORN_AWAY * v.packing_wear) * (1.0 + v.binding * share * share)
    shaft = v.position + v.shaft_lead
    v.plug = clip(v.plug, shaft - v.plug_play, shaft)
    stem = 100.0 * shaft / v.stroke
    v.linkage = clip(v.linkage, stem - 0.5 * v.linkage_play, stem + 0.5 * v.linkage_play)
