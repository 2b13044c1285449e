"""The positioner's servo. It knows the valve only through its own sensors and its nameplate."""

import math

from valvetwin.emulator.kernel.air import chamber_volume
from valvetwin.emulator.kernel.fields import TEST_DIRECT, Lane
from valvetwin.emulator.kernel.jit import physics
from valvetwin.emulator.kernel.maths import clip
from valvetwin.emulator.kernel.sensors import net_pressure, pressure_is_plausible, travel_is_plausible
from valvetwin.emulator.kernel.setpoint import must_vent
from valvetwin.units import ATMOSPHERE

ARRIVED = 0.35
"""The share of the dead zone within which a move counts as over."""

RESPONSE_FILTER = 0.3
WEAKEST_RESPONSE = 0.3
"""The share of its rated air that a healthy relay delivers, at the least, anywhere in the working range."""

NULL_AUTHORITY = 0.9
WIDENING = 0.5
SLACK_MARGIN = 0.96
"""The share of the friction band that is crossed quickly. The rest is left to the travel error."""

CROSSING_GAIN = 2.5
LOST_HOLD = 50_000.0
"""Pa. No leak gets this far past the hold; it is the sensor that has changed."""


@physics
def measured_air(v: Lane) -> float:
    return (v.pressure + ATMOSPHERE) * chamber_volume(v, 0.01 * clip(v.travel, 0.0, 100.0) * v.stroke)


@physics
def watch_motion(v: Lane) -> None:
    """Note where the stem last moved and, when it turns round, how much pressure that took."""
    change = v.travel - v.moved_to
    moved = abs(change) > v.dead_zone + 8.0 * v.travel_noise
    sign = math.copysign(1.0, v.air_sign * change)
    turned = moved & (sign == -v.moved_sign)
    v.slack = clip(SLACK_MARGIN * sign * (net_pressure(v) - v.moved_with), 0.0, v.rated_slack) if turned else v.slack
    v.moved_to = v.travel if moved else v.moved_to
    v.moved_with = net_pressure(v) if moved else v.moved_with
    v.moved_sign = sign if moved else v.moved_sign


@physics
def friction_compensation(v: Lane, opening: float) -> float:
    """More relay opening on a reversal, to cross quickly the pressures at which the packing holds the stem."""
    to_cross = clip(v.slack + v.moved_sign * (net_pressure(v) - v.moved_with), 0.0, v.slack)
    reversing = (opening * v.moved_sign < 0.0) & pressure_is_plausible(v)
    return -v.moved_sign * CROSSING_GAIN * v.hold_gain * to_cross if reversing else 0.0


@physics
def adapt_dead_zone(v: Lane) -> None:
    """Each overshoot widens the dead zone until the stem lands inside it; a move of the target narrows it again."""
    error = v.target - v.travel
    outside = abs(error) > v.dead_zone + v.widening
    overshot = outside & (error * v.last_error < 0.0)
    moved = abs(v.target - v.last_target)
    growth = -moved if moved > 0.0 else WIDENING * (v.dead_zone + v.widening) if overshot else 0.0
    v.widening = clip(v.widening + growth, 0.0, v.most_widening)
    v.last_error = error if outside else v.last_error
    v.last_target = v.target


@physics
def proportional_action(v: Lane) -> None:
    """Relay opening: in proportion to the travel error on a move; inside the dead zone, holding the pressure.

    Air flow integrates, so a servo that kept acting on an error that friction hides would hunt for ever.
    """
    error = v.target - v.travel
    holding = abs(error) < v.dead_zone * (1.0 if v.holding else ARRIVED) + v.widening
    v.holding = 1.0 if holding else 0.0
    steady = holding & pressure_is_plausible(v) & (abs(v.held_pressure - net_pressure(v)) < LOST_HOLD)
    v.held_pressure = v.held_pressure if steady else net_pressure(v)
    moving = math.copysign(
        0.01 * v.gain * v.gain_factor * clip(abs(error), v.least_error, math.inf), v.air_sign * error
    )
    moving += friction_compensation(v, moving)
    v.asked = v.hold_gain * (v.held_pressure - net_pressure(v)) if holding else moving


@physics
def integral_action(v: Lane, period: float) -> None:
    """Move the relay's null only while the air asked for fails to arrive, as with a leak.

    Integrating the error itself would wind up while the stem waits to break away, and then overshoot.
    """
    gained = (measured_air(v) - v.air_seen) * (1.0 / RESPONSE_FILTER)
    v.air_seen += gained * period
    v.asked_lately += (clip(v.asked, -1.0, 1.0) - v.asked_lately) * (period / RESPONSE_FILTER)
    asked = v.asked_lately
    unanswered = asked - gained / (WEAKEST_RESPONSE * v.air_capacity)
    shortfall = clip(unanswered, 0.0, asked) if asked > 0.0 else clip(unanswered, asked, 0.0)

    # Near supply or atmospheric pressure no air can flow, whatever the null.
    headroom = v.supply_pressure - v.pressure if shortfall > 0.0 else v.pressure
    learning = (headroom > 0.1 * v.supply_pressure + 5000.0) & (v.cutoff == 0.0) & (v.integral_time > 0.0)
    learning &= v.isolated == 0.0
    learning &= travel_is_plausible(v) & pressure_is_plausible(v) & (not must_vent(v))
    change = shortfall * period / v.integral_time
    v.null = clip(v.null + (change if learning else 0.0), -NULL_AUTHORITY, NULL_AUTHORITY)


@physics
def transducer_output(v: Lane) -> float:
    """A bare I/P's pressure, gauge. In a direct test it stands in for a manual loader, from vented to supply."""
    share = 0.01 * v.target
    loader = clip(0.5 + v.air_sign * (share - 0.5), 0.0, 1.0) * v.regulator_setting
    ranged = v.output_at_shut + (v.output_at_open - v.output_at_shut) * share
    return 0.0 if must_vent(v) else loader if v.test_access >= TEST_DIRECT else ranged


@physics
def drive_relay(v: Lane) -> None:
    servo = clip(v.null + v.asked * (1.0 if v.asked > 0.0 else v.vent_gain_ratio), -1.0, 1.0)
    opening = (
        v.idle_opening if must_vent(v) | (not travel_is_plausible(v)) else v.air_sign * v.cutoff if v.cutoff else servo
    )
    transducer = v.relay_feedback * transducer_output(v)
    signal = 50.0 + v.air_sign * (v.target - 50.0)
    v.pilot_demand = (opening if v.has_positioner else transducer) + (0.0 if must_vent(v) else v.pilot_offset)
    v.drive = 50.0 + 50.0 * opening if v.has_positioner else signal
