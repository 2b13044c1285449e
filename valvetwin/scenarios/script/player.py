"""Playing a scenario on a plant, whoever advances it."""

import heapq
from collections.abc import Callable

from valvetwin.errors import InputError
from valvetwin.scenarios.script.clock import Clock, Task, seconds, show_time
from valvetwin.scenarios.script.expectations import Miss, Within
from valvetwin.scenarios.script.result import Check, Event, Result, Status
from valvetwin.scenarios.script.scenario import Scenario
from valvetwin.scenarios.script.steps import Step


class Player:
    """Plays once, from the plant's time at `start`. On a live plant, call `start` and `stop` while it is held.

    Stop it before restoring a snapshot. The `on_sample` and `on_end` listeners run in the thread that advances the
    plant; the first are given the scenario's time in seconds.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.timeline: list[Event] = []
        self.on_sample: list[Callable[[float], None]] = []
        self.on_end: list[Callable[[], object]] = []
        self.started_at: float | None = None  # in the plant's time
        self.result: Result | None = None  # once it has ended or been stopped
        self._clock = Clock(scenario.sample, scenario.duration)
        self._waiting: list[tuple[int, int, Task[None]]] = []  # steps due at one moment go in the file's order
        self._started: dict[int, int] = {}
        self._checks: dict[int, Check] = {}

    @property
    def time(self) -> float:
        """Seconds of the scenario that have been played."""
        return seconds(self._clock.now)

    def start(self) -> None:
        if self.started_at is not None or self.result:
            raise InputError("a player plays once; make another")
        self.started_at = self.scenario.plant.time
        for index, step in enumerate(self.scenario.steps):
            if index == 0 or not step.follows:
                self._cue(index, step.at or 0)
        self._tick(0)

    def stop(self) -> Result:
        """End it here, if it has not ended. What it has written and injected stays."""
        return self.result or self._finish(complete=False)

    def play(self) -> Result:
        """From start to end, as fast as the machine allows."""
        self.start()
        self.scenario.plant.advance(seconds(self.scenario.duration))
        return self.stop()

    def _cue(self, index: int, moment: int) -> None:
        heapq.heappush(self._waiting, (moment, index, self._perform(index, self.scenario.steps[index])))

    def _tick(self, now: int) -> None:
        clock, waiting = self._clock, self._waiting
        clock.now = now
        while waiting and waiting[0][0] <= now:
            _, index, task = heapq.heappop(waiting)
            if (moment := next(task, None)) is not None:
                heapq.heappush(waiting, (moment, index, task))
        if now % clock.sample == 0 or now == clock.end:
            for listener in self.on_sample:
                listener(self.time)
        if now == clock.end:
            self._finish(complete=True)
            return
        due = clock.next_sample(min(waiting[0][0], clock.end) if waiting else clock.end)
        self.scenario.plant.call_later(self, seconds(due - now), lambda: self._tick(due))

    def _perform(self, index: int, step: Step) -> Task[None]:
        clock, steps = self._clock, self.scenario.steps
        if step.when and (yield from Within(step.when, clock.end - clock.now, step.held).play(clock)):
            return
        if step.after:
            yield clock.now + step.after
        self._started[index] = clock.now
        self.timeline.append(Event(clock.now, step, "started"))
        if index + 1 < len(steps) and steps[index + 1].follows:
            self._cue(index + 1, clock.now)
        try:
            miss = yield from step.does.play(clock)
        except InputError as refusal:
            self._judge(index, "refused", Miss(str(refusal)))
        else:
            if step.expects:
                self._judge(index, "failed" if miss else "passed", miss)

    def _judge(self, index: int, status: Status, miss: Miss | None) -> None:
        step, now = self.scenario.steps[index], self._clock.now
        self._checks[index] = Check(step, status, now, miss)
        self.timeline.append(Event(now, step, status))

    def _finish(self, complete: bool) -> Result:
        self.scenario.plant.call_later(self, None, lambda: None)
        for index, step in enumerate(self.scenario.steps):
            if step.expects and index not in self._checks:
                self._judge(index, "not checked", self._why_undone(index, complete))
            elif index not in self._started and not step.optional:
                self._judge(index, "not run", self._why_undone(index, complete))
        checks = tuple(self._checks[index] for index in sorted(self._checks))
        self.result = Result(self.scenario, self._clock.now, complete, checks, tuple(self.timeline))
        for listener in self.on_end:
            listener()
        return self.result

    def _why_undone(self, index: int, complete: bool) -> Miss:
        if not complete:
            return Miss("the scenario was stopped first")
        if index in self._started:
            return Miss(f"it started at {show_time(self._started[index])}, and the scenario ended before its time ran")
        steps = self.scenario.steps
        while index and steps[index].follows:
            index -= 1
        if (when := steps[index].when) and index not in self._started:
            readings = when.readings()
            return Miss(f"{when.text} did not come about in time; {'; '.join(map(str, readings))}", readings)
        return Miss("the scenario ended before it was due")
