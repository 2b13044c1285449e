"""The fluid's force on plug and stem, from the nameplate and the line's gauges."""

import math
from dataclasses import replace

import numpy as np

from valvetwin.diagnostics import shaft
from valvetwin.diagnostics.strokes import noise
from valvetwin.diagnostics.trace import Nameplate, Series, Trace

TOLERANCE = 2e4
"""Pa. Less than this on a plug is lost in the friction."""

_BALANCED_SHARE = 0.05
"""Of the port's area, which a typical balanced plug leaves unbalanced."""

_AT_AN_END = 1.0
"""Percent of travel."""


def gauges(trace: Trace) -> tuple[Series, Series] | None:
    """Inlet and outlet at each sample: as recorded, or else as the header gives them."""
    if trace.inlet is not None and trace.outlet is not None:
        return trace.inlet, trace.outlet
    plate = trace.nameplate
    if plate.inlet is None or plate.outlet is None:
        return None
    return np.full_like(trace.travel, plate.inlet), np.full_like(trace.travel, plate.outlet)


def pressures(trace: Trace) -> tuple[float, float]:
    """Inlet and outlet with the valve at its least travel; zero if unknown."""
    if not (both := gauges(trace)) or not trace.travel.size:
        return 0.0, 0.0
    return _at_end(trace, both[0], -1), _at_end(trace, both[1], -1)


def is_live(trace: Trace) -> bool:
    return max(map(abs, pressures(trace))) > TOLERANCE


def moves(gauge: Series | None) -> bool:
    return gauge is not None and gauge.size > 0 and float(gauge.std()) > 2 * noise(gauge) + 1.0


def moved(trace: Trace) -> bool:
    return moves(trace.inlet) or moves(trace.outlet)


def differs(now: Trace, then: Trace) -> bool:
    """Only when both recordings say so."""
    return bool(gauges(now) and gauges(then)) and math.dist(pressures(now), pressures(then)) > TOLERANCE


def fluid_pressure(trace: Trace) -> Series | None:
    """The actuator pressure that the fluid's force stands in for. None when the header does not tell enough."""
    return _force_as_pressure(trace.nameplate, trace.travel, *both) if (both := gauges(trace)) else None


def fluid_at_ends(trace: Trace) -> Series | None:
    """The same at the least and the greatest travel."""
    fluid = fluid_pressure(trace)
    return None if fluid is None else np.array([_at_end(trace, fluid, way) for way in (-1, 1)])


def on_the_bench(trace: Trace) -> Trace | None:
    """The recording as it would have been with no pressure in the line."""
    fluid = fluid_pressure(trace)
    if fluid is None:
        return None
    return replace(trace, pressure=trace.pressure + fluid + shaft.straightening(trace.nameplate, trace.travel))


def steadied(trace: Trace) -> Trace:
    """The recording as it would have been had the line kept the pressures of the shut valve, where that can be told.

    A pump's falling head tilts a signature, and a vessel that fills on one stroke and drains on the other widens it.
    A shut ball or disc has no dynamic torque, so all of that is taken out.
    """
    if trace.nameplate.linkage:
        return on_the_bench(trace) or trace
    if not moved(trace) or (fluid := fluid_pressure(trace)) is None:
        return trace
    inlet, outlet = (np.full_like(trace.travel, each) for each in pressures(trace))
    held = _force_as_pressure(trace.nameplate, trace.travel, inlet, outlet)
    return trace if held is None else replace(trace, pressure=trace.pressure + fluid - held, inlet=inlet, outlet=outlet)


def _at_end(trace: Trace, values: Series, way: int) -> float:
    reach = way * trace.travel
    return float(np.median(values[reach >= reach.max() - _AT_AN_END]))


def _force_as_pressure(plate: Nameplate, travel: Series, inlet: Series, outlet: Series) -> Series | None:
    if not (inlet.any() or outlet.any()):
        return np.zeros_like(travel)
    if plate.linkage:
        torque = shaft.dynamic_force(plate, travel, inlet - outlet)
        if torque is None or not (plate.area and plate.action):
            return None
        return torque / (plate.area if plate.action == "air-to-open" else -plate.area)
    if not (plate.area and plate.travel and plate.port_diameter and plate.stem_diameter):
        return None
    if not (plate.action and plate.flow_direction and plate.balance):
        return None
    port, stem = (math.pi / 4 * diameter**2 for diameter in (plate.port_diameter, plate.stem_diameter))
    on_plug = (inlet - outlet) * port * (_BALANCED_SHARE if plate.balance == "balanced" else 1.0)
    if plate.flow_direction == "to-open":
        force = on_plug + outlet * stem
    else:  # the pull fades as the gap around the plug grows to the port's own area
        clear = 100 * min(1 / 3, plate.port_diameter / 4 / plate.travel)
        force = inlet * stem - on_plug * np.clip(1 - travel / clear, 0, 1)
    return force / (plate.area if plate.action == "air-to-open" else -plate.area)
