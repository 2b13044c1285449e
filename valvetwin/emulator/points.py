"""The one table of points. Every protocol's addresses, types, units and limits derive from it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum, IntEnum
from functools import partial
from typing import Any

import numpy as np

from valvetwin import units
from valvetwin.emulator.kernel import fields
from valvetwin.emulator.kernel.layout import FIELDS
from valvetwin.errors import UnknownName
from valvetwin.units import CURRENT, FLOW, FORCE, PERCENT, PERCENT_RATE, PRESSURE, TIME


class Type(Enum):
    ANALOG = "analog"
    CHOICE = "choice"  # an index into the point's choices
    FLAG = "flag"  # 0 or 1
    WORD = "word"  # a whole number of 16 bits
    COUNT = "count"  # a whole number of 32 bits


class Quality(IntEnum):
    GOOD = fields.GOOD
    UNCERTAIN = fields.UNCERTAIN
    BAD = fields.BAD


@dataclass(frozen=True)
class Point:
    """A value that every valve serves. It shows the kernel's field of the same name."""

    register: int  # Modbus offset within the valve's hundred
    name: str
    description: str
    kind: units.Kind | None = None
    limits: tuple[float, float] | None = None  # in SI; None where the range depends on the valve
    type: Type = Type.ANALOG
    writable: bool = False
    choices: tuple[str, ...] = ()
    hart: int | None = None  # device variable code
    setting: bool = False  # stays as it is written
    source: int | None = None  # where its quality stands in the `quality` point; None if it is always good

    def quality(self, word: float) -> Quality:
        """This point's quality, given the value of the valve's `quality` point."""
        return Quality.GOOD if self.source is None else Quality(int(word) >> self.source & 3)

    def typed(self, value: float) -> float:
        """A served value as Python and JSON should show it: whole numbers as int."""
        return float(value) if self.type is Type.ANALOG else int(value)


def _choice(register: int, name: str, description: str, choices: tuple[str, ...], **more: Any) -> Point:
    return Point(register, name, description, None, (0, len(choices) - 1), Type.CHOICE, choices=choices, **more)


def _delay(register: int, name: str, alert: str) -> Point:
    return Point(register, name, f"Delay of the {alert}", TIME, (0, 3600), Type.WORD, writable=True, setting=True)


_setting = partial(Point, writable=True, setting=True)
_demand = partial(Point, writable=True, source=fields.OF_SETPOINT)
_from_travel = partial(Point, source=fields.OF_TRAVEL)

HEALTHS = ("normal", "failure", "function check", "out of specification", "maintenance")
MODES = ("out of service", "manual", "auto", "cascade")
WATCHDOG_ACTIONS = ("hold", "preset", "fail")
TESTS = (
    "none", "signature", "step", "deadband", "partial stroke", "error band", "stroke time", "air leak", "calibration",
)  # fmt: skip
LOOP_MODES = ("manual", "auto", "cascade")
REGIMES = ("normal", "cavitating", "choked", "flashing")
TEST_STATES = ("idle", "running", "passed", "failed", "aborted")
TEST_CAUSES = (
    "none", "operator", "setpoint changed", "deviation", "pressure limit", "low supply", "sensor failure", "timeout",
    "signal lost", "near the stop", "trip",
)  # fmt: skip

_SPAN, _BEYOND, _UINT32 = (0, 100), (-25, 125), (0, 2**32 - 1)

LOOP_REGISTERS = 100
"""Registers from here on belong to the local controller, which Modbus shows as a device of its own."""

MEASURED, CONTROLLED = units.Kind("process value", "", ""), units.Kind("controlled value", "", "")
"""Kinds that depend on the valve's process, as the kind of its flow does on its fluid."""

_TABLE = (
    _demand(0, "setpoint", "Setpoint, percent open", PERCENT, _SPAN, hart=0),
    _from_travel(2, "travel", "Travel, percent open", PERCENT, _SPAN, hart=1),
    Point(4, "pressure", "Actuator pressure", PRESSURE, hart=2, source=fields.OF_PRESSURE),
    Point(6, "supply_pressure", "Supply pressure", PRESSURE, hart=3),
    Point(8, "flow", "Flow through the valve", FLOW, hart=4),
    _choice(10, "health", "NAMUR NE 107 status", HEALTHS),
    _choice(11, "mode", "What the valve follows", MODES, writable=True),
    _demand(12, "loop_current", "Input current; written in cascade", CURRENT, (0, 0.024), hart=5),
    Point(14, "target", "Travel target; written in manual", PERCENT, _SPAN, writable=True, hart=6),
    _from_travel(16, "deviation", "Target less travel", PERCENT, (-100, 100), hart=7),
    Point(18, "drive", "Signal to the I/P; the relay is closed at 50 %", PERCENT, _SPAN, hart=8),
    Point(20, "feedback_current", "Position transmitter, following NE 43", CURRENT, (0, 0.024), hart=9),
    Point(22, "alerts", "One bit for each active alert", None, _UINT32, Type.COUNT),
    Point(24, "quality", "Two bits each for setpoint, travel, pressure and the estimates", None, (0, 65535), Type.WORD),
    Point(25, "closed", "Limit switch: closed", None, (0, 1), Type.FLAG),
    Point(26, "open", "Limit switch: open", None, (0, 1), Type.FLAG),
    Point(27, "cycles", "Reversals of travel; write to reset", None, _UINT32, Type.COUNT, writable=True, hart=10),
    Point(29, "total_travel", "Travel accumulated; write to reset", PERCENT, (0, 1e12), writable=True, hart=11),
    _choice(31, "test", "The test that is running; write to start one, or 0 to abort it", TESTS, writable=True),
    _choice(32, "test_state", "How the last test stands", TEST_STATES),
    _choice(33, "test_cause", "Why it was aborted", TEST_CAUSES),
    Point(34, "friction", "Friction, estimated in service", FORCE, hart=12, source=fields.OF_ESTIMATE),
    Point(36, "dead_band", "The same as a share of the bench span", PERCENT, _SPAN, hart=13, source=fields.OF_ESTIMATE),
    Point(38, "process_value", "The process's transmitter", MEASURED, hart=14),
    Point(40, "inlet_pressure", "Line pressure before the valve", PRESSURE, hart=15),
    Point(42, "outlet_pressure", "Line pressure after it", PRESSURE, hart=16),
    Point(
        44, "inferred_flow", "Flow worked out from travel and line pressures", FLOW, hart=17, source=fields.OF_TRAVEL
    ),
    _choice(46, "flow_regime", "How the fluid passes the trim", REGIMES),
    Point(47, "load", "The process's load; write to disturb it", PERCENT, (0, 1000), writable=True, hart=18),
    Point(49, "air_consumption", "Instrument air used", units.GAS_FLOW, hart=19),
    Point(51, "pressure_b", "Pressure on the other side of a piston", PRESSURE, hart=37),
    Point(
        53, "handwheel", "Travel that the handwheel holds against the spring", PERCENT, _SPAN, writable=True, hart=38
    ),
    Point(55, "trip", "1 de-energises the trip solenoid", None, (0, 1), Type.FLAG, writable=True),
    Point(56, "flow_b", "Flow through a three-way valve's other port", FLOW, hart=39),
    _setting(58, "friction_limit", "Friction above which its alert is raised", FORCE, (0, 1e6), hart=36),
    _setting(60, "gain", "Percent of relay opening for each percent of error", None, (0.1, 10_000), hart=20),
    _setting(62, "integral_time", "Integral time; 0 for none", TIME, (0, 1000), hart=21),
    _setting(64, "dead_zone", "Error that the servo ignores", PERCENT, (0, 10), hart=22),
    _setting(66, "travel_limit_low", "Least travel target", PERCENT, _SPAN, hart=23),
    _setting(68, "travel_limit_high", "Greatest travel target", PERCENT, _SPAN, hart=24),
    _setting(70, "cutoff_low", "Target at which the valve is shut tight", PERCENT, (-25, 50), hart=25),
    _setting(72, "cutoff_high", "Target at which it is driven wide open", PERCENT, (50, 125), hart=26),
    _setting(74, "rate_limit_open", "Fastest opening; 0 for no limit", PERCENT_RATE, (0, 1000), hart=27),
    _setting(76, "rate_limit_close", "Fastest closing; 0 for no limit", PERCENT_RATE, (0, 1000), hart=28),
    _setting(78, "watchdog_time", "Longest wait for a setpoint; 0 for ever", TIME, (0, 86_400), hart=29),
    _setting(80, "watchdog_preset", "Travel for the watchdog's preset action", PERCENT, _SPAN, hart=30),
    _choice(
        82,
        "watchdog_action",
        "What the valve does when the master goes quiet",
        WATCHDOG_ACTIONS,
        writable=True,
        setting=True,
    ),
    _setting(83, "deviation_limit", "Deviation that raises its alert", PERCENT, (0.1, 125), hart=31),
    _setting(85, "drive_margin", "Drive this near 0 or 100 % raises its alert", PERCENT, (0, 50), hart=32),
    _setting(87, "supply_limit", "Supply below which its alert is raised", PRESSURE, (-1e5, 700e5), hart=33),
    _setting(89, "travel_alert_low", "Travel below which its alert is raised", PERCENT, _BEYOND, hart=34),
    _setting(91, "travel_alert_high", "Travel above which its alert is raised", PERCENT, _BEYOND, hart=35),
    _delay(93, "deviation_delay", "deviation alert"),
    _delay(94, "drive_delay", "drive alert"),
    _delay(95, "supply_delay", "low supply alert"),
    _delay(96, "travel_alert_delay", "travel alerts"),
    _delay(97, "cutoff_delay", "cutoff alert"),
    _delay(98, "sensor_delay", "sensor alerts"),
    Point(99, "motor_heat", "An electric motor's heat; it trips at 100", PERCENT, (0, 200), Type.WORD),
    Point(100, "loop_setpoint", "The local controller's setpoint", CONTROLLED, writable=True, hart=40),
    Point(102, "loop_value", "What it controls", CONTROLLED, hart=41),
    Point(104, "loop_output", "Its output", PERCENT, _SPAN, hart=42),
    _choice(106, "loop_mode", "Its mode", LOOP_MODES, writable=True),
    _setting(107, "loop_gain", "Percent of output for each percent of range", None, (0.001, 1000), hart=43),
    _setting(109, "loop_integral_time", "Its integral time; 0 for none", TIME, (0, 86_400), hart=44),
    _setting(111, "loop_derivative_time", "Its derivative time", TIME, (0, 86_400), hart=45),
    Point(113, "master_setpoint", "The setpoint of its master, in cascade", MEASURED, writable=True, hart=46),
    _setting(115, "master_gain", "The master's gain", None, (0.001, 1000), hart=47),
    _setting(117, "master_integral_time", "The master's integral time; 0 for none", TIME, (0, 86_400), hart=48),
)

POINTS = {point.name: point for point in _TABLE}
COLUMNS = {name: column for column, name in enumerate(POINTS)}
"""Where each point stands in a row of served values."""

POINT_FIELDS = np.array([FIELDS[name] for name in POINTS])


def find_point(name: str) -> Point:
    if name not in POINTS:
        raise UnknownName("point", name, POINTS)
    return POINTS[name]


DEFAULT_UNITS = {
    PERCENT: "%", PERCENT_RATE: "%/s", TIME: "s", CURRENT: "mA", PRESSURE: "bar", FLOW: "m³/h", FORCE: "N",
    units.GAS_FLOW: "Nm³/h", units.MASS_FLOW: "kg/h", units.TEMPERATURE: "°C",
}  # fmt: skip


class Served:
    """Each point's unit, given the plant's `symbols` by kind and the kinds that a valve's process decides."""

    def __init__(self, symbols: Mapping[units.Kind, str], flow: units.Kind, measured: units.Kind, loop: units.Kind):
        chosen, kinds = {**DEFAULT_UNITS, **symbols}, {FLOW: flow, MEASURED: measured, CONTROLLED: loop}

        def unit(kind: units.Kind | None) -> units.Unit:
            kind = kind and kinds.get(kind, kind)
            return replace(units.parse_unit(chosen[kind], kind), symbol=chosen[kind]) if kind else units.Unit("", 1.0)

        self.units = {name: unit(point.kind) for name, point in POINTS.items()}
        self.scales = np.array([unit.scale for unit in self.units.values()])
        self.offsets = np.array([unit.offset for unit in self.units.values()])
