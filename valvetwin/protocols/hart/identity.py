"""Who each valve is to a HART host, and where it is found."""

import hashlib
from collections.abc import Iterable

from valvetwin.emulator.plant import Plant

# No code is set aside for simulators. hartip-py's list of vendors gives 253 to no one.
MANUFACTURER = 0x00FD
DEVICE_TYPE = 0xFD56
POLL_ADDRESSES = 64

_IDS = 1 << 24


def addresses(plant: Plant) -> list[tuple[int | None, bytes]]:
    """Each valve's poll address at start-up (None past the 64th) and five-byte long address, in the plant's order."""
    ids = device_ids(valve.tag for valve in plant)
    prefix = (DEVICE_TYPE & 0x3FFF).to_bytes(2)
    return [(k if k < POLL_ADDRESSES else None, prefix + ids[valve.tag].to_bytes(3)) for k, valve in enumerate(plant)]


def device_ids(tags: Iterable[str]) -> dict[str, int]:
    """An id comes from the tag, so a host's stored address still finds its valve after the plant file is reordered."""
    ids = {tag: int.from_bytes(hashlib.sha256(tag.encode()).digest()[:3]) for tag in sorted(tags)}
    owners: dict[int, str] = {}
    displaced = [tag for tag, id_ in ids.items() if owners.setdefault(id_, tag) != tag]
    for tag in displaced:
        while owners.setdefault(ids[tag], tag) != tag:
            ids[tag] = (ids[tag] + 1) % _IDS
    return ids
