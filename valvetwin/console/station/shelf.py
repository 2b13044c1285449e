"""Snapshots kept under names of their user's choosing."""

import base64
import unicodedata
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from valvetwin.emulator.identity import Identity
from valvetwin.emulator.snapshot import Snapshot, check
from valvetwin.errors import InputError, UnknownName

LONGEST_NAME = 80
"""Bytes of UTF-8, which leaves room for the folder within the 260 characters that Windows allows a path."""

_SUFFIX = ".snapshot"


class Shelf:
    """A file's name is the snapshot's in base 32, which no file system takes for a path, a device or another name."""

    def __init__(self, data_dir: Path, plant: Identity) -> None:
        self._folder, self._plant = data_dir / "snapshots", plant

    def has(self, name: str) -> bool:
        return self._path(name).is_file()

    def save(self, name: str, snapshot: Snapshot) -> None:
        path = self._path(name)
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{self._folder}: cannot be made: {error.strerror or error}") from None
        snapshot.save(path)

    def load(self, name: str) -> Snapshot:
        """One that this plant can take, so that a refusal comes before anything is stopped for it."""
        snapshot = Snapshot.load(self._existing(name), f"snapshot {name!r}")
        check(snapshot, self._plant)
        return snapshot

    def delete(self, name: str) -> None:
        try:
            self._existing(name).unlink()
        except OSError as error:
            raise InputError(f"snapshot {name!r} cannot be deleted: {error.strerror or error}") from None

    def listed(self) -> list[dict[str, Any]]:
        """Newest first. One that cannot be restored here says why."""
        return sorted(map(self._describe, self._names()), key=lambda each: each["saved"], reverse=True)

    def _describe(self, name: str) -> dict[str, Any]:
        saved = datetime.fromtimestamp(self._path(name).stat().st_mtime, UTC).isoformat(timespec="milliseconds")
        try:
            snapshot = self.load(name)
        except InputError as error:
            return {"name": name, "saved": saved, "time": None, "problem": str(error)}
        return {"name": name, "saved": saved, "time": snapshot.time, "problem": None}

    def _path(self, name: str) -> Path:
        name = unicodedata.normalize("NFC", name.strip())
        if not name or not name.isprintable() or len(name.encode()) > LONGEST_NAME:
            raise InputError(f"a snapshot's name is one line of text, of 1 to {LONGEST_NAME} bytes")
        return self._folder / f"s-{base64.b32encode(name.encode()).decode().rstrip('=')}{_SUFFIX}"

    def _existing(self, name: str) -> Path:
        if not self.has(name):
            raise UnknownName("snapshot", name, self._names())
        return self._path(name)

    def _names(self) -> list[str]:
        return [name for path in self._folder.glob(f"s-*{_SUFFIX}") if (name := self._name_of(path))]

    def _name_of(self, path: Path) -> str | None:
        code = path.stem.removeprefix("s-")
        try:
            name = base64.b32decode(code + "=" * (-len(code) % 8)).decode()
            return name if self._path(name) == path else None
        except ValueError:  # someone else's file
            return None
