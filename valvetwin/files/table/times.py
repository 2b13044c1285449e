"""Dates and clock times in any usual spelling, a whole column at once.

Cells that differ only in their digits have one shape. Each shape is parsed once, for where its digits stand, and
NumPy then reads those places in all of its cells.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from valvetwin.errors import InputError
from valvetwin.files.table.numbers import Floats

_DAY = 86_400
_MONTH_NAMES = (
    "jan ene gen", "feb fév fev", "mar mär mrz maa mrt", "apr avr abr", "may mai mei mag", "jun juin giu",
    "jul juil lug", "aug aoû aou ago", "sep set", "oct okt ott out", "nov", "dec dez déc dic",
)  # fmt: skip
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7}
_ZONES |= {"mdt": -6, "pst": -8, "pdt": -7, "bst": 1}
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_PART = r"\d{1,4}|[a-zäéû]{3,10}"
_GAP = r"(?:st|nd|rd|th)?[-/., 年月]{1,2}"
_DATE = rf"(?P<a>{_PART})(?P<gap>{_GAP})(?P<b>{_PART}){_GAP}(?P<c>\d{{4}}|\d\d?)日?"
_CLOCK = r"(?P<hour>\d{1,4}):(?P<minute>\d\d?)(?::(?P<second>\d\d?))?(?:[.,:](?P<fraction>\d{1,9}))?"
_COMPACT = r"(?P<a>\d{4})(?P<b>\d\d)(?P<c>\d\d)[T_ ](?P<hour>\d\d):?(?P<minute>\d\d):?(?P<second>\d\d)"
_END = (
    rf"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?P<zone>{'|'.join(_ZONES)})?"
    r"\s*(?:(?P<sign>[-+])(?P<zone_hour>\d\d)(?::?(?P<zone_minute>\d\d))?)?"
)
_SPELLINGS = [
    re.compile(rf"\s*{pattern}\s*", re.IGNORECASE)
    for pattern in (
        rf"{_WEEKDAY}{_DATE}(?:(?:T|[\s,_:-]+){_CLOCK}{_END})?",
        rf"{_COMPACT}(?:[.,](?P<fraction>\d{{1,9}}))?{_END}",
        _CLOCK + _END,
    )
]
_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)


class BadTime(InputError):
    def __init__(self, row: int, problem: str, flag: str | None = None) -> None:
        super().__init__(problem)
        self.row, self.flag = int(row), flag


def spelling(text: str) -> dict[str, tuple[int, str]] | None:
    """Each part of a date or time: where it starts, and its text."""
    for pattern in _SPELLINGS:
        if len(text) < 80 and (found := pattern.fullmatch(text)):
            parts = {name: (found.start(name), part) for name, part in found.groupdict().items() if part}
            if all(_month(parts[name][1]) for name in "ab" if name in parts and parts[name][1].isalpha()):
                return parts
    return None


def _month(name: str) -> int:
    return next((n for n, names in enumerate(_MONTH_NAMES, 1) if name.lower().startswith(tuple(names.split()))), 0)


class _Shape:
    """The cells of one shape."""

    def __init__(self, rows: NDArray[np.intp], starts: NDArray[np.intp], data: bytes, example: str) -> None:
        self.rows, self.starts, self.digits = rows, starts[rows], np.frombuffer(data, np.uint8)
        if not (parts := spelling(example)):
            raise BadTime(rows[0], "is not a date or time")
        self.parts = parts

    def text(self, name: str) -> str:
        return self.parts.get(name, (0, ""))[1].lower()

    def read(self, name: str) -> NDArray[np.int64]:
        start, text = self.parts.get(name, (0, ""))
        values = np.zeros(len(self.rows), np.int64)
        if text.isalpha():
            return values + _month(text)
        for place in range(start, start + len(text)):
            values = values * 10 + self.digits[self.starts + place] - ord("0")
        return values

    def order(self, supposed: str, told: bool) -> str:
        """The order of day, month and year: what the spelling shows, else what is supposed."""
        if len(self.text("a")) == 4 and self.text("a").isdigit():
            return "ymd"
        if self.text("a").isalpha():
            return "mdy"
        if self.text("b").isalpha():
            return "ymd" if told and supposed == "ymd" else "dmy"
        return "dmy" if self.text("gap") == "." and not told else supposed

    def days(self, order: str) -> Floats:
        """Since 1970, and NaN where there is no such date."""
        year, month, day = (self.read("abc"[order.index(part)]) for part in "ymd")
        year = np.where(year < 100, 1970 + (year + 30) % 100, year)
        months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
        first, following = (each.astype("datetime64[D]").astype(np.int64) for each in (months, months + 1))
        exists = (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
        return np.where(exists & (len(self.text("abc"[order.index("y")])) > 1), first + day - 1, np.nan)

    def clock(self, unit: str) -> Floats:
        hour, minute, second = self.read("hour"), self.read("minute"), self.read("second")
        dated, half = "a" in self.parts, self.text("half")
        wrong = (minute > 59) | (second > 60) | (hour > (12 if half else 24 if dated else 9999))
        if wrong.any():
            raise BadTime(self.rows[wrong.argmax()], "is not a time of day")
        if half:
            hour = hour % 12 + 12 * (half == "p")
        elif "second" not in self.parts and not dated:
            if "fraction" in self.parts or unit.startswith("mm:ss"):
                hour, minute, second = 0 * hour, hour, minute
            elif not unit.startswith("hh:mm"):
                raise BadTime(self.rows[0], "may be hours or minutes", "--unit {name}=hh:mm or =mm:ss")
        zone = (self.read("zone_hour") * 60 + self.read("zone_minute")) * (-1 if self.text("sign") == "-" else 1)
        minutes = (hour - _ZONES.get(self.text("zone"), 0)) * 60 + minute - zone
        return np.asarray(minutes * 60 + second + self.read("fraction") / 10 ** len(self.text("fraction")))


def _shapes(cells: Sequence[str]) -> list[_Shape]:
    data = "\0".join(cells).encode("ascii", "replace")  # a byte for each character
    starts = np.concatenate([[0], np.flatnonzero(np.frombuffer(data, np.uint8) == 0) + 1])
    groups = defaultdict(list)
    for row, shape in enumerate(data.translate(_ZEROS).split(b"\0")):
        groups[shape].append(row)
    return [_Shape(np.array(rows), starts, data, cells[rows[0]]) for rows in groups.values()]


def _elapsed_days(shapes: list[_Shape], count: int, order: str | None) -> Floats:
    """The order of day and month matters, and is asked for, only where it changes the time between rows."""
    readings = []
    for supposed in [order] if order else ["dmy", "mdy", "ymd"]:
        days = np.empty(count)
        for shape in shapes:
            days[shape.rows] = shape.days(shape.order(supposed, told=bool(order)))
        readings.append(days)
    possible = [days - days[0] for days in readings if not np.isnan(days).any()]
    if not possible:
        raise BadTime(max(int(np.isnan(days).argmax()) for days in readings), "is not a date in the calendar")
    for other in possible[1:]:
        if (differ := other != possible[0]).any():
            raise BadTime(int(differ.argmax()), "does not show which is the day", "--date-order dmy, mdy or ymd")
    return np.asarray(possible[0])


def elapsed(cells: Sequence[str], order: str | None, unit: str) -> Floats:
    """Seconds since the first cell."""
    shapes = _shapes(cells)
    seconds = np.empty(len(cells))
    for shape in shapes:
        for what, parts in (("date", {"a"}), ("time zone", {"zone", "sign"})):
            if parts.isdisjoint(shape.parts) != parts.isdisjoint(shapes[0].parts):
                raise BadTime(shape.rows[0], f"differs from the first row: only one of them has a {what}")
        seconds[shape.rows] = shape.clock(unit.lower())
    if "a" in shapes[0].parts:
        seconds += _DAY * _elapsed_days(shapes, len(cells), order)
    else:
        seconds[1:] += _DAY * np.cumsum(np.diff(seconds) < -_DAY / 2)  # a bare clock passes midnight
    return np.asarray(seconds - seconds[0])
