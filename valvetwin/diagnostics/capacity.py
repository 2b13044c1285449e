"""The valve's capacity at each sample: its flow with the line's pressures divided out, following IEC 60534-2-1."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from valvetwin.diagnostics import line
from valvetwin.diagnostics.strokes import noise
from valvetwin.diagnostics.trace import Nameplate, Series, Trace
from valvetwin.units import ATMOSPHERE

_LEAST_DROP = 50.0
"""Times the gauges' noise. Below it, one sample's capacity is out by over 1 %."""


@dataclass(frozen=True, eq=False)
class Capacity:
    """`values` are in proportion to Kv, and zero where they are not `known`."""

    values: Series
    known: NDArray[np.bool_]


def driving(plate: Nameplate, inlet: Series, outlet: Series) -> Series:
    """What the flow through a fixed opening is in proportion to, between these gauge pressures."""
    absolute, drop = np.maximum(inlet + ATMOSPHERE, 1.0), np.maximum(inlet - outlet, 0.0)
    if plate.phase in ("gas", "steam"):
        choked = (plate.gamma or 1.4) / 1.4 * (plate.xt or 0.72) * absolute
        drop = np.minimum(drop, choked)
        return np.asarray((1 - drop / (3 * choked)) * np.sqrt(drop * absolute))
    if plate.fl:
        drop = np.minimum(drop, plate.fl**2 * np.maximum(absolute - (plate.choking_pressure or 0.0), 0.0))
    return np.sqrt(drop)


def capacity(trace: Trace) -> Capacity | None:
    """With no word of the line's pressures, they are taken to have been steady."""
    if trace.flow is None:
        return None
    if not (both := line.gauges(trace)):
        return Capacity(trace.flow, np.ones(trace.flow.size, dtype=bool))
    plate, (inlet, outlet) = trace.nameplate, both
    push = driving(plate, inlet, outlet)
    known = (inlet - outlet > _LEAST_DROP * noise(inlet - outlet)) & (push > 0)
    if plate.dry_inlet is not None:
        known &= inlet > plate.dry_inlet + 5 * noise(inlet)
    return Capacity(np.divide(trace.flow, push, out=np.zeros_like(push), where=known), known)


def steady_flow(trace: Trace) -> Series | None:
    """The flow that the line's first pressures would have given throughout. None where that cannot be told."""
    if not line.moved(trace) or not (found := capacity(trace)) or not (both := line.gauges(trace)):
        return trace.flow
    return found.values * float(driving(trace.nameplate, *both)[0]) if found.known.all() else None


def gaps(trace: Trace) -> list[str]:
    """A note, if some of the recording's flow says nothing of the valve."""
    found = capacity(trace) if line.is_live(trace) else None
    if not found or (share := 1 - float(found.known.mean())) < 0.02:
        return []
    cause = "too little pressure drop" + (", or an empty tank" if trace.nameplate.dry_inlet is not None else "")
    return [f"For {share:.0%} of the test the line had {cause}. The flow was not judged there."]
