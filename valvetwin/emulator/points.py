"""The one table of points. Every protocol's addresses, types, units and limits derive from it."""

from dataclasses import dataclass
from enum import Enum

from valvetwin import units
from valvetwin.errors import UnknownName


class Type(Enum):
    ANALOG = "analog"
    CHOICE = "choice"  # an index into the point's choices


@dataclass(frozen=True)
class Point:
    """A value that every valve serves. It shows the kernel's field of the same name."""

    name: str
    description: str
    register: int  # Modbus offset within the valve's hundred
    kind: units.Kind | None = None
    limits: tuple[float, float] | None = None  # in SI; None where the range depends on the valve
    writable: bool = False
    choices: tuple[str, ...] = ()
    hart: int | None = None  # device variable code

    @property
    def type(self) -> Type:
        return Type.CHOICE if self.choices else Type.ANALOG


def _choice(name: str, description: str, register: int, choices: tuple[str, ...], writable: bool = False) -> Point:
    return Point(name, description, register, None, (0, len(choices) - 1), writable, choices)


HEALTHS = ("normal", "failure", "function check", "out of specification", "maintenance")
MODES = ("out of service", "manual", "auto", "cascade")

_TABLE = (
    Point("setpoint", "Setpoint, percent open", 0, units.PERCENT, (0, 100), writable=True, hart=0),
    Point("travel", "Travel, percent open", 2, units.PERCENT, (0, 100), hart=1),
    Point("pressure", "Actuator pressure", 4, units.PRESSURE, hart=2),
    Point("supply_pressure", "Supply pressure", 6, units.PRESSURE, hart=3),
    Point("flow", "Flow through the valve", 8, units.FLOW, hart=4),
    _choice("health", "NAMUR NE 107 status", 10, HEALTHS),
    _choice("mode", "What the valve follows", 11, MODES, writable=True),
    Point("loop_current", "Input current; written in cascade", 12, units.CURRENT, (0, 0.024), writable=True, hart=5),
    Point("target", "Travel target; written in manual", 14, units.PERCENT, (0, 100), writable=True, hart=6),
    Point("deviation", "Target less travel", 16, units.PERCENT, (-100, 100), hart=7),
    Point("drive", "Signal to the I/P; the relay is closed at 50 %", 18, units.PERCENT, (0, 100), hart=8),
)

POINTS = {point.name: point for point in _TABLE}
COLUMNS = {name: column for column, name in enumerate(POINTS)}
"""Where each point stands in a row of served values."""


def find_point(name: str) -> Point:
    if name not in POINTS:
        raise UnknownName("point", name, POINTS)
    return POINTS[name]


def served_units(pressure: str, flow: str) -> dict[str, units.Unit]:
    """Each point's unit in a plant that serves `pressure` and `flow`."""
    by_kind = {
        None: units.Unit("", 1.0),
        units.PERCENT: units.Unit("%", 1.0),
        units.CURRENT: units.Unit("mA", 0.001),
        units.PRESSURE: units.parse_unit(pressure, units.PRESSURE),
        units.FLOW: units.parse_unit(flow, units.FLOW),
    }
    return {name: by_kind[point.kind] for name, point in POINTS.items()}
