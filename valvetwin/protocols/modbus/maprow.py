"""One row of a user's register map, whichever kind of file held it."""

import contextlib
import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

from valvetwin import units
from valvetwin.emulator.plant import Plant
from valvetwin.emulator.points import Type
from valvetwin.emulator.valve import Valve
from valvetwin.errors import InputError, UnknownName, suggest
from valvetwin.protocols.modbus.addresses import ADDRESSES, Table, locate, parse_table
from valvetwin.protocols.modbus.coding import BIT, DATA_TYPES, ORDERS, Coding, DataType
from valvetwin.protocols.modbus.layout import Entry, Slot, UserMap
from valvetwin.protocols.modbus.signals import SIGNALS, Signal

_SCALING = ("factor", "offset", "raw_range", "range", "eng_unit")
KEYS = ("unit", "table", "address", "bit", "tag", "point", "type", "order", *_SCALING, "access", "count", "description")

_PLC_TYPES = {
    "bool": "bit",
    "word": "uint16",
    "dword": "uint32",
    "dint": "int32",
    "real": "float32",
    "float": "float32",
}
_ACCESS = {"read": False, "r": False, "ro": False, "read-only": False, "read-write": True, "rw": True, "r/w": True}
_PAIR = re.compile(r"(-?[\d.,]+?)\s*(?:-|–|\.\.|to)\s*(-?[\d.,]+)")


@contextlib.contextmanager
def _blaming(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def whole_number(text: str, low: int, high: int) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", text) or not low <= int(text) <= high:
        raise InputError(f"must be a whole number from {low} to {high}, not {text!r}")
    return int(text)


def parse_order(text: str) -> str:
    if (order := text.upper().replace(" ", "")) not in ORDERS:
        raise InputError(f"{text!r} is not a byte order; choose from {', '.join(ORDERS)}")
    return order


@dataclass(frozen=True)
class Row:
    """`cells` holds only what was filled in. `number` reads one with the file's decimal mark."""

    line: int
    cells: Mapping[str, str]
    number: Callable[[str], float]

    def add_to(self, layout: UserMap, plant: Plant, style: str) -> None:
        unit = self._whole("unit", 0, 255, default=1)
        with _blaming("table"):
            stated = parse_table(self.cells["table"]) if "table" in self.cells else None
        with _blaming("address"):
            table, address = locate(self._needed("address"), style, stated)
        if self.cells.get("point", "").casefold() == "spare":
            self._refuse(("type", "bit", *_SCALING), "a spare takes only an address and a count")
            count = self._whole("count", 1, ADDRESSES - address, default=1)
            layout.add_spares(unit, table, range(address, address + count), self.line)
            return
        self._refuse(("count",), "is only for spares")
        with _blaming("tag"):
            valve = plant[self._needed("tag")]
        slot = self._slot(table, valve)
        if address + slot.coding.width > ADDRESSES:
            raise InputError(f"address: a {slot.coding.type.name} here runs past the end of the table")
        layout.add(Entry(unit, table, address, valve, slot), self.line)

    def _slot(self, table: Table, valve: Valve) -> Slot:
        with _blaming("point"):
            name = self._needed("point")
            if (signal := SIGNALS.get(re.sub(r"[ -]", "_", name.casefold()))) is None:
                raise UnknownName("point", name, SIGNALS)
        if not (signal.whole and signal.point.type is not Type.CHOICE) or signal.is_flag or signal.name == "alerts":
            self._refuse(_SCALING, f"{signal.name} is a state, and is not scaled")
        with _blaming("type"):
            kind = self._type(table, signal)
        if kind is not BIT or table.has_bits:
            self._refuse(("bit",), "is only for the type bit in a register")
        with _blaming("order"):
            order = parse_order(self.cells.get("order", ORDERS[0]))
        bit = self._whole("bit", 0, 15, default=0 if kind is not BIT or table.has_bits else None)
        coding = self._scaled(Coding(kind, order, bit=bit), signal)
        return Slot(signal, coding, self._writable(table, signal), self._units(signal, valve))

    def _type(self, table: Table, signal: Signal) -> DataType:
        text = self.cells.get("type", "bit") if table.has_bits or "bit" in self.cells else self._needed("type")
        if (kind := DATA_TYPES.get(_PLC_TYPES.get(text.casefold(), text.casefold()))) is None:
            raise InputError(f"{text!r} is not a type; choose from {', '.join(DATA_TYPES)}")
        if table.has_bits and kind is not BIT:
            raise InputError(f"the {table} table holds only bits, not {kind.name}")
        if kind is BIT and signal.whole and signal.point.type not in (Type.FLAG, Type.ANALOG):
            parts = [name for name, part in SIGNALS.items() if part.point is signal.point and part.is_flag]
            raise InputError(f"{signal.name} does not fit a bit" + (f"; {suggest('', parts)}" if parts else ""))
        return kind

    def _scaled(self, coding: Coding, signal: Signal) -> Coding:
        two_valued = coding.type is BIT and signal.whole and not signal.is_flag
        if two_valued or "raw_range" in self.cells or "range" in self.cells:
            return self._ranged(coding, signal)
        with _blaming("factor"):
            if not (factor := self._finite(self.cells.get("factor", "1"))):
                raise InputError("cannot be zero")
        with _blaming("offset"):
            return replace(coding, factor=factor, offset=self._finite(self.cells.get("offset", "0")))

    def _ranged(self, coding: Coding, signal: Signal) -> Coding:
        self._refuse(("factor", "offset"), "scale by factor and offset, or by raw_range and range, but not by both")
        kind = coding.type
        with _blaming("raw_range"):
            raw = self._pair("raw_range", (0, 1) if kind is BIT else None)
            if min(raw) < kind.low or max(raw) > kind.high:
                raise InputError(f"does not fit {kind.name}, which holds {kind.low:.10g} to {kind.high:.10g}")
        with _blaming("range"):
            low, high = self._pair("range", (0, 100) if signal.point.limits == (0, 100) else None)
        factor = (high - low) / (raw[1] - raw[0])
        return replace(coding, factor=factor, offset=low - raw[0] * factor, raw_range=raw)

    def _units(self, signal: Signal, valve: Valve) -> tuple[units.Unit, units.Unit] | None:
        if "eng_unit" not in self.cells:
            return None
        with _blaming("eng_unit"):
            served = valve.units[signal.point.name]
            if served.kind is None or not signal.whole:
                raise InputError(f"{signal.name} has no unit")
            return served, units.parse_unit(self.cells["eng_unit"], served.kind)

    def _writable(self, table: Table, signal: Signal) -> bool:
        possible, text = table.writable and signal.writable, self.cells.get("access")
        wanted = possible if text is None else _ACCESS.get(text.casefold())
        if wanted is None:
            raise InputError(f"access: must be read or read-write, not {text!r}")
        if wanted and not possible:
            raise InputError(f"access: {f'the {table} table' if signal.writable else signal.name} is read-only")
        return wanted

    def _needed(self, key: str) -> str:
        if key not in self.cells:
            raise InputError("is missing")
        return self.cells[key]

    def _refuse(self, keys: tuple[str, ...], why: str) -> None:
        if given := [key for key in keys if key in self.cells]:
            raise InputError(f"{given[0]}: {why}")

    def _whole(self, key: str, low: int, high: int, default: int | None) -> int:
        if key not in self.cells and default is not None:
            return default
        with _blaming(key):
            return whole_number(self._needed(key), low, high)

    def _finite(self, text: str) -> float:
        try:
            value = self.number(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(f"{text!r} is not a number")
        return value

    def _pair(self, key: str, default: tuple[float, float] | None) -> tuple[float, float]:
        if key not in self.cells and default:
            return default
        text = self._needed(key)
        if not (match := _PAIR.fullmatch(text[:100])):
            raise InputError(f"must be two numbers, like 0 to 27648, not {text!r}")
        low, high = self._finite(match[1]), self._finite(match[2])
        if low == high:
            raise InputError("must have two different ends")
        return low, high
