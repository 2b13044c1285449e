"""Cutting a record into windows of a few cycles each, and measuring them. Stiction comes and goes."""

from dataclasses import dataclass

import numpy as np

from valvetwin.diagnostics.stiction import model, shape
from valvetwin.diagnostics.stiction.oscillation import Rhythm, find_rhythm
from valvetwin.diagnostics.stiction.record import FEWEST_SAMPLES, NoEvidence, Record
from valvetwin.diagnostics.stiction.signals import Floats, block_means, standardised

_SAMPLES_A_CYCLE = 40
"""Faster samples are averaged down to between this and half as many again."""
_CYCLES = 8
_SHORTEST = 240
_MOST_WINDOWS = 24
_LONGEST_LOOK = 30_000
"""Samples, or a quarter of a longer record. Each such part gets a period of its own."""


@dataclass(frozen=True)
class Window:
    rows: slice
    rhythm: Rhythm
    fit: model.Fit
    """In standard deviations of the window's OP and PV, and at the averaged samples."""
    block: int
    """Samples averaged into one."""
    measures: dict[str, float]


def measure_windows(record: Record, loop_type: str | None) -> list[Window]:
    """Spread evenly over a long record, so that its length does not decide the time taken."""
    error = record.pv if record.setpoint is None else record.pv - record.setpoint
    if not np.ptp(error):  # a setpoint that tracks PV
        error = record.pv
    places = [
        (rows, rhythm)
        for stretch in record.stretches
        for part in _split(stretch, max(_LONGEST_LOOK, record.op.size / 4))
        for rhythm in [find_rhythm(record.op[part], error[part])]
        for rows in _split(part, max(_SHORTEST, _CYCLES * rhythm.period))
        if _both_move(record.op[rows], record.pv[rows])
    ]
    if not places:
        raise NoEvidence("OP and PV never move in the same stretch")
    chosen = np.unique(np.linspace(0, len(places) - 1, _MOST_WINDOWS).round().astype(int))
    return [_measure(record, *places[index], loop_type) for index in chosen]


def _split(rows: slice, length: float) -> list[slice]:
    count = max(1, round((rows.stop - rows.start) / length))
    edges = np.linspace(rows.start, rows.stop, count + 1).astype(int).tolist()
    return list(map(slice, edges[:-1], edges[1:]))


def _both_move(op: Floats, pv: Floats) -> bool:
    return np.count_nonzero(np.diff(op)) >= 4 and np.ptp(pv) > 0


def _measure(record: Record, rows: slice, rhythm: Rhythm, loop_type: str | None) -> Window:
    block = max(1, min(round(rhythm.period / _SAMPLES_A_CYCLE), (rows.stop - rows.start) // FEWEST_SAMPLES))
    op, pv = (block_means(standardised(each[rows]), block) for each in (record.op, record.pv))
    period = max(4.0, rhythm.period / block)
    fit = model.fit(op, pv, period)
    level = loop_type == "level"
    measures = {
        "response_gain": fit.response_gain,
        "prediction_gain": fit.prediction_gain,
        "triangularity": shape.triangularity(pv if level else op, period),
        "oddness": shape.oddness(op, pv, period),
        "standstill": shape.standstill(op, pv, period),
        "squareness": shape.squareness(pv, period),
        "cycling": rhythm.strength,
        "coarseness": shape.coarseness(standardised(record.pv[rows])),
    }
    return Window(rows, rhythm, fit, block, measures)
