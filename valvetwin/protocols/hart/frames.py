"""The token-passing frame, from delimiter to checksum."""

import operator
from dataclasses import dataclass
from enum import IntEnum
from functools import reduce

_LONG_ADDRESS, _EXPANSION, _KIND = 0x80, 0x60, 0x07
_PRIMARY_MASTER, _ADDRESS_BITS = 0x80, 0x3F


class Kind(IntEnum):
    BURST = 1
    REQUEST = 2
    REPLY = 6


@dataclass(frozen=True)
class Frame:
    """`address` has 1 or 5 bytes, with its flags. A reply's `data` starts with the response code and device status."""

    kind: Kind
    address: bytes
    command: int
    data: bytes = b""

    @property
    def device(self) -> bytes:
        """The address without the master and burst flags."""
        return bytes([self.address[0] & _ADDRESS_BITS]) + self.address[1:]

    def reply(self, code: int, status: int, data: bytes = b"") -> "Frame":
        address = bytes([self.address[0] & (_PRIMARY_MASTER | _ADDRESS_BITS)]) + self.address[1:]
        return Frame(Kind.REPLY, address, self.command, bytes([code, status]) + data)

    def encode(self) -> bytes:
        delimiter = self.kind | (_LONG_ADDRESS if len(self.address) > 1 else 0)
        raw = bytes([delimiter, *self.address, self.command, len(self.data)]) + self.data
        return raw + bytes([_checksum(raw)])


class BadFrame(ValueError):
    """Bytes that are not exactly one frame."""


class ShortFrame(BadFrame):
    """The start of a frame."""


class BadChecksum(BadFrame):
    """A whole frame that cannot be trusted. The device it seems to address says so."""

    def __init__(self, frame: Frame) -> None:
        super().__init__("wrong checksum")
        self.frame = frame


def decode_frame(raw: bytes) -> Frame:
    if not raw:
        raise ShortFrame("no delimiter")
    delimiter = raw[0]
    if delimiter & _KIND not in list(Kind):
        raise BadFrame(f"unknown delimiter {delimiter:#04x}")
    if delimiter & _EXPANSION:  # they could change the meaning of a write, so they are not skipped
        raise BadFrame("expansion bytes")
    command_at = 6 if delimiter & _LONG_ADDRESS else 2
    data_at = command_at + 2
    if len(raw) < data_at or len(raw) <= (checksum_at := data_at + raw[data_at - 1]):
        raise ShortFrame("the frame ends before its checksum")
    if len(raw) > checksum_at + 1:
        raise BadFrame("bytes after the checksum")
    frame = Frame(Kind(delimiter & _KIND), raw[1:command_at], raw[command_at], raw[data_at:checksum_at])
    if _checksum(raw):
        raise BadChecksum(frame)
    return frame


def _checksum(raw: bytes) -> int:
    return reduce(operator.xor, raw, 0)
