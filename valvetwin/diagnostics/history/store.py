"""What can be done with a history. Each method is one transaction, and may be called from any thread or process."""

import json
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from valvetwin.diagnostics.history.database import Damaged, reading, writing
from valvetwin.diagnostics.history.rows import Row, pack, unpack
from valvetwin.diagnostics.quantities import figures
from valvetwin.diagnostics.trace import Trace
from valvetwin.errors import InputError, suggest
from valvetwin.files.saving import replacing

FILE_NAME = "history.sqlite"


@dataclass(frozen=True)
class Entry:
    """A kept test, without its samples."""

    id: int
    tag: str
    kind: str
    time: datetime
    baseline: bool
    result: dict[str, Any]

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"time": self.time.isoformat(timespec="seconds")}


class History:
    """The tests kept under a data directory. A tag has at most one baseline of each kind of test."""

    def __init__(self, data_dir: str | Path) -> None:
        self.path = Path(data_dir) / FILE_NAME

    def save(self, trace: Trace, result: dict[str, Any], baseline: bool = False, time: datetime | None = None) -> int:
        """Keep a test under its nameplate's tag, and give its number. The same test at the same time is kept once."""
        row = pack(trace, result, time or datetime.now(UTC))
        if baseline:
            _check_fit_for_baseline(result)
        with writing(self.path) as connection:
            number = _find(connection, row) or _insert(connection, row)
            if baseline:
                _mark(connection, number)
        return number

    def entries(self, tag: str | None = None, kind: str | None = None) -> list[Entry]:
        """Oldest first."""
        with reading(self.path) as connection:
            return _entries(connection, tag, kind)

    def of_tag(self, tag: str) -> list[Entry]:
        """As `entries`, but a tag with no tests is taken for a mistake."""
        if entries := self.entries(tag):
            return entries
        tags = sorted({entry.tag for entry in self.entries()})
        raise InputError(f"{self.path} has no tests of {tag!r}" + (f"; {suggest(tag, tags)}" if tags else ""))

    def entry(self, number: int) -> Entry:
        with reading(self.path) as connection:
            return _entry(connection, number)

    def trace(self, number: int) -> Trace:
        with reading(self.path) as connection:
            return unpack(_row(connection, _entry(connection, number).id))

    def baselines(self, tag: str) -> dict[str, Trace]:
        """By kind of test."""
        with reading(self.path) as connection:
            marked = (entry for entry in _entries(connection, tag) if entry.baseline)
            return {entry.kind: unpack(_row(connection, entry.id)) for entry in marked}

    def set_baseline(self, number: int) -> None:
        """The earlier baseline of that tag and kind stays, as an ordinary test."""
        with writing(self.path) as connection:
            _check_fit_for_baseline(_entry(connection, number).result)
            unpack(_row(connection, number))  # a damaged test must not oust a sound baseline
            _mark(connection, number)

    def delete(self, numbers: list[int], baselines_too: bool = False) -> None:
        with writing(self.path) as connection:
            for entry in [_entry(connection, number) for number in numbers]:
                if entry.baseline and not baselines_too:
                    raise InputError(f"test {entry.id} is a baseline of {entry.tag}; mark another, or give --force")
                connection.execute("DELETE FROM tests WHERE id = ?", (entry.id,))

    def export(self, path: Path, tag: str | None = None) -> int:
        """Write a history file of all tests, or one tag's, and give their count."""
        if path.exists():  # it may be the only copy of another machine's tests
            raise InputError(f"{path} already exists; name a new file")
        if not path.parent.is_dir():
            raise InputError(f"{path}: cannot be written: there is no such folder")
        with replacing(path) as scratch, writing(scratch) as connection:
            return _copy(self.path, connection, tag)[0]

    def merge(self, path: Path) -> tuple[int, int]:
        """Add all of an exported file or none, and count the tests added and those already here.

        A baseline that is already marked here stays.
        """
        if not path.is_file():
            raise InputError(f"{path}: there is no such file")
        if self.path.exists() and path.samefile(self.path):
            raise InputError(f"{path} is this history itself")
        with writing(self.path) as connection:
            return _copy(path, connection, None)


def _check_fit_for_baseline(result: dict[str, Any]) -> None:
    empty = all(value is None for value in figures(result).values())
    if cause := result.get("abort_cause") or (empty and result.get("failure")):
        raise InputError(f"a test that was aborted, or measured nothing, cannot be a baseline: {cause}")


def _copy(source: Path, target: sqlite3.Connection, tag: str | None) -> tuple[int, int]:
    added = known = 0
    for row, baseline in _checked_rows(source, tag):
        if number := _find(target, row):
            known += 1
        else:
            number, added = _insert(target, row), added + 1
        if baseline:
            target.execute("INSERT OR IGNORE INTO baselines VALUES (?, ?, ?)", (row.tag, row.kind, number))
    return added, known


def _checked_rows(path: Path, tag: str | None) -> Iterator[tuple[Row, bool]]:
    """A generator, so that a failure of the file being written is not blamed on the one being read."""
    with reading(path) as connection:
        for entry in _entries(connection, tag):
            row = _row(connection, entry.id)
            unpack(row)
            yield row, entry.baseline


def _entries(
    connection: sqlite3.Connection, tag: str | None = None, kind: str | None = None, number: int | None = None
) -> list[Entry]:
    given = {name: value for name, value in (("tag", tag), ("kind", kind), ("id", number)) if value is not None}
    where = " AND ".join(["1", *(f"{name} = :{name}" for name in given)])
    rows = connection.execute(
        f"SELECT id, tag, kind, time, id IN (SELECT test FROM baselines), result FROM tests WHERE {where} "
        "ORDER BY time, id",
        given,
    )
    try:
        return [
            Entry(key, valve, test, datetime.fromisoformat(time), bool(marked), dict(json.loads(result)))
            for key, valve, test, time, marked, result in rows
        ]
    except (ValueError, TypeError):
        raise Damaged("a test's date or result cannot be read") from None


def _entry(connection: sqlite3.Connection, number: int) -> Entry:
    if 0 < number < 2**63 and (found := _entries(connection, number=number)):
        return found[0]
    raise InputError(f"there is no test {number}; `valvetwin history` lists them")


def _row(connection: sqlite3.Connection, number: int) -> Row:
    return Row(*connection.execute(f"SELECT {', '.join(Row._fields)} FROM tests WHERE id = ?", (number,)).fetchone())


def _find(connection: sqlite3.Connection, row: Row) -> int | None:
    """The same recording of the same tag and time, whichever release evaluated and packed it."""
    twins = connection.execute("SELECT id FROM tests WHERE tag = ? AND kind = ? AND time = ?", row[:3]).fetchall()
    for (number,) in twins:
        kept, new = unpack(_row(connection, number)), unpack(row)
        if all(np.array_equal(getattr(kept, key), getattr(new, key), equal_nan=True) for key in ("travel", "pressure")):
            return int(number)
    return None


def _insert(connection: sqlite3.Connection, row: Row) -> int:
    cursor = connection.execute(f"INSERT INTO tests ({', '.join(Row._fields)}) VALUES (?, ?, ?, ?, ?, ?, ?)", row)
    return cursor.lastrowid or 0


def _mark(connection: sqlite3.Connection, number: int) -> None:
    connection.execute("INSERT OR REPLACE INTO baselines SELECT tag, kind, id FROM tests WHERE id = ?", (number,))
