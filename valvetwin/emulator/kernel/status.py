"""What the instrument says of itself: alerts, health, quality, counters and feedback."""

import math

from valvetwin.emulator.kernel import fields
from valvetwin.emulator.kernel.fields import AUTO, NO_TEST, OUT_OF_SERVICE, Alert, Lane
from valvetwin.emulator.kernel.jit import physics
from valvetwin.emulator.kernel.maths import clip
from valvetwin.emulator.kernel.sensors import pressure_is_plausible, travel_is_plausible
from valvetwin.emulator.kernel.setpoint import master_is_quiet

LOWEST_CURRENT, HIGHEST_CURRENT = 3.8e-3, 20.5e-3
"""A. What NAMUR NE 43 counts as a measurement."""

SWITCH_HYSTERESIS = 0.5
ENOUGH_REVERSALS = 3
"""Before which the estimate of friction is uncertain."""

_FAILURES = Alert.TRAVEL_SENSOR | Alert.SIGNAL | Alert.OVERHEATED
_OUT_OF_SPECIFICATION = Alert.DEVIATION | Alert.LOW_SUPPLY | Alert.WATCHDOG
_MAINTENANCE = Alert.DRIVE | Alert.PRESSURE_SENSOR | Alert.FRICTION
_HEALTH_MASKS = int(_FAILURES), int(_OUT_OF_SPECIFICATION), int(_MAINTENANCE)


def health_of(alert: Alert) -> int:
    """The NE 107 status that an alert raises. Some raise none: a shut valve is in cutoff, and healthy."""
    return _health(int(alert), False)


@physics
def _health(alerts: int, function_check: bool) -> int:
    failures, out_of_specification, maintenance = _HEALTH_MASKS
    least = fields.MAINTENANCE if alerts & maintenance else fields.NORMAL
    lesser = fields.OUT_OF_SPECIFICATION if alerts & out_of_specification else least
    return fields.FAILURE if alerts & failures else fields.FUNCTION_CHECK if function_check else lesser


@physics
def _timed(elapsed: float, condition: bool, period: float) -> float:
    return elapsed + period if condition else 0.0


@physics
def time_conditions(v: Lane, period: float) -> None:
    """How long each alert's condition has held. Those that rest on a failed sensor do not count."""
    sees = travel_is_plausible(v)
    steering = sees & (v.has_positioner != 0.0) & (v.test_access == NO_TEST)
    aim = 50.0 + 50.0 * v.cutoff if v.cutoff else v.target
    aim = 50.0 - 50.0 * v.air_sign if v.trip else aim
    v.deviation = 0.0 if v.drive_kind == fields.SENSED else aim - v.travel
    v.deviation_time = _timed(v.deviation_time, steering & (abs(v.deviation) > v.deviation_limit), period)
    straining = (v.drive < v.drive_margin) | (v.drive > 100.0 - v.drive_margin)
    off_the_stops = (v.cutoff == 0.0) & (v.trip == 0.0) & (v.target > 0.0) & (v.target < 100.0)
    v.drive_time = _timed(v.drive_time, steering & straining & off_the_stops, period)
    v.supply_time = _timed(v.supply_time, (v.supply_pressure < v.supply_limit) | (v.powered == 0.0), period)
    v.travel_low_time = _timed(v.travel_low_time, sees & (v.travel < v.travel_alert_low), period)
    v.travel_high_time = _timed(v.travel_high_time, sees & (v.travel > v.travel_alert_high), period)
    v.cutoff_time = _timed(v.cutoff_time, v.cutoff != 0.0, period)
    v.travel_sensor_time = _timed(v.travel_sensor_time, not sees, period)
    v.pressure_sensor_time = _timed(v.pressure_sensor_time, not pressure_is_plausible(v), period)


@physics
def _bit(alert: Alert, active: bool) -> float:
    return float(alert.value) if active else 0.0


@physics
def raise_alerts(v: Lane) -> None:
    v.alerts = (
        _bit(Alert.DEVIATION, v.deviation_time > v.deviation_delay)
        + _bit(Alert.DRIVE, v.drive_time > v.drive_delay)
        + _bit(Alert.LOW_SUPPLY, v.supply_time > v.supply_delay)
        + _bit(Alert.TRAVEL_LOW, v.travel_low_time > v.travel_alert_delay)
        + _bit(Alert.TRAVEL_HIGH, v.travel_high_time > v.travel_alert_delay)
        + _bit(Alert.CUTOFF, v.cutoff_time > v.cutoff_delay)
        + _bit(Alert.TRAVEL_SENSOR, v.travel_sensor_time > v.sensor_delay)
        + _bit(Alert.PRESSURE_SENSOR, v.pressure_sensor_time > v.sensor_delay)
        + _bit(Alert.SIGNAL, v.loop_current < LOWEST_CURRENT)
        + _bit(Alert.WATCHDOG, master_is_quiet(v))
        + _bit(Alert.FRICTION, (v.reversals >= ENOUGH_REVERSALS) & (v.friction > v.friction_limit))
        + _bit(
            Alert.CAVITATION,
            (v.flow_regime != fields.PLAIN) & (v.flow_regime != fields.FLASHING) & (v.gas_density == 0.0),
        )
        + _bit(Alert.FLASHING, v.flow_regime == fields.FLASHING)
        + _bit(Alert.OVERHEATED, v.overheated != 0.0)
        + _bit(Alert.TRIPPED, v.trip != 0.0)
    )
    v.health = _health(int(v.alerts), (v.mode < AUTO) | (v.test_access != NO_TEST) | (v.wheel > 0.0))


@physics
def grade(v: Lane) -> None:
    """Two bits for each source of values. A bad reading is marked at once, without its alert's delay."""
    lost = (v.mode == OUT_OF_SERVICE) | (v.loop_current < LOWEST_CURRENT)
    setpoint = fields.BAD if lost else fields.UNCERTAIN if master_is_quiet(v) else fields.GOOD
    travel = fields.GOOD if travel_is_plausible(v) else fields.BAD
    pressure = fields.GOOD if pressure_is_plausible(v) else fields.BAD
    estimate = fields.GOOD if v.reversals >= ENOUGH_REVERSALS else fields.UNCERTAIN
    sensors = travel << fields.OF_TRAVEL | pressure << fields.OF_PRESSURE
    v.quality = setpoint << fields.OF_SETPOINT | sensors | estimate << fields.OF_ESTIMATE


@physics
def count_travel(v: Lane) -> None:
    """The counters advance only past a dead band, so noise does not wear the valve out on paper."""
    change = v.travel - v.counted_to
    sign = math.copysign(1.0, change)
    onward = (sign == v.counted_sign) & (abs(change) > 0.1 * v.counter_dead_band)
    counts = travel_is_plausible(v) & (onward | (abs(change) > v.counter_dead_band))
    v.total_travel += abs(change) if counts else 0.0
    v.cycles += 1.0 if counts & (sign == -v.counted_sign) else 0.0
    v.counted_to = v.travel if counts else v.counted_to
    v.counted_sign = sign if counts else v.counted_sign


@physics
def feed_back(v: Lane) -> None:
    """The position transmitter repeats the travel sensor. The limit switches ride on the stem itself."""
    measured = clip(4e-3 + 16e-5 * v.travel, LOWEST_CURRENT, HIGHEST_CURRENT)
    failure = v.failure_current
    v.feedback_current = measured if travel_is_plausible(v) else failure
    stem = 100.0 * (v.position + v.shaft_lead) / v.stroke
    v.closed = 1.0 if stem <= v.closed_below + SWITCH_HYSTERESIS * v.closed else 0.0
    v.open = 1.0 if stem >= v.open_above - SWITCH_HYSTERESIS * v.open else 0.0
