"""Training on a live plant: one alarm list, and one exercise at a time, which all trainees share."""

import asyncio
from collections.abc import Callable, Sequence
from pathlib import Path

from valvetwin.emulator.live import LivePlant
from valvetwin.emulator.plant import Write
from valvetwin.emulator.points import POINTS
from valvetwin.errors import InputError, Refusal, WriteRefused
from valvetwin.scenarios.script.signals import Signal
from valvetwin.scenarios.training.alarms import AlarmList
from valvetwin.scenarios.training.attempt import Attempt, Draw, rehearse
from valvetwin.scenarios.training.exercise import SAMPLE, Exercise


class Trainer:
    def __init__(self, live: LivePlant, folders: Sequence[Path]) -> None:
        self.live, self._folders = live, folders
        self.alarms = AlarmList(live.plant)
        self.attempt: Attempt | None = None  # the one that is running, or else the last
        self.idle: Attempt | None = None  # the same with nobody acting
        self.starts = 0
        self._scanned = live.frame.time
        self._changing = asyncio.Lock()
        live.write_listeners.append(self._see_writes)

    @property
    def running(self) -> Attempt | None:
        return self.attempt if self.attempt and not self.attempt.over else None

    def catalogue(self) -> list[Exercise | InputError]:
        """Read afresh, so that an instructor's edits need no restart."""
        found: list[Exercise | InputError] = []
        for path in (path for folder in self._folders for path in sorted(folder.glob("*.y*ml"))):
            try:
                found.append(Exercise.load(path, self.live.plant))
            except InputError as problem:
                found.append(problem)
        return found

    async def watch(self) -> None:
        """Call it often. An exercise scans the alarms itself, in the plant's time."""
        if self.running:
            async with self.live.held():
                if (attempt := self.running) and attempt.overtaken:
                    attempt.stop()
                    self._forget()
            return
        frame = self.live.frame
        if frame.time < self._scanned - SAMPLE:
            self.alarms = AlarmList(self.live.plant)
        self._scanned = frame.time
        self.alarms.scan(frame.time, frame.values)

    async def start(self, exercise: Exercise, draw: Draw, resets: Sequence[Callable[[], None]]) -> None:
        """`resets` stop or forget whatever else belongs to the plant's old state."""
        async with self._changing:
            if self.running:
                raise WriteRefused("an exercise is running; end it first", Refusal.BUSY)
            state, idle = await asyncio.to_thread(rehearse, exercise, draw)
            attempt = await asyncio.to_thread(Attempt, exercise, draw)
            async with self.live.held():
                for reset in resets:
                    reset()
                attempt.start(state)
                self.attempt, self.idle, self.alarms, self._scanned = attempt, idle, attempt.alarms, state.time
                self.starts += 1

    async def finish(self) -> None:
        """Play what is left at full speed, with the controls as they stand, so that leaving early gains nothing."""
        async with self._changing:
            attempt = self.need_running()
            await self.live.advance(attempt.exercise.keys.duration - attempt.time)

    async def dismiss(self) -> None:
        """Drop the exercise or its debrief. The plant stays as it is."""
        async with self._changing, self.live.held():
            if self.running:
                self.running.stop()
            self._forget()

    def _forget(self) -> None:
        self.attempt = self.idle = None
        self.alarms = AlarmList(self.live.plant)

    def need_running(self) -> Attempt:
        if not self.running:
            raise WriteRefused("no exercise is running", Refusal.WRONG_MODE)
        return self.running

    async def acknowledge(self, ids: set[int]) -> None:
        async with self.live.held():
            for alarm in self.alarms.acknowledge(ids):
                if self.running:
                    self.running.record("acknowledge", f"{alarm.tag}: {alarm.message}")

    def _see_writes(self, writes: Sequence[Write], accepted: bool) -> None:
        """From any protocol, since a trainee may sit at a real DCS."""
        if accepted and (attempt := self.running):
            for valve, point, _ in writes:
                signal = Signal(valve, POINTS[point])
                attempt.record("write", f"{signal} set to {signal.show(signal.read())}")
