"""A table that has been read: its rows as text, and its columns as numbers."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from valvetwin import units
from valvetwin.errors import InputError
from valvetwin.files.table import times
from valvetwin.files.table.fields import UNIT, Column
from valvetwin.files.table.header import is_sample
from valvetwin.files.table.hints import Hints, remedy
from valvetwin.files.table.numbers import AmbiguousNumber, Floats, Stored, parse_number, parse_plain, proven_marks

_WITH_UNIT = re.compile(rf"\s*[-+−]?[\d.,]+(?:e[-+]?\d+)?\s*({UNIT})\s*", re.IGNORECASE)
_MISTYPED = re.compile(r"(?!\s*\[-\d+\] *[A-Za-z])\W*\d(?!\.#)")
"""What starts like a number, but for the markers `[-11059] No Good Data` and `1.#QNAN`."""


def _stripped(cell: str, suffix: str = "") -> str:
    text = unicodedata.normalize("NFC", cell).strip().removesuffix(suffix).rstrip()
    return Stored(text) if isinstance(cell, Stored) else text


def _agrees(symbol: str, unit: units.Unit, kind: units.Kind) -> bool:
    """A flag may replace what is no unit, or mark a pressure as absolute, but not turn bar into psi."""
    try:
        return math.isclose(units.parse_unit(symbol, kind).scale, unit.scale)
    except InputError:
        return True


@dataclass(frozen=True, eq=False)
class Table:
    """Columns go by their field's name. Errors name the file and the place, except those of `number`."""

    name: str
    comments: list[str]
    """The `#` lines and titles above the header, without the `#`."""
    remarks: list[str]
    """Those of the comments that had a `#`."""
    unknown: list[str]
    """The headings that matched no field."""
    columns: dict[str, Column]
    lines: Sequence[int]
    """The line of each row."""
    _cells: dict[str, list[str]]
    separator: str
    _hints: Hints | None

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def rows(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's line, and the text of each field that has a column."""
        for row, line in enumerate(self.lines):
            yield line, {name: _stripped(cells[row]) for name, cells in self._cells.items()}

    def number(self, text: str) -> float:
        """One cell, read with the file's decimal mark. The caller adds the place to an error."""
        value = self._parse(text, self._mark(set()))
        if math.isnan(value):
            raise InputError(f"{text[:40]!r} is not a number")
        return value

    def unit(self, name: str) -> str:
        """From the flag, else the heading, the units row or the cells themselves. Empty where none says."""
        flagged = self._hints.units.get(name) if self._hints else None
        return flagged or self.columns[name].unit or self._suffix(name)

    def words(self, name: str) -> list[str]:
        return [cell.strip() for cell in self._cells[name]]

    def is_bare(self, name: str) -> bool:
        """Whether a column of times holds numbers with no unit."""
        first = self._cells[name][0]
        return not self.unit(name) and is_sample(first) and not times.spelling(first)

    def numbers(self, name: str, gaps: bool = False) -> Floats:
        """A column as written. With `gaps`, an empty cell or a marker such as Bad or I/O Timeout is NaN."""
        cells = self._cells[name]
        if suffix := self._suffix(name):
            if suffix.lower() != self.unit(name).lower():
                raise self._error(name, 0, f"is not in the column's unit, {self.unit(name)}")
            cells = [_stripped(cell, suffix) for cell in cells]
        mark = self._mark(proven_marks(cells))
        values = parse_plain(cells, mark) if self.separator or mark != "," else None
        if values is None:
            values = np.fromiter(self._one_by_one(name, cells, mark, gaps), np.float64, len(cells))
        return values

    def in_si(self, name: str, kind: units.Kind, gaps: bool = False) -> Floats:
        place = f"{self.name}: column {self.columns[name].heading or name!r}"
        if not self.unit(name):
            advice = remedy(self._hints, f"--unit {name}=UNIT", "put the unit in brackets after the heading")
            raise InputError(f"{place} has no unit; {advice}")
        try:
            unit = units.parse_unit(self.unit(name), kind)
        except InputError as error:
            advice = remedy(self._hints, f"--unit {name}=UNIT", "mend the heading")
            raise InputError(f"{place}: {error}; {advice}") from None
        if not _agrees(self.columns[name].unit, unit, kind):
            raise InputError(f"{place} is in {self.columns[name].unit}, but --unit says {unit.symbol}; mend one")
        values = self.numbers(name, gaps)
        with np.errstate(over="ignore"):
            values = np.asarray(unit.to_si(values))
        if (huge := np.isinf(values)).any():
            raise self._error(name, int(huge.argmax()), "is too large")
        return values

    def seconds(self, name: str) -> Floats:
        """A column of times: numbers in their unit, or dates and clock times counted from the first row."""
        cells = self._cells[name]
        if not cells or not times.spelling(cells[0]):
            return self.in_si(name, units.TIME)
        try:
            return times.elapsed(cells, self._hints.date_order if self._hints else None, self.unit(name))
        except times.BadTime as bad:
            advice = bad.flag and remedy(self._hints, bad.flag.format(name=name), "write it like 2024-02-01 13:30:00")
            raise self._error(name, bad.row, f"{bad}; {advice}" if advice else str(bad)) from None

    def _suffix(self, name: str) -> str:
        found = _WITH_UNIT.fullmatch(self._cells[name][0][:80]) if self.lines else None
        return found[1] if found else ""

    @cached_property
    def _file_marks(self) -> set[str]:
        return set().union(*map(proven_marks, self._cells.values()))

    def _mark(self, column_marks: set[str]) -> str | None:
        if self._hints and self._hints.decimal:
            return "." if self._hints.decimal == "point" else ","
        marks = column_marks or self._file_marks
        return next(iter(marks)) if len(marks) == 1 else None

    def _parse(self, text: str, mark: str | None) -> float:
        try:
            return parse_number(text, mark, usual="." if self.separator == "," else None)
        except AmbiguousNumber as error:
            edit = "write every number with one decimal mark and no thousands separator, and 1.234 as 1.2340"
            raise InputError(f"{error}; {remedy(self._hints, '--decimal point or comma', edit)}") from None

    def _one_by_one(self, name: str, cells: list[str], mark: str | None, gaps: bool) -> Iterator[float]:
        for row, cell in enumerate(cells):
            try:
                value = self._parse(cell, mark)
            except InputError as error:
                raise InputError(f"{self._place(name, row)}: {error}") from None
            # A marker is a word. What starts like a number and is none is a mistake, not a gap.
            if value != value and (not gaps or isinstance(cell, Stored) or _MISTYPED.match(cell)):
                raise self._error(name, row, "is not a number")
            yield value

    def _place(self, name: str, row: int) -> str:
        return f"{self.name}: line {self.lines[row]}, column {self.columns[name].index + 1}"

    def _error(self, name: str, row: int, problem: str) -> InputError:
        cell = self._cells[name][row].strip()
        return InputError(f"{self._place(name, row)}: " + (f"{cell[:40]!r} {problem}" if cell else f"{name} is empty"))
