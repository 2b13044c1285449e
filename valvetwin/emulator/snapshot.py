"""A plant at one instant, in memory and as a file.

The file is a zip of `snapshot.json` and two tables of little-endian doubles, each with a row for every valve:
`state`, whose columns the JSON names, and `delays`, for the valves whose process has a dead time.
"""

import json
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from valvetwin.emulator.engine import Engine
from valvetwin.emulator.faults import FAULTS
from valvetwin.emulator.faults.timing import Injection
from valvetwin.emulator.identity import Identity
from valvetwin.emulator.kernel.layout import FIELDS, STATE, Array
from valvetwin.emulator.kernel.process import DELAY_SLOTS
from valvetwin.emulator.valve import Valve
from valvetwin.errors import InputError
from valvetwin.files.saving import replacing
from valvetwin.files.schema import Section

VERSION = 1

_VERSION_KEY = "valvetwin-snapshot"
_CONTENTS = "snapshot.json"
_STATE_NAMES = list(FIELDS)[STATE]
_MOST_BYTES = 2**30
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, TypeError, RuntimeError)


class Contents(Section):
    plant: Identity
    nanoseconds: Annotated[int, Field(ge=0, lt=2**63)]
    time: float
    fields: list[str]
    delayed: list[str]
    faults: dict[str, dict[str, Injection]]


@dataclass(frozen=True, eq=False)
class Snapshot:
    """For `Plant.restore`. It holds valves by tag and fields by name, so neither's order matters."""

    time: float
    _contents: Contents = field(repr=False)
    _state: Array = field(repr=False)
    _delays: Array = field(repr=False)

    def save(self, path: str | PathLike[str]) -> None:
        """Write it whole, or leave what was there."""
        contents = {_VERSION_KEY: VERSION} | self._contents.model_dump(mode="json")
        with replacing(Path(path)) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(_CONTENTS, json.dumps(contents))
            archive.writestr("state", self._state.astype("<f8").tobytes())
            archive.writestr("delays", self._delays.astype("<f8").tobytes())

    @classmethod
    def load(cls, path: str | PathLike[str], name: str | None = None) -> Self:
        """Messages call the file by `name`, if it has one."""
        place = name or path
        try:
            with zipfile.ZipFile(path) as archive:
                contents = _read_contents(archive)
                state = _read_table(archive, "state", len(contents.plant.tags), len(contents.fields))
                delays = _read_table(archive, "delays", len(contents.delayed), DELAY_SLOTS)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        except OSError as error:
            raise InputError(f"{place}: cannot be read: {error.strerror or error}") from None
        except _DAMAGE:
            raise InputError(f"{place}: is damaged, or is not a snapshot") from None
        return cls(contents.time, contents, state, delays)


def _read_contents(archive: zipfile.ZipFile) -> Contents:
    if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
        raise InputError("is larger than any plant's snapshot")
    data = dict(json.loads(archive.read(_CONTENTS)))
    if (version := data.pop(_VERSION_KEY)) != VERSION:
        raise InputError(f"is a snapshot of version {version!r:.20}; this valvetwin reads version {VERSION}")
    contents = Contents.model_validate(data)
    for name in {name for faults in contents.faults.values() for name in faults} - FAULTS.keys():
        raise InputError(f"has the fault {name!r:.40}, which this valvetwin does not know")
    return contents


def _read_table(archive: zipfile.ZipFile, name: str, rows: int, columns: int) -> Array:
    return np.frombuffer(archive.read(name), "<f8").reshape(rows, columns)


def take(engine: Engine, valves: Sequence[Valve], plant: Identity, nanoseconds: int) -> Snapshot:
    time, delayed = engine.steps / engine.steps_per_second, _delay_rows(engine, valves)
    faults = {valve.tag: given for valve in valves if (given := valve.condition.injections)}
    contents = Contents(
        plant=plant, nanoseconds=nanoseconds, time=time, fields=_STATE_NAMES, delayed=list(delayed), faults=faults
    )
    state = engine.gather(np.arange(STATE.start, STATE.stop))
    return Snapshot(time, contents, state, engine.delays[list(delayed.values())])


def check(snapshot: Snapshot, plant: Identity) -> None:
    if snapshot._contents.plant is not plant and (difference := snapshot._contents.plant.difference(plant)):
        raise InputError(f"this is not a snapshot of a plant with the same valves, seed and step: {difference}")


def put_back(snapshot: Snapshot, engine: Engine, valves: Sequence[Valve]) -> None:
    """The engine's clock is already set. Fields that the snapshot lacks take the values that the plant began with."""
    contents = snapshot._contents
    rows = {tag: row for row, tag in enumerate(contents.plant.tags)}
    columns = np.flatnonzero(np.isin(contents.fields, _STATE_NAMES))
    places = np.array([FIELDS[contents.fields[column]] for column in columns], dtype=np.intp)
    delays = dict(zip(contents.delayed, snapshot._delays, strict=True))
    for tag, row in _delay_rows(engine, valves).items():
        engine.delays[row] = delays.get(tag, engine.delays[row])
    for valve in valves:
        valve._fields[STATE] = valve._as_built[STATE]
        valve._fields[places] = snapshot._state[rows[valve.tag], columns]
        valve.access.finish_orphan()
        if (faults := contents.faults.get(valve.tag, {})) or valve.condition.injections:
            valve.troubles = {}
            valve.condition.set(faults)


def _delay_rows(engine: Engine, valves: Sequence[Valve]) -> dict[str, int]:
    return {valve.tag: int(row) for valve, row in zip(valves, engine.column("delay_row"), strict=True) if row}
