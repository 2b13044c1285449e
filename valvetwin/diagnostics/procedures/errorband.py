"""Dynamic error band: how far apart the signal is at the same travel, on a steady ramp up and down."""

from collections.abc import Mapping

import numpy as np

from valvetwin.diagnostics.procedure import Move, Procedure, settle
from valvetwin.diagnostics.procedures.stops import DWELL, PATIENCE
from valvetwin.diagnostics.results import Result, measured, unmeasured
from valvetwin.diagnostics.trace import Nameplate, Series, Trace

RATE = 1.0
"""Percent a second."""

MARGIN = 5.0
"""Percent of travel left out at each end, where the stem leaves its stop."""

LEAST_STROKE = 30.0

_KEYS = ("error_band_pct", "max_error_band_pct", "linearity_pct")


def ramps(plate: Nameplate, settings: Mapping[str, float]) -> Procedure[None]:
    """A positioner's characterisation and cutoffs are passed by; a bare I/P is tested on its own signal."""
    direct, rate = plate.positioner != "none", settings["rate"]
    yield from settle(Move(0.0, DWELL, direct=direct, recorded=False), 0.05, 50, PATIENCE / 6)
    for target, way in ((100.0, "open"), (0.0, "close")):
        yield Move(target, 100 / rate, rate, direct, mark=way)
        yield from settle(Move(target, DWELL, direct=direct), 0.05, 50, PATIENCE / 6)


def evaluate(trace: Trace) -> Result:
    strokes = [*trace.phases("open"), *trace.phases("close")]
    if trace.aborted or len(strokes) < 2 or trace.setpoint is None:
        return unmeasured("both strokes are needed", *_KEYS)
    low = max(float(trace.travel[stroke].min()) for stroke in strokes)
    high = min(float(trace.travel[stroke].max()) for stroke in strokes)
    if high - low < LEAST_STROKE:
        return unmeasured(f"the stem went only from {low:.0f} to {high:.0f} %", *_KEYS)
    travel = np.linspace(low + MARGIN, high - MARGIN, 91)
    up, down = (
        _signal_at(way * travel, way * trace.travel[stroke], trace.setpoint[stroke])
        for way, stroke in zip((1, -1), strokes, strict=True)
    )
    band, middle = up - down, (up + down) / 2
    return measured(
        error_band_pct=float(band.mean()),
        max_error_band_pct=float(band.max()),
        linearity_pct=float(np.abs(middle - np.polyval(np.polyfit(travel, middle, 1), travel)).max()),
    )


def _signal_at(wanted: Series, rising: Series, signal: Series) -> Series:
    """Midway between the first and last crossing of each travel, so that noise favours neither stroke."""
    first, last = np.maximum.accumulate(rising), np.minimum.accumulate(rising[::-1])[::-1]
    return np.asarray((np.interp(wanted, first, signal) + np.interp(wanted, last, signal)) / 2)
