"""The keys of an exercise file."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from valvetwin import units
from valvetwin.errors import suggest
from valvetwin.files.document import Problem
from valvetwin.files.schema import Section, only_version, quantity, span
from valvetwin.scenarios.script.sheet import MAX_STEPS, Text

VERSION = 1


Line = Annotated[str, Field(min_length=1, max_length=200)]
Steps = Annotated[list[Any], Field(min_length=1, max_length=MAX_STEPS)]


class Versioned(Section):
    version: Annotated[int, only_version(VERSION, "exercises of version {}")]


class LimitKeys(Section):
    low: Line
    high: Line


class CaseKeys(Section):
    """One way in which the exercise can go. A trainee cannot tell which was drawn."""

    valve: Line
    cause: Line
    steps: Steps
    explanation: Text


class ExerciseKeys(Versioned):
    title: Line
    briefing: Text
    duration: Annotated[float, quantity(units.TIME, "30 s", "1 h"), AfterValidator(round)]
    quiet: Annotated[tuple[float, float], span(units.TIME, "1 s", "1 h")] = (15.0, 35.0)
    setup: Steps | None = None
    handles: dict[str, Line] = Field(default_factory=dict)
    limits: Annotated[dict[str, LimitKeys], Field(min_length=1, max_length=8)]
    causes: Annotated[dict[str, Line], Field(min_length=2, max_length=12)]
    cases: Annotated[list[CaseKeys], Field(min_length=1, max_length=50)]
    lesson: Text

    @model_validator(mode="after")
    def _hangs_together(self) -> Self:
        if self.quiet[1] > self.duration / 2:
            raise Problem("quiet", f"lasts up to {self.quiet[1]:g} s, which is more than half of the duration")
        for index, case in enumerate(self.cases):
            if case.cause not in self.causes:
                raise Problem(f"cases.{index}.cause", f"is not one of the causes; {suggest(case.cause, self.causes)}")
        return self
