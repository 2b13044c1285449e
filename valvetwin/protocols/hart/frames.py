"""The token-passing frame, from delimiter to checksum."""

import operator
import re
from dataclasses import dataclass
from enum import IntEnum
from functools import reduce

BROADCAST = bytes(5)
EXTENDED = 31
"""The command whose first two bytes of data are the real number."""

_LONG_ADDRESS, _EXPANSION, _KIND = 0x80, 0x60, 0x07
_PRIMARY_MASTER, _BURSTING, _ADDRESS_BITS = 0x80, 0x40, 0x3F
_START = re.compile(rb"\xff\xff[\x01\x02\x06\x81\x82\x86]")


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
        return unflagged(self.address)

    @property
    def primary(self) -> bool:
        """Which of the two masters it is from, or for."""
        return bool(self.address[0] & _PRIMARY_MASTER)

    def reply(self, code: int, status: int, data: bytes = b"", bursting: bool = False) -> "Frame":
        address = flagged(self.device, self.primary, bursting)
        return Frame(Kind.REPLY, address, self.command, bytes([code, status]) + data)

    def encode(self) -> bytes:
        delimiter = self.kind | (_LONG_ADDRESS if len(self.address) > 1 else 0)
        raw = bytes([delimiter, *self.address, self.command, len(self.data)]) + self.data
        return raw + bytes([checksum(raw)])


def unflagged(address: bytes) -> bytes:
    return bytes([address[0] & _ADDRESS_BITS]) + address[1:]


def flagged(device: bytes, primary: bool, bursting: bool) -> bytes:
    return bytes([device[0] | _PRIMARY_MASTER * primary | _BURSTING * bursting]) + device[1:]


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
    if (length := _length(raw)) is None:
        raise ShortFrame("the frame ends before its checksum")
    if len(raw) > length:
        raise BadFrame("bytes after the checksum")
    command_at = _command_at(delimiter)
    frame = Frame(Kind(delimiter & _KIND), raw[1:command_at], raw[command_at], raw[command_at + 2 : -1])
    if checksum(raw):
        raise BadChecksum(frame)
    return frame


def _command_at(delimiter: int) -> int:
    return 6 if delimiter & _LONG_ADDRESS else 2


def _length(raw: bytes) -> int | None:
    """Of the frame that `raw` starts with, if it is all there."""
    count_at = _command_at(raw[0]) + 1
    if len(raw) <= count_at:
        return None
    length = count_at + raw[count_at] + 2
    return length if length <= len(raw) else None


class Deframer:
    """Finds frames, by their preambles, in what a serial line carries."""

    def __init__(self) -> None:
        self._buffer = b""

    @property
    def mid_frame(self) -> bool:
        return self._buffer.endswith(b"\xff") or bool(_START.match(self._buffer))

    def receive(self, data: bytes) -> list[bytes]:
        """The frames that are now whole, without preambles. Their checksums may be wrong."""
        self._buffer += data
        return self._scan(ended=False)

    def gap(self) -> list[bytes]:
        """The line has gone quiet, so an unfinished frame is given up. It may have swallowed whole ones."""
        frames, self._buffer = self._scan(ended=True), b""
        return frames

    def _scan(self, ended: bool) -> list[bytes]:
        frames: list[bytes] = []
        while start := _START.search(self._buffer):
            rest = self._buffer[start.end() - 1 :]
            length = _length(rest)
            if length is None and not ended:
                self._buffer = self._buffer[start.start() :]
                return frames
            # A bad frame with preambles in it is one that was cut short, and ran into the next.
            if length is None or (checksum(rest[:length]) and b"\xff\xff" in rest[:length]):
                self._buffer = rest
            else:
                frames.append(rest[:length])
                self._buffer = rest[length:] if not checksum(rest[:length]) else rest[length - 1 :]
        self._buffer = self._buffer[-2:]
        return frames


def checksum(raw: bytes) -> int:
    return reduce(operator.xor, raw, 0)
