"""A run of addresses, and what a write to it means. No value is stored, so no half float is kept."""

from collections.abc import Sequence

from pymodbus.constants import ExcCodes

from valvetwin.emulator.plant import Write
from valvetwin.emulator.valve import Valve
from valvetwin.errors import InputError
from valvetwin.protocols.link import Link
from valvetwin.protocols.modbus.addresses import ADDRESSES
from valvetwin.protocols.modbus.layout import Entry, RegisterMap
from valvetwin.protocols.modbus.requests import Refused, Span


class Block:
    """The addresses of one request, and what stands at them."""

    def __init__(self, layout: RegisterMap, unit: int, span: Span) -> None:
        self._table, self._addresses = span
        self._cells = {address: layout.find(unit, span.table, address) for address in span.addresses}
        unique = {(entry.address, id(entry.slot)): entry for cell in self._cells.values() for entry in cell or ()}
        self.entries = list(unique.values())
        self.valves = list(dict.fromkeys(entry.valve for entry in self.entries))
        self.unmapped = next((address for address, cell in self._cells.items() if cell is None), None)

    def check_mapped(self) -> None:
        if (address := self.unmapped) is not None:
            place = self._table.describe(address) if address < ADDRESSES else "beyond the end of the table"
            raise Refused(ExcCodes.ILLEGAL_ADDRESS, f"nothing is mapped at {place}")

    def writes(self, data: bytes, link: Link) -> list[Write]:
        """Whole points, in order of address."""
        self._check_writable()
        self._check_unused_bits(data)
        values = [(entry, self._decode(entry, data)) for entry in self.entries]
        _check_choices([pair for pair in values if pair[0].slot.signal.choice is not None], link)
        writes: list[Write] = []
        for entry, value in values:
            signal = entry.slot.signal
            if signal.choice is None or value:
                writes.append((entry.valve, signal.point.name, value if signal.choice is None else signal.choice))
        return writes

    def _check_writable(self) -> None:
        for entry in self.entries:
            coding = entry.slot.coding
            if not entry.slot.writable:
                raise Refused(ExcCodes.ILLEGAL_ADDRESS, f"{entry} is read-only", entry.valve)
            if entry.address not in self._addresses or entry.address + coding.width > self._addresses.stop:
                why = f"{entry} is a {coding.type.name}; write both of its registers in one request"
                raise Refused(ExcCodes.ILLEGAL_ADDRESS, why, entry.valve)
        for address, cell in self._cells.items():
            if not cell:
                raise Refused(ExcCodes.ILLEGAL_ADDRESS, f"{self._table.describe(address)} is spare, and read-only")

    def _check_unused_bits(self, data: bytes) -> None:
        for index, (address, cell) in enumerate(self._cells.items()):
            used = sum(entry.slot.coding.mask for entry in cell or ())
            if stray := int.from_bytes(data[2 * index : 2 * index + 2]) & ~used:
                why = f"nothing is mapped at bit {stray.bit_length() - 1} of {self._table.describe(address)}"
                raise Refused(ExcCodes.ILLEGAL_VALUE, why)

    def _decode(self, entry: Entry, data: bytes) -> float:
        start = 2 * (entry.address - self._addresses.start)
        try:
            return entry.slot.decode(data[start : start + 2 * entry.slot.coding.width])
        except InputError as error:
            raise Refused(ExcCodes.ILLEGAL_VALUE, f"{entry} {error}", entry.valve) from None


def _check_choices(bits: Sequence[tuple[Entry, float]], link: Link) -> None:
    """The bits of a choice act as radio buttons: after a write, exactly one is on."""
    chosen: dict[tuple[Valve, str], int | None] = {}
    for entry, value in sorted(bits, key=lambda pair: -pair[1]):
        signal, valve = entry.slot.signal, entry.valve
        name = signal.point.name
        result = chosen.setdefault((valve, name), signal.choice if value else int(link.live.read(valve, name)))
        if (result == signal.choice) != bool(value):
            why = f"{entry} cannot be {value:g}: exactly one {name} must be on"
            raise Refused(ExcCodes.ILLEGAL_VALUE, why, valve)
