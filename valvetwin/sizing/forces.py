"""What an actuator must overcome, from the kernel's own balance of forces. Pressures are absolute.

A quarter-turn valve's torques appear as forces on its actuator.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from valvetwin.emulator.datasheet import Datasheet
from valvetwin.emulator.kernel.air import chamber_volume
from valvetwin.emulator.kernel.drives import second_volume
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.fittings import step_body
from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.kernel.rest import balancing_thrust, hold_with, thrust_range
from valvetwin.emulator.kernel.stem import fluid_force
from valvetwin.emulator.parts.body import Body
from valvetwin.units import INCH, LBF, PSI

Ends = tuple[float, float]
"""The pressures before and after the valve."""

Stroke = Sequence[tuple[float, Ends]]
"""The line's pressures at each of `SHARES` of the travel."""

SHARES = (*(step / 18 for step in range(18)), 0.995)
"""Every 5° of a quarter turn. A valve may fall short of its top stop by 0.5 % without remark."""

_SEAT_LOADS = {"none": 0.0, "ii": 20.0, "iii": 40.0, "iv": 40.0, "v": 100.0, "vi": 25.0}
"""Typical lbf for each inch of the port's circumference. Class VI is taken to have a soft seat."""


@dataclass(frozen=True)
class Effort:
    """The thrust that moves the stem at a `share` of its travel, and how much more the actuator has."""

    share: float
    thrust: float
    spare: float


@dataclass(frozen=True)
class Stiffness:
    """In N/m: how fast the fluid's force grows as the stem gives way to it, and how fast the actuator's does."""

    share: float
    pull: float
    hold: float


@dataclass(frozen=True)
class Forces:
    fluid: float  # on the shut plug, towards open
    friction: float  # sliding, at the seat
    closing: Effort  # where there is least to spare
    opening: Effort
    seat_load: float
    seat_load_needed: float | None
    stiffness: Stiffness | None  # where the pull comes nearest to the hold; None if the fluid never pulls


def balance(v: Lane, sheet: Datasheet, curves: Array, stroke: Stroke, shutoff: Ends, reach: float = 1.0) -> Forces:
    """Stiffness is judged up to `reach` of the travel. `v` is used as scratch."""
    path = [(0.0, shutoff), *stroke]
    closing, opening = [], []
    for share, ends in path:
        place(v, curves, share, ends)
        closing.append(_effort(v, share, -1.0, v.sliding_friction))
        opening.append(_effort(v, share, 1.0, v.sliding_friction if share else v.breakaway_friction))
    stiffness = _stiffness(v, sheet, curves, [stop for stop in stroke if stop[0] <= reach])
    place(v, curves, 0.0, shutoff)
    return Forces(
        fluid=fluid_force(v, 0.0),
        friction=v.sliding_friction + v.body_friction,
        closing=min(closing, key=lambda effort: effort.spare),
        opening=min(opening, key=lambda effort: effort.spare),
        seat_load=max(closing[0].spare, 0.0),
        seat_load_needed=seat_load_needed(sheet.body, shutoff[0] - shutoff[1]),
        stiffness=stiffness,
    )


def place(v: Lane, curves: Array, share: float, ends: Ends) -> None:
    v.inlet, v.outlet = ends
    v.position = v.plug = share * v.stroke
    if v.arm or v.drag_area:
        step_body(v, curves)


def thrust_limits(v: Lane) -> tuple[float, float]:
    """The actuator's range, narrowed to what a bare I/P gives it."""
    least, most = thrust_range(v)
    if v.has_positioner:
        return least, most
    low, high = sorted(min(output * v.thrust_area, most) for output in (v.output_at_shut, v.output_at_open))
    return low, high


def _effort(v: Lane, share: float, direction: float, packing: float) -> Effort:
    powered = direction * v.air_sign
    thrust = balancing_thrust(v, v.position) + powered * (packing + v.body_friction)
    least, most = thrust_limits(v)
    return Effort(share, thrust, most - thrust if powered > 0 else thrust - least)


def seat_load_needed(body: Body, drop: float) -> float | None:
    """None for a body that seals by sliding or turning onto its seat."""
    if body.is_rotary or body.type == "gate":
        return None
    inches, load = body.port_diameter / INCH, _SEAT_LOADS[body.leakage_class]
    if body.leakage_class == "iv" and inches > 4.375:
        load *= 2
    if body.leakage_class == "v":
        load += 0.1 * drop / PSI
    return load * LBF * math.pi * inches


def air_resistance(v: Lane, start: float, end: float) -> float:
    """The force with which the air now in the actuator resists being moved between two positions."""
    first = v.air * abs(1 / chamber_volume(v, end) - 1 / chamber_volume(v, start))
    second = v.second_air * abs(1 / second_volume(v, end) - 1 / second_volume(v, start))
    return v.area * (first + second)


def fluid_change(v: Lane, curves: Array, start: tuple[float, Ends], end: tuple[float, Ends]) -> float:
    """By how much the fluid's force towards open grows from one place in the stroke to another."""
    place(v, curves, *end)
    after = fluid_force(v, v.position)
    place(v, curves, *start)
    return after - fluid_force(v, v.position)


def _stiffness(v: Lane, sheet: Datasheet, curves: Array, stroke: Stroke) -> Stiffness | None:
    """A bare I/P holds its pressure whatever the stem does, so its air is no spring. Nor is a globe's diaphragm
    given credit for its air, as is the trade's rule."""
    trapped = v.area and v.has_positioner and (v.arm or sheet.actuator.type != "spring-diaphragm")
    steps = list(pairwise(stroke))
    if not v.arm and stroke:  # a small port's pull is over within the first step
        steps.append((stroke[0], (0.5 / (v.per_approach * v.stroke), stroke[0][1])))
    found = []
    for start, end in steps:
        length = (end[0] - start[0]) * v.stroke
        if (pull := fluid_change(v, curves, start, end) / length) > 0:
            hold = v.spring_rate + v.drive_stiffness
            if trapped:
                least, most = thrust_limits(v)
                hold_with(v, min(max(balancing_thrust(v, v.position), least), most))
                hold += air_resistance(v, v.position, v.position + length) / length
            found.append(Stiffness(start[0], pull, hold))
    return max(found, key=lambda each: each.pull / max(each.hold, 1.0), default=None)


def bench_set_limit(v: Lane, forces: Forces) -> float | None:
    """Gauge Pa: the lowest start of the bench set that seats an air-to-open valve, or else its highest end."""
    if not v.rated_span:
        return None
    short = (forces.seat_load_needed or 0.0) - forces.closing.spare
    return v.rated_low + short / v.area if v.air_sign > 0 else v.rated_low + v.rated_span - short / v.area
