"""A data set's folder: `manifest.json`, and numbered parts under `recordings/` and `truth/`.

Labels have files of their own, so that `recordings/` alone can be handed to someone for a blind trial.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from valvetwin.diagnostics.trace import Nameplate
from valvetwin.errors import InputError
from valvetwin.files.saving import replacing, save_text
from valvetwin.scenarios.campaign.recording import TEST_COLUMNS, Recording

VERSION = 1
MANIFEST = "manifest.json"
FOLDERS = ("recordings", "truth")

_VERSION_KEY = "valvetwin_dataset"
_NOT_NUMBERS = dict.fromkeys(("id", "label", "datasheet", "fault", "size_unit", "loop_type"), pa.string()) | {
    "oscillates": pa.bool_()
}


@dataclass(frozen=True)
class Manifest:
    name: str
    kind: str
    cases: int
    seed: int
    part_size: int
    versions: dict[str, str]
    campaign: dict[str, Any]

    @property
    def parts(self) -> range:
        return range(-(-self.cases // self.part_size))

    def numbers(self, part: int) -> range:
        return range(part * self.part_size, min((part + 1) * self.part_size, self.cases))


def write_manifest(folder: Path, manifest: Manifest) -> None:
    save_text(folder / MANIFEST, json.dumps({_VERSION_KEY: VERSION} | asdict(manifest), indent=2) + "\n")


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(f"{folder}: is not a data set; it has no {MANIFEST}")
    try:
        keys = json.loads(path.read_text(encoding="utf-8"))
        version = keys.pop(_VERSION_KEY)
        if version == VERSION:
            return Manifest(**keys)
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path}: is not the manifest of a valvetwin data set, or is damaged") from None
    raise InputError(f"{path}: the data set has format {version!r:.20}; this valvetwin reads format {VERSION}")


def part_path(folder: Path, which: str, part: int) -> Path:
    return folder / which / f"part-{part:06d}.parquet"


def missing_parts(folder: Path, manifest: Manifest) -> list[int]:
    """A part counts once both its files are whole. Parquet's footer comes last, so a file cut short has none."""

    def is_whole(path: Path) -> bool:
        try:
            with path.open("rb") as file:
                pq.read_metadata(file)
        except (OSError, pa.ArrowException):
            return False
        return True

    return [part for part in manifest.parts if not all(is_whole(part_path(folder, each, part)) for each in FOLDERS)]


def encode_part(recordings: Sequence[Recording], truths: Sequence[Mapping[str, Any]]) -> tuple[bytes, bytes]:
    """The contents of a part's files. Workers send these back, so a cluster needs no shared disk."""
    columns = {"id": pa.array([truth["id"] for truth in truths])} | _arrays(recordings, "")
    if baselines := [each.baseline for each in recordings if each.baseline]:
        columns |= _arrays(baselines, "baseline_")
    true = {key: pa.array([each[key] for each in truths], _NOT_NUMBERS.get(key, pa.float64())) for key in truths[0]}
    return _parquet(columns), _parquet(true)


def _arrays(recordings: Sequence[Recording], prefix: str) -> dict[str, Any]:
    """Single precision is finer than any sensor, but not fine enough for a long record's clock."""
    about = [
        json.dumps({"units": each.units, "nameplate": asdict(each.nameplate), "loop_type": each.loop_type, **each.log})
        for each in recordings
    ]
    arrays = {f"{prefix}about": pa.array(about)}
    for name in recordings[0].columns if recordings[0].kind == "loop" else TEST_COLUMNS:
        # A channel that a valve lacks is an empty list, so that every part has the same schema.
        series = [each.columns.get(name, np.empty(0)) for each in recordings]
        offsets = pa.array(np.cumsum([0, *map(len, series)]), pa.int32())
        values = np.concatenate(series, dtype="f8" if name == "time" else "f4")
        arrays[prefix + name] = pa.ListArray.from_arrays(offsets, values)
    return arrays


def _parquet(columns: Mapping[str, Any]) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(pa.table(columns), sink, compression="zstd", use_dictionary=False, write_page_checksum=True)
    return bytes(sink.getvalue())


def write_part(folder: Path, part: int, contents: tuple[bytes, bytes]) -> None:
    for which, content in zip(FOLDERS, contents, strict=True):
        with replacing(part_path(folder, which, part)) as scratch:
            scratch.parent.mkdir(exist_ok=True)
            scratch.write_bytes(content)


def read_table(path: Path) -> Any:
    with _reading(path), path.open("rb") as file:
        # Pre-buffering reads on a thread of Arrow's, which aborts the process if it touches `file` as Python exits.
        return pq.ParquetFile(file, pre_buffer=False, page_checksum_verification=True).read(use_threads=False)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, pa.ArrowException):
        raise InputError(f"{path}: is damaged; delete it, and run `valvetwin dataset` again to remake it") from None


def decode_recording(table: Any, row: int, kind: str) -> Recording:
    now = _decode(table, row, kind, "")
    return (
        replace(now, baseline=_decode(table, row, kind, "baseline_")) if "baseline_about" in table.column_names else now
    )


def _decode(table: Any, row: int, kind: str, prefix: str) -> Recording:
    log = json.loads(table[f"{prefix}about"][row].as_py())
    units, plate, loop_type = log.pop("units"), log.pop("nameplate"), log.pop("loop_type")
    plate["bench_set"] = plate["bench_set"] and tuple(plate["bench_set"])
    columns = {name: table[prefix + name][row].values.to_numpy().astype(np.float64) for name in units}
    return Recording(kind, columns, units, Nameplate(**plate), None, loop_type, log)
