"""Who each valve is to a HART host, and where it is found."""

import hashlib
import struct
from collections.abc import Iterable

from valvetwin.emulator.plant import Plant

# No code is set aside for simulators. hartip-py's list of vendors gives 253 to no one.
MANUFACTURER = 0x00FD
DEVICE_TYPE = 0xFD56
POLL_ADDRESSES = 64
HART_REVISION, REVISION = 7, 1
LEAST_PREAMBLES = 5
PROCESS_DEVICE, IO_SYSTEM = 1, 4  # profiles

_IDS = 1 << 24
_FLAG_BITS = 0xC000  # of the device type, which give way to the master and burst flags in an address
_PROTOCOL_BRIDGE = 0x04


def addresses(plant: Plant) -> list[tuple[int | None, bytes]]:
    """Each valve's poll address at start-up (None past the 64th) and five-byte long address, in the plant's order."""
    ids = device_ids(valve.tag for valve in plant)
    prefix = (DEVICE_TYPE & ~_FLAG_BITS).to_bytes(2)
    return [(k if k < POLL_ADDRESSES else None, prefix + ids[valve.tag].to_bytes(3)) for k, valve in enumerate(plant)]


def expanded_type(long_address: bytes) -> int:
    return int.from_bytes(long_address[:2]) | _FLAG_BITS


def identity(
    long_address: bytes,
    profile: int,
    preambles: int = LEAST_PREAMBLES,
    last_variable: int = 0,
    changes: int = 0,
    extended_status: int = 0,
) -> bytes:
    """The answer to command 0."""
    revisions = bytes([HART_REVISION, REVISION, REVISION, REVISION << 3])  # the low bits say Bell 202
    flags = _PROTOCOL_BRIDGE if profile == IO_SYSTEM else 0
    return (
        struct.pack(">BHB4sB3s", 254, expanded_type(long_address), LEAST_PREAMBLES, revisions, flags, long_address[2:])
        + struct.pack(">BBHB", preambles, last_variable, changes, extended_status)
        + struct.pack(">HHB", MANUFACTURER, MANUFACTURER, profile)
    )


def device_ids(tags: Iterable[str]) -> dict[str, int]:
    """An id comes from the tag, so a host's stored address still finds its valve after the plant file is reordered."""
    ids = {tag: int.from_bytes(hashlib.sha256(tag.encode()).digest()[:3]) for tag in sorted(tags)}
    owners: dict[int, str] = {}
    displaced = [tag for tag, id_ in ids.items() if owners.setdefault(id_, tag) != tag]
    for tag in displaced:
        while owners.setdefault(ids[tag], tag) != tag:
            ids[tag] = (ids[tag] + 1) % _IDS
    return ids
