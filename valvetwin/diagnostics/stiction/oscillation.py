"""Oscillation, from the zero crossings of the autocorrelation (Thornhill, Huang and Zhang, 2003)."""

from dataclasses import dataclass

import numpy as np

from valvetwin.diagnostics.stiction.signals import Floats, correlation, crossings, smoothed, standardised, without_drift

_LEAST_STRENGTH = 0.3
_LEAST_SHARE = 0.01
"""Of the variance. A ripple below this is not what the loop is doing."""
_MOST_REGULAR = 10.0


@dataclass(frozen=True)
class Rhythm:
    period: float
    """In samples. Where nothing oscillates, the time that a swing up and down typically takes."""
    strength: float = 0.0
    """Half the rise of the autocorrelation from its first trough to the next peak: 1 for a steady cycle."""
    regularity: float = 0.0
    """The mean period over three standard deviations of it."""

    @property
    def oscillating(self) -> bool:
        return self.regularity > 1 and self.strength > _LEAST_STRENGTH


def find_rhythm(op: Floats, error: Floats) -> Rhythm:
    """The strongest cycle in either signal. Drift can hide one, so ever faster drift is taken out."""
    widths = [op.size / 3**n for n in range(12) if op.size / 3**n >= 15]
    found = [
        rhythm
        for signal in (standardised(op), standardised(error))
        for width in widths
        if (band := without_drift(signal, width)).var() > _LEAST_SHARE
        and (rhythm := _cycle(_clipped(band))).oscillating
        and rhythm.period < 1.2 * width  # a longer one is the filter's own
    ]
    return max(found, key=lambda rhythm: rhythm.strength) if found else Rhythm(_swing(op))


def _clipped(signal: Floats) -> Floats:
    """The few large moves that follow a setpoint step would drown a small cycle."""
    limit = 2 * np.percentile(np.abs(signal), 80)
    return standardised(np.clip(signal, -limit, limit))


def _cycle(signal: Floats) -> Rhythm:
    auto = correlation(signal, signal)[: signal.size * 3 // 4]
    zeros = crossings(auto, 0.05)[:7]
    if zeros.size < 3:
        return Rhythm(signal.size)
    exact = zeros - auto[zeros] / (auto[zeros] - auto[zeros - 1])
    periods = 2 * np.diff(exact)
    trough, peak = auto[zeros[0] : zeros[1]].min(), auto[zeros[1] : zeros[2]].max()
    regularity = periods.mean() / max(3 * periods.std(), periods.mean() / _MOST_REGULAR)
    return Rhythm(float(periods.mean()), float(peak - trough) / 2, float(regularity))


def _swing(op: Floats) -> float:
    """Each estimate sets the filter for the next, so that a long record's slow drift does not decide it."""
    period = op.size / 2
    for _ in range(3):
        band = smoothed(without_drift(standardised(op), 3 * period), period / 30)
        period = 2 * op.size / max(crossings(band, 0.5 * band.std()).size, 4)
    return period
