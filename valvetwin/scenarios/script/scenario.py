"""A scenario file, and the scenario that it makes for one plant."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from valvetwin.emulator.plant import Plant
from valvetwin.errors import InputError
from valvetwin.files.document import MAX_PROBLEMS, Document, combined, read_document
from valvetwin.scenarios.script.clock import scans, show_time
from valvetwin.scenarios.script.expectations import Expectation
from valvetwin.scenarios.script.sheet import Header, Versioned
from valvetwin.scenarios.script.signals import Signal
from valvetwin.scenarios.script.steps import Step, StepReader


@dataclass(frozen=True)
class Scenario:
    """Checked, and tied to a plant's valves. It keeps no state, so it can be played again. Times are in scans."""

    name: str
    file: str
    plant: Plant
    duration: int
    sample: int
    steps: tuple[Step, ...]
    recorded: tuple[Signal, ...]


@dataclass(frozen=True)
class ScenarioFile:
    """Read as far as it can be without a plant. The files that it names are found from `folder`."""

    document: Document
    header: Header
    folder: Path

    @classmethod
    def load(cls, path: Path) -> Self:
        return cls.read(read_document(path), path.parent)

    @classmethod
    def read(cls, document: Document, folder: Path) -> Self:
        data = document.data
        if not isinstance(data, dict) or "valves" in data:
            raise document.error((), "is not a scenario; one has 'version: 1', 'plant:', 'duration:' and 'steps:'")
        if "version" in data:  # first, since a later version's keys would only confuse the message
            document.validate(Versioned, {"version": data["version"]})
        header = document.validate(Header, data)
        if not header.plant or not isinstance(header.plant, str | dict):
            raise document.error(("plant",), "expected a plant file's path, demo, or the keys of a plant file")
        return cls(document, header, folder)

    @property
    def plant(self) -> str | Document:
        """The name that the file gives, or the plant that it holds."""
        if isinstance(self.header.plant, str):
            return self.header.plant
        lines = {key[1:]: line for key, line in self.document.lines.items() if key[:1] == ("plant",)}
        return Document(self.document.name, self.header.plant, lines)

    def on(self, plant: Plant) -> Scenario:
        """Check everything against a plant, which is left as it is, and report every step's problem at once."""
        header, steps, recorded, problems = self.header, [], [], []
        for index, name in enumerate(header.record):
            try:
                recorded.append(Signal.find(plant, name))
            except InputError as problem:
                problems.append(self.document.error(("record", index), str(problem)))
        for index in range(len(header.steps)):
            try:
                steps.append(StepReader(self.document, index, plant, self.folder).read())
            except InputError as problem:
                problems.append(problem)
                if len(problems) > MAX_PROBLEMS:
                    break
        if problems := problems or self._too_late(steps):
            raise combined(problems)
        recorded += [signal for step in steps for signal in step.signals]
        name, timing = header.name or Path(self.document.name).stem, (scans(header.duration), scans(header.sample))
        return Scenario(name, self.document.name, plant, *timing, tuple(steps), tuple(dict.fromkeys(recorded)))

    def _too_late(self, steps: list[Step]) -> list[InputError]:
        problems, earliest, end = [], 0, scans(self.header.duration)
        for index, step in enumerate(steps):
            earliest = (earliest if step.follows else (step.at or 0) + step.held) + step.after
            needed = earliest + ((step.does.length or 0) if isinstance(step.does, Expectation) else 0)
            if needed > end:
                message = f"needs until {show_time(needed)}, and the duration is {show_time(end)}"
                problems.append(self.document.error(("steps", index), message))
        return problems
