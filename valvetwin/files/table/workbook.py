"""The sheets of an xlsx workbook as grids."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from valvetwin.errors import InputError, suggest
from valvetwin.files.table.grids import Grid, Row
from valvetwin.files.table.numbers import Stored

MAX_UNPACKED = 256 * 2**20
_LAST_ROW = 2**20
_MAX_AREA = 20_000_000


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever zipfile, the XML parser or its own code raises
        raise InputError(f"is not a readable xlsx workbook ({str(error)[:100]}); save it as xlsx or CSV") from None


@dataclass(frozen=True)
class SheetGrid:
    worksheet: Any
    sheet: str
    separator: str = ""

    def rows(self, start: int = 1, strict: bool = False) -> Iterator[Row]:
        with _damage_reported():
            self.worksheet.reset_dimensions()  # some writers understate them, which would cut the table short
            area = 0  # a few bytes can place a cell far down or far right
            for line, cells in enumerate(self.worksheet.iter_rows(min_row=start), start):
                area += len(cells)
                if line > _LAST_ROW or area > _MAX_AREA:
                    raise InputError(f"sheet {self.sheet!r} has more than {_LAST_ROW:,} rows or {_MAX_AREA:,} cells")
                yield line, [_text(cell) for cell in cells]


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):  # shown as 45 %, kept as 0.45
        return Stored(f"{value * 100:.15g}%")
    if re.fullmatch("00+", cell.number_format) and value == int(value):  # the zeros of coil 00001 have meaning
        return Stored(f"{int(value):0{len(cell.number_format)}d}")
    return Stored(f"{value:.15g}")


def sheet_grids(data: bytes, sheet: str | None) -> list[Grid]:
    import openpyxl

    with _damage_reported(), warnings.catch_warnings(action="ignore"):
        # zipfile stops at the size that an entry declares, so the declared sizes are a true bound.
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED:
                raise InputError(f"unpacks to more than the limit of {MAX_UNPACKED // 2**20} MiB; save it as CSV")
        sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False).worksheets
    if sheet is None:
        return [SheetGrid(each, each.title) for each in sheets if each.sheet_state == "visible"]
    if named := [each for each in sheets if each.title.casefold() == sheet.casefold()]:
        return [SheetGrid(named[0], named[0].title)]
    raise InputError(f"has no sheet {sheet!r}; {suggest(sheet, [each.title for each in sheets])}")
