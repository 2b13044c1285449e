"""One host's HART-IP session, as a state machine with no socket and no clock."""

import struct

from valvetwin.protocols.hart.messages import VERSION, Id, Message, Status, Type

MAX_SESSIONS = 64
INITIATE_WITHIN = 30.0
"""Seconds that a connection may stay silent before it has a session."""

_SHORTEST_MS, _DEFAULT_MS, _LONGEST_MS = 1_000, 90_000, 3_600_000
_INITIATE = struct.Struct(">BI")
_HOST_TYPES = (0, 1)  # secondary, primary
_REFUSALS: dict[tuple[int, int], str] = {
    (Type.RESPONSE, Status.BAD_HOST_TYPE): "the host type must be 0 (secondary) or 1 (primary)",
    (Type.RESPONSE, Status.TOO_SHORT): "an initiate needs a host type and a timeout, 5 bytes in all",
    (Type.RESPONSE, Status.NO_FREE_SESSION): f"all {MAX_SESSIONS} sessions are in use",
    (Type.RESPONSE, Status.ACCESS_RESTRICTED): "this host already has a session",
    (Type.NAK, Status.ACCESS_RESTRICTED): "this host has no session; it never initiated one, or that has timed out",
    (Type.NAK, Status.DEVICE_SPECIFIC): "only initiate, close, keep-alive and token-passing messages are served",
}


def why_refused(answer: Message) -> str | None:
    return _REFUSALS.get((answer.type, answer.status))


class Session:
    """Is in `roster`, which a server's sessions share, for as long as it is open."""

    def __init__(self, roster: set["Session"], connected: bool) -> None:
        self._roster = roster
        self._connected = connected  # only a connection can tell of a departed host without a timer
        self.timeout: float | None = INITIATE_WITHIN
        self.ended = False
        self._published = 0

    @property
    def is_open(self) -> bool:
        return self in self._roster

    def end(self) -> None:
        self._roster.discard(self)
        self.ended = True

    def receive(self, message: Message) -> Message | bytes | None:
        """A message to send back, or the bytes of a frame for the devices to answer, or nothing."""
        if message.type != Type.REQUEST:  # answering an answer could go on for ever
            return None
        if message.id == Id.INITIATE:
            return self._initiate(message)
        if not self.is_open:
            return message.nak(Status.ACCESS_RESTRICTED)
        match message.id:
            case Id.TOKEN_PASSING:
                return message.body
            case Id.KEEP_ALIVE:
                return message.response()
            case Id.CLOSE:
                self.end()
                return message.response()
        return message.nak(Status.DEVICE_SPECIFIC)

    def publication(self, frame: bytes) -> Message:
        self._published = (self._published + 1) & 0xFFFF
        return Message(VERSION, Type.PUBLISH, Id.TOKEN_PASSING, Status.OK, self._published, frame)

    def _initiate(self, message: Message) -> Message:
        if len(message.body) < _INITIATE.size:
            return message.response(Status.TOO_SHORT)
        host_type, asked = _INITIATE.unpack_from(message.body)
        if refusal := self._refusal(host_type):
            return message.response(refusal, _INITIATE.pack(host_type, asked))
        granted = self._grant(asked)
        self._roster.add(self)
        self.timeout = granted / 1000 or None
        status = Status.OK if granted == asked else Status.TIMEOUT_ADJUSTED
        if message.version != VERSION:
            status = Status.VERSION_UNSUPPORTED
        return message.response(status, _INITIATE.pack(host_type, granted))

    def _refusal(self, host_type: int) -> Status | None:
        if host_type not in _HOST_TYPES:
            return Status.BAD_HOST_TYPE
        if self.is_open:
            return Status.ACCESS_RESTRICTED
        return Status.NO_FREE_SESSION if len(self._roster) >= MAX_SESSIONS else None

    def _grant(self, asked: int) -> int:
        if asked == 0 and self._connected:
            return 0
        return _DEFAULT_MS if asked < _SHORTEST_MS else min(asked, _LONGEST_MS)
