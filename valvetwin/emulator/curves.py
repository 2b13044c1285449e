"""Characteristics, tabulated for the kernel as shares of full scale at each whole percent."""

import numpy as np

from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.kernel.maths import CURVE_POINTS
from valvetwin.emulator.parts.common import Table

PERCENTS = np.linspace(0.0, 100.0, CURVE_POINTS)

_BEND = 5.0
"""Percent below which equal percentage, which never reaches zero by itself, is bent to shut."""


def shaped(shape: str, rangeability: float = 50.0) -> Array:
    share = PERCENTS / 100
    if shape == "equal-percentage":
        return np.asarray(rangeability ** (np.maximum(share, _BEND / 100) - 1) * np.minimum(PERCENTS / _BEND, 1.0))
    return np.asarray(share ** {"quick-opening": 0.5, "parabolic": 2}.get(shape, 1))


def tabulated(table: Table, full_scale: float) -> Array:
    """Straight lines between the rows, and from zero up to the first."""
    rows = np.array(table if table[0][0] == 0 else ((0.0, 0.0), *table))
    return np.asarray(np.interp(PERCENTS, rows[:, 0], rows[:, 1] / full_scale))


class Curves:
    """A plant's curves, each kept once. Row 0 is the straight line."""

    def __init__(self) -> None:
        self._rows: dict[bytes, int] = {}
        self._curves: list[bytes] = []
        self.row(shaped("linear"))

    def row(self, curve: Array) -> int:
        if (key := curve.tobytes()) not in self._rows:
            self._rows[key] = len(self._curves)
            self._curves.append(key)
        return self._rows[key]

    def __getitem__(self, row: int) -> Array:
        return np.frombuffer(self._curves[row])

    def array(self) -> Array:
        return np.array([np.frombuffer(curve) for curve in self._curves])
