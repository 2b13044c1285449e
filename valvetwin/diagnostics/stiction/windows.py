"""Cutting a record into windows of a few cycles each, and measuring them. Stiction comes and goes."""

import math
from dataclasses import dataclass

import numpy as np

from valvetwin.diagnostics.stiction import effort, model, shape, slips
from valvetwin.diagnostics.stiction.oscillation import Rhythm, find_rhythm
from valvetwin.diagnostics.stiction.record import FEWEST_SAMPLES, NoEvidence, Record
from valvetwin.diagnostics.stiction.signals import Floats, block_means, standardised, without_slope

_SAMPLES_A_CYCLE = 40
"""Faster samples are averaged down to between this and half as many again."""
_CYCLES = 8
_SHORTEST = 240
_MOST_WINDOWS = 24
_CONVINCING = 0.1
_STEADY = 0.6
_CLOSER = 5
_LONGEST_LOOK = 30_000
"""Samples, or a quarter of a longer record. Each such part gets a period of its own."""


@dataclass(frozen=True)
class Window:
    rows: slice
    rhythm: Rhythm
    fit: model.Fit
    """In standard deviations of the window's OP and PV, with PV signed to rise with OP, and at the averaged samples."""
    block: int
    """Samples averaged into one."""
    measures: dict[str, float]
    band: float
    """In OP's unit."""


def measure_windows(record: Record, loop_type: str | None) -> list[list[Window]]:
    """The record at its own pace. Without a steady cycle also at a faster one: small slips ride on large moves."""
    error = record.pv if record.setpoint is None else record.pv - record.setpoint
    if not np.ptp(error):  # a setpoint that tracks PV
        error = record.pv
    parts = [
        (part, find_rhythm(record.op[part], error[part]))
        for stretch in record.stretches
        for part in _split(stretch, max(_LONGEST_LOOK, record.op.size / 4))
    ]
    faster = [(part, Rhythm(rhythm.period / _CLOSER)) for part, rhythm in parts]
    unsteady = all(rhythm.strength < _STEADY and rhythm.period > 16 * _CLOSER for _, rhythm in parts)
    views = [_view(record, each, loop_type) for each in ([parts, faster] if unsteady else [parts])]
    if not views[0]:
        raise NoEvidence("OP and PV never move in the same stretch")
    return [view for view in views if view]


def _view(record: Record, parts: list[tuple[slice, Rhythm]], loop_type: str | None) -> list[Window]:
    """Spread evenly over a long record, so that its length does not decide the time taken."""
    places = [
        (rows, rhythm)
        for part, rhythm in parts
        for rows in _split(part, max(_SHORTEST, _CYCLES * rhythm.period))
        if _both_move(record.op[rows], record.pv[rows])
    ]
    chosen = np.linspace(0, len(places) - 1, min(len(places), _MOST_WINDOWS)).round().astype(int)
    return [_measure(record, *places[index], loop_type) for index in chosen]


def _split(rows: slice, length: float) -> list[slice]:
    count = max(1, round((rows.stop - rows.start) / length))
    edges = np.linspace(rows.start, rows.stop, count + 1).astype(int).tolist()
    return list(map(slice, edges[:-1], edges[1:]))


def _both_move(op: Floats, pv: Floats) -> bool:
    return bool(np.count_nonzero(np.diff(op)) >= 4 and np.ptp(pv))


def _measure(record: Record, rows: slice, rhythm: Rhythm, loop_type: str | None) -> Window:
    block = max(1, min(round(rhythm.period / _SAMPLES_A_CYCLE), (rows.stop - rows.start) // FEWEST_SAMPLES))
    op, pv = (block_means(standardised(each), block) for each in (record.op[rows], record.action * record.pv[rows]))
    setpoint = None
    if record.setpoint is not None:
        raw = record.pv[rows]
        setpoint = block_means(record.action * (record.setpoint[rows] - raw.mean()) / raw.std(), block)
    period = max(4.0, rhythm.period / block)
    fit = model.fit(op, pv, period)
    # An integrator turns the valve's square wave into a triangle: the controller's in OP, or a vessel's in PV.
    integrated = {"flow": [op], "level": [pv]}.get(loop_type or "", [op, pv])
    uneven_swings, uneven_timing = shape.unevenness(op, period)
    level = without_slope(op)  # a drifting load has OP travel while PV stands, with any valve
    measures = slips.measure(level, pv, period) | {
        "prediction_gain": fit.prediction_gain,
        "recurrence": fit.recurrence,
        "response_gain": fit.response_gain,
        "band_share": fit.band_share,
        "triangularity": max(shape.triangularity(each, period) for each in integrated),
        "oddness": shape.oddness(op, pv, period),
        "uneven_timing": uneven_timing,
        "uneven_swings": uneven_swings,
        "winding": effort.winding(op),
        "offset": effort.offset(op, pv, setpoint),
        "idle_travel": effort.idle_travel(level, pv, period),
        "following": effort.following(op, pv, setpoint),
        "upset": effort.upset(op, period),
        "coarseness": min(1.0, record.resolution / float(np.ptp(record.pv[rows]))),
        "undersampling": min(1.0, 4 / rhythm.period),
    }
    return Window(rows, rhythm, fit, block, measures, _band(fit, op, pv, period) * float(record.op[rows].std()))


def _band(fit: model.Fit, op: Floats, pv: Floats, period: float) -> float:
    """The model reads low, as it must not miss the easiest slip. The loop's width reads high, as it includes lag."""
    width = shape.loop_width(op, pv, period)
    # A model that gains little has not found the slips, and its band means nothing.
    found = min(fit.response_gain, fit.prediction_gain) > _CONVINCING
    return math.sqrt(fit.band * width) if found else width
