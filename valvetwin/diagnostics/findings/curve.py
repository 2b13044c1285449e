"""A valve's capacity along one stroke of a signature."""

import numpy as np
from numpy.typing import NDArray

from valvetwin.diagnostics import line
from valvetwin.diagnostics.capacity import Capacity, driving
from valvetwin.diagnostics.findings.sweep import Sweep
from valvetwin.diagnostics.trace import Series
from valvetwin.units import ATMOSPHERE

_BIN = 1.5
"""Percent of travel."""


class Curve:
    """Capacity against true travel on one stroke, where it is known, and the line's pressures there."""

    def __init__(self, sweep: Sweep, flow: Capacity, way: int, less: float = 0.0) -> None:
        strokes, self.plate = sweep.strokes, sweep.plate
        chosen = (strokes.direction == way) & known(sweep, flow)
        travel = strokes.travel[chosen] - sweep.ends.offset + way * sweep.ends.play / 2
        _, bins, count = np.unique(np.round(travel / _BIN), return_inverse=True, return_counts=True)

        def binned(channel: Series) -> Series:
            return np.bincount(bins, strokes.aligned(channel)[chosen]) / count

        self.travel = np.bincount(bins, travel) / count
        self.flow = binned(flow.values) - less
        self.gauges = [binned(gauge) for gauge in line.gauges(sweep.trace) or ()]

    def at(self, travel: Series) -> Series:
        return np.asarray(np.interp(travel, np.append(0.0, self.travel.clip(0)), np.append(0.0, self.flow)))

    def covers(self, travel: Series) -> NDArray[np.bool_]:
        """Whether each travel lies between two neighbouring readings, and not in a gap."""
        gaps = np.diff(self.travel, prepend=-np.inf, append=np.inf)
        usual = max(_BIN, float(np.median(gaps))) if self.travel.size > 3 else _BIN
        return gaps[np.searchsorted(self.travel, travel)] < 3 * usual

    def leak(self) -> Series:
        """How a hole to the outside would show along the curve, about 1: the outlet's pressure drives it."""
        if self.gauges:
            inlet, outlet = self.gauges
            shown = driving(self.plate, outlet, np.zeros_like(outlet)) / driving(self.plate, inlet, outlet)
            if (usual := np.median(shown)) > 0:
                return np.asarray(shown / usual)
        return np.ones_like(self.travel)

    def choked(self, share: Series) -> Series:
        """What is left of a liquid's flow if it chokes at `share` percent of the highest inlet pressure."""
        inlet, outlet = self.gauges
        hot = (self.plate.fl or 0.9) ** 2 * (inlet + ATMOSPHERE - share / 100 * (inlet.max() + ATMOSPHERE))
        return np.asarray(np.minimum(np.sqrt(hot.clip(0)) / driving(self.plate, inlet, outlet), 1.0))


def known(sweep: Sweep, flow: Capacity) -> NDArray[np.bool_]:
    return sweep.strokes.aligned(flow.known.astype(np.float64)) > 1 - 1e-9
