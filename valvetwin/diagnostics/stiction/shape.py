"""The marks that a sticking valve leaves on the shape of a cycle. Periods are in samples."""

from itertools import pairwise

import numpy as np

from valvetwin.diagnostics.stiction.signals import TINY, Floats, correlation, crossings, smoothed, swing, without_drift

_APEXES = np.linspace(0.1, 0.9, 9)[:, None]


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


def unevenness(op: Floats, period: float) -> tuple[float, float]:
    """The scatter of the heights of OP's swings, and of their times, each over its mean.

    Friction turns OP back at the same height however long that takes. A disturbance or a tight loop keeps time.
    """
    calm = smoothed(op, period / 20)
    turns = _turns(calm.tolist(), 0.3 * swing(op, period))
    if len(turns) < 4:
        return 0.0, 0.0
    heights, times = np.abs(np.diff(calm[turns])), np.diff(turns)
    return float(heights.std() / heights.mean()), float(times.std() / times.mean())


def _turns(values: list[float], margin: float) -> list[int]:
    """The peaks and troughs from which it goes back by more than `margin`."""
    turns: list[int] = []
    heading = low = high = 0
    for at, value in enumerate(values):
        high, low = at if value > values[high] else high, at if value < values[low] else low
        if heading >= 0 and values[high] - value > margin:
            turns.append(high)
            heading, low = -1, at
        elif heading <= 0 and value - values[low] > margin:
            turns.append(low)
            heading, high = 1, at
    return turns


def loop_width(op: Floats, pv: Floats, period: float) -> float:
    """Apparent stiction: the width along OP of the ellipse that PV draws against it. In step, OP's whole swing."""
    push, answer = without_drift(op, 2 * period), without_drift(pv, 2 * period)
    together = correlation(push, answer)[0]
    return float(np.ptp(np.percentile(push, [3, 97])) * (np.sqrt(1 - together**2) if together**2 < 0.8 else 1))
