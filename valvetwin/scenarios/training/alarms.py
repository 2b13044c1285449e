"""An alarm list in the manner of ISA-18.2. It sees served values only, as a control system would."""

import itertools
import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from valvetwin.emulator.alerts import ALERTS
from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.plant import Plant
from valvetwin.emulator.points import COLUMNS, HEALTHS, LOOP_MODES
from valvetwin.emulator.valve import Valve

KEPT_RETURNED = 200
"""Alarms that have returned and wait to be acknowledged. Active ones are bounded by the size of the plant."""

ON_DELAY, OFF_DELAY = 1.0, 8.0
"""Seconds, for process alarms, so that noise raises none and a loop that cycles raises one."""

HIGH, LOW, DEVIATION = 0.95, 0.05, 0.1
"""As shares of the range, where an exercise sets no limits."""

PRIORITIES = ("high", "medium", "low")


class Kind(NamedTuple):
    name: str
    priority: str
    message: str


_BY_HEALTH = {"failure": "high", "out of specification": "medium"}
_ALERTS = [alert for alert in ALERTS if alert.health]
_PROCESS = (
    Kind("process_high", "high", "The process value is high"),
    Kind("process_low", "high", "The process value is low"),
    Kind("process_deviation", "medium", "The loop is off its setpoint"),
)
_KINDS = (*_PROCESS, *(Kind(a.name, _BY_HEALTH.get(HEALTHS[a.health], "low"), a.message) for a in _ALERTS))
_MASKS = np.array([1 << alert.bit for alert in _ALERTS])


@dataclass(frozen=True)
class Alarm:
    id: int
    tag: str
    name: str
    priority: str
    message: str
    time: float  # of the plant, when it last became active
    active: bool = True
    acknowledged: bool = False


class AlarmList:
    """An alarm stays listed until it has both returned and been acknowledged. Any thread may use the list."""

    def __init__(self, plant: Plant, limits: Mapping[Valve, tuple[float, float]] | None = None) -> None:
        """`limits` are low and high process values, in the valve's units."""
        self._tags = [valve.tag for valve in plant]
        self._limits = np.array([(limits or {}).get(valve) or _default_limits(valve) for valve in plant])
        self._allowed = np.array([DEVIATION * np.ptp(valve.range("loop_setpoint")) for valve in plant])
        self._active = np.zeros((len(plant), len(_KINDS)), bool)
        self._agreed = np.full((len(plant), len(_PROCESS)), np.inf)  # when condition and alarm were last alike
        self._listed: dict[tuple[int, int], Alarm] = {}
        self._ids = itertools.count(1)
        self._lock = threading.Lock()

    def scan(self, time: float, values: Array) -> list[Alarm]:
        """Look at a frame's values, and give the alarms that have come or returned."""
        with self._lock:
            alerts = values[:, COLUMNS["alerts"], None].astype(np.int64) & _MASKS != 0
            active = np.hstack([self._process_alarms(time, values), alerts])
            changes, self._active = np.argwhere(active != self._active).tolist(), active
            changed = [self._raise(v, kind, time) if active[v, kind] else self._return(v, kind) for v, kind in changes]
            if changed:
                for key in [key for key, alarm in self._listed.items() if not alarm.active][:-KEPT_RETURNED]:
                    del self._listed[key]
            return changed

    def _process_alarms(self, time: float, values: Array) -> Array:
        value, error = (
            values[:, COLUMNS["process_value"]],
            values[:, COLUMNS["loop_value"]] - values[:, COLUMNS["loop_setpoint"]],
        )
        controlled = values[:, COLUMNS["loop_mode"]] != LOOP_MODES.index("manual")
        met = np.column_stack(
            [value > self._limits[:, 1], value < self._limits[:, 0], controlled & (abs(error) > self._allowed)]
        )
        active = self._active[:, : len(_PROCESS)]
        self._agreed = np.where(met == active, time, np.minimum(self._agreed, time))
        flips = time - self._agreed >= np.where(active, OFF_DELAY, ON_DELAY)
        self._agreed[flips] = time
        return np.asarray(active != flips)

    def _raise(self, valve: int, kind: int, time: float) -> Alarm:
        self._listed.pop((valve, kind), None)
        alarm = self._listed[valve, kind] = Alarm(next(self._ids), self._tags[valve], *_KINDS[kind], time)
        return alarm

    def _return(self, valve: int, kind: int) -> Alarm:
        return self._keep((valve, kind), replace(self._listed[valve, kind], active=False))

    def _keep(self, key: tuple[int, int], alarm: Alarm) -> Alarm:
        if alarm.acknowledged and not alarm.active:
            del self._listed[key]
        else:
            self._listed[key] = alarm
        return alarm

    def acknowledge(self, ids: set[int]) -> list[Alarm]:
        """By id, so that an alarm that nobody has seen yet is never acknowledged. Gives those that it changed."""
        with self._lock:
            waiting = [(key, a) for key, a in self._listed.items() if a.id in ids and not a.acknowledged]
            return [self._keep(key, replace(alarm, acknowledged=True)) for key, alarm in waiting]

    def listed(self) -> list[Alarm]:
        """Unacknowledged first, then by priority, then newest first."""
        with self._lock:
            alarms = list(self._listed.values())
        return sorted(alarms, key=lambda alarm: (alarm.acknowledged, PRIORITIES.index(alarm.priority), -alarm.id))


def _default_limits(valve: Valve) -> tuple[float, float]:
    """No flow is a normal state of a shut valve, and a valve with no controller has nobody's limits to keep."""
    if not valve.datasheet.controller:
        return -np.inf, np.inf
    low, high = valve.range("process_value")
    is_flow = valve.units["process_value"].kind is valve.units["flow"].kind
    return -np.inf if is_flow else low + LOW * (high - low), low + HIGH * (high - low)
