"""Faults. Each is a change to a valve's hardware; whatever follows comes from the physics."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from valvetwin import units
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.errors import InputError, UnknownName

Effect = Callable[[Lane, float], None]


@dataclass(frozen=True)
class Size:
    """How a fault is measured: in a `kind` of quantity, or without one as a factor. Limits are as a user types."""

    meaning: str
    kind: units.Kind | None
    typical: str
    low: str
    high: str

    def parse(self, given: object) -> float:
        value = self._number(given)
        if not self._number(self.low) <= value <= self._number(self.high):
            raise InputError(f"must be between {self.low} and {self.high}, not {given}")
        return value

    def _number(self, given: object) -> float:
        if self.kind:
            return units.parse_quantity(given, self.kind)
        try:
            value = math.nan if isinstance(given, bool) else float(str(given))
        except ValueError:
            value = math.nan
        if math.isnan(value):
            raise InputError(f"takes a plain number, the {self.meaning}, like {self.typical}; not {given!r}")
        return value


@dataclass(frozen=True)
class Fault:
    name: str
    description: str
    size: Size | None
    apply: Effect | None  # None for a communication fault

    def parse(self, given: object) -> float:
        """The fault's size in SI; its typical size where none is given, and 1 for a fault that has none."""
        try:
            if self.size:
                return self.size.parse(self.size.typical if given is None else given)
            if given is not None and given is not True:
                raise InputError(f"takes no value, but was given {given!r}")
        except InputError as error:
            raise InputError(f"fault {self.name}: {error}") from None
        return 1.0


FAULTS: dict[str, Fault] = {}


def find_fault(name: str) -> Fault:
    if name not in FAULTS:
        raise UnknownName("fault", name, FAULTS)
    return FAULTS[name]


def _fault(name: str, size: Size | None = None) -> Callable[[Effect], None]:
    def register(apply: Effect) -> None:
        FAULTS[name] = Fault(name, apply.__doc__ or "", size, apply)

    return register


@_fault("packing-friction", Size("factor on friction", None, "3", "0", "100"))
def _packing_friction(v: Lane, factor: float) -> None:
    """Over-tightened or dried-out packing."""
    v.sliding_friction *= factor
    v.breakaway_friction *= factor
    v.viscous_friction *= factor


@_fault("spring-rate", Size("factor on the spring's rate", None, "0.8", "0.05", "5"))
def _spring_rate(v: Lane, factor: float) -> None:
    """A weakened, broken or wrong spring, at the same preload."""
    v.spring_rate *= factor


@_fault("bench-set-shift", Size("shift of both ends", units.PRESSURE_DIFFERENCE, "-1 psi", "-5 bar", "5 bar"))
def _bench_set_shift(v: Lane, shift: float) -> None:
    """A spring adjuster that has been moved."""
    v.preload += shift * v.area


@_fault("supply-loss")
def _supply_loss(v: Lane, _: float) -> None:
    """No instrument air."""
    v.regulator_setting = 0.0


@_fault("travel-sensor-failure")
def _travel_sensor_failure(v: Lane, _: float) -> None:
    """A broken wire to the travel sensor."""
    v.travel_sensor_open = 1.0


@_fault("pressure-sensor-failure")
def _pressure_sensor_failure(v: Lane, _: float) -> None:
    """A broken wire to the actuator's pressure sensor."""
    v.pressure_sensor_open = 1.0
