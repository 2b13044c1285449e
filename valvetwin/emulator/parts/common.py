"""Types that several sections of a datasheet use."""

from itertools import pairwise
from typing import Annotated, Any, Literal

from valvetwin import units
from valvetwin.errors import InputError
from valvetwin.files.schema import keyword, quantity

Percent = Annotated[float, quantity(units.PERCENT, "0 %", "100 %")]
Torque = Annotated[float, quantity(units.TORQUE, "0 N*m", "1e6 N*m")]
Shape = Annotated[Literal["linear", "equal-percentage", "quick-opening", "parabolic"], keyword]
Table = tuple[tuple[float, float], ...]


def percent_table(given: Any) -> Table:
    """Pairs of percent and value, from a mapping or from a list of values at even steps from 0 to 100 %."""
    if isinstance(given, list | tuple) and len(given) >= 2:
        given = {100 * index / (len(given) - 1): value for index, value in enumerate(given)}
    if not isinstance(given, dict) or not given:
        raise InputError("expected values by percent, like {10: 32, 50: 265, 100: 825}")
    rows = sorted(tuple(units.parse_quantity(cell, units.PERCENT) for cell in row) for row in given.items())
    if rows[0][0] < 0 or rows[-1][0] != 100 or rows[0][1] < 0 or not 0 < rows[-1][1] <= 1e6:
        raise InputError("must run from 0 % or more up to 100 %, with no negative value and a positive last one")
    for (before, low), (percent, high) in pairwise(rows):
        if high < low or percent == before:
            raise InputError(f"must not fall or repeat, but has {low:g} at {before:g} % and {high:g} at {percent:g} %")
    return tuple((percent, value) for percent, value in rows)


def both_ways(given: Any) -> Any:
    return {"open": given, "close": given} if isinstance(given, str | int | float) else given
