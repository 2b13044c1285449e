"""An exercise file, checked against a plant."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from valvetwin.emulator.plant import Plant
from valvetwin.emulator.points import Type
from valvetwin.emulator.truth import truth
from valvetwin.errors import InputError
from valvetwin.files.document import Document, Key, read_document
from valvetwin.scenarios.script import Scenario, ScenarioFile
from valvetwin.scenarios.script.signals import Signal
from valvetwin.scenarios.training.sheet import ExerciseKeys, LimitKeys, Versioned

SAMPLE = 0.5
"""Seconds between looks at an exercise's limits and alarms."""

SETTLING = 60
"""Seconds that the setup is given before the trainee takes over."""


@dataclass(frozen=True)
class Limit:
    """In the valve's units."""

    signal: Signal
    low: float
    high: float

    def shown(self) -> float:
        return self.signal.valve.read(self.signal.point.name)

    def true(self) -> float:
        """What counts, since the product does not care what a transmitter says."""
        return float(truth(self.signal.valve)["points"].get(self.signal.point.name, self.shown()))

    def as_json(self) -> dict[str, object]:
        return describe(self.signal) | {"low": self.low, "high": self.high}


def describe(signal: Signal) -> dict[str, object]:
    return {"tag": signal.valve.tag, "point": signal.point.name, "unit": signal.unit.symbol}


class Exercise:
    """Raises `InputError`, with the line, unless all of the file suits the plant. The plant is left as it is."""

    def __init__(self, document: Document, folder: Path, plant: Plant) -> None:
        self.document, self.folder, self.plant = document, folder, plant
        data = document.data
        if isinstance(data, dict) and "version" in data:
            document.validate(Versioned, {"version": data["version"]})
        self.keys = keys = document.validate(ExerciseKeys, data)
        self.limits = [self._limit(name, given) for name, given in keys.limits.items()]
        self.handles = {self._handle(name): label for name, label in keys.handles.items()}
        self.setup = self._scenario(("setup",), keys.setup, SETTLING) if keys.setup else None
        for index, case in enumerate(keys.cases):
            with self._blaming("cases", index, "valve"):
                plant[case.valve]
            self.steps(index, math.ceil(keys.quiet[1]))

    @classmethod
    def load(cls, path: Path, plant: Plant) -> "Exercise":
        return cls(read_document(path), path.parent, plant)

    def steps(self, case: int, onset: int) -> Scenario:
        """What is hidden, to be played from `onset` seconds into the exercise."""
        return self._scenario(("cases", case, "steps"), self.keys.cases[case].steps, self.keys.duration - onset)

    @contextlib.contextmanager
    def _blaming(self, *key: str | int) -> Iterator[None]:
        try:
            yield
        except InputError as problem:
            raise self.document.error(key, str(problem)) from None

    def _limit(self, name: str, given: LimitKeys) -> Limit:
        with self._blaming("limits", name):
            signal = Signal.find(self.plant, name)
            if signal.point.type is not Type.ANALOG:
                raise InputError("is not an analog point, so it cannot have limits")
            low, high = (round(signal.unit.from_si(signal.parse(end)), 9) for end in (given.low, given.high))
            if low >= high:
                raise InputError(f"low ({given.low}) must be below high ({given.high})")
        return Limit(signal, low, high)

    def _handle(self, name: str) -> Signal:
        with self._blaming("handles", name):
            signal = Signal.find(self.plant, name)
            if not signal.point.writable or signal.point.type is not Type.ANALOG:
                raise InputError("must be an analog point that can be written")
        return signal

    def _scenario(self, key: Key, steps: list[object], seconds: float) -> Scenario:
        at = tuple(map(str, key))
        lines: dict[Key, int] = {
            ("steps", *place[len(at) :]): line for place, line in self.document.lines.items() if place[: len(at)] == at
        }
        data = {"version": 1, "plant": "served", "duration": f"{seconds} s", "sample": f"{SAMPLE} s", "steps": steps}
        scenario = ScenarioFile.read(Document(self.document.name, data, lines), self.folder).on(self.plant)
        for index, step in enumerate(scenario.steps):
            if step.expects:
                raise self.document.error((*key, index), "an exercise has no expectations; give it limits instead")
        return scenario
