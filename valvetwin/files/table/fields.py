"""Which heading means which field, and the unit that it carries."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

from valvetwin.errors import InputError
from valvetwin.files.table.hints import Hints, remedy

UNIT = (
    r"(?:%|pct|percent|[mµμu]?s|secs?|seconds?|min|minutes?|h|hr|hours?|days?|[cm]?m[23²³]?|in[2²]?|inch(?:es)?|mA"
    r"|(?:psi|m?bar|[kM]?Pa|kgf?/cm[2²])[ _]?(?:[gad]|\([gad]\))?|k?N|lbf?|kg|gpm|°[CF]|deg ?[CF]|\w{1,3}/(?:h|s|min))"
)
"""Enough to tell a unit from a word where no brackets do. `valvetwin.units` gives it its meaning."""

_BRACKETED = re.compile(r"(.*?)\s*[\[({]\s*(.*?)\s*[\])}]:?")
_SUFFIXED = re.compile(rf"(.+?)(?: in |[\s_,/-]+|(?=%))({UNIT})", re.IGNORECASE)
_LONGEST_HEADING = 200
_FULL_WIDTH = str.maketrans("（）［］【】", "()[][]")


@dataclass(frozen=True)
class Field:
    """A column to look for. Case, spaces and punctuation do not count in its name or aliases."""

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = False
    holds: Literal["text", "numbers", "times", "states"] = "text"
    """A table with no text field is a recording: description rows above its samples are passed over."""
    beside: str | None = None
    """An earlier field. This one is read only if just one column has that field's tag, or no tag."""

    @cached_property
    def keys(self) -> frozenset[str]:
        return frozenset(map(key, (self.name, *self.aliases)))


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    unit: str


def key(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold()) or text.strip()


@lru_cache(maxsize=4096)
def _readings(heading: str) -> tuple[tuple[str, str], ...]:
    """Each way to read a heading as a name and a unit, the most literal first."""
    text = " ".join(heading[:_LONGEST_HEADING].translate(_FULL_WIDTH).split())
    split = _BRACKETED.fullmatch(text) or _SUFFIXED.fullmatch(text)
    if not split:
        return ((text, ""),)
    return ((split[1], split[2]),) if key(split[1]) == key(text) else ((text, ""), (split[1], split[2]))


def _column(index: int, headings: Sequence[str]) -> Column:
    return Column(index, " ".join(headings[index].split()), _readings(headings[index])[-1][1])


def _untagged(name: str) -> str:
    """A historian puts the tag first: FIC101.PV."""
    return re.split(r"[./:\\]", name)[-1]


def _tag(column: Column) -> str:
    name = _readings(column.heading)[-1][0]
    return name.removesuffix(_untagged(name)).casefold()


def _named(field: Field, headings: Sequence[str], tagged: bool) -> Iterator[Column]:
    for index, heading in enumerate(headings):
        for name, unit in _readings(heading):
            if key(_untagged(name) if tagged else name) in field.keys:
                yield Column(index, " ".join(heading.split()), unit)
                break


def candidates(field: Field, headings: Sequence[str], hints: Hints | None) -> list[Column]:
    if hints and (chosen := hints.columns.get(field.name)):
        exact = [_column(n, headings) for n, heading in enumerate(headings) if heading.strip() == chosen]
        asked = Field(chosen)
        return exact or [*_named(asked, headings, False)] or [*_named(asked, headings, True)]
    found = [*_named(field, headings, False)]
    if field.holds != "text":
        return found or [*_named(field, headings, True)]
    # An instrument index has many columns that an alias may hit; the one with the field's own name is meant.
    return [*_named(Field(field.name), headings, False)] or found


def mentioned(fields: Sequence[Field], cells: Sequence[str], hints: Hints | None) -> Iterator[Field]:
    """The fields that have `candidates` among these cells, found in one pass over them."""
    names = [name for cell in cells for name, _ in _readings(cell)]
    plain, tagged = set(map(key, names)), {key(_untagged(name)) for name in names}
    for field in fields:
        if hints and field.name in hints.columns:
            if candidates(field, cells, hints):
                yield field
        elif field.keys & plain or (field.holds != "text" and field.keys & tagged):
            yield field


def column_number(field: Field, hints: Hints | None) -> int | None:
    chosen = hints.columns.get(field.name, "") if hints else ""
    return int(chosen) if re.fullmatch(r"[1-9][0-9]{0,4}", chosen) else None


def match(fields: Sequence[Field], headings: Sequence[str], hints: Hints | None) -> dict[str, Column]:
    """The column of each field that has one. Columns chosen by flag are taken first."""
    chosen = hints.columns if hints else {}
    columns: dict[str, Column] = {}
    for field in sorted(fields, key=lambda field: field.name not in chosen):
        taken = {column.index: name for name, column in columns.items()}
        found = candidates(field, headings, hints)
        if (number := column_number(field, hints)) and number <= len(headings):
            found = [_column(number - 1, headings)]
        if field.name in chosen and len(found) == 1 and found[0].index in taken:
            raise InputError(f"--column gives {found[0].heading!r} to both {taken[found[0].index]} and {field.name}")
        found = [column for column in found if column.index not in taken]
        if field.beside in columns and field.name not in chosen:
            found = [column for column in found if _tag(column) in ("", _tag(columns[field.beside]))]
            found = found if len(found) == 1 else []
        if len(found) > 1:
            listed = " and ".join(f"{column.heading!r} (column {column.index + 1})" for column in found[:6])
            advice = remedy(hints, f"--column {field.name}=HEADING or =NUMBER", "rename all but one")
            raise InputError(f"more than one {field.name!r} column: {listed}; {advice}")
        if found:
            columns[field.name] = found[0]
    return columns


def missing(field: Field, headings: Sequence[str], hints: Hints | None) -> InputError:
    listed = ", ".join(repr(heading.strip()[:40]) for heading in headings[:20]) + ", ..." * (len(headings) > 20)
    if hints and field.name in hints.columns:
        return InputError(f"--column {field.name}={hints.columns[field.name]}: no such column among {listed}")
    names = " or ".join(map(repr, (field.name, *field.aliases[:2])))
    advice = remedy(hints, f"--column {field.name}=HEADING", f"head a column {names}")
    return InputError(f"no {field.name!r} column among {listed}; {advice}")
