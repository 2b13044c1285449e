"""The valve's own course, worked back from PV, and whether it rests and jumps. Periods are in samples."""

from statistics import fmean

import numpy as np

from valvetwin.diagnostics.stiction.signals import TINY, Floats, changes, rms, smoothed, top_share

_LAGS = (0.0, 0.04, 0.1, 0.25, 10.0)
"""As shares of the period. The longest is an integrator."""
_PACES = (0.5, 1.0, 2.0)
"""Noise hides a slip in the shortest look, and the next slip spoils the longest."""
_SMOOTH = 0.4
"""The jumpiness of a sine, near enough."""


def measure(op: Floats, pv: Floats, period: float) -> dict[str, float]:
    """PV must be signed so that it rises with OP."""
    paces = [period * each for each in _PACES if period * each < 3 * (op.size - 8)]
    jumpy, still = [], []
    for pace in paces:
        courses = valve_courses(pv, pace)
        jumpy.append(max(jumpiness(each, pace) for each in courses) - jumpiness(op, pace))
        still.append(max(standstill(op, each, pace) for each in courses))
    return {
        "jumpiness": fmean(jumpy),
        "standstill": fmean(still),
        "slips": max(slips(op, each, period) for each in valve_courses(pv, period)),
    }


def valve_courses(pv: Floats, period: float) -> list[Floats]:
    """What the valve must have done to give this PV, for each lag that the process may have.

    A lag rounds a slip off, and a vessel turns it into a corner. With the right one undone, it is a step again.
    """
    span = max(1, round(period / 16))
    calm, at, reach = smoothed(pv, span), np.arange(pv.size), max(1, span // 2)
    before, after = np.maximum(at - reach, 0), np.minimum(at + reach, pv.size - 1)
    slope = (calm[after] - calm[before]) / (after - before)
    return [calm + lag * period * slope for lag in _LAGS]


def jumpiness(signal: Floats, period: float) -> float:
    """The share of its travel made in its fastest quarter of the time: 0.38 for a sine, and 0.55 for noise."""
    return top_share(np.abs(changes(signal, period / 16)), 4)


def standstill(op: Floats, valve: Floats, period: float) -> float:
    """The share of OP's travel made while the valve hardly moves, less half of the same the other way round."""
    pushed, moved = (np.abs(changes(each, period / 32)) for each in (op, valve))
    return _while_still(pushed, moved) - _while_still(moved, pushed) / 2


def _while_still(mover: Floats, other: Floats) -> float:
    return float(mover[other < 0.4 * rms(other)].sum() / (mover.sum() + TINY))


def slips(op: Floats, valve: Floats, period: float) -> float:
    """How far OP had been pushing the same way before each jump. An upset or a sensor's fault comes unasked.

    Jumps in both directions count for more than jumps in one.
    """
    at = np.arange(op.size)
    push = op - op[np.maximum(at - max(2, round(period / 4)), 0)]
    jumps = changes(valve, period / 16)
    weights = (jumps - np.median(jumps)) ** 3
    asked = weights * push[np.maximum(at[: jumps.size] - max(1, round(period / 16)), 0)]
    up, down = asked[weights > 0].sum(), asked[weights < 0].sum()
    share = ((up + down) / 2 + min(up, down)) / (np.abs(weights).sum() * rms(push) + TINY)
    return float(share * max(0.0, jumpiness(valve, period) - _SMOOTH))
