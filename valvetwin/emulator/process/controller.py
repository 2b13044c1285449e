"""From a datasheet's controller to the kernel's numbers, with a safe tuning where it gives none."""

import math

from valvetwin import units
from valvetwin.emulator.datasheet import Datasheet
from valvetwin.emulator.kernel import fields
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.maths import clip
from valvetwin.emulator.points import LOOP_MODES
from valvetwin.emulator.process.sheet import Tuning
from valvetwin.errors import InputError
from valvetwin.files.document import Problem

_MEASURES = ("process", "flow", "inferred-flow")
_VALVE_LAG = 2.0
"""Seconds that the valve and its positioner add to a loop."""


def build_controller(v: Lane, sheet: Datasheet) -> None:
    """A setpoint left as NaN takes the value that is measured at the start."""
    controller, process = sheet.controller, sheet.process
    v.loop_measures = _MEASURES.index(controller.measurement) if controller else 0
    v.loop_low, v.loop_high = (0.0, v.flow_span) if v.loop_measures else (v.range_low, v.range_high)
    v.loop_setpoint = v.master_setpoint = math.nan
    v.master_gain, v.master_integral_time = _process_tuning(v)
    v.loop_gain, v.loop_integral_time = _flow_tuning(v) if v.loop_measures else _process_tuning(v)
    if not controller:
        return

    v.has_controller, v.has_master = 1.0, bool(controller.master)
    v.loop_mode = LOOP_MODES.index(controller.mode or ("cascade" if controller.master else "auto"))
    raises = (bool(v.loop_measures) or process.raises_value) != sheet.positioner.reverse
    v.loop_sign = 1.0 if (controller.action == "reverse" if controller.action else raises) else -1.0
    v.loop_derivative_time = controller.derivative_time
    v.loop_gain, v.loop_integral_time = _given(controller, v.loop_gain, v.loop_integral_time)
    v.loop_setpoint = _setpoint(controller, "controller", sheet.loop_kind, v.loop_low, v.loop_high)
    if master := controller.master:
        v.master_gain, v.master_integral_time = _given(master, v.master_gain, v.master_integral_time)
        v.master_setpoint = _setpoint(master, "controller.master", process.measured, v.range_low, v.range_high)


def _given(tuning: Tuning, gain: float, integral_time: float) -> tuple[float, float]:
    return tuning.gain or gain, integral_time if tuning.integral_time is None else tuning.integral_time


def _setpoint(tuning: Tuning, key: str, kind: units.Kind, low: float, high: float) -> float:
    if tuning.setpoint is None:
        return math.nan
    try:
        value = units.parse_quantity(tuning.setpoint, kind)
    except InputError as problem:
        raise Problem(f"{key}.setpoint", str(problem)) from None
    if not low <= value <= high:
        share = 100 * (value - low) / (high - low)
        raise Problem(f"{key}.setpoint", f"{tuning.setpoint} is {share:.0f} % of the range of what is measured")
    return value


def _flow_tuning(v: Lane) -> tuple[float, float]:
    return 0.3, _VALVE_LAG + v.transmitter_lag


def _process_tuning(v: Lane) -> tuple[float, float]:
    """Lambda tuning, on the slow side, since an equal-percentage valve's gain is not the same everywhere."""
    span, delay = v.range_high - v.range_low, _VALVE_LAG + v.transmitter_lag + v.dead_time
    if v.process_kind in (fields.TANK, fields.HEADER):
        slope = max(v.full_flow / (v.holdup * span), 1e-6)  # share of the range a second, with the valve wide open
        gain = clip(1 / (slope * 4 * delay), 0.1, 2.0 if v.process_kind == fields.TANK else 8.0)
        return gain, clip(4 / (gain * slope), 4 * delay, 3600.0) if gain > 0.1 else delay
    if v.process_kind in (fields.EXCHANGER, fields.LAG):
        steepest = 1.5 * (abs(v.process_gain) * 100 / span if v.process_kind == fields.LAG else 1.0)
        lag = max(v.process_lag, delay / 2)
        return clip(lag / (max(steepest, 0.01) * (delay + max(delay, lag / 2))), 0.001, 10.0), lag
    return _flow_tuning(v)
