"""Answering a read. A master asks for the same addresses over and over, so what stands at them is worked out once."""

import math
import struct
from collections.abc import Sequence

from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.points import COLUMNS
from valvetwin.protocols.link import Link
from valvetwin.protocols.modbus.coding import BIT, FLOAT32, Coding
from valvetwin.protocols.modbus.layout import RegisterMap, Slot
from valvetwin.protocols.modbus.registers import Block
from valvetwin.protocols.modbus.requests import Span

MOST_PLANNED = 200_000
"""Addresses, over all the plans that are kept. It bounds the memory that a scanning master can take up."""


class _Plan:
    """A reply is built as one integer. It has a spare address at each end, for a float that the span cuts in two."""

    def __init__(self, block: Block, span: Span) -> None:
        self.mapped = block.unmapped is None
        self.indices = [valve.index for valve in block.valves]
        self._count, self._has_bits = len(span.addresses), span.table.has_bits
        rows = {valve: row for row, valve in enumerate(block.valves)}
        self._all, self._coded, self._plain = [], [], []
        packing, end = ">", span.addresses.start - 1
        for entry in block.entries:
            slot, stop = entry.slot, entry.address + entry.slot.coding.width
            shift = entry.address - span.addresses.start if self._has_bits else 16 * (span.addresses.stop + 1 - stop)
            self._all.append((rows[entry.valve], slot, shift))
            if _is_plain(slot):
                kind = slot.coding.type
                self._plain.append((rows[entry.valve], COLUMNS[slot.signal.name], float if kind is FLOAT32 else round))
                packing, end = f"{packing}{2 * (entry.address - end)}x{kind.packing.format[1]}", stop
            else:
                self._coded.append(self._all[-1])
        self._packing = struct.Struct(f"{packing}{2 * (span.addresses.stop + 1 - end)}x")

    def encode(self, rows: Sequence[Array]) -> bytes:
        packed = self._pack_plain(rows)
        reply = int.from_bytes(packed or b"")
        for row, slot, shift in self._coded if packed else self._all:
            reply |= int.from_bytes(slot.read(rows[row])) << shift
        if self._has_bits:
            return reply.to_bytes((self._count + 7) // 8, "little")
        return reply.to_bytes(2 * self._count + 4)[2:-2]

    def _pack_plain(self, rows: Sequence[Array]) -> bytes | None:
        """None if a value does not fit its type, and so needs its coding to saturate it."""
        try:
            values = [convert(rows[row].item(column)) for row, column, convert in self._plain]
            return self._packing.pack(*values) if math.isfinite(sum(values)) else None
        except (struct.error, OverflowError, ValueError):
            return None


def _is_plain(slot: Slot) -> bool:
    """Whether it is a whole point that travels as it stands, so that `struct` can pack many such at once."""
    coding = slot.coding
    return slot.signal.whole and not slot.units and coding.type is not BIT and coding == Coding(coding.type)


class Plans:
    """One plan serves every valve whose addresses lie alike."""

    def __init__(self, layout: RegisterMap) -> None:
        self.layout = layout
        self._plans: dict[tuple[int, Span], _Plan] = {}
        self._planned = 0

    def find(self, unit: int, span: Span) -> tuple[_Plan, int]:
        """A plan, and what to add to the indices of its valves."""
        unit, start, further = self.layout.pattern(unit, span.addresses)
        span = Span(span.table, range(start, start + len(span.addresses)))
        if (plan := self._plans.get((unit, span))) is None:
            if self._planned > MOST_PLANNED:
                self._plans, self._planned = {}, 0
            plan = self._plans[unit, span] = _Plan(Block(self.layout, unit, span), span)
            self._planned += len(span.addresses) + 10  # for what the shortest plan costs
        return plan, further


class Reading:
    """The addresses that one request reads."""

    def __init__(self, plans: Plans, link: Link, unit: int, span: Span) -> None:
        self._layout, self._link, self._unit, self._span = plans.layout, link, unit, span
        self._plan, further = plans.find(unit, span)
        self.valves = [link.plant.valves[index + further] for index in self._plan.indices]

    def check_mapped(self) -> None:
        if not self._plan.mapped:
            Block(self._layout, self._unit, self._span).check_mapped()

    def read(self) -> bytes:
        """All from one instant, so that the halves of a float belong together."""
        return self._plan.encode([self._link.row(valve) for valve in self.valves])
