"""Real recordings, listed with their labels in a table."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from valvetwin.diagnostics.stiction.trend import Trend, read_trend, read_written
from valvetwin.diagnostics.trace import Nameplate
from valvetwin.diagnostics.tracefile import read_trace
from valvetwin.errors import InputError
from valvetwin.files.table import Field, Hints, Table, read_table
from valvetwin.scenarios.campaign.recording import Recording
from valvetwin.scenarios.scoring.answer import HEALTHY, STICTION, fault_name
from valvetwin.scenarios.scoring.marking import Key
from valvetwin.scenarios.scoring.source import Source, fingerprint

_NUMBERS = ("size", "onset_s")
_FIELDS = (
    Field("file", ("filename", "path", "recording", "trace"), required=True),
    Field("label", ("fault", "class")),
    Field("stiction", ("sticky",)),
    Field("loop", ("tag",)),
    Field("loop_type", ("type",)),
    *map(Field, ("kind", "baseline", *_NUMBERS)),
)
_KINDS = ("loop", "signature", "step")
_LOOP_TYPES = {name[0]: name for name in ("flow", "level", "pressure", "temperature", "concentration")}
_STICKS = dict.fromkeys(("1", "true", "yes"), STICTION) | dict.fromkeys(("0", "false", "no"), HEALTHY)


@dataclass(frozen=True)
class _Entry:
    path: Path
    kind: str
    baseline: Path | None
    loop_type: str | None


def from_labels(labels: Path, folder: Path, hints: Hints) -> Source:
    """Every recording is read once here, so that a bad file stops the run and is not held against the algorithm."""
    table = read_table(labels, _FIELDS)
    if "label" not in table and STICTION not in table:
        raise InputError(
            f"{labels}: needs a column 'label', with a fault's name or healthy, or 'stiction', with 1 or 0"
        )
    keys: dict[Path, Key] = {}
    entries, contents = [], []
    for line, row in table.rows():
        try:
            key, entry = _key(table, row), _entry(folder, row)
            if entry.path in keys:
                raise InputError(f"{row['file']} is listed twice")
            samples = _samples(_read(entry, hints, read_written))
            contents.append(fingerprint([key.id, key.label, key.loop, key.truth, *samples]))
        except InputError as error:
            raise InputError(f"{labels}: line {line}: {error}") from None
        keys[entry.path] = key
        entries.append(entry)
    if not keys:
        raise InputError(f"{labels}: lists no recordings")
    return Source(
        folder.resolve().name,
        list(keys.values()),
        lambda: (_read(entry, hints) for entry in entries),
        fingerprint(sorted(contents)),
        "label" not in table,
        [labels, *keys, *(entry.baseline for entry in entries if entry.baseline)],
    )


def _key(table: Table, row: Mapping[str, str]) -> Key:
    label = fault_name(row["label"]) if "label" in row else _STICKS.get(row[STICTION].casefold())
    if not label and "label" not in row:
        raise InputError(f"stiction is 1 or 0, true or false, or yes or no, not {row[STICTION]!r:.40}")
    if not label or label in _STICKS:
        raise InputError(f"a label is a fault's name or healthy, not {label!r}; head a column of 1 and 0 'stiction'")
    truth = {name: table.number(row[name]) for name in _NUMBERS if row.get(name)}
    return Key(row["file"].replace("\\", "/"), label, label != HEALTHY, truth, row.get("loop") or None)


def _entry(folder: Path, row: Mapping[str, str]) -> _Entry:
    kind = row.get("kind", "").casefold() or ("signature" if row.get("baseline") else "loop")
    if kind not in _KINDS:
        raise InputError(f"kind is one of {', '.join(_KINDS)}, not {kind!r:.40}")
    if not row["file"]:
        raise InputError("names no file")
    path, baseline = ((folder / row.get(name, "").replace("\\", "/")).resolve() for name in ("file", "baseline"))
    return _Entry(path, kind, baseline if row.get("baseline") else None, _loop_type(row.get("loop_type", "")))


def _loop_type(text: str) -> str | None:
    """In a data set's words, from those or from the first letter of the loop's tag."""
    return _LOOP_TYPES.get(text[0].casefold(), "other") if text else None


def _read(entry: _Entry, hints: Hints, read_loop: Callable[[Path, Hints], Trend] = read_trend) -> Recording:
    baseline = _read(replace(entry, path=entry.baseline, baseline=None), hints, read_loop) if entry.baseline else None
    if entry.kind == "loop":
        return replace(_loop(read_loop(entry.path, hints), entry.loop_type), baseline=baseline)
    trace = read_trace(entry.path, hints=hints)
    # With the tag, an algorithm could learn which valves are the bad ones.
    return Recording.of_test(replace(trace, test=entry.kind, nameplate=replace(trace.nameplate, tag=None)), baseline)


def _loop(trend: Trend, loop_type: str | None) -> Recording:
    columns = {
        "time": np.arange(trend.op.size, dtype=float) if trend.time is None else trend.time,
        "op": trend.op,
        "pv": trend.pv,
        "sp": np.full(trend.op.size, np.nan) if trend.setpoint is None else trend.setpoint,
    }
    return Recording("loop", columns, dict.fromkeys(columns, "") | {"time": "s"}, Nameplate(), None, loop_type)


def _samples(recording: Recording) -> Iterator[bytes]:
    """Not the file's bytes, whose line ends a checkout may change."""
    yield from (values.astype("<f4").tobytes() for values in recording.columns.values())
    if recording.baseline:
        yield from _samples(recording.baseline)
