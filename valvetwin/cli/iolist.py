"""`valvetwin map`."""

import csv
import io
import json
import sys
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Annotated, Any

import typer

from valvetwin.cli.common import DEMO, JsonOption, PlantArgument, load_plant
from valvetwin.cli.options.modbus import AddressingOption, MapOption
from valvetwin.cli.options.mqtt import PrefixOption
from valvetwin.errors import InputError

if TYPE_CHECKING:
    from valvetwin.protocols.iolist import Row

_HEADINGS = ("point", "range", "access", "unit", "table", "0-based", "40001", "type", "HART", "raw to value")


def io_map(
    plant: PlantArgument = DEMO,
    tags: Annotated[list[str] | None, typer.Option("--tag", metavar="TAG", help="Only this valve; repeatable.")] = None,
    modbus_map: MapOption = None,
    modbus_addressing: AddressingOption = None,
    mqtt_prefix: PrefixOption = "valvetwin",
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the list as CSV.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Print the I/O list: every point's address on every protocol."""
    if as_csv and as_json:
        raise InputError("choose one of --csv and --json")
    from valvetwin.protocols.iolist import COLUMNS, io_list
    from valvetwin.protocols.modbus import register_map

    loaded = load_plant(plant)
    valves = [loaded[tag] for tag in dict.fromkeys(tags)] if tags else loaded.valves
    rows = io_list(loaded, register_map(loaded, modbus_map, modbus_addressing), valves, mqtt_prefix)
    if as_csv:
        _print_csv(COLUMNS, rows)
    elif as_json:  # a row to a line, which is several times quicker than indenting
        print('{"version": 1, "points": [\n' + ",\n".join(map(json.dumps, rows)) + "\n]}")
    else:
        print("\n\n".join(_valve_table(list(own)) for _, own in groupby(rows, lambda row: row["tag"])))


def _print_csv(columns: Sequence[str], rows: Iterable["Row"]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(newline="")  # or Windows would double the line ends
        if sys.platform == "win32" and sys.stdout.encoding == "utf-8" and not sys.stdout.isatty():
            sys.stdout.write("\ufeff")  # without this mark, Excel reads m³/h in the local code page
    writer = csv.writer(sys.stdout)
    writer.writerow(columns)
    writer.writerows(map(_inert, row.values()) for row in rows)


def _inert(cell: Any) -> Any:
    """A spreadsheet runs text that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _valve_table(rows: Sequence["Row"]) -> str:
    first = rows[0]
    tag, poll = first["tag"], first["hart_poll_address"]
    service = "".join(letter if letter.isprintable() else " " for letter in first["service"] or "")
    cells = [_HEADINGS, *map(_cells, rows)]
    layout = "  ".join(f"{{:{max(map(len, column))}}}" for column in zip(*cells, strict=True))
    lines = [
        f"{tag}  {service}",
        f"  OPC UA  {first['opcua_node'].removesuffix(first['point'])}<point>",
        f"  HART    poll address {'none' if poll is None else poll}, long address {first['hart_long_address']}",
        f"  MQTT    {first['mqtt_state']}, {first['mqtt_set'].removesuffix(first['point'])}<point>",
        "",
        *(f"  {layout.format(*line)}" for line in cells),
    ]
    return "\n".join(line.rstrip() for line in lines)


def _cells(row: "Row") -> tuple[str, ...]:
    bit = "" if row["modbus_bit"] is None else f".{row['modbus_bit']}"
    modbus = ["-"] * 5
    if row["modbus_table"]:
        modbus = [str(row["modbus_unit"]), row["modbus_table"], f"{row['modbus_address']}{bit}"]
        modbus += [row["modbus_reference"] + bit, f"{row['modbus_type']} {row['modbus_order'] or ''}"]
    span = f"{row['low']:.10g} to {row['high']:.10g} {row['unit'] or ''}"
    variable = "-" if row["hart_variable"] is None else str(row["hart_variable"])
    return row["point"], span, row["modbus_access"] or row["access"], *modbus, variable, _scaling(row)


def _scaling(row: "Row") -> str:
    factor, offset, unit = row["modbus_factor"], row["modbus_offset"], row["modbus_eng_unit"]
    if factor is None or (factor, offset, unit) == (1, 0, row["unit"]):
        return ""
    return f"x {factor:.7g}{f' {offset:+.7g}' if offset else ''} {unit or ''}"
