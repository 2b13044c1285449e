"""A file as rows of cells. Text gives a grid for each separator it might have, and a workbook one for each sheet."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Protocol

from valvetwin.errors import InputError

MAX_COLUMNS = 2000

Row = tuple[int, list[str]]
"""The line on which a row starts, and its cells."""


class Grid(Protocol):
    @property
    def separator(self) -> str: ...

    @property
    def sheet(self) -> str: ...

    def rows(self, start: int = 1, strict: bool = False) -> Iterator[Row]:
        """The rows from line `start` on."""


@dataclass(frozen=True)
class TextGrid:
    data: bytes
    """UTF-8, which takes a quarter of the memory of a StringIO."""
    separator: str
    sheet: str = ""

    def rows(self, start: int = 1, strict: bool = False) -> Iterator[Row]:
        lines: Iterator[str] = islice(io.TextIOWrapper(io.BytesIO(self.data), encoding="utf-8"), start - 1, None)
        if self.separator == " ":
            lines = (re.sub(r" (?=[\[(])", "\N{NO-BREAK SPACE}", line.strip()) for line in lines)
        elif b'"' in self.data:
            lines = self._tidied(lines)
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=strict)
        line = start
        try:
            for cells in reader:
                yield line, cells
                line = start + reader.line_num
        except csv.Error as error:
            if strict:
                raise InputError(f"line {line}: a quote is misplaced or not closed ({error})") from None

    def _tidied(self, lines: Iterator[str]) -> Iterator[str]:
        """Without padding after a closing quote, and with no quote in a comment to swallow the next lines."""
        padding = re.compile(rf'" +(?={re.escape(self.separator)}|$)')
        for line in lines:
            if line.startswith("#") and line.count('"') % 2:
                line = line.replace('"', "")
            yield padding.sub('"', line) if '" ' in line else line


def text_grids(text: str) -> list[Grid]:
    text = text.rstrip("\x1a\0")  # the end-of-file mark of DOS, and a logger's preallocated tail
    text = re.sub(r"\A```\w*|```\s*\Z", "", text) if text.startswith("```") else text  # pasted from Markdown
    if "\0" in text:
        raise InputError("is not a table: it holds binary data; save it as CSV or xlsx")
    if declared := re.match(r'(?i)"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n])', text):
        return [TextGrid(text[declared.end() :].encode(errors="replace"), declared[1])]
    data = text.encode(errors="replace")
    return [TextGrid(data, separator) for separator in ",;\t| " if separator == "," or separator in text]
