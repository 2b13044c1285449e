"""The process's instruments and its local controller."""

import math

from valvetwin.emulator.kernel import fields
from valvetwin.emulator.kernel.fields import AUTO, CASCADE, LOOP_AUTO, LOOP_CASCADE, NO_TEST, Lane
from valvetwin.emulator.kernel.flow import choking_drop, mass_flow
from valvetwin.emulator.kernel.jit import physics
from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.kernel.maths import clip, lookup
from valvetwin.emulator.kernel.sensors import INLET, OUTLET, TRANSMITTER, noise, quantise
from valvetwin.units import ATMOSPHERE

DERIVATIVE_FILTER = 8.0
"""The derivative time over that of its filter."""


@physics
def transmit(v: Lane, scan: int, period: float) -> None:
    """The reading saturates where NE 43 does, at 3.8 and 20.5 mA."""
    v.sensed += (v.true_value - v.sensed) * period / max(v.transmitter_lag + 0.5 * period, period)
    span = v.range_high - v.range_low
    reading = v.sensed + span * (v.transmitter_offset + v.transmitter_noise * noise(v, scan, TRANSMITTER))
    reading = quantise(reading, span * v.transmitter_resolution)
    v.process_value = clip(reading, v.range_low - 0.0125 * span, v.range_high + 0.03125 * span)
    v.inlet_pressure = v.inlet - ATMOSPHERE + v.line_noise * noise(v, scan, INLET)
    v.outlet_pressure = v.outlet - ATMOSPHERE + v.line_noise * noise(v, scan, OUTLET)


@physics
def classify_flow(v: Lane) -> None:
    """Cavitation counts from where Baumann expects damage: Δp > KD·(p₁ − pv), KD falling as the valve opens."""
    drop = v.inlet - v.outlet
    damage = v.damage_factor / math.sqrt(1.0 + v.damage_slope * math.sqrt(v.opening))
    cavitating = fields.CAVITATING if drop > damage * (v.inlet - v.vapour_pressure) else fields.PLAIN
    choked = fields.CHOKED if drop > choking_drop(v, v.inlet) else cavitating
    liquid = fields.FLASHING if v.outlet < v.vapour_pressure else choked
    gas = fields.CHOKED if drop > v.choke_ratio * v.inlet else fields.PLAIN
    v.flow_regime = (gas if v.gas_density else liquid) if (v.opening > 0.002) & (drop > 0.0) else fields.PLAIN


@physics
def infer_flow(v: Lane, curves: Array) -> None:
    """What a smart valve works out from its travel, its line pressures and the Cv curve that it was given."""
    share = lookup(curves, v.flow_curve, v.travel)
    v.inferred_flow = v.flow_scale * mass_flow(v, share, v.inlet_pressure + ATMOSPHERE, v.outlet_pressure + ATMOSPHERE)
    v.loop_value = v.inferred_flow if v.loop_measures == 2.0 else v.flow if v.loop_measures else v.process_value


@physics
def is_free(v: Lane) -> bool:
    """Whether the valve would follow its controller."""
    return (v.mode >= AUTO) & (v.test_access == NO_TEST)


@physics
def signal_of(v: Lane) -> float:
    """The controller output, in percent, that would leave the valve where it is."""
    return clip((v.input_current - 4e-3) / 16e-5, 0.0, 100.0) if v.mode == CASCADE else v.setpoint


@physics
def send(v: Lane, output: float) -> None:
    if v.mode == CASCADE:
        v.input_current = 4e-3 + 16e-5 * output
    else:
        v.setpoint = output
    v.quiet_time = 0.0


@physics
def reset_towards(reset: float, feedback: float, integral_time: float, period: float) -> float:
    """Integral action as a lag on what the output really achieves, so that it cannot wind up."""
    return reset + (feedback - reset) * period / max(integral_time, period) if integral_time > 0.0 else reset


@physics
def step_master(v: Lane, period: float) -> None:
    """A PI on the process value, whose output is the flow loop's setpoint. It tracks that while it is not in charge."""
    proportional = v.master_gain * v.role * 100.0 * (v.master_setpoint - v.process_value) / (v.range_high - v.range_low)
    if v.loop_mode == LOOP_CASCADE and is_free(v):
        v.loop_setpoint = 0.01 * v.loop_high * clip(proportional + v.master_reset, 0.0, 100.0)
        v.master_reset = reset_towards(
            v.master_reset, 100.0 * v.loop_value / v.loop_high, v.master_integral_time, period
        )
    else:
        v.master_reset = 100.0 * v.loop_setpoint / v.loop_high - proportional


@physics
def step_controller(v: Lane, period: float) -> bool:
    """A PID with derivative on the measurement. Returns whether its output counts."""
    scale = v.loop_gain * v.loop_sign * 100.0 / (v.loop_high - v.loop_low)
    v.loop_lagged += (v.loop_value - v.loop_lagged) * period / (v.loop_derivative_time / DERIVATIVE_FILTER + period)
    action = scale * (v.loop_setpoint - v.loop_value - DERIVATIVE_FILTER * (v.loop_value - v.loop_lagged))
    in_charge = v.loop_mode >= LOOP_AUTO and is_free(v)
    if not in_charge or v.loop_gain != v.loop_gain_used:  # so that neither auto nor a new gain bumps the valve
        v.loop_reset = (v.loop_output if in_charge else signal_of(v)) - action
    v.loop_gain_used = v.loop_gain
    limited = v.mode == AUTO and not v.input_curve
    low, high = (v.travel_limit_low, v.travel_limit_high) if limited and in_charge else (0.0, 100.0)
    v.loop_output = clip(action + v.loop_reset, low, high)
    v.loop_reset = reset_towards(v.loop_reset, v.loop_output, v.loop_integral_time, period)
    return bool(in_charge)


@physics
def start_loop(v: Lane) -> None:
    """A setpoint that was not given is what is measured now."""
    if math.isnan(v.loop_setpoint):
        v.loop_setpoint = clip(v.loop_value, v.loop_low, v.loop_high)
    if math.isnan(v.master_setpoint):
        v.master_setpoint = clip(v.process_value, v.range_low, v.range_high)
    v.loop_lagged, v.loop_gain_used = v.loop_value, v.loop_gain
    v.loop_output = v.loop_reset = signal_of(v)
    v.master_reset = 100.0 * v.loop_setpoint / v.loop_high
