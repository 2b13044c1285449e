"""The positioner's gains, derived from the actuator as a real one's auto-tuning would find them."""

import math

from valvetwin.emulator.kernel.air import REFERENCE_PRESSURE, chamber_volume, port_flow
from valvetwin.emulator.kernel.drives import second_volume
from valvetwin.emulator.kernel.fields import COIL, PIEZO, Lane
from valvetwin.emulator.kernel.maths import clip
from valvetwin.emulator.kernel.positioner import SLACK_MARGIN
from valvetwin.emulator.kernel.rest import CROSSOVER, balancing_thrust
from valvetwin.emulator.parts.positioner import Positioner
from valvetwin.units import ATMOSPHERE

BANDWIDTH = 10.0
"""rad/s where the valve is liveliest. The scan and the pilot's lag allow little more without overshoot."""

HOLD_BANDWIDTH = 2.0
INTEGRAL_TIME = 3.0


def tune(v: Lane, positioner: Positioner) -> None:
    if not v.area:
        _tune_drive(v, positioner)
        return
    positions = [share * v.stroke for share in (0.05, 0.5, 0.95)]
    filling = max(_full_speed(v, position, filling=True) for position in positions)
    venting = max(_full_speed(v, position, filling=False) for position in positions)
    v.vent_gain_ratio = filling / venting
    v.gain = positioner.gain or clip(100 * BANDWIDTH / filling, 0.1, 10_000)
    v.integral_time = INTEGRAL_TIME if positioner.integral_time is None else positioner.integral_time
    v.air_capacity = _air_rate(v, positions[1], filling=True)
    v.hold_gain = HOLD_BANDWIDTH / _per_volume(v, positions[1]) / v.air_capacity
    _allow_for_friction(v, positioner.dead_zone)


def _tune_drive(v: Lane, positioner: Positioner) -> None:
    """A motor, a spool or a coil sets the stem's speed outright, and is stiff enough to ignore friction."""
    speed = 100 * max(v.opening_speed, v.closing_speed) / v.stroke
    v.gain = positioner.gain or clip(100 * (4.0 if v.drive_kind == COIL else 8.0) / speed, 0.1, 10_000)
    v.vent_gain_ratio = v.air_capacity = 1.0
    v.least_error = 100 / v.gain if v.duty_cycle else 0.0  # a plain motor runs flat out or not at all
    stopping = max(0.5, 0.1 * speed) if v.duty_cycle else 200 * v.step_length / v.stroke
    v.dead_zone = min(max(_quiet(v), stopping), 10.0) if positioner.dead_zone is None else positioner.dead_zone
    v.most_widening = 1.0 if v.drive_kind == COIL and positioner.dead_zone is None else 0.0


def _quiet(v: Lane) -> float:
    """A dead zone that hides the sensor's noise."""
    return max(0.15 if v.positioner_kind == PIEZO else 0.07, 4.5 * v.travel_noise + v.travel_resolution)


def _allow_for_friction(v: Lane, dead_zone: float | None) -> None:
    """The shares below were found by stepping some hundreds of random datasheets until none hunted."""
    percent_per_newton = 100 / v.stroke / min(_stiffness(v, 0.0), _stiffness(v, v.stroke))
    jump = (v.breakaway_friction - v.sliding_friction) * percent_per_newton
    band = 2 * v.sliding_friction * percent_per_newton
    v.least_error = 0.1 * jump + 0.004 * band
    v.rated_slack = max(SLACK_MARGIN * (3 * v.sliding_friction - v.breakaway_friction), 0.0) / v.area

    # Wide enough to hide the sensor's noise, and for the stem to stop in. One that the user gives stays as given.
    v.dead_zone = min(math.hypot(_quiet(v), 0.4 * v.least_error), 10.0) if dead_zone is None else dead_zone
    v.most_widening = 0.6 * jump + 0.01 * band if dead_zone is None else 0.0


def longest_stroke(v: Lane) -> float:
    """Seconds that a full stroke will not exceed, even from a saturated actuator."""
    if not v.area:
        return 1.5 * v.stroke / min(v.opening_speed, v.closing_speed)
    air = (v.regulator_setting + ATMOSPHERE) * (v.dead_volume + v.area * v.stroke) - ATMOSPHERE * v.dead_volume
    slowest = min(_air_rate(v, share * v.stroke, filling) for share in (0.05, 0.95) for filling in (True, False))
    return 1.2 * air / slowest


def _working_pressure(v: Lane, position: float) -> float:
    needed = CROSSOVER * v.regulator_setting if v.double_acting else balancing_thrust(v, position) / v.area
    return ATMOSPHERE + clip(needed, 0.1 * v.regulator_setting, 0.9 * v.regulator_setting)


def _air_rate(v: Lane, position: float, filling: bool) -> float:
    """J/s through the open relay."""
    pressure = _working_pressure(v, position)
    if filling:
        return REFERENCE_PRESSURE * port_flow(v.fill_conductance, ATMOSPHERE + v.regulator_setting, pressure)
    return REFERENCE_PRESSURE * port_flow(v.vent_conductance, pressure, ATMOSPHERE)


def _per_volume(v: Lane, position: float) -> float:
    return 1 / chamber_volume(v, position) + (1 / second_volume(v, position) if v.double_acting else 0.0)


def _stiffness(v: Lane, position: float) -> float:
    """Of the spring and the trapped air together, in N/m."""
    return v.spring_rate + _working_pressure(v, position) * v.area**2 * _per_volume(v, position)


def _full_speed(v: Lane, position: float, filling: bool) -> float:
    """%/s with the relay wide open."""
    force_rate = _air_rate(v, position, filling) * v.area * _per_volume(v, position)
    return 100 * force_rate / _stiffness(v, position) / v.stroke
