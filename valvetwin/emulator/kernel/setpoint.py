"""From the input signal to the travel target."""

from valvetwin.emulator.kernel.fields import AUTO, CASCADE, FAIL, HOLD, NO_TEST, PRESET, TEST_DIRECT, Lane
from valvetwin.emulator.kernel.jit import physics
from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.kernel.maths import clip, lookup

MINIMUM_CURRENT = 3.6e-3
"""A. A loop-powered instrument dies below this, and its relay vents."""


@physics
def master_is_quiet(v: Lane) -> bool:
    return (v.watchdog_time > 0.0) & (v.quiet_time > v.watchdog_time)


@physics
def must_vent(v: Lane) -> bool:
    """Whether the instrument leaves the valve to its spring."""
    return (v.loop_current < MINIMUM_CURRENT) | (master_is_quiet(v) & (v.watchdog_action == FAIL))


@physics
def watch_master(v: Lane, period: float) -> None:
    """A write of setpoint or loop current restarts `quiet_time`. Only auto and cascade expect one."""
    expecting = (v.mode >= AUTO) & (v.test_access == NO_TEST) & (v.watchdog_time > 0.0)
    v.quiet_time = v.quiet_time + period if expecting else 0.0
    chosen = v.watchdog_preset if v.watchdog_action == PRESET else 50.0 - 50.0 * v.air_sign
    fallback = v.target if v.watchdog_action == HOLD else chosen
    v.demand = fallback if master_is_quiet(v) else v.demand


@physics
def take_input(v: Lane, curves: Array, period: float) -> None:
    """Of setpoint and loop current, the one not in charge tracks the other, so a change of mode is bumpless."""
    span = v.current_at_open - v.current_at_shut
    if v.test_access != NO_TEST:
        v.setpoint += clip(v.test_end - v.setpoint, -v.test_rate * period, v.test_rate * period)
    elif v.mode == CASCADE:
        v.setpoint = clip(100.0 * (v.input_current - v.current_at_shut) / span, 0.0, 100.0) + 0.0
    else:
        v.input_current = v.current_at_shut + span * 0.01 * v.setpoint
    v.loop_current = 0.0 if v.loop_open else v.input_current

    if v.test_access >= TEST_DIRECT:
        v.demand = v.setpoint
    elif v.mode >= AUTO or v.test_access != NO_TEST:
        v.demand = 100.0 * lookup(curves, v.input_curve, v.setpoint) if v.input_curve else v.setpoint
    else:
        v.demand = v.manual_target


@physics
def shape_target(v: Lane, period: float) -> None:
    """Travel limits, then rate limits, then cutoffs. A direct test passes them all by."""
    limited = clip(v.demand, v.travel_limit_low, v.travel_limit_high)
    most = v.target + v.rate_limit_open * period if v.rate_limit_open > 0.0 else limited
    least = v.target - v.rate_limit_close * period if v.rate_limit_close > 0.0 else limited
    target = clip(limited, least, 100.0) if limited < v.target else clip(limited, 0.0, most)
    cutoff = -1.0 if target <= v.cutoff_low else 1.0 if target >= v.cutoff_high else 0.0

    direct = v.test_access >= TEST_DIRECT
    v.target = v.demand if direct else target
    v.cutoff = 0.0 if direct else cutoff
