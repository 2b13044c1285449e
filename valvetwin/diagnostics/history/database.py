"""The SQLite file: its schema and version, its transactions, and its failures in a user's words."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from valvetwin.errors import InputError

VERSION = 1
APPLICATION_ID = int.from_bytes(b"VTWH")
PATIENCE = 60.0
"""Seconds to wait for another writer."""

_SCHEMA = (
    # AUTOINCREMENT, so that the number of a deleted test never comes to mean another. The samples come last, so
    # that a listing does not read through them.
    """CREATE TABLE tests (
        id INTEGER PRIMARY KEY AUTOINCREMENT, tag TEXT NOT NULL, kind TEXT NOT NULL, time TEXT NOT NULL,
        digest TEXT NOT NULL, result TEXT NOT NULL, header TEXT NOT NULL, samples BLOB NOT NULL)""",
    "CREATE INDEX tests_by_tag ON tests (tag, time)",
    """CREATE TABLE baselines (
        tag TEXT NOT NULL, kind TEXT NOT NULL, test INTEGER NOT NULL UNIQUE REFERENCES tests ON DELETE CASCADE,
        PRIMARY KEY (tag, kind))""",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {VERSION}",
)
_CAUSES = {
    sqlite3.SQLITE_BUSY: "another program is holding the history; close it and try again",
    sqlite3.SQLITE_READONLY: "the history is read-only; allow writing to it and its folder, or use another --data-dir",
    sqlite3.SQLITE_FULL: "the disk is full; free some space, or use another --data-dir",
    sqlite3.SQLITE_IOERR: "the disk failed or is full; check it, or use another --data-dir",
    sqlite3.SQLITE_CANTOPEN: "the history cannot be opened; check that it is a file, and its folder's permissions",
    sqlite3.SQLITE_TOOBIG: "the trace is too large to keep",
}


class Damaged(Exception):
    """A row that is not as it was written."""


def is_database(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(16) == b"SQLite format 3\0"
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """One consistent view. A history that does not exist yet is empty, and is not created by looking."""
    with _explained(path):
        if path.exists():
            with closing(_connect(path)) as connection:
                connection.execute("BEGIN")
                if _has_schema(connection, path):
                    yield connection
                    return
        with closing(_connect(":memory:")) as connection:
            _create(connection)
            yield connection


@contextmanager
def writing(path: Path) -> Iterator[sqlite3.Connection]:
    """One transaction, which is on the disk when the block ends, or else has not happened."""
    with _explained(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(_connect(path)) as connection:
            connection.execute("BEGIN IMMEDIATE")
            if not _has_schema(connection, path):
                _create(connection)
            yield connection
            connection.execute("COMMIT")


def _connect(path: Path | str) -> sqlite3.Connection:
    """A connection for each call lets any thread in. The rollback journal, unlike WAL, works on a network share."""
    connection = sqlite3.connect(path, timeout=PATIENCE, isolation_level=None)
    try:
        for setting in ("synchronous = EXTRA", "foreign_keys = ON", "trusted_schema = OFF"):
            connection.execute(f"PRAGMA {setting}")
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def _create(connection: sqlite3.Connection) -> None:
    for statement in _SCHEMA:
        connection.execute(statement)


def _has_schema(connection: sqlite3.Connection, path: Path) -> bool:
    owner, version = (connection.execute(f"PRAGMA {key}").fetchone()[0] for key in ("application_id", "user_version"))
    if not owner and not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
        return False
    if owner != APPLICATION_ID:
        raise InputError(f"{path}: this is another program's database, not a valvetwin history")
    if version != VERSION:
        raise InputError(f"{path}: the history has format {version}; this valvetwin reads {VERSION}, so upgrade it")
    return True


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.DatabaseError, Damaged, UnicodeDecodeError) as error:  # SQLite's message may quote a bad byte
        damaged = f"the history is damaged ({error}); restore a copy, or move it away to start afresh"
        cause = _CAUSES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF, damaged)
        raise InputError(f"{path}: {cause}. Nothing was changed.") from None
    except OSError as error:
        raise InputError(f"{path}: the history cannot be kept here: {error.strerror}") from None
