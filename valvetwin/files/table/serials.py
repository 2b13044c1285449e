"""Dates that are written as one number: a spreadsheet's days since 1900, or Unix time."""

import numpy as np

from valvetwin.files.table.numbers import Floats

_DAY = 86_400
_DAYS = 32_874, 73_051
"""1990 to 2100."""
_UNIX = 631_152_000, 2**31
"""1990 to 2038. Beyond it lie dates written as 2401311200."""
_LONGEST_STEP = 601 / _DAY
"""With longer steps, 45000.01 and 45000.02 may as well be seconds since midnight."""
_FIFTH_DECIMAL = 1e-5 * _DAY


def seconds_each(values: Floats) -> float | None:
    """The seconds in one unit of a column of such dates, or None if it holds other numbers."""
    if values.size < 2:
        return None
    low, high = values.min(), values.max()
    if _DAYS[0] <= low and high < _DAYS[1] and (values % 1).any():
        return _DAY if np.median(np.abs(np.diff(values))) <= _LONGEST_STEP else None
    return next((unit for unit in (1, 1e-3, 1e-6, 1e-9) if _UNIX[0] <= low * unit and high * unit < _UNIX[1]), None)


def elapsed(values: Floats) -> Floats | None:
    """Seconds since the first of them, or None if they are no dates."""
    if not (unit := seconds_each(values)):
        return None
    if unit == _DAY:  # a spreadsheet saves five decimals, which is just enough to recover whole seconds
        whole = np.round(values * _DAY)
        if np.abs(values * _DAY - whole).max() <= _FIFTH_DECIMAL / 2 + 1e-3:
            return np.asarray(whole - whole[0])
    return np.asarray(np.round((values - values[0]) * unit, 3))
