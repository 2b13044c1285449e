"""The loader. It holds one part in memory at a time, however large the data set."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import Any

from valvetwin.errors import InputError
from valvetwin.scenarios.campaign import store
from valvetwin.scenarios.campaign.recording import Recording


@dataclass(frozen=True)
class Case:
    id: str
    label: str
    """The class: a fault's name in the catalogue, healthy, or a look-alike's own name."""
    truth: dict[str, Any]
    """In SI, with the unit in the key. None where a value does not apply."""
    datasheet: dict[str, Any] = field(repr=False)
    """The valve with its fault, as an entry of a plant file."""
    _place: tuple[Path, int, str] = field(repr=False, compare=False)

    def recording(self) -> Recording:
        """Only what an instrument would record."""
        path, row, kind = self._place
        return store.decode_recording(_recordings(path, path.stat().st_mtime_ns), row, kind)


@lru_cache(maxsize=1)
def _recordings(path: Path, _modified: int) -> Any:
    return store.read_table(path)


class Dataset:
    """Made by `load_dataset`. Iterate over its cases, or index it by number."""

    def __init__(self, folder: Path, manifest: store.Manifest) -> None:
        self.folder, self.manifest = folder, manifest

    def __len__(self) -> int:
        return self.manifest.cases

    def __iter__(self) -> Iterator[Case]:
        for part in self.manifest.parts:
            yield from self._cases(part)

    def __getitem__(self, number: int) -> Case:
        part, row = divmod(range(len(self))[number], self.manifest.part_size)
        return self._cases(part)[row]

    def _cases(self, part: int) -> list[Case]:
        recordings, truth = (store.part_path(self.folder, which, part) for which in store.FOLDERS)
        cases = []
        for row, values in enumerate(store.read_table(truth).to_pylist()):
            name, label, sheet = values.pop("id"), values.pop("label"), json.loads(values.pop("datasheet"))
            cases.append(Case(name, label, values, sheet, (recordings, row, self.manifest.kind)))
        return cases


def load_dataset(folder: str | PathLike[str]) -> Dataset:
    """Open what `valvetwin dataset` wrote. An unfinished data set is refused."""
    path = Path(folder).absolute()
    manifest = store.read_manifest(Path(folder))
    if missing := store.missing_parts(path, manifest):
        count = f"{len(missing)} of its {len(manifest.parts)} parts are missing or cut short"
        raise InputError(f"{folder}: is unfinished: {count}; run the same `valvetwin dataset` command again")
    return Dataset(path, manifest)
