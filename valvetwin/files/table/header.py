"""Finding the header among the titles, and with it the separator or the sheet."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from valvetwin.errors import InputError
from valvetwin.files.table import times
from valvetwin.files.table.fields import Field, column_number, mentioned
from valvetwin.files.table.grids import MAX_COLUMNS, Grid, Row
from valvetwin.files.table.hints import Hints, remedy

MAX_TITLE_ROWS = 200
_MOST_SEARCHED = 10 * MAX_COLUMNS
"""Filled cells above the header."""

_NUMERIC = re.compile(r"[-+−]?[.,]?\d[\d.,'’\s]*(?:[eE][-+]?\d+)?\s*%?")
_COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?]|##+$)")


@dataclass(frozen=True)
class Header:
    grid: Grid
    headings: list[str]
    above: list[Row]
    below: list[Row]
    """Only the first rows."""
    score: tuple[int, ...]


def is_sample(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell.strip()[:80]) or times.spelling(cell))


def is_comment(cells: Sequence[str]) -> bool:
    """A `#` line, which a spreadsheet's #N/A, #DIV/0! or #### is not."""
    return bool(_COMMENT.match(cells[0])) or not "".join(cells).strip("# ")


def filled(cells: Sequence[str]) -> list[str]:
    return [cell.strip() for cell in cells if cell.strip()]


def find_header(grids: Sequence[Grid], fields: Sequence[Field], hints: Hints | None) -> Header:
    """The row that names the most fields."""
    headers = [header for grid in grids if (header := _best_in(grid, fields, hints))]
    if not headers:
        usual = fields[:4] if len(fields) < 50 else [field for field in fields if field.required]
        raise InputError(f"is empty; expected a header such as {','.join(field.name for field in usual)}")
    best = max(headers, key=lambda header: header.score)
    needed = max(1, sum(field.required for field in fields))
    sheets = [h.grid.sheet for h in headers if h.grid.sheet and h.score[0] == best.score[0] and h.score[2] >= needed]
    if len(sheets) > 1:
        advice = remedy(hints, "--sheet NAME", "hide or remove all but one")
        raise InputError(f"sheets {' and '.join(map(repr, sheets))} each hold such a table; {advice}")
    return best


def _best_in(grid: Grid, fields: Sequence[Field], hints: Hints | None) -> Header | None:
    top = [row for row in islice(grid.rows(), MAX_TITLE_ROWS + 10) if filled(row[1])]
    if not top:
        return None
    # Where spaces might separate, every title is a row of words: "Time and travel against pressure".
    scores, searched = [], 0
    for n, (_, cells) in enumerate(top):
        fits = _fits(grid, cells, top[n + 1 : n + 4])
        scores.append(_score(cells, fields, hints, grid.separator) if fits else (-1, 0, 0, 0, 0))
        if (searched := searched + len(filled(cells))) > _MOST_SEARCHED:
            break
    at = scores.index(max(scores))
    cells = top[at][1]
    if not scores[at][2] and all(map(is_sample, filled(cells))):  # no header: columns go by number
        at = next(n for n, row in enumerate(top) if all(map(is_sample, filled(row[1]))))
        return Header(grid, [""] * len(cells), top[:at], top[at:], max(scores))
    return Header(grid, cells, top[:at], top[at + 1 :], scores[at])


def _fits(grid: Grid, cells: list[str], below: list[Row]) -> bool:
    return grid.separator != " " or any(len(row) == len(cells) and is_sample(row[-1]) for _, row in below)


def _score(cells: list[str], fields: Sequence[Field], hints: Hints | None, separator: str) -> tuple[int, ...]:
    words = [cell for cell in filled(cells[:MAX_COLUMNS]) if not _NUMERIC.fullmatch(cell[:80])]
    named = [field for field in mentioned(fields, words, hints) if not column_number(field, hints)]
    width = len(filled(cells))
    return sum(field.required for field in named), not is_comment(cells), len(named), separator != " ", width
