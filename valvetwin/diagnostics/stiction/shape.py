"""The marks that a sticking valve leaves on the shapes of OP and PV. Periods are in samples."""

from itertools import pairwise

import numpy as np

from valvetwin.diagnostics.stiction.signals import TINY, Floats, correlation, crossings, smoothed, without_drift

_APEXES = np.linspace(0.1, 0.9, 9)[:, None]
_LAGS = (0.0, 0.04, 0.1, 0.25, 10.0)
"""As shares of the period. The longest is an integrator."""


def triangularity(signal: Floats, period: float) -> float:
    """The index of He, Wang, Pottmann and Qin (2007): 0 where half-cycles are sines, and 1 where they are triangles."""
    wave = without_drift(signal, 2 * period)
    sine = triangle = TINY + 0.001 * float(wave @ wave)
    zeros = crossings(wave, 0.4 * wave.std())
    if zeros.size < 4:  # a step or a ramp is no wave
        return 0.5
    for start, end in pairwise(zeros):
        if end - start < 4:
            continue
        first, last = (at - wave[at] / (wave[at] - wave[at - 1]) for at in (start, end))
        half, phase = wave[start:end], (np.arange(start, end) - first) / (last - first)
        peaked = np.minimum(phase / _APEXES, (1 - phase) / (1 - _APEXES))
        triangle += _misfit(half, peaked)
        sine += _misfit(half, np.sin(np.pi / 2 * peaked))  # it may lean too, or every lopsided wave is a triangle
    return sine / (sine + triangle)


def _misfit(half: Floats, shapes: Floats) -> float:
    return max(0.0, float(half @ half - np.max((shapes @ half) ** 2 / ((shapes**2).sum(axis=1) + TINY))))


def oddness(op: Floats, pv: Floats, period: float) -> float:
    """Horch's test (1999): 1 where the cross-correlation is odd about lag zero, and 0 where it is even."""
    cross = np.abs(correlation(without_drift(op, 2 * period), without_drift(pv, 2 * period)))
    reach = min(int(period / 2) + 1, op.size - 1)
    return float(1 - cross[0] / (cross[np.arange(-reach, reach + 1)].max() + TINY))


def valve_courses(pv: Floats, period: float) -> list[Floats]:
    """What the valve must have done to give this PV, for each lag that the process may have.

    A lag rounds a slip off, and a vessel turns it into a corner. With the right one undone, it is a step again.
    """
    span = max(1, round(period / 16))
    calm, at, reach = smoothed(pv, span), np.arange(pv.size), max(1, span // 2)
    before, after = np.maximum(at - reach, 0), np.minimum(at + reach, pv.size - 1)
    slope = (calm[after] - calm[before]) / (after - before)
    return [calm + lag * period * slope for lag in _LAGS]


def standstill(op: Floats, valve: Floats, period: float) -> float:
    """The share of OP's travel made while the valve hardly moves, less half of the same the other way round."""
    pushed, moved = (np.abs(_changes(each, period / 32)) for each in (op, valve))
    return _while_still(pushed, moved) - _while_still(moved, pushed) / 2


def _while_still(mover: Floats, other: Floats) -> float:
    return float(mover[other < 0.4 * np.sqrt(np.mean(other**2))].sum() / (mover.sum() + TINY))


def jumpiness(valve: Floats, period: float) -> float:
    """The share of its travel made in its fastest quarter of the time: 0.38 for a sine, and 0.55 for noise."""
    return _top_share(np.abs(_changes(valve, period / 16)), 4)


def _top_share(amounts: Floats, part: int) -> float:
    return float(np.sort(amounts)[-amounts.size // part :].sum() / (amounts.sum() + TINY))


def upset(op: Floats, period: float) -> float:
    """How much of OP's activity is one or two large moves. Any flexible model can be bent to fit a single event."""
    return _top_share(_changes(op, period / 16) ** 2, 10)


def _changes(signal: Floats, samples: float) -> Floats:
    span = max(1, round(samples))
    calm = smoothed(signal, span)
    return np.asarray(calm[span:] - calm[:-span])


def loop_width(op: Floats, pv: Floats, period: float) -> float:
    """Apparent stiction: the width along OP of the ellipse that PV draws against it. In step, OP's whole swing."""
    push, answer = without_drift(op, 2 * period), without_drift(pv, 2 * period)
    together = correlation(push, answer)[0]
    return float(np.ptp(np.percentile(push, [3, 97])) * (np.sqrt(1 - together**2) if together**2 < 0.8 else 1))


def coarseness(pv: Floats) -> float:
    """The sensor's step as a share of PV's range. A coarse sensor waits and jumps just as a sticking valve does."""
    levels = np.unique(pv.round(6))
    return float(np.median(np.diff(levels)) / np.ptp(levels)) if levels.size > 1 else 1.0
