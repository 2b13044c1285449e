"""A loop's history, as a historian exports it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from valvetwin.errors import InputError
from valvetwin.files.table import Field, Hints, Table, read_table
from valvetwin.files.table.numbers import Floats

_FIELDS = (
    Field("op", ("mv", "co", "out", "output", "controller output"), required=True, holds="numbers"),
    Field("pv", ("process value", "process variable", "measurement", "meas"), required=True, holds="numbers"),
    # Timestamps are found by their look. Naming them here would clash with a column of seconds beside them.
    Field("time", ("t", "elapsed", "seconds"), holds="times"),
    Field("sp", ("setpoint", "sv"), holds="numbers"),
)


@dataclass(frozen=True)
class Trend:
    """Values are as written, in any unit, and NaN where the historian had none. Time is in seconds."""

    op: Floats
    pv: Floats
    time: Floats | None = None
    setpoint: Floats | None = None


def read_trend(path: str | Path, hints: Hints | None = None) -> Trend:
    """Load a table with `op` and `pv` columns, and `time` and `sp` if it has them."""
    table = read_table(path, _FIELDS, hints)
    if not table.lines:
        raise InputError(f"{path}: there are no samples below the header")
    op, pv = table.numbers("op", gaps=True), table.numbers("pv", gaps=True)
    setpoint = table.numbers("sp", gaps=True) if "sp" in table else None
    if "time" not in table:
        return Trend(op, pv, None, setpoint)
    time, in_seconds = _time(table)
    forwards = -1 if time[-1] < time[0] else 1  # some historians write the newest row first
    if (backwards := np.flatnonzero(forwards * np.diff(time) < 0)).size:
        line = table.lines[backwards[0] + 1]
        raise InputError(f"{path}: line {line}: time runs backwards; the rows must be in time order")
    rows = slice(None, None, forwards)
    return Trend(op[rows], pv[rows], time[rows] if in_seconds else None, None if setpoint is None else setpoint[rows])


def _time(table: Table) -> tuple[Floats, bool]:
    """The column, and whether it is in seconds. Bare numbers that step evenly say no more than the row number."""
    try:
        return table.seconds("time"), True
    except InputError as error:
        try:
            steps = np.diff(bare := table.numbers("time"))
        except InputError:
            raise error from None
        if table.unit("time") or not np.allclose(steps, steps[:1], rtol=0.1):
            raise
        return bare, False
