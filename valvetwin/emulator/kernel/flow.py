"""Flow through the body, following IEC 60534-2-1."""

import math

from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.jit import physics
from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.kernel.maths import clip, lookup
from valvetwin.emulator.kernel.wear import LEAK_OF_WORN_PACKING, LEAK_PER_RECESSION, RECESSION_OF_WORN_SEAT, recession
from valvetwin.units import ATMOSPHERE

_OFF_THE_SEAT = 0.03
"""The share of the stroke over which an eroded contour opens."""


@physics
def choking_drop(v: Lane, inlet: float) -> float:
    """The pressure drop past which a liquid flows no faster: FL²·(p₁ − FF·pv)."""
    ff = 0.96 - 0.28 * math.sqrt(clip(v.vapour_pressure / v.critical_pressure, 0.0, 1.0))
    return clip(v.recovery_squared * (inlet - ff * v.vapour_pressure), 0.0, math.inf)


@physics
def mass_flow(v: Lane, share: float, inlet: float, outlet: float) -> float:
    """Turbulent flow in kg/s through a `share` of the rated capacity, and none backwards.

    A liquid passes A·√(ρ·Δp). A gas passes A·Y·√(ρ₁·Δp), with Y = 1 − x/(3·Fγ·xT), and chokes at x = Δp/p₁ = Fγ·xT.
    """
    gas, liquid, limit = v.gas_density, v.density, v.choke_ratio * inlet
    drop = clip(inlet - outlet, 0.0, limit if gas else choking_drop(v, inlet))
    expansion = 1.0 - drop / (3.0 * limit) if gas and drop else 1.0
    return share * v.rated_flow_area * expansion * math.sqrt(drop * (gas * inlet if gas else liquid))


@physics
def step_trim(v: Lane, curves: Array) -> None:
    """The share of its rated capacity that the valve offers, leaks and bypass included."""
    lift = (v.plug + recession(v)) / v.stroke
    contour = lookup(curves, v.flow_curve, 100.0 * (lift - v.deposit / v.stroke))
    eroded = v.erosion * clip(lift * (1.0 / _OFF_THE_SEAT), 0.0, 1.0) * (1.0 - contour)
    leak = v.seat_leak + LEAK_PER_RECESSION * RECESSION_OF_WORN_SEAT * v.seat_wear
    v.opening = clip(contour + eroded, v.class_leak, 1.0) * (1.0 - v.clogging) + leak + v.bypass


@physics
def step_line(v: Lane) -> None:
    """The meter is downstream, so it misses what leaks from the bonnet."""
    v.inlet = v.line_inlet + v.inlet_rise
    v.outlet = v.line_outlet + v.outlet_rise
    leak = v.external_leak + LEAK_OF_WORN_PACKING * v.packing_wear * v.packing_wear
    lost = mass_flow(v, leak, v.outlet, ATMOSPHERE)
    v.true_flow = clip(mass_flow(v, v.opening * v.wetted, v.inlet, v.outlet) - lost, 0.0, math.inf)
