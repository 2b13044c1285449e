"""A valve as a HART field device: its identity, status and variables."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass

from valvetwin.emulator.live import LivePlant
from valvetwin.emulator.points import HEALTHS
from valvetwin.emulator.valve import Valve
from valvetwin.protocols.hart.variables import Variable

# No code is set aside for simulators. hartip-py's list of vendors gives 253 to no one.
MANUFACTURER = 0x00FD
DEVICE_TYPE = 0xFD56

_IDS = 1 << 24
_MALFUNCTION = 0x80
_EXTENDED_STATUS = {
    "normal": 0,
    "maintenance": 0x01,
    "failure": 0x08,
    "out of specification": 0x10,
    "function check": 0x20,
}


@dataclass(frozen=True)
class Device:
    live: LivePlant
    valve: Valve
    id: int
    variables: dict[int, Variable]

    @property
    def long_address(self) -> bytes:
        return (DEVICE_TYPE & 0x3FFF).to_bytes(2) + self.id.to_bytes(3)

    @property
    def status(self) -> int:
        return _MALFUNCTION if self._health == "failure" else 0

    @property
    def extended_status(self) -> int:
        return _EXTENDED_STATUS[self._health]

    @property
    def _health(self) -> str:
        return HEALTHS[int(self.live.read(self.valve, "health"))]

    @property
    def loop_current(self) -> float:
        """In mA."""
        return self.live.read(self.valve, "loop_current")

    def read(self, variable: Variable) -> float:
        return variable.to_wire(self.live.read(self.valve, variable.point.name))

    async def write(self, variable: Variable, value: float) -> None:
        await self.live.write([(self.valve, variable.point.name, variable.from_wire(value))])


def device_ids(tags: Iterable[str]) -> dict[str, int]:
    """An id comes from the tag, so a host's stored address still finds its valve after the plant file is reordered."""
    ids = {tag: int.from_bytes(hashlib.sha256(tag.encode()).digest()[:3]) for tag in sorted(tags)}
    owners: dict[int, str] = {}
    displaced = [tag for tag, id_ in ids.items() if owners.setdefault(id_, tag) != tag]
    for tag in displaced:
        while owners.setdefault(ids[tag], tag) != tag:
            ids[tag] = (ids[tag] + 1) % _IDS
    return ids
