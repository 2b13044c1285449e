"""The fluid's force on plug and stem, from the nameplate and the line's gauges."""

import math
from dataclasses import replace

import numpy as np

from valvetwin.diagnostics.trace import Nameplate, Series, Trace

TOLERANCE = 2e4
"""Pa. Less than this on a plug is lost in the friction."""

_BALANCED_SHARE = 0.05
"""Of the port's area, which a typical balanced plug leaves unbalanced."""


def pressures(plate: Nameplate) -> tuple[float, float]:
    return plate.inlet or 0.0, plate.outlet or 0.0


def is_live(plate: Nameplate) -> bool:
    return max(map(abs, pressures(plate))) > TOLERANCE


def fluid_pressure(plate: Nameplate, travel: Series) -> Series | None:
    """The actuator pressure that the fluid's force stands in for. None when the header does not tell enough."""
    if plate.inlet is None or plate.outlet is None:
        return None
    if plate.inlet == plate.outlet == 0:
        return np.zeros_like(travel)
    if not (plate.area and plate.travel and plate.port_diameter and plate.stem_diameter):
        return None
    if not (plate.action and plate.flow_direction and plate.balance):
        return None
    port, stem = (math.pi / 4 * diameter**2 for diameter in (plate.port_diameter, plate.stem_diameter))
    on_plug = (plate.inlet - plate.outlet) * port * (_BALANCED_SHARE if plate.balance == "balanced" else 1.0)
    if plate.flow_direction == "to-open":
        force = np.full_like(travel, on_plug + plate.outlet * stem)
    else:  # the pull fades as the gap around the plug grows to the port's own area
        clear = 100 * min(1 / 3, plate.port_diameter / 4 / plate.travel)
        force = plate.inlet * stem - on_plug * np.clip(1 - travel / clear, 0, 1)
    return force / (plate.area if plate.action == "air-to-open" else -plate.area)


def is_correctable(plate: Nameplate) -> bool:
    return fluid_pressure(plate, np.zeros(1)) is not None


def on_the_bench(trace: Trace) -> Trace | None:
    """The recording as it would have been with no pressure in the line."""
    fluid = fluid_pressure(trace.nameplate, trace.travel)
    return None if fluid is None else replace(trace, pressure=trace.pressure + fluid)


def differs(now: Nameplate, then: Nameplate) -> bool:
    """Only when both headers say so."""
    known = now.inlet is not None and then.inlet is not None
    return known and math.dist(pressures(now), pressures(then)) > TOLERANCE
