"""Which point of which valve stands at a Modbus address, and how its value is packed."""

from collections.abc import Sequence
from dataclasses import dataclass
from struct import Struct

from valvetwin.emulator.points import COLUMNS, POINTS, Point, Type
from valvetwin.emulator.valve import Valve

VALVES_PER_UNIT = 600
REGISTERS_PER_VALVE = 100

_PACKINGS = {Type.ANALOG: Struct(">f"), Type.CHOICE: Struct(">H")}


@dataclass(frozen=True, slots=True)
class Slot:
    """The registers that hold one point."""

    point: Point
    column: int
    packing: Struct
    width: int  # in registers

    def pack(self, value: float) -> bytes:
        return self.packing.pack(value if self.point.type is Type.ANALOG else int(value))

    def unpack(self, data: bytes, start: int) -> float:
        value: float = self.packing.unpack_from(data, start)[0]
        return value


Place = tuple[Valve, Slot, int]
"""What a register holds: a valve, one of its slots, and which word of that slot."""


class Layout:
    """The default register map. It is arithmetic, so that it costs nothing to build for any number of valves."""

    def __init__(self, valves: Sequence[Valve]) -> None:
        self._valves = valves
        self._by_offset: dict[int, tuple[Slot, int]] = {}
        for point in POINTS.values():
            packing = _PACKINGS[point.type]
            slot = Slot(point, COLUMNS[point.name], packing, packing.size // 2)
            self._by_offset |= {point.register + word: (slot, word) for word in range(slot.width)}

    def has_unit(self, unit: int) -> bool:
        return 0 <= (unit - 1) * VALVES_PER_UNIT < len(self._valves)

    def find(self, unit: int, address: int) -> Place | None:
        """None where nothing is mapped."""
        block, offset = divmod(address, REGISTERS_PER_VALVE)
        index = (unit - 1) * VALVES_PER_UNIT + block
        if block >= VALVES_PER_UNIT or not 0 <= index < len(self._valves) or offset not in self._by_offset:
            return None
        slot, word = self._by_offset[offset]
        return self._valves[index], slot, word
