"""How a scenario went, for a reader and as JSON."""

from dataclasses import dataclass
from typing import Literal

from valvetwin.scenarios.script.clock import seconds, show_time
from valvetwin.scenarios.script.expectations import Miss
from valvetwin.scenarios.script.scenario import Scenario
from valvetwin.scenarios.script.steps import Step

VERSION = 1

Status = Literal["passed", "failed", "not checked", "refused", "not run"]


@dataclass(frozen=True)
class Event:
    """One line of the timeline."""

    moment: int
    step: Step
    what: Literal["started"] | Status

    def as_json(self) -> dict[str, object]:
        return {"time_s": seconds(self.moment), "line": self.step.line, "step": self.step.name, "event": self.what}


@dataclass(frozen=True)
class Check:
    """The outcome of an expectation, or of an action that could not be done."""

    step: Step
    status: Status
    moment: int
    miss: Miss | None = None

    @property
    def detail(self) -> str:
        return f"at {show_time(self.moment)}" + (f": {self.miss.message}" if self.miss else "")

    def as_json(self) -> dict[str, object]:
        return {
            "name": self.step.name,
            "line": self.step.line,
            "status": self.status,
            "time_s": seconds(self.moment),
            "message": self.miss.message if self.miss else None,
            "values": [reading.as_json() for reading in (self.miss.readings if self.miss else ())],
        }


@dataclass(frozen=True)
class Clue:
    """Something seen of the outside controller that may explain a failure."""

    cause: str
    evidence: str


@dataclass(frozen=True)
class Result:
    scenario: Scenario
    played: int
    complete: bool
    checks: tuple[Check, ...]
    timeline: tuple[Event, ...]
    clues: tuple[Clue, ...] = ()

    @property
    def passed(self) -> bool:
        return self.complete and not self.failures

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if check.miss]

    @property
    def summary(self) -> str:
        expected = [check for check in self.checks if check.step.expects]
        met, undone = sum(not check.miss for check in expected), len(self.checks) - len(expected)
        parts = [f"{met} of {len(expected)} expectations met" if expected else "it has no expectations"]
        parts += [f"{undone} action{'s' * (undone > 1)} not done"] if undone else []
        parts.append(f"{show_time(self.played)} played" if self.complete else f"stopped at {show_time(self.played)}")
        return f"{'PASSED' if self.passed else 'FAILED'}: {', '.join(parts)}"

    def __str__(self) -> str:
        lines = [self.scenario.name]
        for check in self.checks:
            if check.miss:
                lines.append(f"  {check.status.upper():<12}{check.step.name} (line {check.step.line})")
                lines.append(f"  {'':<12}{check.detail}")
            else:
                lines.append(f"  {check.status:<12}{check.step.name} ({check.detail})")
        if self.clues:
            lines += ["What may explain it:", *(f"  - {clue.evidence}" for clue in self.clues)]
        return "\n".join([*lines, self.summary])

    def as_json(self) -> dict[str, object]:
        return {
            "version": VERSION,
            "name": self.scenario.name,
            "passed": self.passed,
            "complete": self.complete,
            "played_s": seconds(self.played),
            "checks": [check.as_json() for check in self.checks],
            "clues": [{"cause": clue.cause, "evidence": clue.evidence} for clue in self.clues],
            "timeline": [event.as_json() for event in self.timeline],
        }
