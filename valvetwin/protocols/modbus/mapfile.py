"""A user's register map, from YAML or from a table."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from valvetwin.emulator.plant import Plant
from valvetwin.errors import InputError, suggest
from valvetwin.files.document import Document, combined, read_document
from valvetwin.files.table import Field, read_table
from valvetwin.protocols.modbus.addresses import STYLES, parse_style
from valvetwin.protocols.modbus.layout import DefaultMap, RegisterMap, UserMap
from valvetwin.protocols.modbus.maprow import KEYS, Row, parse_order, whole_number

VERSION = "1"
_FLAG = "--modbus-addressing"
_DEFAULTS = ("unit", "order")
_SETTINGS = ("version", "addressing", *_DEFAULTS)
_ALIASES = {
    "unit": ("unit id", "slave", "slave id"),
    "address": ("register",),
    "tag": ("valve",),
    "type": ("data type",),
    "order": ("byte order",),
    "factor": ("scale",),
}
_REMARKS = ("note", "comment", "remark")

_Contents = tuple[dict[str, str], list[Row | InputError]]
"""A file's settings, and each of its rows or what is wrong with it."""


def register_map(plant: Plant, path: Path | None = None, addressing: str | None = None) -> RegisterMap:
    """The map in `path`, or the default one. Raises `InputError` with every row that is wrong."""
    if path is None:
        if addressing:
            raise InputError(f"{_FLAG} says how to read a register map; give one with --modbus-map")
        return DefaultMap(plant.valves)
    settings, rows = _read_yaml(path) if path.suffix.lower() in (".yaml", ".yml") else _read_table(path)
    try:
        style = _checked_style(settings, addressing)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    defaults = {key: settings[key] for key in _DEFAULTS if key in settings}
    layout, errors = UserMap(), [] if rows else [InputError(f"{path}: maps no registers")]
    for row in rows:
        if isinstance(row, InputError):
            errors.append(row)
            continue
        try:
            Row(row.line, {**defaults, **row.cells}, row.number).add_to(layout, plant, style)
        except InputError as error:
            errors.append(InputError(f"{path}:{row.line}: {error}"))
    if errors:
        raise combined(errors)
    return layout


def _checked_style(settings: Mapping[str, str], addressing: str | None) -> str:
    """Checks the other settings too, so that a wrong default is not blamed on every row."""
    if settings.get("version", VERSION) != VERSION:
        raise InputError(f"version: this valvetwin reads version {VERSION}, not {settings['version']}")
    parse_order(settings.get("order", "ABCD"))
    try:
        whole_number(settings.get("unit", "1"), 0, 255)
    except InputError as error:
        raise InputError(f"unit: {error}") from None
    styles = {parse_style(text) for text in (settings.get("addressing"), addressing) if text}
    if not styles:
        raise InputError(
            f"say whether its addresses are {', '.join(STYLES[:-1])} or {STYLES[-1]}: with {_FLAG}, with a line such as"
            " 'addressing: 40001' in YAML, or with '# addressing: 40001' above a table"
        )
    if len(styles) > 1:
        raise InputError(f"its addressing is {settings['addressing']}, but {_FLAG} says {addressing}")
    return styles.pop()


def _read_yaml(path: Path) -> _Contents:
    document = read_document(path)
    if not isinstance(document.data, dict) or not isinstance(document.data.get("registers"), list):
        raise document.error((), "expected a register map: version, addressing and a list of registers")
    header = {key: value for key, value in document.data.items() if key != "registers"}
    settings = _cells(document, (), header, _SETTINGS)
    return settings, list(_yaml_rows(document))


def _yaml_rows(document: Document) -> Iterator[Row | InputError]:
    for index, given in enumerate(document.data["registers"]):
        try:
            cells = _cells(document, ("registers", index), given, KEYS)
            yield Row(document.lines.get(("registers", str(index)), 1), cells, float)
        except InputError as error:
            yield error


def _cells(document: Document, at: tuple[str | int, ...], given: Any, known: tuple[str, ...]) -> dict[str, str]:
    if not isinstance(given, dict):
        raise document.error(at, "expected keys, like {address: 40001, tag: FV-101, point: setpoint, type: float32}")
    cells, errors = {}, []
    for key, value in given.items():
        text = " to ".join(map(str, value)) if isinstance(value, list) and key.endswith("range") else value
        if key not in known:
            errors.append(document.error((*at, key), f"unknown key; {suggest(key, known)}"))
        elif not isinstance(text, str) or not text.strip():
            errors.append(document.error((*at, key), "expected one value"))
        else:
            cells[key] = text.strip()
    if errors:
        raise combined(errors)
    return cells


def _read_table(path: Path) -> _Contents:
    fields = [Field(key, aliases=_ALIASES.get(key, ()), required=key in ("address", "point")) for key in KEYS]
    table = read_table(path, fields)
    stated = (re.fullmatch(r"[#\s]*(\w+)\s*:\s*(.*)", comment.rstrip(" \t,;")) for comment in table.comments)
    settings = {match[1].lower(): match[2] for match in stated if match and match[1].lower() in _SETTINGS}
    # A column that we skipped could be the one that holds the scaling.
    rows: list[Row | InputError] = [
        InputError(f"{path}: unknown column {heading!r}; {suggest(heading, KEYS)} (a heading like 'note' is skipped)")
        for heading in table.unknown
        if heading and not heading.casefold().startswith(_REMARKS)
    ]
    rows += [
        Row(line, {key: text for key, text in cells.items() if text}, table.number) for line, cells in table.rows()
    ]
    return settings, rows
