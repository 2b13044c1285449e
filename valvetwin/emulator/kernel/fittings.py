"""What changes once a scan on a valve that is more than a globe with a digital positioner."""

import math

from valvetwin.emulator.kernel.air import REFERENCE_PRESSURE
from valvetwin.emulator.kernel.fields import MECHANICAL, PIEZO, TEST_BLOCKED, Lane
from valvetwin.emulator.kernel.flow import mass_flow
from valvetwin.emulator.kernel.jit import physics
from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.kernel.maths import clip, lookup
from valvetwin.emulator.kernel.positioner import CROSSING_GAIN
from valvetwin.emulator.kernel.sensors import pressure_is_plausible, travel_is_plausible
from valvetwin.emulator.kernel.setpoint import must_vent
from valvetwin.units import ATMOSPHERE

PULSE = 0.2
"""The relay opening that a piezo valve's shortest pulse amounts to."""

SEAT_CONTACT = 0.05
"""The share of a quarter turn over which the seal drags."""

HANDWHEEL_SPEED = 5.0
"""%/s."""


@physics
def step_shaft(v: Lane, curves: Array) -> None:
    """Torques on a quarter-turn valve, as forces on the actuator. A lever is shortest at the ends of its swing."""
    share, arm = clip(v.position / v.stroke, 0.0, 1.0), v.arm
    if v.has_lever:
        angle = math.asin((2.0 * share - 1.0) * math.sqrt(0.5))
        arm = v.stroke * math.sqrt(0.5) * math.cos(angle)
        v.shaft_lead = (0.5 + angle / (0.5 * math.pi) - share) * v.stroke
    turned, drop = share + v.shaft_lead / v.stroke, clip(v.inlet - v.outlet, 0.0, math.inf)
    v.body_force = -v.torque_volume * drop * lookup(curves, v.torque_curve, 100.0 * turned) / arm
    sealing = v.seat_torque * clip(1.0 - turned / SEAT_CONTACT, 0.0, 1.0)
    v.body_friction = (sealing + v.drag_area * v.arm * drop * (1.0 - turned)) / arm


@physics
def step_body(v: Lane, curves: Array) -> None:
    if v.arm:
        step_shaft(v, curves)
    elif v.drag_area:
        v.body_friction = v.drag_area * abs(v.inlet - v.outlet) * clip(1.0 - v.position / v.stroke, 0.0, 1.0)
    if v.three_way:  # what one port gains, the other loses
        share = clip(1.0 - lookup(curves, v.flow_curve, 100.0 * v.plug / v.stroke), v.class_leak, 1.0)
        v.flow_b = v.flow_scale * mass_flow(v, share, v.inlet, v.outlet)


@physics
def step_accessories(v: Lane, period: float) -> None:
    v.tripped = v.trip * (1.0 - v.solenoid_stuck)
    locked = v.regulator_pressure - ATMOSPHERE < v.lock_up_pressure or v.regulator_setting < v.lock_up_pressure
    v.isolated = 1.0 if v.tripped or (v.lock_up_pressure and locked) or v.test_access == TEST_BLOCKED else 0.0
    if v.tank_volume:  # a check valve lets it fill from the header, and not empty into it
        spent = (v.air_drawn + v.bleed * v.regulator_pressure * REFERENCE_PRESSURE * period) / v.tank_volume
        refill = v.fill_conductance * REFERENCE_PRESSURE * (v.regulator_setting + ATMOSPHERE) * period / v.tank_volume
        left = clip(v.reserve - spent, 0.0, math.inf)
        v.reserve = max(left, min(left + refill, v.regulator_setting))
    v.wheel += clip(v.handwheel - v.wheel, -HANDWHEEL_SPEED * period, HANDWHEEL_SPEED * period)


@physics
def pulse(v: Lane) -> float:
    """A piezo valve is open or shut. Near the target it gives single pulses, as many as the error is worth."""
    wanted = v.pilot_demand - v.pilot_offset
    if abs(wanted) > 0.99:
        return wanted
    v.pulse_due += wanted
    given = math.copysign(PULSE * math.floor(abs(v.pulse_due) / PULSE), v.pulse_due)
    v.pulse_due -= given
    return given


@physics
def bench_pressure(v: Lane, travel: float) -> float:
    """The gauge pressure that the nameplate's bench set gives for a travel in percent."""
    return v.rated_low + v.rated_span * (0.5 + v.air_sign * 0.01 * (travel - 50.0))


@physics
def force_balance(v: Lane, period: float) -> float:
    """A mechanical positioner has no dead zone and no integral: its output is a high gain times the error."""
    v.bellows += (v.target - v.bellows) * period / (v.input_lag + period)
    error = v.air_sign * (v.bellows - v.linkage - v.travel_offset)
    pressure = v.chamber_pressure - ATMOSPHERE - v.second_pressure
    wanted = bench_pressure(v, v.bellows)
    opening = 0.01 * v.gain * v.gain_factor * (error + (wanted - pressure) / v.pressure_gain)
    opening = clip(opening * (1.0 if opening > 0.0 else v.vent_gain_ratio), -1.0, 1.0)
    return v.air_sign * v.cutoff if v.cutoff else opening  # its zero and span are set to saturate at the ends


@physics
def pressure_control(v: Lane) -> float:
    """Without its travel sensor, a digital positioner can still set the pressure that the bench set calls for."""
    wanted = bench_pressure(v, v.target)
    opening = clip(CROSSING_GAIN * v.hold_gain * (wanted - v.pressure), -1.0, 1.0)
    return v.air_sign * v.cutoff if v.cutoff else opening


@physics
def override_relay(v: Lane, period: float) -> None:
    """What a positioner of another kind does in place of the digital servo's last word."""
    if v.regulator_setting < v.tank_trip_pressure:  # the tank's air drives the valve to its fail position
        opening = -1.0
    elif must_vent(v):
        return
    elif v.positioner_kind == MECHANICAL:
        opening = force_balance(v, period)
    elif v.falls_back and not travel_is_plausible(v) and pressure_is_plausible(v):
        opening = pressure_control(v)
    elif v.positioner_kind == PIEZO:
        v.pilot_demand = pulse(v) + v.pilot_offset
        return
    else:
        return
    v.pilot_demand, v.drive = opening + v.pilot_offset, 50.0 + 50.0 * opening
