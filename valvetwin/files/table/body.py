"""Telling the rows of a table from the units, descriptions and footers around them."""

import re
from array import array
from collections.abc import Iterator, Sequence
from itertools import chain

from valvetwin.errors import InputError
from valvetwin.files.table.fields import UNIT
from valvetwin.files.table.grids import Row
from valvetwin.files.table.header import filled, is_comment, is_sample

MAX_CELLS = 12_000_000
"""In the columns that are read."""

_MAX_FOOTER_ROWS = 50
_UNIT_CELL = re.compile(rf"{UNIT}|units?:?|-|[dmyhs:./ -]{{5,}}", re.IGNORECASE)
_SUMMARY = re.compile(
    r"(?i)\W*(?:(?:grand |sub)?totals?|sum|mean|average|avg|min(?:imum)?|max(?:imum)?|count|std ?dev|end of|page"
    r"|\d+ (?:rows?|records?|samples?)|exported|generated|printed)(?![\w-])"
)


def _bare(cell: str) -> str:
    cell = cell.strip()
    return cell[1:-1].strip() if cell[:1] + cell[-1:] in ("[]", "()") else cell


def _pick(cells: list[str], indices: Sequence[int]) -> list[str]:
    return [cells[index] if index < len(cells) else "" for index in indices]


def _has_samples(cells: list[str]) -> bool:
    """Mistyped samples count, so that their row is refused and not passed over."""
    return any(map(is_sample, cells)) or all(re.match(r"\s*[-+−]?[.,]?\d", cell) for cell in cells)


def split_units(rows: Iterator[Row], indices: Sequence[int], recording: bool) -> tuple[list[str], Iterator[Row]]:
    """Each column's entry in the units row, if there is one, and the rows from the first of data on."""
    units = [""] * len(indices)
    for line, cells in rows:
        if not filled(cells) or is_comment(cells) or not "".join(cells).strip("-=+| "):
            continue
        picked = _pick(cells, indices)
        marks = [_bare(cell) != cell or bool(_UNIT_CELL.fullmatch(cell[:80])) for cell in filled(picked)]
        described = recording and not _has_samples(picked)
        if marks and not any(units) and (all(marks) or (described and 2 * sum(marks) >= len(marks))):
            units = [re.sub(r"(?i)^(?:units?:?|-)$", "", _bare(cell)) for cell in picked]
        elif not described:
            return units, chain([(line, cells)], rows)
    return units, rows


def collect(
    rows: Iterator[Row], headings: list[str], indices: Sequence[int], recording: bool, ragged: bool
) -> tuple[Sequence[int], list[list[str]]]:
    """The line of each row and the cells of each column. Only a `ragged` grid may have cells beyond the header."""
    width, count = len(headings), len(indices)
    numbered = headings[0].strip() == "#"  # then a leading # numbers a row
    lines = array("q")
    flat: list[str] = []
    label = ""  # a first column that says "Average" on every row makes no footer
    least = 0  # cells up to the last sample of the first row
    recent: dict[int, list[str]] = {}
    for line, cells in rows:
        # Nearly every row of a long file starts with a digit and is as wide as the header.
        if len(cells) != width or not cells[0][:1].isdigit():
            if not "".join(cells).strip() or cells == headings or (is_comment(cells) and not numbered):
                continue
            if not ragged and (filled(cells[width:]) or (len(cells) < least and _may_be_shifted(cells, indices))):
                raise _wrong_width(line, len(cells), width)
            cells += [""] * (width - len(cells))
        if not lines:
            label = filled(cells)[0]
            least = max((n for n, cell in enumerate(cells, 1) if recording and is_sample(cell)), default=0)
        lines.append(line)
        flat += [cells[index] for index in indices]
        recent[len(lines) % _MAX_FOOTER_ROWS] = cells
        if len(flat) > MAX_CELLS:
            raise InputError(f"has more than the limit of {MAX_CELLS:,} cells in the columns that are read")
    while (last := recent.pop(len(lines) % _MAX_FOOTER_ROWS, None)) and _is_footer(last, indices, recording, label):
        lines.pop()
        del flat[len(flat) - count :]
    return lines, [flat[start::count] for start in range(count)]


def _may_be_shifted(cells: list[str], indices: Sequence[int]) -> bool:
    """A short row that still fills every column we read may have lost a cell anywhere."""
    return all(map(is_sample, _pick(cells, indices))) and not _SUMMARY.match(filled(cells)[0])


def _wrong_width(line: int, count: int, width: int) -> InputError:
    advice = "; put quotes around a cell that holds the separator, such as a decimal comma" if count > width else ""
    return InputError(f"line {line} has {count} cells, but the header has {width}{advice}")


def _is_footer(cells: list[str], indices: Sequence[int], recording: bool, label: str) -> bool:
    first, *rest = filled(cells)
    if first == label:
        return False
    if recording:
        return bool(_SUMMARY.match(first)) or not _has_samples(_pick(cells, indices))
    if rest:
        return bool(re.fullmatch(r"(?i)(?:grand )?totals?:?", first))
    return len(cells) > 1 and (bool(_SUMMARY.match(first)) or len(first.split()) > 3)
