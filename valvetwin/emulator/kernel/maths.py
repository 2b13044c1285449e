"""Small numerical helpers."""

from valvetwin.emulator.kernel.jit import physics
from valvetwin.emulator.kernel.layout import Array

CURVE_POINTS = 101
"""A curve is tabulated at each whole percent, so tables given at whole percents are followed exactly."""


@physics
def clip(value: float, low: float, high: float) -> float:
    raised = value if value > low else low
    return raised if raised < high else high


@physics
def lookup(curves: Array, row: float, percent: float) -> float:
    """Linear interpolation in one of the plant's curves."""
    place = clip(percent, 0.0, 100.0)
    below = min(int(place), CURVE_POINTS - 2)
    start: float = curves[int(row), below]
    end: float = curves[int(row), below + 1]
    return start + (end - start) * (place - below)
