"""Numeric columns from a comma-separated UTF-8 file with headings such as `pressure [psi]`."""

import csv
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from valvetwin.diagnostics.trace import Series
from valvetwin.errors import InputError

_HEADING = re.compile(r"\s*(.*?)\s*(?:\[\s*(.*?)\s*\]|\(\s*(.*?)\s*\))?\s*")
_EXAMPLE = "time [s],travel [%],pressure [bar]"


@dataclass(frozen=True, eq=False)
class Column:
    heading: str
    unit: str
    values: Series


def read_table(path: Path, wanted: Sequence[str]) -> tuple[list[str], dict[str, Column]]:
    """The text of the leading `#` lines, and the `wanted` columns by name. Other columns are ignored."""
    try:
        lines = path.read_text(encoding="utf-8-sig").splitlines()
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError("the file is not UTF-8 text; save it as CSV UTF-8") from None
    top = next((n for n, line in enumerate(lines) if _has_content(line)), None)
    if top is None or not any(map(_has_content, lines[top + 1 :])):
        raise InputError(f"there are no samples; expected a header such as {_EXAMPLE}, then rows of numbers")
    # A spreadsheet pads the comment lines with commas when it saves the file.
    comments = [",".join(_cells(line)).strip("#, \t") for line in lines[:top]]
    headings = _cells(lines[top])
    found = [_find(name, headings) for name in wanted]
    values = _numbers(lines, top, [index for index, _ in found])
    return comments, {
        name: Column(headings[index].strip(), unit, column)
        for name, (index, unit), column in zip(wanted, found, values.T, strict=True)
    }


def _has_content(line: str) -> bool:
    return line.lstrip(' \t",')[:1] not in ("", "#")


def _cells(line: str) -> list[str]:
    try:
        return next(csv.reader([line], skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"not a CSV file: {error}") from None


def _find(name: str, headings: list[str]) -> tuple[int, str]:
    parsed = (_HEADING.fullmatch(heading[:100]) for heading in headings)
    found = [(n, match[2] or match[3]) for n, match in enumerate(parsed) if match and match[1].lower() == name]
    if len(found) != 1:
        problem = "more than one" if found else "no"
        raise InputError(f"{problem} {name!r} column in {','.join(headings)[:200]!r}; write the header like {_EXAMPLE}")
    if not found[0][1]:
        raise InputError(f"column {name!r} has no unit; write the header like {_EXAMPLE}")
    return found[0]


def _numbers(lines: list[str], top: int, indices: list[int]) -> Series:
    rows = [line for line in lines[top + 1 :] if _has_content(line)]
    width = len(_cells(lines[top]))
    # A decimal comma adds cells to a row, and would shift the columns unnoticed.
    if all(row.count(",") == width - 1 for row in rows):
        try:
            values = np.loadtxt(rows, delimiter=",", usecols=indices, quotechar='"', comments=None, ndmin=2)
            if np.isfinite(values).all():
                return values
        except ValueError:
            pass  # the slow way names the line
    numbered = enumerate(lines[top + 1 :], start=top + 2)
    return np.array([_row(line, number, width, indices) for number, line in numbered if _has_content(line)])


def _row(line: str, number: int, width: int, indices: list[int]) -> list[float]:
    cells = _cells(line)
    if len(cells) <= max(indices) or any(cell.strip() for cell in cells[width:]):
        raise InputError(f"line {number} has {len(cells)} cells, but the header has {width}")
    row = []
    for index in indices:
        try:
            row.append(float(cells[index]))
        except ValueError:
            row.append(math.nan)
        if not math.isfinite(row[-1]):
            raise InputError(f"line {number}, column {index + 1}: {cells[index][:40]!r} is not a number")
    return row
