"""One go at an exercise: what was hidden, what the trainee did, and how the process fared."""

import math
import random
from dataclasses import dataclass
from typing import Literal, NamedTuple

from valvetwin.emulator.plant import Plant, Snapshot
from valvetwin.errors import InputError
from valvetwin.scenarios.script import Player, Result
from valvetwin.scenarios.script.clock import seconds
from valvetwin.scenarios.training.alarms import AlarmList
from valvetwin.scenarios.training.exercise import SAMPLE, SETTLING, Exercise

MAX_ENTRIES = 500
"""Of each kind, so that a flood of alarms does not push out what the trainee did."""

What = Literal["fault", "alarm", "return", "acknowledge", "write", "notice", "diagnosis"]


class Entry(NamedTuple):
    time: float
    what: What
    text: str


class Diagnosis(NamedTuple):
    time: float
    valve: str
    cause: str


@dataclass(frozen=True)
class Draw:
    """Which case is played, and how many seconds in."""

    case: int
    onset: int

    @classmethod
    def random(cls, exercise: Exercise, case: int | None = None) -> "Draw":
        keys = exercise.keys
        if case is not None and not 0 <= case < len(keys.cases):
            raise InputError(f"this exercise has cases 1 to {len(keys.cases)}, not {case + 1}")
        onset = math.ceil(random.uniform(*keys.quiet))
        return cls(random.randrange(len(keys.cases)) if case is None else case, onset)


class Attempt:
    """It runs as the plant is advanced. On a live plant, call its methods while that is held."""

    def __init__(self, exercise: Exercise, draw: Draw) -> None:
        self.exercise, self.draw, self.case = exercise, draw, exercise.keys.cases[draw.case]
        self.plant = exercise.plant
        alarmed = [limit for limit in exercise.limits if limit.signal.point.name == "process_value"]
        self.alarms = AlarmList(self.plant, {limit.signal.valve: (limit.low, limit.high) for limit in alarmed})
        self.player = Player(exercise.steps(draw.case, draw.onset))
        self.true: list[list[float]] = []  # a row for each sample, and a column for each limit
        self.shown: list[list[float]] = []
        self.outside = 0.0  # seconds
        self.noticed: float | None = None
        self.diagnosis: Diagnosis | None = None
        self.started_at, self.over = self.plant.time, False
        self._entries: dict[What, list[Entry]] = {}

    def start(self, state: Snapshot) -> None:
        self.plant.restore(state)
        self.started_at = self.plant.time
        self._sample()

    def stop(self) -> None:
        self.over = True
        self.plant.call_later(self, None, lambda: None)
        self.player.stop()

    @property
    def time(self) -> float:
        """Seconds into the exercise, at the latest sample."""
        return max(len(self.true) - 1, 0) * SAMPLE

    @property
    def overtaken(self) -> bool:
        """Whether the plant's time has jumped, as when a snapshot is restored."""
        return not self.over and not -1e-6 <= self.plant.time - self.started_at - self.time <= SAMPLE + 0.02

    def _sample(self) -> None:
        if self.true and self.overtaken:
            return
        limits = self.exercise.limits
        self.true.append([limit.true() for limit in limits])
        self.shown.append([limit.shown() for limit in limits])
        if self.time and any(
            not each.low <= value <= each.high for each, value in zip(limits, self.true[-1], strict=True)
        ):
            self.outside += SAMPLE
        for alarm in self.alarms.scan(self.plant.time, self.plant.read_all()):
            self.record("alarm" if alarm.active else "return", f"{alarm.tag}: {alarm.message}")
        if self.time == self.draw.onset:
            self.player.start()
        if self.time >= self.exercise.keys.duration:
            self.stop()
        else:
            self.plant.call_later(self, SAMPLE, self._sample)

    def record(self, what: What, text: str) -> None:
        entries = self._entries.setdefault(what, [])
        if not self.over and len(entries) < MAX_ENTRIES:
            entries.append(Entry(self.time, what, text))

    def notice(self) -> None:
        """Only the first call is scored, or calling all the time would win."""
        if self.noticed is None:
            self.noticed = self.time
            self.record("notice", "Reported that something is wrong")

    def diagnose(self, valve: str, cause: str) -> None:
        """It can be changed until the end, and counts as noticing. `cause` is a key of the exercise's causes."""
        self.notice()
        self.diagnosis = Diagnosis(self.time, valve, cause)
        self.record("diagnosis", f"{valve}: {self.exercise.keys.causes[cause]}")

    def timeline(self) -> list[Entry]:
        hidden = [
            Entry(self.draw.onset + seconds(event.moment), "fault", event.step.name + refused)
            for event in self.player.timeline
            if (refused := {"started": "", "refused": " (refused)"}.get(event.what)) is not None
        ]
        return sorted([*hidden, *(e for entries in self._entries.values() for e in entries)], key=lambda e: e.time)


def rehearse(exercise: Exercise, draw: Draw) -> tuple[Snapshot, Attempt]:
    """The state to start from, and how the exercise goes if nobody acts. It works on a new copy of the plant."""
    copy = Exercise(exercise.document, exercise.folder, Plant(exercise.plant.source))
    if copy.setup:
        _check(copy, Player(copy.setup).play())
    else:
        copy.plant.advance(SETTLING)
    state, idle = copy.plant.snapshot(), Attempt(copy, draw)
    idle.start(state)
    copy.plant.advance(copy.keys.duration)
    _check(copy, idle.player.stop())
    if not idle.outside:
        raise copy.document.error(("cases", draw.case), "keeps within the limits even if the trainee does nothing")
    return state, idle


def _check(exercise: Exercise, result: Result) -> None:
    for check in result.failures:
        raise InputError(f"{exercise.document.name}:{check.step.line}: {check.status} {check.detail}")
