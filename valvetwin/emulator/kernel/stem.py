"""The stem's balance of forces. Forces are in N, positive towards open."""

from valvetwin.emulator.kernel.air import extension
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.jit import physics
from valvetwin.emulator.kernel.maths import clip
from valvetwin.units import ATMOSPHERE

STOP_GIVE = 0.002
"""The share of the stroke by which the seat and the travel stop can yield."""


@physics
def air_force(v: Lane, pressure: float) -> float:
    return v.air_sign * v.thrust_area * (pressure - ATMOSPHERE)


@physics
def spring_force(v: Lane, position: float) -> float:
    return -v.air_sign * (v.preload + v.spring_rate * extension(v, position))


@physics
def fluid_force(v: Lane, position: float) -> float:
    """The pressure drop on the plug's unbalanced area, plus the bonnet's pressure pushing the stem out."""
    lifted = clip(position * v.per_approach, 0.0, 1.0)
    unbalance = v.unbalance_shut + (v.unbalance_open - v.unbalance_shut) * lifted
    inlet, outlet = v.inlet, v.outlet
    bonnet = outlet if v.flow_to_open else inlet
    return (inlet - outlet) * unbalance + (bonnet - ATMOSPHERE) * v.stem_area + v.body_force


@physics
def stop_force(v: Lane, position: float) -> float:
    """The seat's reaction (positive: the seat load) or the travel stop's (negative)."""
    return v.stop_stiffness * (clip(position, v.seat, v.top) - position)


@physics
def load_force(v: Lane, position: float) -> float:
    """All that acts on the stem but the actuator's power and friction."""
    return spring_force(v, position) + fluid_force(v, position) + stop_force(v, position)


@physics
def packing_friction(v: Lane) -> float:
    """The most that the packing can resist just now."""
    return (
        v.friction_share * (v.sliding_friction + (v.breakaway_friction - v.sliding_friction) * v.grip) + v.body_friction
    )


@physics
def step_grip(v: Lane, dt: float) -> None:
    """Friction follows the Stribeck curve, 1/(1 + (v/vs)²), but takes distance to fall and time to recover."""
    knee = v.stribeck_speed * v.stribeck_speed
    steady = knee / (knee + v.velocity * v.velocity)
    v.grip += (steady - v.grip) * clip((abs(v.velocity) * v.release_rate + v.setting_rate) * dt, 0.0, 1.0)


@physics
def step_stem(v: Lane, dt: float) -> None:
    """One implicit Euler step. Friction takes up momentum to its limit, so a held stem is exactly at rest."""
    momentum = v.mass * v.velocity + dt * (air_force(v, v.chamber_pressure) + v.drive_force + load_force(v, v.position))
    hold = dt * packing_friction(v)
    stop_stiffness = v.stop_stiffness
    stiffness = v.spring_rate + v.air_stiffness + v.yielding + (stop_stiffness if stop_force(v, v.position) else 0.0)
    velocity = (momentum - clip(momentum, -hold, hold)) / (
        v.mass + dt * (v.viscous_friction + v.damping + dt * stiffness)
    )

    give = STOP_GIVE * v.stroke
    free = v.position + velocity * dt
    v.position = clip(free, v.seat - give, v.top + give)
    v.velocity = velocity if v.position == free else 0.0
