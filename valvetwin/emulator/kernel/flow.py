"""Flow through the body, following IEC 60534-2-1."""

import math

from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.jit import physics
from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.kernel.maths import clip, lookup


@physics
def liquid_flow(v: Lane, flow_area: float, inlet: float, outlet: float) -> float:
    """Turbulent flow in m³/s: A·√(Δp/ρ), with Δp no more than the choking limit FL²·(p₁ − FF·pv)."""
    choked = v.recovery_squared * (inlet - v.choke_pressure)
    return flow_area * math.sqrt(clip(inlet - outlet, 0.0, choked) / v.density)


@physics
def flow_area(v: Lane, curves: Array) -> float:
    return v.rated_flow_area * lookup(curves, v.flow_curve, 100.0 * v.position / v.stroke)


@physics
def step_line(v: Lane, curves: Array) -> None:
    v.inlet = v.line_inlet
    v.outlet = v.line_outlet
    v.true_flow = liquid_flow(v, flow_area(v, curves), v.inlet, v.outlet)
