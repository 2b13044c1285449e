"""Textbook loops, written apart from the simulation that chose the detector's weights."""

import numpy as np


def loop(band=0.0, *, level=False, gain=0.3, reset=4.0, wave=0.0, quantum=0.0, drift=0.0, step=0.0, size=1500, seed=0):
    """A PI loop whose valve jumps to OP once that is `band` away, so that OP swings by about the band."""
    rng = np.random.default_rng(seed)
    op, pv = np.zeros(size), np.zeros(size)
    stem = state = integral = 0.0
    for n in range(1, size):
        pv[n] = state + rng.normal(0, 0.02)
        pv[n] = quantum * round(pv[n] / quantum) if quantum else pv[n]
        error = 0.7 + step * (n > size / 2) - pv[n]
        integral += gain * error / reset
        op[n] = gain * error + integral
        if abs(op[n - 1] - stem) > band:
            stem = op[n - 1]
        push = stem + wave * np.sin(n / 9) + 0.3 + drift * n / size
        state += push / 30 if level else (push - state) / 3
    return op[200:], pv[200:]
