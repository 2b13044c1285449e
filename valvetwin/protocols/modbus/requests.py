"""What a request asks for, and why one is refused.

pymodbus's request classes are not used: they do not say why they refuse, they answer a single write with its
read-back, and for function 23 they write before they know that the read is legal.
"""

import struct
from typing import NamedTuple

from pymodbus.constants import ExcCodes

from valvetwin.emulator.valve import Valve
from valvetwin.protocols.modbus.addresses import Table

READS = {1: Table.COIL, 2: Table.DISCRETE, 3: Table.HOLDING, 4: Table.INPUT}
WRITES = {5: Table.COIL, 6: Table.HOLDING, 15: Table.COIL, 16: Table.HOLDING}
READ_WRITE, IDENTIFY = 23, 43


class Refused(Exception):
    def __init__(self, code: ExcCodes, why: str, valve: Valve | None = None) -> None:
        super().__init__(why)
        self.code, self.valve = code, valve


class Span(NamedTuple):
    table: Table
    addresses: range

    def __str__(self) -> str:
        return f"{len(self.addresses)} from {self.table.describe(self.addresses.start)}"


class Request(NamedTuple):
    read: Span | None = None
    write: Span | None = None
    data: bytes = b""  # two bytes for each register or coil written

    def __str__(self) -> str:
        return ", ".join(f"{verb} {span}" for verb, span in (("write", self.write), ("read", self.read)) if span)


def parse_request(function: int, data: bytes) -> Request:
    if function in READS:
        table = READS[function]
        return Request(read=_span(table, _exactly(data, 4), 2000 if table.has_bits else 125))
    if function in (5, 6):
        address, word = struct.unpack(">HH", _exactly(data, 4))
        if function == 5 and word not in (0, 0xFF00):
            raise Refused(ExcCodes.ILLEGAL_VALUE, f"a coil is written with FF00 or 0000, not {word:04X}")
        value = bool(word) if function == 5 else word
        return Request(write=Span(WRITES[function], range(address, address + 1)), data=value.to_bytes(2))
    if function in WRITES:
        return _block_write(WRITES[function], data, 1968 if function == 15 else 123)
    if function == READ_WRITE:
        return _block_write(Table.HOLDING, data[4:], 121)._replace(read=_span(Table.HOLDING, data[:4], 125))
    raise Refused(ExcCodes.ILLEGAL_FUNCTION, "the functions served are 1 to 6, 15, 16, 23 and 43")


def _exactly(data: bytes, size: int) -> bytes:
    if len(data) != size:
        raise Refused(ExcCodes.ILLEGAL_VALUE, "the request's length does not fit its function")
    return data


def _span(table: Table, data: bytes, most: int) -> Span:
    address, count = struct.unpack(">HH", data)
    if not 1 <= count <= most:
        raise Refused(ExcCodes.ILLEGAL_VALUE, f"the count must be from 1 to {most}, not {count}")
    return Span(table, range(address, address + count))


def _block_write(table: Table, data: bytes, most: int) -> Request:
    span = _span(table, _exactly(data[:5], 5)[:4], most)
    count, values = len(span.addresses), data[5:]
    size = (count + 7) // 8 if table.has_bits else 2 * count
    if not size == data[4] == len(values):
        why = f"a count of {count} takes {size} bytes, but the request says {data[4]} and holds {len(values)}"
        raise Refused(ExcCodes.ILLEGAL_VALUE, why)
    if table.has_bits:
        values = b"".join((values[index // 8] >> index % 8 & 1).to_bytes(2) for index in range(count))
    return Request(write=span, data=values)
