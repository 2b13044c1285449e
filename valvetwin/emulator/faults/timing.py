"""When a fault acts: at once, later, as a ramp, or on and off. Times are counted in scans."""

from dataclasses import dataclass
from typing import Any

from valvetwin import units
from valvetwin.emulator.datasheet import Datasheet
from valvetwin.emulator.faults.catalogue import Fault
from valvetwin.emulator.kernel.step import SCAN_PERIOD
from valvetwin.errors import InputError
from valvetwin.files.schema import Section

RAMP_STEPS = 200
_LONGEST = 1e9


@dataclass(frozen=True)
class Injection:
    size: float
    start: int
    ramp: int = 0
    period: int = 0
    on: int = 0  # how much of each period
    origin: float = 0.0  # the size from which a ramp starts

    def size_at(self, scan: int) -> float | None:
        """None while the fault is not acting."""
        age = scan - self.start
        if age < 0 or (self.period and age % self.period >= self.on):
            return None
        if age >= self.ramp:
            return self.size
        return self.origin + (self.size - self.origin) * (age - age % self._stride) / self.ramp

    def next_change(self, scan: int) -> int | None:
        age = scan - self.start
        if age < 0:
            return self.start
        ages = [min(age - age % self._stride + self._stride, self.ramp)] if age < self.ramp else []
        if self.period:
            ages.append(age - age % self.period + (self.on if age % self.period < self.on else self.period))
        return self.start + min(ages) if ages else None

    @property
    def _stride(self) -> int:
        return max(1, self.ramp // RAMP_STEPS)


class FaultRequest(Section):
    """A fault's size and timing as a user gives them. A time is a number of seconds, or text with a unit."""

    value: Any = None
    after: Any = None
    ramp: Any = None
    period: Any = None
    duty: Any = None


def plan(fault: Fault, sheet: Datasheet, request: FaultRequest, now: int, present: float | None) -> Injection:
    """Check a request. A ramp starts from the size that is `present`, so a fault can also grow further or fade."""
    try:
        if lacking := fault.lacks(sheet):
            raise InputError(f"needs {lacking}, and this valve has none")
        size = fault.parse(request.value)
        after, ramp, period = (_scans(name, getattr(request, name)) for name in ("after", "ramp", "period"))
        if ramp and not fault.size:
            raise InputError("has no size, so it cannot ramp")
        duty = 50.0 if request.duty is None else units.parse_quantity(request.duty, units.PERCENT)
        on = round(period * duty / 100)
        if (period or request.duty is not None) and not 0 < on < period:
            raise InputError("an intermittent fault needs a period, and a duty that leaves it 10 ms on and off")
    except InputError as error:
        raise InputError(f"fault {fault.name}: {error}") from None
    origin = present if present is not None else fault.size.healthy if fault.size else 0.0
    return Injection(size, now + after, ramp, period, on, origin)


def _scans(name: str, given: object) -> int:
    if given is None:
        return 0
    try:
        seconds = units.parse_quantity(f"{given} s" if isinstance(given, int | float) else given, units.TIME)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if not 0 <= seconds <= _LONGEST:
        raise InputError(f"{name} must be between 0 and {_LONGEST:g} s, not {given}")
    return round(seconds / SCAN_PERIOD)
