"""HART-IP messages, to bytes and back."""

import struct
from dataclasses import dataclass
from enum import IntEnum

VERSION = 1
"""Plain HART-IP. Version 2 goes on in TLS."""

MAX_LENGTH = 1040
_HEADER = struct.Struct(">BBBBHH")


class Type(IntEnum):
    REQUEST = 0
    RESPONSE = 1
    PUBLISH = 2
    NAK = 15


class Id(IntEnum):
    INITIATE = 0
    CLOSE = 1
    KEEP_ALIVE = 2
    TOKEN_PASSING = 3


class Status(IntEnum):
    OK = 0
    BAD_HOST_TYPE = 2
    TOO_SHORT = 5
    DEVICE_SPECIFIC = 6
    TIMEOUT_ADJUSTED = 8
    VERSION_UNSUPPORTED = 14
    NO_FREE_SESSION = 15
    ACCESS_RESTRICTED = 16  # to an initiate: the session already exists


@dataclass(frozen=True)
class Message:
    """Fields are plain numbers, since a peer may send any."""

    version: int
    type: int
    id: int
    status: int
    sequence: int
    body: bytes = b""

    def response(self, status: Status = Status.OK, body: bytes = b"") -> "Message":
        return Message(VERSION, Type.RESPONSE, self.id, status, self.sequence, body)

    def nak(self, status: Status) -> "Message":
        return Message(VERSION, Type.NAK, self.id, status, self.sequence)

    def encode(self) -> bytes:
        length = _HEADER.size + len(self.body)
        return _HEADER.pack(self.version, self.type, self.id, self.status, self.sequence, length) + self.body


class BadMessage(ValueError):
    """A length that cannot be right. Nothing marks where the next message starts, so a stream ends here."""


class Decoder:
    """Turns a stream, cut anywhere, into messages."""

    def __init__(self) -> None:
        self._buffer = bytearray()

    def receive(self, data: bytes) -> None:
        self._buffer += data

    def next_message(self) -> Message | None:
        """None until a whole one has been received."""
        if len(self._buffer) < _HEADER.size or len(self._buffer) < (length := _length(self._buffer)):
            return None
        message = decode_message(bytes(self._buffer[:length]))
        del self._buffer[:length]
        return message


def decode_message(raw: bytes) -> Message:
    """Exactly one message, as a datagram holds."""
    if len(raw) < _HEADER.size or len(raw) != _length(raw):
        raise BadMessage(f"{len(raw)} bytes are not one message")
    version, type_, id_, status, sequence, _ = _HEADER.unpack_from(raw)
    return Message(version, type_, id_, status, sequence, raw[_HEADER.size :])


def _length(raw: bytes | bytearray) -> int:
    length: int = _HEADER.unpack_from(raw)[-1]
    if not _HEADER.size <= length <= MAX_LENGTH:
        raise BadMessage(f"a message has {_HEADER.size} to {MAX_LENGTH} bytes, not {length}")
    return length
