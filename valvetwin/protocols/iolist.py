"""The I/O list: every point's address on every protocol."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from valvetwin.emulator.plant import Plant
from valvetwin.emulator.points import POINTS, Point, Quality
from valvetwin.emulator.valve import Valve
from valvetwin.protocols.hart import addresses
from valvetwin.protocols.modbus.coding import BIT
from valvetwin.protocols.modbus.layout import Entry, RegisterMap
from valvetwin.protocols.modbus.signals import SIGNALS, Signal

COLUMNS = (
    "tag", "service", "point", "description", "unit", "low", "high", "access",
    "modbus_unit", "modbus_table", "modbus_address", "modbus_reference", "modbus_bit", "modbus_type", "modbus_order",
    "modbus_factor", "modbus_offset", "modbus_eng_unit", "modbus_access",
    "opcua_node", "hart_poll_address", "hart_long_address", "hart_variable", "mqtt_state", "mqtt_set",
)  # fmt: skip

Row = dict[str, Any]
"""Has every one of `COLUMNS`, and None where one does not apply."""

_EMPTY: Row = dict.fromkeys(COLUMNS)
_ACCESS = {False: "read", True: "read-write"}


def io_list(plant: Plant, layout: RegisterMap, valves: Iterable[Valve], prefix: str = "valvetwin") -> Iterator[Row]:
    """A row for each Modbus address of each point, and one for a point that has none. `prefix` is MQTT's."""
    hart = addresses(plant)
    for valve in valves:
        poll, long = hart[valve.index]
        device = _EMPTY | {"tag": valve.tag, "service": valve.datasheet.description or None}
        reached = {"hart_poll_address": poll, "hart_long_address": long.hex("-").upper()}
        mapped = defaultdict(list)
        for entry in layout.entries(valve):
            mapped[entry.slot.signal.name].append(entry)
        for name, signal in SIGNALS.items():
            if signal.whole or name in mapped:
                row = device | _meaning(valve, signal)
                row |= (
                    reached | _other_protocols(valve, signal.point, prefix.removesuffix("/")) if name in POINTS else {}
                )
                yield from [row | _modbus(entry, row["unit"]) for entry in mapped[name]] or [row]


def _meaning(valve: Valve, signal: Signal) -> Row:
    low, high = valve.range(signal.name) if signal.whole else (0, 1 if signal.is_flag else max(Quality))
    choices = ", ".join(f"{index} {choice}" for index, choice in enumerate(signal.point.choices) if signal.whole)
    return {
        "point": signal.name,
        "description": f"{signal.description}: {choices}" if choices else signal.description,
        "unit": (valve.units[signal.name].symbol or None) if signal.whole else None,
        "low": _tidy(low),
        "high": _tidy(high),
        "access": _ACCESS[signal.writable],
    }


def _other_protocols(valve: Valve, point: Point, prefix: str) -> Row:
    return {
        "opcua_node": f"ns=2;s={valve.tag}.{point.name}",
        "hart_variable": point.hart,
        "mqtt_state": f"{prefix}/{valve.tag}/state",
        "mqtt_set": f"{prefix}/{valve.tag}/set/{point.name}" if point.writable else None,
    }


def _modbus(entry: Entry, unit: str | None) -> Row:
    slot, coding = entry.slot, entry.slot.coding
    return {
        "modbus_unit": entry.unit,
        "modbus_table": str(entry.table),
        "modbus_address": entry.address,
        "modbus_reference": entry.table.reference(entry.address),
        "modbus_bit": coding.bit if coding.type is BIT and not entry.table.has_bits else None,
        "modbus_type": coding.type.name,
        "modbus_order": None if coding.type is BIT else _order(coding.order, coding.width),
        "modbus_factor": _tidy(coding.factor),
        "modbus_offset": _tidy(coding.offset),
        "modbus_eng_unit": slot.units[1].symbol if slot.units else unit,
        "modbus_access": _ACCESS[slot.writable],
    }


def _order(order: str, width: int) -> str:
    return order if width == 2 else order.replace("C", "").replace("D", "")


def _tidy(value: float) -> float:
    """Without the last bits that a conversion leaves, and whole where it is."""
    return int(value) if value == int(value) else float(f"{value:.12g}")
