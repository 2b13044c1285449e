"""The air path: regulator, relay and chamber."""

import math

from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.jit import physics
from valvetwin.emulator.kernel.maths import clip
from valvetwin.units import ATMOSPHERE

CRITICAL_RATIO = 0.3
"""ISO 6358's b: the ratio of pressures below which the flow is choked. Typical of small pneumatic valves."""

REFERENCE_PRESSURE = 100_000.0
"""Pa at which ISO 6358 measures free air."""

PILOT_LAG = 0.025
REGULATOR_LAG = 0.2
PILOT_SUPPLY = 30_000.0
"""Pa gauge that the pilot stage needs. With less, the relay's spring wins and vents the actuator."""


@physics
def port_flow(conductance: float, source: float, sink: float) -> float:
    """Free air from `source` to `sink` in m³/s, following ISO 6358; negative when it runs the other way.

    q = C·p₁ when choked, else C·p₁·√(1 − ((p₂/p₁ − b)/(1 − b))²), written here without the division by p₁.
    """
    high, low = (source, sink) if source > sink else (sink, source)
    unchoked = clip((low - CRITICAL_RATIO * high) * (1.0 / (1.0 - CRITICAL_RATIO)), 0.0, high)
    return math.copysign(conductance * math.sqrt(high * high - unchoked * unchoked), source - sink)


@physics
def exchange(conductance: float, port: float, pressure: float, volume: float, dt: float) -> float:
    """The J of air that a chamber gains through a port in one step.

    The flow law is infinitely steep where the pressures meet, so a step must stop there and not cross.
    """
    to_equal = abs(port - pressure) * volume
    return clip(port_flow(conductance, port, pressure) * (REFERENCE_PRESSURE * dt), -to_equal, to_equal)


@physics
def extension(v: Lane, position: float) -> float:
    """How far the air has pushed the diaphragm, in m."""
    return v.shut_extension + v.air_sign * position


@physics
def chamber_volume(v: Lane, position: float) -> float:
    return clip(v.dead_volume + v.area * extension(v, position), 0.5 * v.dead_volume, math.inf)


@physics
def relay_opening(v: Lane, pressure: float) -> float:
    """From -1, venting fully, to +1, filling fully."""
    authority = (v.regulator_pressure - ATMOSPHERE) * (2.0 / PILOT_SUPPLY) - 1.0
    opening = clip(v.pilot - v.relay_feedback * (pressure - ATMOSPHERE), -1.0, clip(authority, -1.0, 1.0))
    return 0.0 if v.isolated else opening


@physics
def step_leak(v: Lane, dt: float) -> None:
    v.air += exchange(v.leak_conductance, ATMOSPHERE, v.chamber_pressure, 0.5 * chamber_volume(v, v.position), dt)


@physics
def step_air(v: Lane, dt: float) -> None:
    """Advance the chamber's mass balance."""
    volume = chamber_volume(v, v.position)
    per_volume = 1.0 / volume
    pressure = v.air * per_volume

    v.pilot += (v.pilot_demand - v.pilot) * (dt / PILOT_LAG)
    opening = relay_opening(v, pressure)
    source, fill, vent = v.regulator_pressure, v.fill_conductance, v.vent_conductance
    port = source if opening > 0.0 else ATMOSPHERE
    gained = exchange(opening * (fill if opening > 0.0 else -vent), port, pressure, volume, dt)
    v.air += gained
    v.chamber_pressure = v.air * per_volume
    v.air_stiffness = v.chamber_pressure * v.area * v.area * per_volume

    drawn, setting, reserve = gained if gained > 0.0 else 0.0, v.regulator_setting, v.reserve
    v.air_drawn += drawn
    drooped = clip(setting - v.regulator_droop * drawn * (1.0 / (REFERENCE_PRESSURE * dt)), 0.0, setting)
    regulated = ATMOSPHERE + (drooped if drooped > reserve else reserve)
    v.regulator_pressure = source + (regulated - source) * (dt / REGULATOR_LAG)
