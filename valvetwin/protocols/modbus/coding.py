"""How a value is scaled and packed into registers."""

import math
import struct
from dataclasses import dataclass
from typing import NamedTuple

from valvetwin.errors import InputError

ORDERS = ("ABCD", "CDAB", "BADC", "DCBA")
_FLOAT32_MAX, _FLOAT32_LEAST_NORMAL = 3.4028234e38, 2.0**-126


class DataType(NamedTuple):
    name: str
    packing: struct.Struct
    low: float
    high: float


BIT = DataType("bit", struct.Struct(">H"), 0, 1)
INT16 = DataType("int16", struct.Struct(">h"), -(2**15), 2**15 - 1)
UINT16 = DataType("uint16", struct.Struct(">H"), 0, 2**16 - 1)
INT32 = DataType("int32", struct.Struct(">i"), -(2**31), 2**31 - 1)
UINT32 = DataType("uint32", struct.Struct(">I"), 0, 2**32 - 1)
FLOAT32 = DataType("float32", struct.Struct(">f"), -_FLOAT32_MAX, _FLOAT32_MAX)
DATA_TYPES = {kind.name: kind for kind in (BIT, INT16, UINT16, INT32, UINT32, FLOAT32)}


@dataclass(frozen=True)
class Coding:
    """value = raw × factor + offset. A coil travels here as a register that holds 0 or 1."""

    type: DataType
    order: str = "ABCD"
    factor: float = 1.0
    offset: float = 0.0
    raw_range: tuple[float, float] | None = None
    bit: int = 0  # its place in a register, from the least significant

    @property
    def width(self) -> int:
        """In registers."""
        return self.type.packing.size // 2

    @property
    def mask(self) -> int:
        """The bits that it takes of each of its registers."""
        return 1 << self.bit if self.type is BIT else 0xFFFF

    @property
    def scaled(self) -> bool:
        return (self.factor, self.offset) != (1, 0)

    def scale(self, raw: float) -> float:
        # Rounded, or the raw end of a range could land a hair outside the point's limits.
        return round(raw * self.factor + self.offset, 9) if self.scaled else raw

    def encode(self, value: float) -> bytes:
        """Saturates at the ends of the type, where wrapping would turn -0.1 % into full scale."""
        kind, raw = self.type, (value - self.offset) / self.factor
        if not math.isnan(raw):
            raw = min(max(raw, kind.low), kind.high)
        elif kind is not FLOAT32:
            raw = 0
        if kind is BIT:
            return kind.packing.pack(round(raw) << self.bit)
        return self._ordered(kind.packing.pack(raw if kind is FLOAT32 else round(raw)))

    def encode_bits(self, word: int) -> bytes:
        """As many of the low bits as fit."""
        return self._ordered((word % 2 ** (16 * self.width)).to_bytes(2 * self.width))

    def decode(self, data: bytes) -> float:
        if self.type is BIT:
            return self.scale(int.from_bytes(data) >> self.bit & 1)
        data = self._ordered(data)
        raw: float = self.type.packing.unpack(data)[0]
        if 0 < abs(raw) < _FLOAT32_LEAST_NORMAL:  # what a round number becomes when its words are swapped
            swapped = self.type.packing.unpack(data[2:] + data[:2])[0]
            raise InputError(f"is {raw:.2g} as {self.order}, but {swapped:g} with words swapped; check the byte order")
        if self.raw_range and not min(self.raw_range) <= raw <= max(self.raw_range):
            raise InputError(f"has the raw range {self.raw_range[0]:g} to {self.raw_range[1]:g}, not {raw:g}")
        return self.scale(raw)

    def _ordered(self, data: bytes) -> bytes:
        """Each order is its own inverse."""
        if self.order in ("BADC", "DCBA"):
            data = bytes(data[index ^ 1] for index in range(len(data)))
        return data[2:] + data[:2] if self.order in ("CDAB", "DCBA") else data
