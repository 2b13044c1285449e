"""A plant: valves stepped together in simulated time."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property, partial
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, Self

import numpy as np

from valvetwin.emulator.assembly import assemble
from valvetwin.emulator.identity import Identity, identify
from valvetwin.emulator.kernel.layout import FIELDS, Array
from valvetwin.emulator.kernel.step import SCAN_PERIOD
from valvetwin.emulator.plantfile import PlantFile, load_plant_file, read_plant
from valvetwin.emulator.points import Served
from valvetwin.emulator.readout import Readout
from valvetwin.emulator.snapshot import Snapshot, check, put_back, take
from valvetwin.emulator.valve import Valve, Write, write_all
from valvetwin.errors import InputError, UnknownName
from valvetwin.files.document import Document

__all__ = ["Plant", "Snapshot", "Write"]


class Plant:
    """Made by `load` or `from_dict`. Index it by tag, or iterate over its valves in file order."""

    def __init__(self, source: PlantFile) -> None:
        header = source.header
        self.source = source
        self.name = header.name
        self._engine = assemble(source)
        served = cache(partial(Served, header.units.by_kind()))
        named = ((tag, entry.datasheet) for entry in source.entries for tag in entry.tags)
        self.valves = tuple(
            Valve(
                tag,
                sheet,
                self._engine,
                index,
                served(sheet.process.fluid.flow_kind, sheet.process.measured, sheet.loop_kind),
            )
            for index, (tag, sheet) in enumerate(named)
        )
        self._readout = Readout(self._engine, [valve._served for valve in self.valves])
        self._by_tag = {valve.tag: valve for valve in self.valves}
        self._nanoseconds = 0
        for entry in source.entries:
            for tag in entry.tags:
                self[tag].keeper = self._by_tag.get(entry.shares or "")
                if entry.faults:
                    self[tag].condition.set(entry.faults)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Read a plant file or a valve list. Raises `InputError` with the place of each problem."""
        return cls(load_plant_file(Path(path)))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """A plant from what a plant file would hold."""
        return cls(read_plant(Document("plant", dict(data))))

    def __getitem__(self, tag: str) -> Valve:
        if tag not in self._by_tag:
            raise UnknownName("valve", tag, self._by_tag)
        return self._by_tag[tag]

    def __contains__(self, tag: object) -> bool:
        return tag in self._by_tag

    def __iter__(self) -> Iterator[Valve]:
        return iter(self.valves)

    def __len__(self) -> int:
        return len(self.valves)

    @property
    def time(self) -> float:
        """Simulated seconds since the start."""
        return self._engine.steps / self._engine.steps_per_second

    @property
    def step(self) -> float:
        """The fixed step, in seconds."""
        return 1 / self._engine.steps_per_second

    def advance(self, seconds: float) -> None:
        """Run for simulated `seconds`, as fast as the machine allows. Parts of a step carry over to the next call."""
        if not isinstance(seconds, Real) or not 0 <= seconds < math.inf:
            raise InputError(f"advance takes a finite number of seconds, zero or more, not {seconds!r}")
        engine = self._engine
        self._nanoseconds += round(seconds * 1e9)
        try:
            engine.run(self._steps_due() - engine.steps)
        except KeyboardInterrupt:
            self._nanoseconds = round(self.time * 1e9)
            raise

    def _steps_due(self) -> int:
        return (self._nanoseconds * self._engine.steps_per_second + 500_000_000) // 1_000_000_000

    def read_all(self) -> Array:
        """Every point of every valve in the plant's units, shaped (valve, point), points in table order."""
        return self._readout.take()

    def sampler(self, fields: Sequence[str]) -> Callable[[], Array]:
        """For our own batches: a quick reader of a few of the kernel's fields, in SI and shaped (valve, field)."""
        return partial(self._engine.gather, np.array([FIELDS[name] for name in fields]))

    def write_all(self, writes: Iterable[Write]) -> None:
        """Apply writes in order: all of them, or none if one is refused."""
        write_all(writes)

    def call_later(self, owner: Hashable, seconds: float | None, action: Callable[[], None]) -> None:
        """Have `advance` do something after simulated `seconds`, to the nearest scan. It replaces the owner's last."""
        scan = None if seconds is None else self._engine.scan + max(1, round(seconds / SCAN_PERIOD))
        self._engine.agenda.set(owner, scan, action)

    @cached_property
    def identity(self) -> Identity:
        return identify(self.source)

    def snapshot(self) -> Snapshot:
        """Everything that decides the future: time, state, settings and faults."""
        return take(self._engine, self.valves, self.identity, self._nanoseconds)

    def restore(self, snapshot: Snapshot | str | PathLike[str]) -> None:
        """Go back to a snapshot, or a saved one, of this plant or another with the same valves. It aborts tests."""
        if isinstance(snapshot, str | PathLike):
            snapshot = Snapshot.load(snapshot)
        if not isinstance(snapshot, Snapshot):
            raise InputError(f"restore takes a snapshot or the path of one, not {snapshot!r:.40}")
        check(snapshot, self.identity)
        for valve in self.valves:
            valve.access.abort()
        self._nanoseconds = snapshot._contents.nanoseconds
        self._engine.steps = self._steps_due()
        put_back(snapshot, self._engine, self.valves)
