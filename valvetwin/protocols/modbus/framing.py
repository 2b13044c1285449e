"""RTU frames out of a stream of bytes, with no I/O.

A PC cannot time the 3.5 characters between frames, so a request is known by its length and CRC, and silence only
settles what is left. pymodbus's framer is not used: it discards a good request that follows a damaged one.
"""

from pymodbus.framer import FramerRTU

MAX_FRAME = 256
_SIZES = {1: 8, 2: 8, 3: 8, 4: 8, 5: 8, 6: 8, 43: 7}
_BYTE_COUNT_AT = {15: 6, 16: 6, 23: 10}


def with_crc(body: bytes) -> bytes:
    return body + FramerRTU.compute_CRC(body).to_bytes(2)


def _intact(frame: bytes) -> bool:
    return 4 <= len(frame) <= MAX_FRAME and with_crc(frame[:-2]) == frame


def _size(data: bytes) -> int:
    """Of the request that `data` starts with; 0 if that is not known."""
    function = data[1] if len(data) > 1 else 0
    at = _BYTE_COUNT_AT.get(function, len(data))
    return at + data[at] + 3 if at < len(data) else _SIZES.get(function, 0)


def _split(data: bytes) -> tuple[list[bytes], bytes]:
    frames = []
    while (size := _size(data)) <= len(data) and _intact(data[:size]):
        frames.append(data[: size - 2])
        data = data[size:]
    return frames, data


class Framer:
    """Gives each frame as its unit and PDU."""

    def __init__(self) -> None:
        self.pending = b""

    def feed(self, data: bytes) -> list[bytes]:
        frames, rest = _split(self.pending + data)
        self.pending = rest[-2 * MAX_FRAME :]
        return frames

    def silence(self) -> list[bytes]:
        """A frame of an unknown function, or else the requests that came after noise or another slave's reply.

        Those must run right up to the silence, so that the data of a damaged frame is never taken for a request.
        """
        data, self.pending = self.pending, b""
        if _intact(data):
            return [data[:-2]]
        for start in range(len(data)):
            frames, rest = _split(data[start:])
            if not rest:
                return frames
        return []
