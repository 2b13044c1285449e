"""A valve list as a document whose places are rows and the user's own headings."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from valvetwin.emulator.parts.actuator import GEARED
from valvetwin.emulator.presets import with_preset
from valvetwin.emulator.valvelist.cells import FAIL_LAST, decimal_mark, fluid_name, is_blank, read_cell
from valvetwin.emulator.valvelist.headings import columns, fields, near_miss
from valvetwin.emulator.valvelist.keys import ENDS, Target
from valvetwin.errors import InputError
from valvetwin.files.document import MAX_BYTES, Document, Key, parse_document
from valvetwin.files.table import Table, read_table
from valvetwin.files.table.fields import Column, key
from valvetwin.files.text import read_bytes

_SUFFIXES = {".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls"}
_SETTING = re.compile(r"(?i)(version|name|seed|step|units)\s*:\s*(.+)")
_PLAIN_UNITS = {"", "rated", "100", "gpm", "usgpm", "m3h", "gmol", "kgkmol", "cycles"}
"""What may follow the heading of a plain number. Anything else, as in Cv (calc), makes it another number."""
_ACTION = ("actuator", "action")
_FLUID = ("process", "fluid")
_PROPERTIES = {(*_FLUID, name) for name in ("specific_gravity", "density", "molar_mass")}


@dataclass
class ValveList(Document):
    rows: list[int] = field(default_factory=list)
    headings: list[dict[Key, str]] = field(default_factory=list)  # of each row's filled cells
    problems: dict[int, list[InputError]] = field(default_factory=dict)  # cells that could not be read
    ignored: dict[str, str | None] = field(default_factory=dict)  # headings, each with its near miss

    def place(self, key: Key) -> str:
        if len(key) < 2 or not isinstance(index := key[1], int):
            return super().place(key)
        row, path = f"{self.name}: row {self.rows[index]}", key[2:]
        if not path:
            return row
        tag = self.data["valves"][index].get("tag")
        row += f" ({tag[:40]})" if tag and path != ("tag",) else ""
        given = self.headings[index]
        near = [given[path]] if path in given else [h for at, h in given.items() if at[: len(path)] == path[: len(at)]]
        return f"{row}, {' and '.join(near) or '.'.join(map(str, path))}"


def is_valve_list(path: Path) -> bool:
    """By its name, but .txt is what Excel calls a TSV and Notepad a YAML file."""
    if path.suffix.lower() == ".txt":
        return not re.search(rb"valves\"?\s*:", read_bytes(path, MAX_BYTES).replace(b"\0", b""))
    return path.suffix.lower() in _SUFFIXES


def read_list(path: Path, most: int) -> ValveList:
    table = read_table(path, fields())
    if len(table.lines) > most:
        raise InputError(f"{table.name}: line {table.lines[most]}: a plant has at most {most:,} valves")
    used = {name: column for name, column in table.columns.items() if _is_meant(columns()[name], column)}
    unknown = table.unknown + [column.heading for name, column in table.columns.items() if name not in used]
    document = ValveList(table.name, _settings(table) | {"valves": []})
    document.ignored = {" ".join(heading.split()): near_miss(heading) for heading in unknown}

    rows = [(line, {name: row[name] for name in used if not is_blank(row[name])}) for line, row in table.rows()]
    numeric = {name for name in used if columns()[name].holds in ("number", "quantity")}
    mark = decimal_mark(cell for _, row in rows for name, cell in row.items() if name in numeric)
    mark = mark or ("." if table.separator == "," else None)
    for line, row in rows:
        if row:
            _add_row(document, line, row, used, mark)
    if not document.rows:
        raise InputError(f"{table.name}: has no valves below its header")
    return document


def _is_meant(target: Target, column: Column) -> bool:
    return target.holds != "number" or key(column.unit).strip("-") in _PLAIN_UNITS


def _settings(table: Table) -> dict[str, Any]:
    found = (_SETTING.fullmatch(remark.strip('"')) for remark in table.remarks)
    settings: dict[str, Any] = {each[1].lower(): each[2] for each in found if each}
    if settings.get("units", "").startswith("{"):
        settings["units"] = parse_document(settings["units"], f"{table.name}: units").data
    return settings


def _add_row(document: ValveList, line: int, row: dict[str, str], used: dict[str, Column], mark: str | None) -> None:
    index = len(document.rows)
    entry: dict[str, Any] = {}
    headings: dict[Key, str] = {("tag",): repr(used["tag"].heading)}
    document.rows.append(line)
    document.headings.append(headings)
    document.data["valves"].append(entry)

    problems: list[tuple[Key, str]] = []
    fails_last = False
    described = any(columns()[name].path in _PROPERTIES for name in row)
    for name in sorted(row, key=lambda name: (len(columns()[name].path), used[name].index)):
        target, column = columns()[name], used[name]
        headings[target.path] = " and ".join(
            dict.fromkeys(filter(None, [headings.get(target.path), repr(column.heading)]))
        )
        try:
            value = read_cell(row[name], target, column.heading, column.unit, mark)
            if value == FAIL_LAST and target.path == _ACTION:
                fails_last = True
                continue
            if target.path == _FLUID and isinstance(value, str):
                value = {} if described else _fluid(target, value)
            elif target.expand:
                value = target.expand(value)
            _put(entry, (*target.path, target.end) if target.end else target.path, value)
        except InputError as problem:
            problems.append((target.path, str(problem)))
    for path in dict.fromkeys(columns()[name].path for name in row if columns()[name].end):
        if not _join_ends(entry, path) and path not in dict(problems):
            problems.append((path, "needs both its low and its high end"))
    if fails_last and not _stays_put(entry):
        problems.append((_ACTION, "this actuator does not stay in its last position; on air, add a lock-up accessory"))
    document.problems[index] = [document.error(("valves", index, *path), message) for path, message in problems]


def _stays_put(entry: dict[str, Any]) -> bool:
    """Whether the row's valve fails last. An electro-hydraulic actuator is left without its spring, so that it does."""
    try:
        merged = with_preset(entry)
    except InputError:
        return True  # the unknown preset is reported in its own column
    actuator = merged["actuator"]
    if actuator["type"] == "electro-hydraulic":
        return not entry.setdefault("actuator", {}).setdefault("spring_return", False)
    if actuator["type"] == "hydraulic":
        return actuator.get("centre") not in ("open", "float")
    return actuator["type"] in GEARED or merged.get("accessories", {}).get("lock_up") not in (None, False)


def _fluid(target: Target, name: str) -> Any:
    try:
        return target.expand(fluid_name(name)) if target.expand else name
    except InputError as problem:
        raise InputError(f"{problem}; or give the row an SG, a density or a molar mass") from None


def _put(section: dict[str, Any], path: tuple[str, ...], value: Any) -> None:
    for part in path[:-1]:
        section = section.setdefault(part, {})
        if not isinstance(section, dict):
            raise InputError("is given twice; leave one of the cells empty")
    earlier = section.setdefault(path[-1], dict(value) if isinstance(value, dict) else value)
    if earlier != value:
        raise InputError(f"says both {earlier} and {value}")


def _join_ends(section: dict[str, Any], path: tuple[str, ...]) -> bool:
    """Make a range of two columns' cells. False, with the key removed, if one is missing."""
    for part in path[:-1]:
        section = section.get(part, {})
    ends = section.pop(path[-1], None)
    if isinstance(ends, dict) and all(end in ends for end in ENDS):
        section[path[-1]] = [ends[end] for end in ENDS]
    return path[-1] in section
