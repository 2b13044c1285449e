"""The marks that a sticking valve leaves on the shapes of OP and PV. Periods are in samples."""

from itertools import pairwise

import numpy as np

from valvetwin.diagnostics.stiction.signals import TINY, Floats, correlation, crossings, smoothed, without_drift

_APEXES = np.linspace(0.1, 0.9, 9)[:, None]


def triangularity(signal: Floats, period: float) -> float:
    """The index of He, Wang, Pottmann and Qin (2007): 0 where half-cycles are sines, and 1 where they are triangles."""
    wave = without_drift(signal, 2 * period)
    sine = triangle = TINY
    for start, end in pairwise(crossings(wave, 0.4 * wave.std())):
        if end - start < 4:
            continue
        first, last = (at - wave[at] / (wave[at] - wave[at - 1]) for at in (start, end))
        half, phase = wave[start:end], (np.arange(start, end) - first) / (last - first)
        peaked = np.minimum(phase / _APEXES, (1 - phase) / (1 - _APEXES))
        triangle += _misfit(half, peaked)
        sine += _misfit(half, np.sin(np.pi / 2 * peaked[2:-2]))  # it may lean too, or every lopsided wave is a triangle
    return sine / (sine + triangle)


def _misfit(half: Floats, shapes: Floats) -> float:
    return max(0.0, float(half @ half - np.max((shapes @ half) ** 2 / ((shapes**2).sum(axis=1) + TINY))))


def oddness(op: Floats, pv: Floats, period: float) -> float:
    """Horch's test (1999): 1 where the cross-correlation is odd about lag zero, and 0 where it is even."""
    cross = np.abs(correlation(without_drift(op, 2 * period), without_drift(pv, 2 * period)))
    reach = min(int(period / 2) + 1, op.size - 1)
    return float(1 - cross[0] / (cross[np.arange(-reach, reach + 1)].max() + TINY))


def standstill(op: Floats, pv: Floats, period: float) -> float:
    """How much more of its travel PV packs into a few moments than OP does. Above 0, PV waits and then jumps."""
    return _bunching(pv, period) - _bunching(op, period)


def _bunching(signal: Floats, period: float) -> float:
    """The share of all travel that is made in the fastest quarter of the time."""
    span = max(1, round(period / 16))
    calm = smoothed(signal, span)
    moves = np.sort(np.abs(calm[span:] - calm[:-span]))
    return float(moves[-(moves.size // 4) :].sum() / (moves.sum() + TINY))


def squareness(pv: Floats, period: float) -> float:
    """Mean deviation over standard deviation: 0.8 for noise, 0.9 for a sine and 1 for a square wave."""
    wave = without_drift(pv, 2 * period)
    return float(np.abs(wave).mean() / (wave.std() + TINY))


def coarseness(pv: Floats) -> float:
    """The sensor's step as a share of PV's range. A coarse sensor waits and jumps just as a sticking valve does."""
    levels = np.unique(pv.round(6))
    return float(np.median(np.diff(levels)) / np.ptp(levels)) if levels.size > 1 else 1.0
