"""The trace file: `#` lines with the format version and nameplate, then a CSV whose header carries the units."""

import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from valvetwin import units
from valvetwin.diagnostics.trace import Nameplate, Series, Trace
from valvetwin.errors import InputError
from valvetwin.files.saving import replacing
from valvetwin.files.table import Field, Hints, Table, read_table
from valvetwin.files.table.fields import key as heading_key

VERSION = 1

_VERSION_KEY = "valvetwin-trace"
_WORDS = ("tag", "action", "positioner", "flow_direction", "balance", "characteristic", "linkage")
_OWN_WORDS = ("phase", "upstream", "actuator")
_LINKAGES = ("rack-and-pinion", "lever")
_LOG = ("test", "aborted", "gave_up")
_NUMBERS = ("rated_kv", "rangeability", "fl", "xt", "gamma", "torque_coefficient", "bellows_rate")
_QUANTITIES = {
    "area": (units.AREA, "cm2"),
    "travel": (units.LENGTH, "mm"),
    "supply": (units.PRESSURE, "bar"),
    "port_diameter": (units.LENGTH, "mm"),
    "stem_diameter": (units.LENGTH, "mm"),
    "inlet": (units.PRESSURE, "bar"),
    "outlet": (units.PRESSURE, "bar"),
    "density": (units.DENSITY, "kg/m3"),
    "choking_pressure": (units.PRESSURE_DIFFERENCE, "bar"),
    "dry_inlet": (units.PRESSURE, "bar"),
}
_FLOWS = {"liquid": (units.FLOW, "m3/h"), "gas": (units.GAS_FLOW, "Nm3/h"), "steam": (units.MASS_FLOW, "kg/h")}
_CHANNELS = {
    "setpoint": units.PERCENT,
    "supply": units.PRESSURE,
    "flow": units.FLOW,
    "drive": units.PERCENT,
    "inlet": units.PRESSURE,
    "outlet": units.PRESSURE,
}
"""Read only from our own files: in anyone else's, a column that no analysis needs must not stop it."""
_PA_PER_BAR = 1e5

_TIME = ("t", "timestamp", "date time", "elapsed", "elapsed time", "sample time", "seconds", "zeit", "temps", "tiempo")
_TRAVEL = (
    "position", "pos", "actual travel", "actual position", "stem position", "stem travel", "valve position",
    "valve travel", "position feedback", "travel feedback", "feedback", "stroke", "lift", "hub", "stellung",
)  # fmt: skip
_PRESSURE = (
    "actuator pressure", "port a", "port a pressure", "pressure a", "output pressure", "output a", "act pressure",
    "diaphragm pressure", "loading pressure", "press", "p", "druck", "stelldruck", "pression", "presión",
    "output a pressure", "actuator pressure a", "port 1", "output 1",
)  # fmt: skip
_PORT_B = (
    "port b", "port b pressure", "output b", "output b pressure", "actuator pressure b", "port 2", "output 2",
)  # fmt: skip
_DIFFERENTIAL = (
    "differential", "differential pressure", "diff pressure", "pressure differential", "pressure difference",
    "actuator differential pressure", "actuator differential", "actuator dp", "delta p", "dp", "differenzdruck",
)  # fmt: skip
_FIELDS = (
    Field("time", _TIME, required=True, holds="times"),
    Field("travel", _TRAVEL, required=True, holds="numbers"),
)
_PORTS = (Field("pressure", _PRESSURE, required=True, holds="numbers"), Field("pressure_b", _PORT_B, holds="numbers"))
_ACROSS = (Field("differential", _DIFFERENTIAL, required=True, holds="numbers"),)


def write_trace(trace: Trace, path: str | Path) -> None:
    """Save `trace` so that `read_trace`, or a spreadsheet, can open it."""
    columns = {
        "time [s]": trace.time,
        "setpoint [%]": trace.setpoint,
        "travel [%]": trace.travel,
        "pressure [bar]": trace.port_a / _PA_PER_BAR,
        "pressure_b [bar]": None if trace.pressure_b is None else trace.pressure_b / _PA_PER_BAR,
        "supply [bar]": None if trace.supply is None else trace.supply / _PA_PER_BAR,
        f"flow [{_FLOWS[trace.nameplate.phase or 'liquid'][1]}]": None if trace.flow is None else trace.flow * 3600,
        "drive [%]": trace.drive,
        "inlet [bar]": None if trace.inlet is None else trace.inlet / _PA_PER_BAR,
        "outlet [bar]": None if trace.outlet is None else trace.outlet / _PA_PER_BAR,
    }
    recorded = {name: values for name, values in columns.items() if values is not None}
    with replacing(Path(path)) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        # Quoted as one cell, so that a comma in a tag cannot start a spreadsheet formula.
        csv.writer(file, lineterminator="\n").writerows(
            [f"# {key}: {' '.join(text.split())}"] for key, text in _header(trace)
        )
        file.write(",".join(recorded) + "\n")
        np.savetxt(file, np.column_stack(list(recorded.values())).round(6), fmt="%.12g", delimiter=",")


def read_trace(
    path: str | Path, area: float | None = None, travel: float | None = None, hints: Hints | None = None
) -> Trace:
    """Load a trace, ours or anyone's. `area` (m²) and `travel` (m) take the place of the header's."""
    table = _read_table(path, hints)
    header = {match[1].lower(): match[2] for line in table.remarks if (match := re.match(r"([\w-]+):\s*(\S.*)", line))}
    with _at(str(path)):
        plate = _nameplate(header, {"area": area, "travel": travel})
        log = _log(header)
    if not table.lines:
        raise InputError(f"{path}: there are no samples below the header")
    time = table.seconds("time")
    if (backwards := np.flatnonzero(np.diff(time) < 0)).size:
        line = table.lines[backwards[0] + 1]
        raise InputError(f"{path}: line {line}: time runs backwards; the rows must be in time order")
    in_percent = table.unit("travel").lower() in ("%", "pct", "percent", "% open")
    lift = table.numbers("travel") if in_percent else table.in_si("travel", units.LENGTH)
    channels = _CHANNELS | {"flow": _FLOWS[plate.phase or "liquid"][0]}
    log |= {name: table.in_si(name, kind) for name, kind in channels.items() if name in table}
    pressure, other = _pressures(table, plate)
    if plate.actuator is None and (other is not None or "differential" in table):
        plate = replace(plate, actuator="double-acting")
    trace = Trace(time, lift, pressure, nameplate=plate, pressure_b=other, **log)
    return trace if in_percent else _with_travel_in_percent(trace)


def _read_table(path: str | Path, hints: Hints | None) -> Table:
    """Beside an actuator's pressure, a differential may be the line's. So it counts only when it stands alone."""
    fields = _FIELDS + _own_fields(path)
    try:
        return read_table(path, fields + _PORTS, hints)
    except InputError as error:
        try:
            table = read_table(path, fields + _ACROSS, hints)
        except InputError:
            raise error from None
        ports = {heading_key(name) for field in _PORTS for name in (field.name, *field.aliases)}
        chosen = hints is not None and "differential" in hints.columns
        if not chosen and any(heading_key(re.sub(r"[\[(].*", "", heading)) in ports for heading in table.unknown):
            raise
        return table


def _pressures(table: Table, plate: Nameplate) -> tuple[Series, Series | None]:
    """What drives the stem, and the second port. A single-acting valve's positioner may log an idle one."""
    if "differential" in table:
        return table.in_si("differential", units.PRESSURE_DIFFERENCE), None
    first = table.in_si("pressure", units.PRESSURE)
    if "pressure_b" not in table:
        return first, None
    second = table.in_si("pressure_b", units.PRESSURE)
    return (first - second, second) if plate.two_sided or np.ptp(second) > 0.1 * np.ptp(first) else (first, None)


def _own_fields(path: str | Path) -> tuple[Field, ...]:
    try:
        with Path(path).open("rb") as file:
            ours = _VERSION_KEY.encode() in file.read(200).replace(b"\0", b"")
    except OSError:
        ours = False  # the table reader says what is wrong
    return tuple(Field(name, (), holds="numbers") for name in _CHANNELS) if ours else ()


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _header(trace: Trace) -> Iterator[tuple[str, str]]:
    plate = trace.nameplate
    yield _VERSION_KEY, str(VERSION)
    for key in _LOG:
        if word := getattr(trace, key):
            yield key, word
    if trace.unpowered:
        yield "power", "lost"
    for key in _NUMBERS:
        if (number := getattr(plate, key)) is not None:
            yield key, f"{number:.7g}"
    for key in _WORDS + _OWN_WORDS:
        if word := getattr(plate, key):
            yield key, word
    if plate.bench_set:
        yield "bench_set", " to ".join(f"{end / _PA_PER_BAR:.7g} bar" for end in plate.bench_set)
    for key, (kind, symbol) in _QUANTITIES.items():
        if (value := getattr(plate, key)) is not None:
            yield key, f"{units.parse_unit(symbol, kind).from_si(value):.7g} {symbol}"
    for key, pairs in (("settings", trace.settings.items()), ("marks", [(name, at) for at, name in trace.marks])):
        if pairs:
            yield key, " ".join(f"{name}={value:.12g}" for name, value in pairs)


def _log(header: dict[str, str]) -> dict[str, Any]:
    """What the test wrote down beside its samples."""
    if _VERSION_KEY not in header:
        return {"test": header.get("test")}
    marks = tuple((time, name) for name, time in _pairs(header, "marks"))
    noted = {"settings": dict(_pairs(header, "settings")), "marks": marks, "unpowered": header.get("power") == "lost"}
    return {key: header.get(key) for key in _LOG} | noted


def _pairs(header: dict[str, str], key: str) -> list[tuple[str, float]]:
    with _at(f"the '# {key}' line"):
        return [(name, _number(value)) for name, _, value in (p.partition("=") for p in header.get(key, "").split())]


def _number(text: str) -> float:
    with suppress(ValueError):
        if np.isfinite(number := float(text)):
            return number
    raise InputError(f"{text[:40]!r} is not a number")


def _nameplate(header: dict[str, str], given: dict[str, float | None]) -> Nameplate:
    values: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    if _VERSION_KEY in header and header[_VERSION_KEY] != str(VERSION):
        raise InputError(f"the trace has format {header[_VERSION_KEY][:20]}; this valvetwin reads format {VERSION}")
    for key, text in header.items():
        with _at(f"the '# {key}' line"):
            if key in _WORDS or (key in _OWN_WORDS and _VERSION_KEY in header):
                if key == "phase" and text not in _FLOWS:
                    raise InputError(f"must be one of {', '.join(_FLOWS)}")
                if key == "linkage" and text not in _LINKAGES:
                    raise InputError(f"must be {' or '.join(_LINKAGES)}")
                values[key] = text
            elif key in _NUMBERS and _VERSION_KEY in header:
                values[key] = _number(text)
            elif key == "bench_set":
                values[key] = units.parse_range(text, units.PRESSURE)
            elif key in _QUANTITIES and key not in values and (key != "density" or _VERSION_KEY in header):
                values[key] = units.parse_quantity(text, _QUANTITIES[key][0])
                if key in given and values[key] <= 0:
                    raise InputError("must be above zero")
    return Nameplate(**values)


def _with_travel_in_percent(trace: Trace) -> Trace:
    length = trace.travel
    if rated := trace.nameplate.travel:
        return replace(trace, travel=100 * length / rated)
    low, high = np.percentile(length, [0.5, 99.5])
    span = float(high - low) or 1.0
    plate = replace(trace.nameplate, travel=span)
    return replace(trace, travel=100 * (length - low) / span, nameplate=plate, self_scaled=True)
