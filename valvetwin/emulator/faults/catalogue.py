"""What a fault is, and the catalogue of them all."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass

from valvetwin import units
from valvetwin.emulator.datasheet import Datasheet
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.parts.actuator import HYDRAULIC, PNEUMATIC, SELF_ACTING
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

    @property
    def healthy(self) -> float:
        """Where a ramp starts."""
        return 0.0 if self.kind else 1.0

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


def percent(meaning: str, typical: float, high: float, low: float = 0) -> Size:
    return Size(meaning, units.PERCENT, f"{typical} %", f"{low} %", f"{high} %")


@dataclass(frozen=True)
class Need:
    """Something that a valve must have for a fault to act on it."""

    what: str
    met_by: Callable[[Datasheet], bool]


POSITIONER = Need("a positioner", lambda sheet: sheet.positioner.type != "none")
AIR = Need("an air actuator", lambda sheet: sheet.actuator.type in PNEUMATIC)
FLUID_POWER = Need("an air or oil actuator", lambda sheet: sheet.actuator.type in PNEUMATIC + HYDRAULIC)
POWER = Need("an actuator", lambda sheet: sheet.actuator.type not in SELF_ACTING)
SPRING = Need("a spring", lambda sheet: sheet.actuator.has_spring)
LIQUID = Need("a liquid", lambda sheet: sheet.process.fluid.phase == "liquid")
LINE = Need("a process", lambda sheet: sheet.process.type != "none")


@dataclass(frozen=True)
class Fault:
    name: str
    cause: str
    size: Size | None
    apply: Effect | None  # None for a communication fault
    symptoms: str = ""
    damadics: int | None = None  # its number in the DAMADICS benchmark's list
    needs: tuple[Need, ...] = ()
    mend: Callable[[Lane], None] | None = None  # undoes damage that would outlast the fault

    def parse(self, given: object) -> float:
        """The fault's size in SI; its typical size where none is given, and 1 for a fault that has none."""
        if self.size:
            return self.size.parse(self.size.typical if given is None else given)
        if given not in (None, True, "true", "1"):
            raise InputError(f"takes no value, but was given {given!r}")
        return 1.0

    def as_json(self) -> dict[str, object]:
        size = self.size and {key: getattr(self.size, key) for key in ("meaning", "typical", "low", "high")}
        described = {key: getattr(self, key) for key in ("name", "cause", "symptoms", "damadics")}
        return described | {"size": size, "needs": [need.what for need in self.needs]}

    def lacks(self, sheet: Datasheet) -> str | None:
        """What this valve would need for the fault to make sense."""
        return next((need.what for need in self.needs if not need.met_by(sheet)), None)


FAULTS: dict[str, Fault] = {}


def find_fault(name: str) -> Fault:
    if name not in FAULTS:
        raise UnknownName("fault", name, FAULTS)
    return FAULTS[name]


def fault(
    name: str,
    size: Size | None = None,
    *needs: Need,
    damadics: int | None = None,
    mend: Callable[[Lane], None] | None = None,
) -> Callable[[Effect], None]:
    """Enter an effect in the catalogue. Its docstring gives the cause and then, as a second paragraph, the symptoms."""

    def register(apply: Effect) -> None:
        cause, _, symptoms = (" ".join(part.split()) for part in (inspect.getdoc(apply) or "").partition("\n\n"))
        FAULTS[name] = Fault(name, cause, size, apply, symptoms, damadics, needs, mend)

    return register
