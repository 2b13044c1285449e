"""The one reader of other people's tables: traces, trends, register maps and valve lists, in CSV, TSV or xlsx."""

from valvetwin.files.table.fields import Field
from valvetwin.files.table.hints import Hints
from valvetwin.files.table.reader import read_table
from valvetwin.files.table.table import Table

__all__ = ["Field", "Hints", "Table", "read_table"]
