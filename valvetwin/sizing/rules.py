"""A rule's verdict, and the units in which it is worded."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from valvetwin import units
from valvetwin.units import INCH, LBF, PSI, Kind, Unit

Status = Literal["pass", "warn", "fail"]

POWER = Kind("power", "W", "5 kW")


@dataclass(frozen=True)
class Rule:
    code: str
    status: Status
    finding: str
    remedy: str | None = None

    @property
    def message(self) -> str:
        return f"{self.finding}; {self.remedy}" if self.remedy else self.finding


def judged(code: str, finding: str, remedy: str, *, fail: bool = False, warn: bool = False) -> Rule:
    return Rule(code, "fail" if fail else "warn" if warn else "pass", finding, remedy if fail or warn else None)


def demerits(rules: Iterable[Rule]) -> tuple[int, int]:
    """Failures and warnings, by which to rank valves."""
    statuses = [rule.status for rule in rules]
    return statuses.count("fail"), statuses.count("warn")


def figure(value: float) -> str:
    """Three figures, or a whole number, and never an exponent for a large one."""
    return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}" if abs(value) >= 100 else f"{value:.3g}"


METRIC = {
    units.PRESSURE: Unit("barg", 1e5),
    units.PRESSURE_DIFFERENCE: Unit("bar", 1e5),
    units.LENGTH: Unit("mm", 1e-3),
    units.AREA: Unit("cm²", 1e-4),
    units.FORCE: Unit("N", 1.0),
    units.TORQUE: Unit("N·m", 1.0),
    units.STIFFNESS: Unit("N/mm", 1e3),
    POWER: Unit("kW", 1e3),
}
US = {
    units.PRESSURE: Unit("psig", PSI),
    units.PRESSURE_DIFFERENCE: Unit("psi", PSI),
    units.LENGTH: Unit("in", INCH),
    units.AREA: Unit("in²", INCH**2),
    units.FORCE: Unit("lbf", LBF),
    units.TORQUE: Unit("lbf·in", LBF * INCH),
    units.STIFFNESS: Unit("lbf/in", LBF / INCH),
    POWER: Unit("hp", 745.69987),
}


@dataclass(frozen=True)
class Wording:
    """Writes an SI value in the `main` units, and again in the `other` ones if there are any."""

    main: Mapping[Kind, Unit]
    other: Mapping[Kind, Unit] | None = None

    def __call__(self, value: float, kind: Kind = units.PRESSURE_DIFFERENCE) -> str:
        text = f"{figure(self.main[kind].from_si(value))} {self.main[kind].symbol}"
        return f"{text} ({Wording(self.other)(value, kind)})" if self.other else text
