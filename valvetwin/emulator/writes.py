"""What a write to a point means, and when it is refused."""

import math
from numbers import Real

import numpy as np

from valvetwin.emulator.curves import PERCENTS
from valvetwin.emulator.kernel.fields import AUTO, CASCADE, LOOP_AUTO, LOOP_CASCADE, MANUAL, NO_TEST, SENSED, Lane
from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.kernel.maths import clip
from valvetwin.emulator.points import LOOP_REGISTERS, MODES, TESTS, Point, Type
from valvetwin.errors import Refusal, WriteRefused
from valvetwin.units import Unit

_WRITTEN_IN = {"setpoint": AUTO, "loop_current": CASCADE, "target": MANUAL}
"""Each mode has one point that moves the valve."""

_FITTED = {"trip": ("a trip solenoid", "trip_ratio"), "handwheel": ("a handwheel", "has_handwheel")}
_FLOAT32_SLACK = 1e-7
_PARTIAL_STROKE = TESTS.index("partial stroke")


def checked(point: Point, unit: Unit, limits: tuple[float, float] | None, value: object) -> float:
    """`value`, which is in `unit` or else the name of a choice, in SI."""
    if not point.writable or limits is None:
        raise WriteRefused("is read-only", Refusal.READ_ONLY)
    if point.choices:
        return _chosen(point, value)
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise WriteRefused(f"must be a number, not {value!r:.40}", Refusal.NOT_A_NUMBER)
    low, high = (unit.from_si(limit) for limit in limits)
    try:
        number = float(value)
    except OverflowError:
        number = -math.inf if value < 0 else math.inf
    slack = _FLOAT32_SLACK if point.type is Type.ANALOG else 0.0
    if not low - abs(low) * slack <= number <= high + abs(high) * slack:
        message = f"must be between {low:g} and {high:g} {unit.symbol}".rstrip() + f", not {number:g}"
        raise WriteRefused(message, Refusal.TOO_LOW if number < low else Refusal.TOO_HIGH)
    if point.type is not Type.ANALOG and number != round(number):
        raise WriteRefused(f"must be a whole number, not {number:g}", Refusal.BAD_CHOICE)
    return clip(unit.to_si(number), *limits)


def _chosen(point: Point, value: object) -> float:
    name = value.casefold().replace("-", " ").replace("_", " ") if isinstance(value, str) else None
    for index, choice in enumerate(point.choices):
        if name == choice or (isinstance(value, Real) and value == index):
            return index
    choices = ", ".join(f"{index} ({choice})" for index, choice in enumerate(point.choices))
    raise WriteRefused(f"must be one of {choices}, not {value!r:.40}", Refusal.BAD_CHOICE)


def apply(v: Lane, point: Point, value: float, curves: Array, keeper: Lane | None) -> None:
    """Set a checked value, if the valve's present state allows it. `keeper` has the process, if another valve does."""
    if point.name == "load" or point.register >= LOOP_REGISTERS:
        _write_loop(v, point.name, value, keeper)
        return
    if point.name in _FITTED:  # these act on the actuator itself, so a test does not stand in their way
        what, field = _FITTED[point.name]
        if value and not getattr(v, field):
            raise WriteRefused(f"needs {what}, and this valve has none", Refusal.WRONG_MODE)
        setattr(v, point.name, value)
        return
    if v.drive_kind == SENSED and point.name in (*_WRITTEN_IN, "mode"):
        raise WriteRefused("cannot be written: this device acts by itself", Refusal.WRONG_MODE)
    driver = keeper if keeper and v.split_with_owner else v
    if point.name in ("setpoint", "loop_current") and driver.loop_mode >= LOOP_AUTO:
        raise WriteRefused("follows the local controller; set its loop_mode to manual first", Refusal.WRONG_MODE)
    if point.name == "test":
        _request_test(v, value)
        return
    # The loop's controller goes on writing through a partial stroke, and the test gives way if it asks for a move.
    interrupts = v.test == _PARTIAL_STROKE and point.name in ("setpoint", "loop_current")
    if v.test_access != NO_TEST and not interrupts:
        raise WriteRefused("cannot be written while a test has the valve", Refusal.BUSY)
    needed = _WRITTEN_IN.get(point.name, v.mode)
    if v.mode != needed:
        message = f"is written in {MODES[int(needed)]} mode ({needed}), and the valve's mode is {MODES[int(v.mode)]}"
        raise WriteRefused(message, Refusal.WRONG_MODE)
    if point.name == "target":
        _hold_at(v, value, curves)
        return
    if point.name == "mode" and value < AUTO <= v.mode:
        _hold_at(v, v.target, curves)
    if point.name in ("setpoint", "loop_current") or (point.name == "mode" and value != v.mode):
        v.quiet_time = 0.0
    span = v.current_at_open - v.current_at_shut
    if point.name == "loop_current":
        v.input_current = value
        v.resume_setpoint = clip(100 * (value - v.current_at_shut) / span, 0.0, 100.0)
    else:
        setattr(v, "resume_setpoint" if interrupts else point.name, value)
        if v.mode != CASCADE and not interrupts:  # at once, for a host that writes the mode before the next scan
            v.input_current = v.current_at_shut + span * 0.01 * v.setpoint
    v.loop_current = 0.0 if v.loop_open else v.input_current


def _write_loop(v: Lane, name: str, value: float, keeper: Lane | None) -> None:
    if name == "load":
        lacking = "is written on the valve whose process this one shares" if keeper else None
    elif name.startswith("master") or (name, value) == ("loop_mode", LOOP_CASCADE):
        lacking = None if v.has_master else "needs a controller with a master, and this valve has none"
    elif name == "loop_setpoint" and v.loop_mode == LOOP_CASCADE:
        lacking = "comes from the master in cascade; write master_setpoint, or set loop_mode to auto"
    else:
        lacking = None if v.has_controller else "needs a local controller, and this valve has none"
    if lacking and value != getattr(v, name):
        raise WriteRefused(lacking, Refusal.WRONG_MODE)
    setattr(v, name, value)


def _request_test(v: Lane, test: float) -> None:
    if test and test != v.test:
        if v.test_access != NO_TEST:
            raise WriteRefused("cannot start a test while another has the valve; write 0 to abort it", Refusal.BUSY)
        if v.mode >= AUTO and test != _PARTIAL_STROKE:
            advice = "only a partial stroke runs in service, so set the mode to out of service or manual first"
            raise WriteRefused(f"cannot start a {TESTS[int(test)]} test: {advice}", Refusal.WRONG_MODE)
    v.test = test


def _hold_at(v: Lane, target: float, curves: Array) -> None:
    """The setpoint tracks a manual target back through the characteristic, so that the return is bumpless."""
    v.manual_target = target
    v.setpoint = float(np.interp(target / 100, curves[int(v.input_curve)], PERCENTS)) if v.input_curve else target
