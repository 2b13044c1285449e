"""What is really happening inside a valve: for an instructor, and for labels. No diagnostic may see it."""

from typing import Any

from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.maths import clip
from valvetwin.emulator.kernel.stem import air_force, fluid_force, packing_friction, spring_force, stop_force
from valvetwin.emulator.valve import Valve
from valvetwin.units import ATMOSPHERE


def truth(valve: Valve) -> dict[str, Any]:
    """`points` are the true values of those that sensors measure, in the valve's units. The rest name theirs."""
    v = valve._lane
    measured = {
        "travel": 100 * (v.position + v.shaft_lead) / v.stroke,
        "pressure": v.chamber_pressure + v.load_pressure - ATMOSPHERE,
        "supply_pressure": v.regulator_pressure - v.unloading - ATMOSPHERE,
        "flow": v.true_flow * v.flow_scale,
        "process_value": (valve.keeper or valve)._lane.true_value,
        "friction": v.sliding_friction * v.friction_share + v.body_friction,
    }
    return {
        "points": {name: float(valve.units[name].from_si(value)) for name, value in measured.items()},
        "forces_n": forces(v),
        "breakaway_n": v.breakaway_friction * v.friction_share + v.body_friction,
        "plug_pct": 100 * v.plug / v.stroke,
        "sliding": v.velocity != 0,
        "packing_wear_pct": 100 * v.packing_wear,
        "seat_wear_pct": 100 * v.seat_wear,
    }


def forces(v: Lane) -> dict[str, float]:
    """On the stem, positive towards open. A held stem's friction is whatever balances the others."""
    others = {
        "actuator": air_force(v, v.chamber_pressure) + v.drive_force,
        "spring": spring_force(v, v.position),
        "fluid": fluid_force(v, v.position),
        "seat": stop_force(v, v.position),
    }
    hold = packing_friction(v)
    sliding = (hold if v.velocity > 0 else -hold) + (v.viscous_friction + v.damping) * v.velocity
    return others | {"friction": -(sliding if v.velocity else clip(sum(others.values()), -hold, hold))}
