"""Filters that the methods share."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

TINY = 1e-12
"""Guards a division. Signals are standardised first, so it is free of their scale."""


def standardised(values: Floats) -> Floats:
    centred = values - values.mean()
    return np.asarray(centred / (centred.std() or 1.0))


def smoothed(values: Floats, width: float) -> Floats:
    """A centred moving average, which narrows at the ends."""
    half, at = int(width // 2), np.arange(values.size)
    low, high = np.maximum(at - half, 0), np.minimum(at + half + 1, values.size)
    total = np.concatenate(([0.0], np.cumsum(values)))
    return np.asarray((total[high] - total[low]) / (high - low))


def without_slope(values: Floats) -> Floats:
    at = np.linspace(-1, 1, values.size)
    return np.asarray(values - values.mean() - at * (at @ values) / (at @ at))


def without_drift(values: Floats, width: float) -> Floats:
    """Without its slope, and without what is slower than `width` samples."""
    level = without_slope(values)
    return np.asarray(level - smoothed(smoothed(level, width), width))


def block_means(values: Floats, size: int) -> Floats:
    whole = values[..., : values.shape[-1] // size * size]
    return np.asarray(whole.reshape(*values.shape[:-1], -1, size).mean(axis=-1))


def correlation(first: Floats, second: Floats) -> Floats:
    """Of `first` with `second` so many samples later. Negative lags index from the end."""
    size = 1 << (2 * first.size - 1).bit_length()
    product = np.fft.irfft(np.conj(np.fft.rfft(first, size)) * np.fft.rfft(second, size), size)
    return np.asarray(product / (np.linalg.norm(first) * np.linalg.norm(second) + TINY))


def runs(flags: Flags) -> list[slice]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [slice(int(start), int(end)) for start, end in zip(edges[::2], edges[1::2], strict=True)]


def crossings(values: Floats, margin: float) -> NDArray[np.intp]:
    """The first sample past each zero crossing that goes on beyond `margin`, so that noise adds none."""
    clear = np.flatnonzero(np.abs(values) > margin)
    arrivals = clear[1:][np.diff(values[clear] > 0)]
    zeros = np.flatnonzero(np.diff(values > 0)) + 1
    return zeros[np.searchsorted(zeros, arrivals, side="right") - 1]


def changes(values: Floats, samples: float) -> Floats:
    """Over so many samples, with the noise of a shorter time averaged out."""
    span = max(1, round(samples))
    calm = smoothed(values, span)
    return np.asarray(calm[span:] - calm[:-span])


def rms(values: Floats) -> float:
    """Never zero, so that it can divide."""
    return float(np.sqrt(np.mean(values**2))) or 1.0


def swing(op: Floats, period: float) -> float:
    """In a few cycles, drift cannot be told from the swing itself."""
    level = op if op.size < 4 * period else without_drift(op, 2 * period)
    return float(np.ptp(np.percentile(level, [2, 98])))


def top_share(amounts: Floats, part: int) -> float:
    """The share of their sum that the largest one in `part` make."""
    return float(np.sort(amounts)[-amounts.size // part :].sum() / (amounts.sum() + TINY))
