"""A valve as a HART field device: what it stores, and what it says of itself."""

import math
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from valvetwin.emulator.points import COLUMNS, HEALTHS, POINTS, Quality
from valvetwin.emulator.valve import Valve
from valvetwin.protocols.hart.identity import LEAST_PREAMBLES
from valvetwin.protocols.hart.text import packed, padded
from valvetwin.protocols.hart.variables import NOT_USED, PERCENT_CODE, Variable, Variables
from valvetwin.protocols.link import Link

PERCENT_OF_RANGE, LOOP_CURRENT, FIRST_DYNAMIC = 244, 245, 246
BURST_MESSAGES = 3

_SETTINGS = np.array([COLUMNS[name] for name, point in POINTS.items() if point.setting])
_EXTENDED_STATUS = {"maintenance": 0x01, "failure": 0x08, "out of specification": 0x10, "function check": 0x20}
_VARIABLE_ALERT = 0x02
_VARIABLE_STATUS = {Quality.GOOD: 0xC0, Quality.UNCERTAIN: 0x40, Quality.BAD: 0x00}
_FIXED_VALUE, _CONSTANT = 0x80, 0x30
_MALFUNCTION, _CHANGED, _COLD_START, _MORE_STATUS = 0x80, 0x40, 0x20, 0x10
_CURRENT_FIXED, _CURRENT_SATURATED, _NON_PV_OUT_OF_LIMITS = 0x08, 0x04, 0x02
_MEASURING = 3.8 - 1e-6, 20.5 + 1e-6
"""mA, following NE 43."""


class Reading(NamedTuple):
    classification: int
    unit: int
    value: float
    status: int


NO_READING = Reading(0, NOT_USED, math.nan, _CONSTANT)


class Control(IntEnum):
    """Where a burst message goes."""

    OFF = 0
    ON = 1
    HART_IP = 4


class Trigger(IntEnum):
    CONTINUOUS = 0
    WINDOW = 1
    RISING = 2
    FALLING = 3
    ON_CHANGE = 4


@dataclass(eq=False)
class Burst:
    control: Control = Control.OFF
    command: int = 1
    codes: bytes = bytes([0, 1, 2, 3, *[NOT_USED] * 4])
    period: float = 1.0
    longest_period: float = 60.0
    trigger: Trigger = Trigger.CONTINUOUS
    classification: int = 0
    unit: int = PERCENT_CODE
    level: float = 0.0


@dataclass
class Master:
    """The flags that a device keeps for each of its two masters."""

    cold_start: bool = True
    changed: bool = False
    acknowledged: bytes = b""  # command 48's bytes, as it sent them back


class Fixed(NamedTuple):
    """A loop test, which holds `point` at `value`."""

    point: str
    value: float
    before: float


@dataclass
class Stored:
    """What a host configures, other than points."""

    poll_address: int | None
    tag: bytes
    long_tag: bytes
    descriptor: bytes = packed("", 16)
    date: bytes = bytes([1, 1, 0])
    message: bytes = packed("", 32)
    final_assembly: bytes = bytes(3)
    loop_current_mode: int = 1
    preambles: int = LEAST_PREAMBLES
    dynamic: bytes = bytes([0, 1, 2, 3])
    lower_range: float = 0.0
    upper_range: float = 100.0
    bursts: list[Burst] = field(default_factory=lambda: [Burst() for _ in range(BURST_MESSAGES)])


class Device:
    def __init__(self, link: Link, valve: Valve, variables: Variables, poll: int | None, long_address: bytes) -> None:
        self.link, self.valve, self.variables, self.long_address = link, valve, variables, long_address
        self.stored = Stored(poll, packed(valve.tag, 8), padded(valve.tag))
        self.masters = {True: Master(), False: Master()}  # by whether it is the primary
        self.changes = 0
        self.restarting = False
        self.fixed: Fixed | None = None
        self._settings = self._read_settings()

    def _read_settings(self) -> bytes:
        return bytes(self.link.live.frame.values[self.valve.index][_SETTINGS].tobytes())

    def catch_up(self) -> None:
        """Notice what has been written to the valve, on any protocol."""
        if (settings := self._read_settings()) != self._settings:
            self._settings = settings
            self.note_change()
        if self.fixed and not math.isclose(self.link.live.read(self.valve, self.fixed.point), self.fixed.value):
            self.fixed = None

    def note_change(self) -> None:
        self.changes = (self.changes + 1) & 0xFFFF
        for master in self.masters.values():
            master.changed = True

    @property
    def bursting(self) -> bool:
        return any(burst.control for burst in self.stored.bursts)

    def point(self, name: str) -> float:
        return self.link.read(self.valve, name)

    def variable(self, code: int) -> Variable | None:
        """By its own code, or by the standard one for the loop current, PV, SV, TV or QV."""
        if code == LOOP_CURRENT:
            return self.variables.by_name["loop_current"]
        if 0 <= code - FIRST_DYNAMIC < len(self.stored.dynamic):
            code = self.stored.dynamic[code - FIRST_DYNAMIC]
        return self.variables.by_code.get(code)

    def read(self, variable: Variable) -> Reading:
        quality, name = self.link.quality(self.valve, variable.point), variable.point.name
        held = self.fixed and quality is Quality.GOOD and name in ("setpoint", "loop_current")
        status = _FIXED_VALUE | _CONSTANT if held else _VARIABLE_STATUS[quality]
        return Reading(variable.classification, variable.unit_code, variable.to_wire(self.point(name)), status)

    def reading(self, code: int) -> Reading:
        if code == PERCENT_OF_RANGE:
            pv, lower, upper = self.reading(FIRST_DYNAMIC), self.stored.lower_range, self.stored.upper_range
            return pv._replace(value=100 * (pv.value - lower) / (upper - lower))
        variable = self.variable(code)
        return self.read(variable) if variable else NO_READING

    @property
    def _health(self) -> str:
        return HEALTHS[int(self.point("health"))]

    @property
    def _saturated(self) -> bool:
        return not _MEASURING[0] <= self.point("loop_current") <= _MEASURING[1]

    @property
    def _sensor_failed(self) -> bool:
        return any(self.link.quality(self.valve, POINTS[name]) is Quality.BAD for name in ("travel", "pressure"))

    @property
    def extended_status(self) -> int:
        return _EXTENDED_STATUS.get(self._health, 0) | _VARIABLE_ALERT * self._sensor_failed

    @property
    def additional_status(self) -> bytes:
        """The answer to command 48."""
        alerts = int(self.point("alerts")).to_bytes(6, "little")
        return alerts + bytes([self.extended_status, 0, 0, 0, self._saturated, 0, 0, self.fixed is not None])

    def status(self, primary: bool) -> int:
        master, additional = self.masters[primary], self.additional_status
        if not any(additional):  # so that an alert which returns is news again
            master.acknowledged = additional
        return (
            _MALFUNCTION * (self._health == "failure")
            | _CHANGED * master.changed
            | _COLD_START * master.cold_start
            | _MORE_STATUS * (additional != master.acknowledged)
            | _CURRENT_FIXED * (self.fixed is not None)
            | _CURRENT_SATURATED * self._saturated
            | _NON_PV_OUT_OF_LIMITS * self._sensor_failed
        )

    def report(self, primary: bool) -> int:
        """The status for a reply. A cold start is told once, and a reset takes effect after its own reply."""
        status = self.status(primary)
        self.masters[primary].cold_start = False
        if self.restarting:
            self.restarting = False
            self.masters = {key: Master(changed=master.changed) for key, master in self.masters.items()}
        return status
