"""What a step can expect. Each gives None once it has been met in full, or else how it was missed."""

from dataclasses import dataclass

from valvetwin.scenarios.script.clock import Clock, Task, show_time
from valvetwin.scenarios.script.conditions import Breach, Condition
from valvetwin.scenarios.script.signals import Reading


@dataclass(frozen=True)
class Miss:
    message: str
    readings: tuple[Reading, ...] = ()
    breaches: tuple[Breach, ...] = ()


def _miss(condition: Condition, wanted: bool, remark: str = "") -> Miss:
    readings = condition.readings()
    return Miss("; ".join(map(str, readings)) + remark, readings, condition.breaches(wanted))


@dataclass(frozen=True)
class Within:
    """The condition comes true by the deadline, and from then holds for `hold`. A passing touch does not count."""

    condition: Condition
    deadline: int
    hold: int

    @property
    def length(self) -> int:
        return self.deadline + self.hold

    def play(self, clock: Clock) -> Task[Miss | None]:
        deadline, remark = clock.now + self.deadline, ""
        while True:
            if self.condition.holds():
                since = clock.now
                if not (yield from Throughout(self.condition, True, self.hold).play(clock)):
                    return None
                remark = f"; the condition last held from {show_time(since)} to {show_time(clock.now)}"
            if clock.now >= deadline:
                return _miss(self.condition, True, remark)
            yield clock.next_sample(deadline)


@dataclass(frozen=True)
class Throughout:
    """The condition is as `wanted` for a `length` of time, both ends included, or until the scenario ends."""

    condition: Condition
    wanted: bool
    length: int | None

    def play(self, clock: Clock) -> Task[Miss | None]:
        last = clock.end if self.length is None else clock.now + self.length
        while self.condition.holds() == self.wanted:
            if clock.now >= last:
                return None
            yield clock.next_sample(last)
        return _miss(self.condition, self.wanted)


Expectation = Within | Throughout
