"""From a path to a Table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from valvetwin.errors import InputError
from valvetwin.files.table import serials, times
from valvetwin.files.table.body import collect, split_units
from valvetwin.files.table.fields import Column, Field, candidates, match, missing
from valvetwin.files.table.grids import MAX_COLUMNS, Grid, text_grids
from valvetwin.files.table.header import Header, filled, find_header, is_comment
from valvetwin.files.table.hints import Hints, remedy
from valvetwin.files.table.table import Table
from valvetwin.files.table.workbook import sheet_grids
from valvetwin.files.text import UnknownEncoding, decode, read_bytes

MAX_BYTES = 256 * 2**20

_DATE = Field("date", aliases=("datum", "fecha"))
_OF_TIME = re.compile(r"(?i)time|date|epoch|unix|zeit|datum|fecha|^ts$")


def read_table(path: str | Path, fields: Sequence[Field], hints: Hints | None = None) -> Table:
    """The columns of a CSV, TSV or xlsx file that match `fields`. A header with no rows gives an empty table."""
    if hints:
        hints.check_names(field.name for field in fields)
    recording = all(field.holds != "text" for field in fields)
    data = read_bytes(Path(path), MAX_BYTES)
    try:
        grids = _grids(data, hints, recording)
        del data
        return _table(str(path), find_header(grids, fields, hints), fields, hints, recording)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _grids(data: bytes, hints: Hints | None, recording: bool) -> list[Grid]:
    if data.startswith(b"PK\3\4"):
        return sheet_grids(data, hints.sheet if hints else None)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old .xls workbook, or has a password; save it as xlsx or CSV")
    if hints and hints.sheet:
        raise InputError("is not a workbook, so --sheet does not apply")
    try:
        return text_grids(decode(data, encoding=hints.encoding if hints else None))
    except UnknownEncoding as error:
        if recording and b"\0" not in data:  # digits are the same in every code page
            return text_grids(data.decode("utf-8-sig", "replace"))
        raise InputError(f"{error.cause}; {remedy(hints, '--encoding NAME', 'save it as UTF-8')}") from None


def _table(name: str, header: Header, fields: Sequence[Field], hints: Hints | None, recording: bool) -> Table:
    grid, headings = header.grid, header.headings
    if len(headings) > MAX_COLUMNS and filled(headings[MAX_COLUMNS:]):
        raise InputError(f"has more than the limit of {MAX_COLUMNS:,} columns")
    columns = _columns(header, fields, hints)
    clock = next((field.name for field in fields if field.holds == "times" and field.name in columns), None)
    date = _date_column(header, columns, columns[clock]) if clock else []
    indices = [column.index for column in [*columns.values(), *date]]
    rows = grid.rows(header.below[0][0], strict=True) if header.below else iter(())
    units, rows = split_units(rows, indices, recording)
    lines, texts = collect(rows, headings, indices, recording, ragged=bool(grid.sheet))
    cells = dict(zip(columns, texts, strict=False))
    if clock and date:
        days = (day.removesuffix(" 00:00:00") for day in texts[-1])  # a workbook's dates come with midnight
        cells[clock] = [f"{day} {time}" for day, time in zip(days, cells[clock], strict=True)]
    return Table(
        name,
        [_title(row, grid.separator) for _, row in header.above],
        [_title(row, grid.separator) for _, row in header.above if is_comment(row)],
        filled([heading for index, heading in enumerate(headings) if index not in indices]),
        {key: replace(each, unit=each.unit or unit) for (key, each), unit in zip(columns.items(), units, strict=False)},
        lines,
        cells,
        grid.separator,
        hints,
    )


def _title(cells: list[str], separator: str) -> str:
    """Without the empty cells that a spreadsheet pads it with."""
    return (separator or ",").join(cells).strip(f"# \t{separator or ','}").replace("\N{NO-BREAK SPACE}", " ")


def _columns(header: Header, fields: Sequence[Field], hints: Hints | None) -> dict[str, Column]:
    found = match(fields, header.headings, hints)
    for field in fields:
        flagged = bool(hints and field.name in hints.columns)
        if field.name not in found and field.holds == "times" and not flagged:
            # Historians head their timestamps with anything or nothing.
            taken = {column.index for column in found.values()}
            stamps = [n for n in range(len(header.headings)) if n not in taken and _time_parts(header, n)]
            clocks = [n for n in stamps if "hour" in _time_parts(header, n)] or stamps
            clocks = clocks or [n for n in range(len(header.headings)) if n not in taken and _has_serials(header, n)]
            if len(clocks) == 1:
                found[field.name] = Column(clocks[0], header.headings[clocks[0]].strip(), "")
        if field.name not in found and (field.required or flagged):
            raise missing(field, header.headings, hints)
    if not found:
        raise missing(fields[0], header.headings, hints)
    return {field.name: found[field.name] for field in fields if field.name in found}


def _time_parts(header: Header, index: int) -> set[str]:
    spelt = (times.spelling(cells[index]) for _, cells in header.below[:10] if index < len(cells))
    return set(next(filter(None, spelt), ()))


def _has_serials(header: Header, index: int) -> bool:
    """A pressure may look like such a date, so the heading must speak of time too."""
    cells = (cells[index].strip().replace(",", ".") for _, cells in header.below[:10] if index < len(cells))
    values = np.array([float(cell) for cell in cells if re.fullmatch(r"[0-9]{5,19}(?:\.[0-9]+)?", cell)])
    return bool(_OF_TIME.search(header.headings[index]) and serials.seconds_each(values))


def _date_column(header: Header, columns: dict[str, Column], clock: Column) -> list[Column]:
    """The column of dates that goes with a column of bare clock times, if there is one."""
    parts = _time_parts(header, clock.index)
    if "hour" not in parts or "a" in parts:
        return []
    taken = {column.index for column in columns.values()}
    free = [n for n in range(len(header.headings)) if n not in taken]
    dates = [n for n in free if "a" in _time_parts(header, n)]
    if len(dates) > 1:
        named = [column.index for column in candidates(_DATE, header.headings, None) if column.index in dates]
        if len(named) != 1:
            raise InputError(f"more than one column has dates for {clock.heading!r}; head the right one 'Date'")
        dates = named
    return [Column(n, header.headings[n], "") for n in dates]
