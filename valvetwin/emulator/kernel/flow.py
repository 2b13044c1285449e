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
    ff = 0.96 - 0.28 * math.sqrt(v.vapour_pressure / v.critical_pressure)
    return clip(v.recovery_squared * (inlet - ff * v.vapour_pressure), 0.0, math.inf)


@physics
def liquid_flow(v: Lane, share: float, inlet: float, outlet: float) -> float:
    """Turbulent flow in m³/s through a `share` of the rated capacity: A·√(Δp/ρ)."""
    return share * v.rated_flow_area * math.sqrt(clip(inlet - outlet, 0.0, choking_drop(v, inlet)) / v.density)


@physics
def step_trim(v: Lane, curves: Array) -> None:
    """The share of its rated capacity that the valve offers, leaks and bypass included."""
    lift = (v.plug + recession(v)) / v.stroke
    contour = lookup(curves, v.flow_curve, 100.0 * (lift - v.deposit / v.stroke))
    eroded = v.erosion * clip(lift * (1.0 / _OFF_THE_SEAT), 0.0, 1.0) * (1.0 - contour)
    leak = v.seat_leak + LEAK_PER_RECESSION * RECESSION_OF_WORN_SEAT * v.seat_wear
    v.opening = (contour + eroded) * (1.0 - v.clogging) + leak + v.bypass


@physics
def step_line(v: Lane) -> None:
    """The meter is downstream, so it misses what leaks from the bonnet."""
    v.inlet = v.line_inlet
    v.outlet = v.line_outlet
    leak = v.external_leak + LEAK_OF_WORN_PACKING * v.packing_wear * v.packing_wear
    lost = liquid_flow(v, leak, v.outlet, ATMOSPHERE)
    v.true_flow = clip(liquid_flow(v, v.opening, v.inlet, v.outlet) - lost, 0.0, math.inf)
