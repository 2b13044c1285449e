"""The stem that moves while the flow does not, from any recording that rests at several setpoints both ways."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from valvetwin.diagnostics.capacity import steady_flow
from valvetwin.diagnostics.strokes import noise
from valvetwin.diagnostics.trace import Series, Trace

LEAST, WIDEST = 0.2, 15.0
"""Percent of travel: the least and most play that is looked for."""

NO_FLOW = "the test saw no flow"


@dataclass(frozen=True, eq=False)
class _Rests:
    travel: Series
    flow: Series
    furthest: Series
    """Where the stem went on its way to each rest. An overshoot takes up play too."""


def sees_flow(flow: Series | None) -> bool:
    return flow is not None and flow.size > 0 and float(flow.mean()) > 5 * noise(flow)


def lost_motion(trace: Trace, start: int = 0) -> float | str:
    """The play, in percent of travel, that makes flow one smooth curve of the plug's place; or why there is none.

    Only the samples from `start` on are used.
    """
    if trace.setpoint is None or trace.flow is None or not sees_flow(trace.flow[start:]):
        return NO_FLOW
    if (flow := steady_flow(trace)) is None:
        return "the line did not drive the flow throughout the test"
    rests = _rests(trace.setpoint[start:], trace.travel[start:], flow[start:])
    if rests.travel.size < 8 or (span := float(np.ptp(rests.travel))) < 5:
        return "the stem did not go far enough both ways to compare it with the flow"
    if np.ptp(rests.flow) < 5 * noise(flow[start:]):
        return f"the flow did not change over {span:.0f} % of travel"
    plays = np.arange(0.0, min(WIDEST, 0.75 * span), 0.05)
    misfits = [_misfit(plug, rests.flow) for plug in _plug(rests, plays).T]
    best = int(np.argmin(misfits))
    if best == plays.size - 1:
        return f"the flow trails the stem by more than {plays[-1]:.0f} % of travel"
    return round(float(plays[best]), 2) if plays[best] >= LEAST and misfits[best] < misfits[0] / 2 else 0.0


def _rests(setpoint: Series, travel: Series, flow: Series) -> _Rests:
    rows = []
    for first, end in pairwise([0, *(np.flatnonzero(np.diff(setpoint)) + 1), setpoint.size]):
        tail = slice(end - max(1, (end - first) // 5), end)
        rest, path = float(travel[tail].mean()), travel[first:end]
        way = 1 if rest >= path[0] else -1
        beyond = max(0.0, float(np.max(way * (path - rest))) - 3.5 * noise(path))
        rows.append((rest, float(flow[tail].mean()), rest + way * beyond))
    return _Rests(*np.array(rows).T)


def _plug(rests: _Rests, plays: Series) -> Series:
    """Where a plug with each of these plays would be, shaped (rest, play). The stem first arrives from below."""
    plug, places = rests.travel[0] - plays / 2, []
    for path in zip(rests.furthest, rests.travel, strict=True):
        for stem in path:
            plug = np.clip(plug, stem - plays / 2, stem + plays / 2)
        places.append(plug)
    return np.array(places)


def _misfit(plug: Series, flow: Series) -> float:
    terms = np.vander((plug - plug.mean()) / 10, 4)
    return float(np.sum((terms @ np.linalg.lstsq(terms, flow)[0] - flow) ** 2))
