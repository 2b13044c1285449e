"""A Hammerstein model, a sticking valve before a linear process, against the best model with a free valve.

The valve has the two parameters of Choudhury, Thornhill and Shah (2005), found by grid search as Jelali (2008) does.
"""

from dataclasses import dataclass

import numpy as np

from valvetwin.diagnostics.stiction.signals import TINY, Flags, Floats, block_means, swing

_BANDS = np.array([0.08, 0.14, 0.2, 0.28, 0.36, 0.45, 0.55, 0.65, 0.74, 0.82, 0.9, 0.97])
"""As shares of OP's swing."""
_JUMPS = np.array([0.0, 0.25, 0.6, 1.0, 0.6, 1.0])
"""As shares of the band."""
_FROM_PEAK = np.array([True, True, True, True, False, False])
"""Whether the band counts from OP's last peak, or from its last slip. The second is exact for a valve that never
varies, but loses step for good after one slip missed. The first finds its step again at every turn."""
_LAGS = np.array([0.0, 0.015, 0.03, 0.06, 0.12, 0.25, 0.6, 30.0])
_DELAYS = np.array([0.0, 0.02, 0.04, 0.07, 0.1, 0.14, 0.19, 0.25])
"""Both as shares of the period. The longest lag is an integrator."""
_MEMORY = 4
"""Past values of PV that a one-step prediction uses."""
_LUCK = 12
"""Over the number of samples, about what the best of so many valves gains on pure noise."""
_FLOOR = 0.01
"""Of PV's variance: no model is credited with a closer fit, since a ratio of two tiny errors means nothing."""


@dataclass(frozen=True)
class Fit:
    band: float
    """How far OP must turn back before the valve follows: dead band plus stick band, in OP's unit."""
    band_share: float
    """Of OP's swing."""
    response_gain: float
    """The share of the free valve's squared error that stiction removes, with PV worked out from OP alone."""
    prediction_gain: float
    """The share of a linear one-step prediction's squared error that knowing the sticking valve's position removes."""
    recurrence: float
    """That gain in standard errors, worked out from its own scatter: one lucky event gives about 1, however large."""
    free: Floats
    """PV as the best model with a free valve gives it."""
    sticky: Floats


def fit(op: Floats, pv: Floats, period: float) -> Fit:
    """PV must be signed so that it rises with OP. A fit the other way round would be of the controller."""
    shares = np.repeat(_BANDS, _JUMPS.size)
    bands = shares * swing(op, period)
    jumps = bands * np.tile(_JUMPS, _BANDS.size)
    free = _free_valves(op)
    valves = np.vstack([free, _sticky_valves(op, bands, jumps, np.tile(_FROM_PEAK, _BANDS.size))])
    valves -= valves.mean(axis=1, keepdims=True)
    delays = sorted({0, 1, *(round(share * period) for share in _DELAYS)})
    errors, responses = _respond(valves, pv, period, delays)
    count = len(free)
    # Slips show best sample by sample, and a slow process's answer to them in longer steps.
    block = max(1, min(round(period / 16), op.size // 50))
    gains, proof = _predict(valves[count:], op, pv, delays[1:])
    slow_valves, slow_op, slow_pv = (block_means(each, block) for each in (valves[count:], op, pv))
    slow_gains, slow_proof = _predict(slow_valves, slow_op, slow_pv, [1, 2, 3, 4])
    best = int(np.argmin(errors[count:] * (1 - gains) * (1 - slow_gains)))
    return Fit(
        float(bands[best]),
        float(shares[best]),
        float(1 - errors[count:].min() / errors[:count].min()),
        float(gains.max() + slow_gains.max()) / 2,
        (proof + slow_proof) / 2,
        responses[np.argmin(errors[:count])],
        responses[count + best],
    )


def _free_valves(op: Floats) -> Floats:
    """Linear, curved or at a limit, so that stiction gets no credit for a valve's characteristic."""
    share = (op - op.min()) / (np.ptp(op) + TINY)
    low, high = np.percentile(share, [20, 80])
    curved = [np.exp(bend * share) for bend in (-2, -0.7, 0.7, 2)]
    return np.vstack([share, *curved, np.maximum(share, low), np.minimum(share, high)])


def _sticky_valves(op: Floats, bands: Floats, jumps: Floats, from_peak: Flags) -> Floats:
    """Each slips once OP has turned back by the band, or has gone on by the jump."""
    heading = np.full(bands.size, 1.0 if op[0] > np.median(op[: op.size // 4]) else -1.0)
    slipped, peak = np.full(bands.size, op[0]), np.full(bands.size, op[0])
    tracks, trail = np.ones(bands.size, dtype=bool), (bands - jumps) / 2
    positions = np.empty((op.size, bands.size))
    for sample, demand in enumerate(op):
        back = heading * (peak - demand)
        turns = back > bands
        slips = turns | (heading * (demand - slipped) > jumps)
        heading[turns] *= -1
        slipped[slips] = demand
        peak[slips | (tracks & (back < 0))] = demand
        tracks &= from_peak | ~turns  # no slip is known before the first turn
        positions[sample] = slipped - heading * trail
    return positions.T


def _respond(valves: Floats, pv: Floats, period: float, delays: list[int]) -> tuple[Floats, Floats]:
    """Each valve's least squared error and its PV, through the best lag and dead time, on top of a slow drift."""
    size, at = pv.size, np.arange(pv.size)
    drift = np.polynomial.legendre.legvander(np.linspace(-1, 1, size), int(np.clip(size / period, 1, 10)))
    padded = np.pad(valves, ((0, 0), (delays[-1], 0)), "edge")
    length = 1 << (2 * padded.shape[1] - 1).bit_length()
    spectra = np.fft.rfft(padded, length)
    errors, responses = np.full(len(valves), np.inf), np.zeros_like(valves)
    for lag in _LAGS * period:
        pole = np.exp(-1 / lag) if lag else 0.0
        lagged = np.fft.irfft(spectra * np.fft.rfft(pole ** np.arange(padded.shape[1]), length), length)
        known = np.linalg.qr(np.column_stack([drift, pole**at]) if lag < period else drift)[0]
        rest = pv - known @ (known.T @ pv)
        for delay in delays:
            shapes = lagged[:, delays[-1] - delay :][:, :size]
            shapes = shapes - (shapes @ known) @ known.T
            match = np.maximum(shapes @ rest, 0)
            gains = match / (np.einsum("ij,ij->i", shapes, shapes) + 1e-9)
            error = rest @ rest - gains * match
            better = error < errors
            errors[better], responses[better] = error[better], pv - rest + gains[better, None] * shapes[better]
    return errors + _FLOOR * size * pv.var() + TINY, responses


def _predict(valves: Floats, op: Floats, pv: Floats, delays: list[int]) -> tuple[Floats, float]:
    """What two terms of each valve's position add to an ARX model. In a linear loop that is nothing, however tuned.

    No term is of the same sample's OP, which the controller has worked out from the very PV to be predicted.
    """
    start = max(delays[-1] + 2, _MEMORY)

    def earlier(values: Floats, by: int) -> Floats:
        return values[..., start - by : pv.size - by]

    past = [earlier(pv, by) for by in range(1, _MEMORY + 1)]
    past += [earlier(op, by) for by in sorted({1, 2, 3, *delays})] + [earlier(op, 1) ** 2]
    known = np.linalg.qr(np.column_stack([*past, np.ones(pv.size - start), np.arange(pv.size - start)]))[0]

    def unexplained(values: Floats) -> Floats:
        return np.asarray(values - (values @ known) @ known.T)

    rest = unexplained(earlier(pv, 0))
    explained, proof = np.zeros(len(valves)), 0.0
    for delay in delays:
        first, second = (unexplained(earlier(valves, by)) for by in (delay, delay + 1))
        first /= np.linalg.norm(first, axis=1, keepdims=True) + 1e-6
        second -= first * np.einsum("ij,ij->i", first, second)[:, None]
        second /= np.linalg.norm(second, axis=1, keepdims=True) + 1e-6
        match = first @ rest
        explained = np.maximum(explained, (match > 0) * (match**2 + (second @ rest) ** 2))
        proof = max(proof, float(np.max(match / (np.linalg.norm(first * rest, axis=1) + 1e-9))))
    return explained / (rest @ rest + _FLOOR / 20 * pv.size * pv.var() + TINY) - _LUCK / pv.size, proof
