"""The trace file: `#` lines with the format version and nameplate, then a CSV whose header carries the units."""

import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from valvetwin import units
from valvetwin.diagnostics.table import Column, read_table
from valvetwin.diagnostics.trace import Nameplate, Series, Trace
from valvetwin.errors import InputError

VERSION = 1

_VERSION_KEY = "valvetwin-trace"
_WORDS = ("tag", "action", "positioner", "flow_direction", "balance")
_QUANTITIES = {
    "area": (units.AREA, "cm2"),
    "travel": (units.LENGTH, "mm"),
    "supply": (units.PRESSURE, "bar"),
    "port_diameter": (units.LENGTH, "mm"),
    "stem_diameter": (units.LENGTH, "mm"),
    "inlet": (units.PRESSURE, "bar"),
    "outlet": (units.PRESSURE, "bar"),
}
_PA_PER_BAR = 1e5


def write_trace(trace: Trace, path: str | Path) -> None:
    """Save `trace` so that `read_trace`, or a spreadsheet, can open it."""
    columns = {
        "time [s]": trace.time,
        "setpoint [%]": trace.setpoint,
        "travel [%]": trace.travel,
        "pressure [bar]": trace.pressure / _PA_PER_BAR,
    }
    recorded = {name: values for name, values in columns.items() if values is not None}
    try:
        with Path(path).open("w", encoding="utf-8", newline="") as file:
            # Quoted as one cell, so that a comma in a tag cannot start a spreadsheet formula.
            csv.writer(file, lineterminator="\n").writerows(
                [f"# {key}: {' '.join(text.split())}"] for key, text in _header(trace)
            )
            file.write(",".join(recorded) + "\n")
            np.savetxt(file, np.column_stack(list(recorded.values())).round(6), fmt="%.12g", delimiter=",")
    except OSError as error:
        raise InputError(f"{path}: cannot write the trace: {error.strerror}") from None


def read_trace(path: str | Path, area: float | None = None, travel: float | None = None) -> Trace:
    """Load a trace, ours or anyone's. `area` (m²) and `travel` (m) take the place of the header's."""
    with _at(str(path)):
        comments, columns = read_table(Path(path), wanted=("time", "travel", "pressure"))
        header = {match[1].lower(): match[2] for line in comments if (match := re.match(r"([\w-]+):\s*(\S.*)", line))}
        plate = _nameplate(header, {"area": area, "travel": travel})
        time = _in_si(columns["time"], units.TIME)
        if (backwards := np.flatnonzero(np.diff(time) < 0)).size:
            raise InputError(f"time runs backwards after {time[backwards[0]]:g} s; the rows must be in time order")
        pressure = _in_si(columns["pressure"], units.PRESSURE)
        trace = Trace(time, columns["travel"].values, pressure, nameplate=plate, test=header.get("test"))
        return _with_travel_in_percent(trace, columns["travel"])


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _header(trace: Trace) -> Iterator[tuple[str, str]]:
    plate = trace.nameplate
    yield _VERSION_KEY, str(VERSION)
    if trace.test:
        yield "test", trace.test
    for key in _WORDS:
        if word := getattr(plate, key):
            yield key, word
    if plate.bench_set:
        yield "bench_set", " to ".join(f"{end / _PA_PER_BAR:.7g} bar" for end in plate.bench_set)
    for key, (kind, symbol) in _QUANTITIES.items():
        if (value := getattr(plate, key)) is not None:
            yield key, f"{units.parse_unit(symbol, kind).from_si(value):.7g} {symbol}"


def _nameplate(header: dict[str, str], given: dict[str, float | None]) -> Nameplate:
    values: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    if _VERSION_KEY in header and header[_VERSION_KEY] != str(VERSION):
        raise InputError(f"the trace has format {header[_VERSION_KEY][:20]}; this valvetwin reads format {VERSION}")
    for key, text in header.items():
        with _at(f"the '# {key}' line"):
            if key in _WORDS:
                values[key] = text
            elif key == "bench_set":
                values[key] = units.parse_range(text, units.PRESSURE)
            elif key in _QUANTITIES and key not in values:
                values[key] = units.parse_quantity(text, _QUANTITIES[key][0])
                if key in given and values[key] <= 0:
                    raise InputError("must be above zero")
    return Nameplate(**values)


def _in_si(column: Column, kind: units.Kind) -> Series:
    with _at(f"column {column.heading!r}"):
        return np.asarray(units.parse_unit(column.unit, kind).to_si(column.values))


def _with_travel_in_percent(trace: Trace, column: Column) -> Trace:
    if column.unit.lower() in ("%", "pct", "percent"):
        return trace
    length = _in_si(column, units.LENGTH)
    if rated := trace.nameplate.travel:
        return replace(trace, travel=100 * length / rated)
    low, high = np.percentile(length, [0.5, 99.5])
    span = float(high - low) or 1.0
    plate = replace(trace.nameplate, travel=span)
    return replace(trace, travel=100 * (length - low) / span, nameplate=plate, self_scaled=True)
