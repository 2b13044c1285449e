"""A scenario's trace, written as it is played, so that its length costs no memory."""

import contextlib
import csv
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from valvetwin.errors import InputError
from valvetwin.files.saving import replacing
from valvetwin.scenarios.script.signals import Signal

FORMAT = "valvetwin scenario trace"
VERSION = 1
_BATCH = 200_000
"""Values that wait in memory."""

Rows = list[list[float]]


@contextlib.contextmanager
def _csv(path: Path, headings: list[str]) -> Iterator[Callable[[Rows], None]]:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(f"# format: {FORMAT}\n# version: {VERSION}\n")
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(f"'{text}" if text[0] in "=+-@" else text for text in headings)  # or it would be a formula
        yield lambda rows: writer.writerows([f"{value:.10g}" for value in row] for row in rows)


@contextlib.contextmanager
def _parquet(path: Path, headings: list[str]) -> Iterator[Callable[[Rows], None]]:
    import pyarrow.parquet  # here, since a run without a Parquet trace should not wait for it

    metadata = {"format": FORMAT, "version": str(VERSION)}
    schema = pyarrow.schema([(heading, pyarrow.float64()) for heading in headings], metadata)
    with path.open("wb") as file, pyarrow.parquet.ParquetWriter(file, schema) as writer:
        yield lambda rows: writer.write_table(pyarrow.table(list(map(list, zip(*rows, strict=True))), schema=schema))


@contextlib.contextmanager
def recording(path: Path, signals: Sequence[Signal]) -> Iterator[Callable[[float], None]]:
    """Yields a function that adds a row for a time, in the plant's units. The file appears, whole, at the end."""
    opener = {".csv": _csv, ".parquet": _parquet}.get(path.suffix.lower())
    if opener is None:
        raise InputError(f"{path}: a trace's name must end in .csv or .parquet")
    headings = ["time [s]", *(f"{signal} [{signal.unit.symbol}]".removesuffix(" []") for signal in signals)]
    rows: Rows = []
    failures: list[OSError] = []  # kept for the end, since a full disk must not stop the plant's clock

    def add(time: float) -> None:
        rows.append([time, *(signal.unit.from_si(signal.read()) for signal in signals)])
        if len(rows) * len(headings) >= _BATCH:
            flush()

    def flush() -> None:
        try:
            if rows and not failures:
                write(rows)
        except OSError as failure:
            failures.append(failure)
        rows.clear()

    with replacing(path) as scratch, opener(scratch, headings) as write:
        yield add
        flush()
        if failures:
            raise failures[0]
