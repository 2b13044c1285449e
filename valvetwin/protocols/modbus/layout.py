"""Register maps: which signal of which valve stands at a Modbus address."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.points import LOOP_REGISTERS, MODES, POINTS, Type
from valvetwin.emulator.valve import Valve
from valvetwin.errors import InputError
from valvetwin.protocols.modbus.addresses import Table
from valvetwin.protocols.modbus.coding import BIT, FLOAT32, UINT16, UINT32, Coding
from valvetwin.protocols.modbus.signals import SIGNALS, Signal
from valvetwin.units import Unit

VALVES_PER_UNIT = 600
ADDRESSES_PER_VALVE = 100
LOOP_UNITS = 100
"""A valve's local controller is at the valve's own base, on the unit so much higher."""

_ALERT_BITS = 32
_FIRST_MODE_BIT = ADDRESSES_PER_VALVE - len(MODES)
_TYPES = {Type.ANALOG: FLOAT32, Type.COUNT: UINT32}


@dataclass(frozen=True)
class Slot:
    """A signal as it travels. `units` are the plant's and the map's own, where the map has one."""

    signal: Signal
    coding: Coding
    writable: bool
    units: tuple[Unit, Unit] | None = None

    def to_map_unit(self, value: float) -> float:
        return float(self.units[1].from_si(self.units[0].to_si(value))) if self.units else value

    def read(self, row: Array) -> bytes:
        value = self.signal.read(row)
        if (
            self.signal.name == "alerts" and self.coding.type is not FLOAT32
        ):  # saturating would raise every alert at once
            return self.coding.encode_bits(int(value))
        return self.coding.encode(self.to_map_unit(value))

    def decode(self, data: bytes) -> float:
        value = self.coding.decode(data)
        return float(self.units[0].from_si(self.units[1].to_si(value))) if self.units else value


class Entry(NamedTuple):
    unit: int
    table: Table
    address: int  # of its first register
    valve: Valve
    slot: Slot

    def __str__(self) -> str:
        return f"{self.valve.tag}.{self.slot.signal.name} at {self.table.describe(self.address)}"


class RegisterMap(Protocol):
    @property
    def units(self) -> Mapping[int, Sequence[Valve]]:
        """The valves of each Modbus unit."""

    def find(self, unit: int, table: Table, address: int) -> Sequence[Entry] | None:
        """None where nothing is mapped, and empty for a spare. Only bits share a register."""

    def pattern(self, unit: int, addresses: range) -> tuple[int, int, int]:
        """The first unit and start address with the same signals, and how many valves further on these ones are."""

    def entries(self, valve: Valve) -> Sequence[Entry]:
        """For the I/O list."""


def _default_slots() -> Iterator[tuple[bool, int, Slot]]:
    """Whether each is a bit, and its offset. No offset depends on how many points or alerts there are."""
    for signal in SIGNALS.values():
        point, bit = signal.point, Slot(signal, Coding(BIT), signal.writable)
        if signal.whole:
            yield False, point.register, Slot(signal, Coding(_TYPES.get(point.type, UINT16)), signal.writable)
        if signal.whole and signal.is_flag:
            yield True, _ALERT_BITS + point.register - POINTS["closed"].register, bit
        elif signal.bit is not None:
            yield True, signal.bit, bit
        elif signal.choice is not None and point.name == "mode":
            yield True, _FIRST_MODE_BIT + signal.choice, bit


class DefaultMap:
    """Arithmetic, so that it costs nothing to build for any number of valves."""

    def __init__(self, valves: Sequence[Valve]) -> None:
        starts = range(0, len(valves), VALVES_PER_UNIT)
        self.units = {unit: valves[start : start + VALVES_PER_UNIT] for unit, start in enumerate(starts, 1)}
        self.units |= {unit + LOOP_UNITS: held for unit, held in self.units.items()}
        self._slots = list(_default_slots())
        self._by_offset = {
            (is_bit, offset + word): (word, slot)
            for is_bit, offset, slot in self._slots
            for word in range(slot.coding.width)
        }

    def find(self, unit: int, table: Table, address: int) -> Sequence[Entry] | None:
        valves, (block, offset) = self.units[unit], divmod(address, ADDRESSES_PER_VALVE)
        if block >= len(valves):
            return None
        offset += LOOP_REGISTERS if unit > LOOP_UNITS else 0
        if found := self._by_offset.get((table.has_bits, offset)):
            return (Entry(unit, table, address - found[0], valves[block], found[1]),)
        return () if table.has_bits and offset < _ALERT_BITS else None

    def pattern(self, unit: int, addresses: range) -> tuple[int, int, int]:
        valves, (block, offset) = self.units[unit], divmod(addresses.start, ADDRESSES_PER_VALVE)
        if addresses.stop > len(valves) * ADDRESSES_PER_VALVE:
            return unit, addresses.start, 0
        return 1 + LOOP_UNITS * (unit > LOOP_UNITS), offset, valves[block].index

    def entries(self, valve: Valve) -> Sequence[Entry]:
        """Each once, though the input registers repeat the holding registers, and coils and discretes each other."""
        unit, block = divmod(valve.index, VALVES_PER_UNIT)
        return [
            Entry(
                unit + 1 + bank * LOOP_UNITS,
                _listed_table(is_bit, slot),
                block * ADDRESSES_PER_VALVE + offset,
                valve,
                slot,
            )
            for is_bit, register, slot in self._slots
            for bank, offset in [divmod(register, LOOP_REGISTERS)]
        ]


def _listed_table(is_bit: bool, slot: Slot) -> Table:
    if not is_bit:
        return Table.HOLDING
    return Table.COIL if slot.writable else Table.DISCRETE


class UserMap:
    """Filled row by row. `line` is where a row stands in its file, for the message about an overlap."""

    def __init__(self) -> None:
        self.units: dict[int, list[Valve]] = {}
        self._cells: dict[tuple[int, Table, int], tuple[Entry, ...]] = {}
        self._claims: dict[tuple[int, Table, int], list[tuple[int, int]]] = defaultdict(list)
        self._by_valve: dict[Valve, list[Entry]] = defaultdict(list)

    def find(self, unit: int, table: Table, address: int) -> Sequence[Entry] | None:
        return self._cells.get((unit, table, address))

    def pattern(self, unit: int, addresses: range) -> tuple[int, int, int]:
        return unit, addresses.start, 0

    def entries(self, valve: Valve) -> Sequence[Entry]:
        return self._by_valve.get(valve, ())

    def add(self, entry: Entry, line: int) -> None:
        coding = entry.slot.coding
        for address in range(entry.address, entry.address + coding.width):
            self._claim((entry.unit, entry.table, address), coding.mask, line)
            self._cells[entry.unit, entry.table, address] += (entry,)
        if all(other.unit != entry.unit for other in self._by_valve[entry.valve]):
            self.units[entry.unit].append(entry.valve)
        self._by_valve[entry.valve].append(entry)

    def add_spares(self, unit: int, table: Table, addresses: range, line: int) -> None:
        for address in addresses:
            self._claim((unit, table, address), 0xFFFF, line)

    def _claim(self, cell: tuple[int, Table, int], mask: int, line: int) -> None:
        unit, table, address = cell
        for taken, owner in self._claims[cell]:
            if taken & mask:
                raise InputError(f"overlaps line {owner}: both use {table.describe(address)} of unit {unit}")
        self._claims[cell].append((mask, line))
        self._cells.setdefault(cell, ())
        self.units.setdefault(unit, [])
