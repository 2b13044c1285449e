"""Stroke time: from rest against one stop to the other, at full drive."""

import numpy as np

from valvetwin.diagnostics.procedure import Move, Procedure
from valvetwin.diagnostics.procedures.stops import SHUT, WIDE, at_rest, beyond, load_stop
from valvetwin.diagnostics.results import Result, measured
from valvetwin.diagnostics.strokes import noise
from valvetwin.diagnostics.trace import Nameplate, Trace

ARRIVED = 0.99
"""The share of the stroke at which the watch stops."""

LEAST_STROKE = 90.0
"""Percent of travel. The time of a shorter stroke is not the valve's stroke time."""


def full_strokes(plate: Nameplate) -> Procedure[None]:
    yield from load_stop(plate, SHUT, recorded=False)
    yield Move(beyond(plate, SHUT), 1.0, direct=True, mark="rest")
    yield from load_stop(plate, WIDE, "open")
    yield from load_stop(plate, SHUT, "close")


def evaluate(trace: Trace) -> Result:
    return measured(**_timed(trace, "open"), **_timed(trace, "close"))


def _timed(trace: Trace, way: str) -> dict[str, float | str]:
    keys = f"{way}_s", f"{way}_dead_time_s"
    phases = trace.phases(way)
    if not phases or (trace.aborted and phases[0].stop == trace.time.size):
        return dict.fromkeys(keys, "the stroke was not finished")
    phase = phases[0]
    start, travel = at_rest(trace.travel[: phase.start]), trace.travel[phase]
    stroke = at_rest(travel) - start
    if abs(stroke) < LEAST_STROKE:
        return dict.fromkeys(keys, f"the stem went only from {start:.0f} to {start + stroke:.0f} %")
    share, time = (travel - start) / stroke, trace.time[phase] - trace.time[phase.start - 1]
    left = 1 - ARRIVED + 4 * noise(share)
    return dict(zip(keys, (round(float(time[np.argmax(share >= level)]), 3) for level in (ARRIVED, left)), strict=True))
