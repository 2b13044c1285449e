"""A loop's history, as a historian exports it."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from valvetwin.errors import InputError
from valvetwin.files.table import Field, Hints, Table, read_table, serials
from valvetwin.files.table.numbers import Floats

_FIELDS = (
    Field("op", ("mv", "co", "out", "output", "controller output"), required=True, holds="numbers"),
    Field("pv", ("process value", "process variable", "measurement", "meas"), required=True, holds="numbers"),
    # Timestamps are found by their look. Naming them here would clash with a column of seconds beside them.
    Field("time", ("t", "elapsed", "seconds"), holds="times"),
    Field("sp", ("setpoint", "sv"), holds="numbers"),
    Field("mode", ("controller mode", "control mode", "loop mode", "actual mode"), holds="states", beside="op"),
)
_OPEN_LOOP = re.compile(r"(?i)\b(?:m|i?man|manu\w*|hand|lo|rout|trk|track\w*|oos|o/s|out of service)\b")
"""Modes in which something other than the controller sets the output. As numbers, each maker has its own."""
_HOUR = 3600.0


@dataclass(frozen=True)
class Trend:
    """Values are as written, in any unit, and NaN where the historian had none. Time is in seconds."""

    op: Floats
    pv: Floats
    time: Floats | None = None
    setpoint: Floats | None = None


def read_trend(path: str | Path, hints: Hints | None = None) -> Trend:
    """Load a table with `op` and `pv` columns, and `time`, `sp` and `mode` if it has them.

    Where the mode says manual, OP and PV are NaN.
    """
    table = _table(path, hints)
    time, rows = _time(table)
    op, pv, setpoint = _values(table, rows)
    manual = _in_manual(table.words("mode")[rows]) if "mode" in table else False
    time = None if time is None else _spread(time)
    return Trend(np.where(manual, np.nan, op), np.where(manual, np.nan, pv), time, setpoint)


def read_written(path: str | Path, hints: Hints | None = None) -> Trend:
    """With nothing inferred from the mode or from bare numbers for times. Stored scores know a file by this."""
    table = _table(path, hints)
    time, rows = _time(table)
    op, pv, setpoint = _values(table, rows)
    return Trend(op, pv, None if time is None or table.is_bare("time") else time, setpoint)


def _table(path: str | Path, hints: Hints | None) -> Table:
    table = read_table(path, _FIELDS, hints)
    if not table.lines:
        raise InputError(f"{path}: there are no samples below the header")
    return table


def _values(table: Table, rows: slice) -> tuple[Floats, Floats, Floats | None]:
    op, pv = table.numbers("op", gaps=True), table.numbers("pv", gaps=True)
    return op[rows], pv[rows], table.numbers("sp", gaps=True)[rows] if "sp" in table else None


def _time(table: Table) -> tuple[Floats | None, slice]:
    """Seconds, if the table tells them, and the rows from oldest to newest."""
    if "time" not in table:
        return None, slice(None)
    time, in_seconds = _clock(table)
    forwards = -1 if np.sign(np.diff(time)).sum() < 0 else 1  # some historians write the newest row first
    if in_seconds:
        time = time + forwards * _HOUR * _hours_repeated(forwards * np.diff(time))
    if (backwards := np.flatnonzero(forwards * np.diff(time) < 0)).size:
        line = table.lines[backwards[0] + 1]
        raise InputError(f"{table.name}: line {line}: time runs backwards; the rows must be in time order")
    rows = slice(None, None, forwards)
    return time[rows] if in_seconds else None, rows


def _clock(table: Table) -> tuple[Floats, bool]:
    """The column, and whether it is in seconds. Other bare numbers that step evenly say no more than the row."""
    if table.is_bare("time"):
        if (dates := serials.elapsed(bare := table.numbers("time"))) is not None:
            return dates, True
        if np.allclose(steps := np.diff(bare), steps[:1], rtol=0.1):
            return bare, False
    return table.seconds("time"), True


def _hours_repeated(steps: Floats) -> NDArray[np.int64]:
    """Before each row. When daylight saving ends, the clock goes back by an hour less one ordinary step."""
    longest = min(_HOUR / 2, 2 * float(np.percentile(steps[steps > 0], 90))) if (steps > 0).any() else 0.0
    return np.concatenate([[0], np.cumsum((steps > -_HOUR) & (steps <= longest - _HOUR))])


def _spread(time: Floats) -> Floats:
    """A spreadsheet drops the seconds when it saves a CSV, so the rows of one minute are spaced evenly over it."""
    stamps, starts, counts = np.unique(time, return_index=True, return_counts=True)
    if stamps.size < 3 or (usual := float(np.median(counts[1:-1]))) < 2:
        return time
    shares = counts.astype(np.float64)
    shares[[0, -1]] = np.maximum(shares[[0, -1]], usual)  # the record starts and ends part of the way through one
    places = np.arange(time.size, dtype=np.float64) - np.repeat(starts, counts)
    places[: counts[0]] += shares[0] - counts[0]
    return np.asarray(time + np.diff(stamps).min() * places / np.repeat(shares, counts))


def _in_manual(modes: list[str]) -> NDArray[np.bool_]:
    """A blank keeps the mode before it, since a historian may write only the changes."""
    manual = {mode: bool(_OPEN_LOOP.search(mode.replace("_", " "))) for mode in set(modes)}
    last_written = np.maximum.accumulate([row if mode else 0 for row, mode in enumerate(modes)])
    return np.asarray(np.array([manual[mode] for mode in modes])[last_written])
