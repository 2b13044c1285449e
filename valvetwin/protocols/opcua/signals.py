"""The values that change, each with the status and source time that OPC UA gives it."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache

from asyncua import ua

from valvetwin.emulator.kernel.fields import OF_SETPOINT, OUT_OF_SERVICE
from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.points import COLUMNS, POINTS, Point, Quality, Type
from valvetwin.emulator.valve import Valve
from valvetwin.protocols.link import Link
from valvetwin.protocols.opcua.datatypes import DATA_TYPES, DataType

BAD = 0x8000_0000
"""The bit that every Bad status has. Such a status goes with no value."""

_Codes = ua.StatusCodes
_QUALITY, _MODE = COLUMNS["quality"], COLUMNS["mode"]


@dataclass(frozen=True)
class Signal:
    """A point, or one bit of it."""

    point: Point
    bit: int | None = None

    @cached_property
    def column(self) -> int:
        return COLUMNS[self.point.name]

    @cached_property
    def type(self) -> DataType:
        return DATA_TYPES[self.point.type if self.bit is None else Type.FLAG]

    @property
    def writable(self) -> bool:
        return self.point.writable and self.bit is None


class Readings:
    def __init__(self, link: Link) -> None:
        self.link = link
        self._frozen: dict[Valve, tuple[Array, datetime]] = {}

    def read(self, valve: Valve, signal: Signal) -> tuple[float, int]:
        """The value and its status code."""
        if valve.troubles and self.link.trouble(valve).silent:
            return 0.0, _Codes.BadNoCommunication
        row = self.link.row(valve)
        value = row.item(signal.column)
        if signal.bit is not None:
            value = int(value) >> signal.bit & 1
        return value, _status(signal.point.name, row.item(_QUALITY), row.item(_MODE))

    def source_time(self, valve: Valve, now: datetime) -> datetime:
        """Frozen values keep the time at which this first saw them. A paused plant's are always current."""
        live = self.link.live
        taken = now if live.paused else live.frame.taken
        if not valve.troubles or (row := self.link.trouble(valve).frozen) is None:
            return taken
        if valve not in self._frozen or self._frozen[valve][0] is not row:
            self._frozen[valve] = row, taken
        return self._frozen[valve][1]


@lru_cache(maxsize=4096)  # every sample needs one, and a plant has few different ones
def _status(name: str, qualities: float, mode: float) -> int:
    quality, is_demand = POINTS[name].quality(qualities), POINTS[name].source == OF_SETPOINT
    if quality is Quality.GOOD:
        return _Codes.Good
    if quality is Quality.UNCERTAIN:
        return _Codes.UncertainNoCommunicationLastUsableValue if is_demand else _Codes.UncertainSensorNotAccurate
    if not is_demand:
        return _Codes.BadSensorFailure
    return _Codes.BadOutOfService if mode == OUT_OF_SERVICE else _Codes.BadNotConnected
