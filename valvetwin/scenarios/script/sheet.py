"""The keys of a scenario file."""

import math
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from valvetwin import units
from valvetwin.errors import InputError
from valvetwin.files.document import Problem
from valvetwin.files.schema import Section, only_version, quantity
from valvetwin.scenarios.script.clock import scans, seconds

VERSION = 1
MAX_STEPS = 10_000

_MODIFIERS = {
    "write": ("every", "for"), "ramp": ("over",), "replay": (), "inject": (), "clear": (), "note": (),
    "expect": ("within", "for"), "always": ("for",), "never": ("for",),
}  # fmt: skip
"""Each thing that a step can do, and the keys that go with it."""

EXPECTATIONS = ("expect", "always", "never")


def _whole_scans(time: float) -> float:
    if not math.isclose(time, seconds(scans(time)), rel_tol=1e-12, abs_tol=1e-7):
        raise InputError(f"must be a multiple of the positioner's 10 ms scan, not {time:g} s")
    return time


Moment = Annotated[float, quantity(units.TIME, "0 s", "10000 h"), AfterValidator(_whole_scans)]
Period = Annotated[float, quantity(units.TIME, "10 ms", "10000 h"), AfterValidator(_whole_scans)]
ByPoint = Annotated[dict[str, Any], Field(min_length=1)]
Text = Annotated[str, Field(min_length=1, max_length=2000)]


class Versioned(Section):
    version: Annotated[int, only_version(VERSION, "scenarios of version {}")]


class Header(Versioned):
    name: Annotated[str, Field(max_length=200)] = ""
    description: str = ""
    plant: Any
    duration: Period
    sample: Period = 0.1
    record: list[str] = Field(default_factory=list)
    steps: Annotated[list[Any], Field(min_length=1, max_length=MAX_STEPS)]


class ReplayKeys(Section):
    file: Text
    columns: Annotated[dict[str, Text], Field(min_length=1)]
    time: Text | None = None


class StepKeys(Section):
    name: Text | None = None
    at: Moment | None = None
    when: Any = None
    held: Period | None = None
    after: Moment = 0.0
    optional: bool = False

    write: ByPoint | None = None
    ramp: ByPoint | None = None
    replay: ReplayKeys | None = None
    inject: Any = None
    clear: Any = None
    note: Text | None = None
    expect: Any = None
    always: Any = None
    never: Any = None

    every: Period | None = None
    over: Period | None = None
    within: Period | None = None
    length: Period | None = Field(None, alias="for")

    @property
    def _given(self) -> set[str]:
        return {"for" if key == "length" else key for key in self.model_fields_set}

    @property
    def verb(self) -> str:
        return next(verb for verb in _MODIFIERS if verb in self._given)

    @model_validator(mode="after")
    def _does_one_thing(self) -> Self:
        for key in sorted(self._given):
            if getattr(self, "length" if key == "for" else key) is None:
                raise Problem(key, "is empty")
        verbs = [verb for verb in _MODIFIERS if verb in self._given]
        if not verbs:
            raise InputError(f"a step needs one of {', '.join(_MODIFIERS)}")
        if len(verbs) > 1:
            raise Problem(verbs[1], f"cannot share a step with {verbs[0]}; start another with -")
        for key in sorted(self._given & {"every", "over", "within", "for"} - set(_MODIFIERS[self.verb])):
            raise Problem(key, f"goes with {' or '.join(v for v, keys in _MODIFIERS.items() if key in keys)}")
        if self.ramp and not self.over:
            raise Problem("ramp", "needs the time that it takes, like over: 30 s")
        if self.write and self.length and not self.every:
            raise Problem("for", "needs the time between writes, like every: 1 s")
        if self.held and self.when is None:
            raise Problem("held", "goes with when")
        if self.optional and self.verb in EXPECTATIONS:
            raise Problem("optional", "cannot be given to an expectation: one that is not checked does not pass")
        return self
