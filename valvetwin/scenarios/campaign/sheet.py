"""The campaign file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from valvetwin import units
from valvetwin.diagnostics import kinds
from valvetwin.emulator.faults import FAULTS, find_fault
from valvetwin.errors import InputError, suggest
from valvetwin.files.document import Document, Key, read_document
from valvetwin.files.schema import Section, by_type, keyword, quantity, shorthand
from valvetwin.scenarios.campaign.draws import compile_draws

VERSION = 1
HEALTHY = "healthy"
TICK = 0.5
"""Seconds between a loop's raw samples, of which a historian takes some."""

SECTIONS = ("valve", "tuning", "operator", "historian")
"""What is drawn afresh for each case, and what a class may change."""
FAULT_KEYS = ("size", "onset", "ramp")
_LOOP_ONLY = ("tuning", "operator", "historian", "onset", "ramp")

Share = Annotated[float, quantity(units.PERCENT, "0 %", "25 %")]
Seconds = Annotated[float, quantity(units.TIME, "0 s", "12 h")]
Factor = Annotated[float, Field(ge=0.001, le=1000)]


class Signature(Section):
    type: Annotated[str, keyword]
    baseline: bool = False

    @property
    def options(self) -> dict[str, kinds.Option]:
        return {}


class Step(Signature):
    sizes: list[Annotated[float, quantity(units.PERCENT, "0 %", "100 %")]] | None = None

    @property
    def options(self) -> dict[str, kinds.Option]:
        return {} if self.sizes is None else {"sizes": self.sizes}


class Loop(Section):
    type: Annotated[str, keyword]
    duration: Annotated[float, quantity(units.TIME, "1 min", "12 h")] = 1800.0
    settling: Seconds = 300.0
    instruments: bool = False


class Tuning(Section):
    """Factors on the controller's own settings, which suit its process whatever was drawn."""

    gain: Factor = 1.0
    integral_time: Factor = 1.0
    swing: Share = 0.0


class Operator(Section):
    step: Share = 0.0
    every: Annotated[float, quantity(units.TIME, "10 s", "240 h")] = 600.0


class Compression(Section):
    type: Annotated[Literal["none", "exception", "swinging-door"], keyword] = "none"
    deviation: Share = 0.1
    longest: Annotated[float, quantity(units.TIME, "1 s", "24 h")] = 600.0


def _whole_ticks(seconds: float) -> float:
    if abs(seconds / TICK - round(seconds / TICK)) > 1e-6:
        raise InputError(f"must be a multiple of {TICK} s, so give a choice and not a range")
    return seconds


class Historian(Section):
    period: Annotated[float, quantity(units.TIME, "0.5 s", "10 min"), AfterValidator(_whole_ticks)] = 1.0
    resolution: Share = 0.0
    compression: Annotated[Compression, shorthand("type")] = Compression()


class Conditions(Section):
    """What is drawn for a case besides its valve."""

    tuning: Tuning = Tuning()
    operator: Operator = Operator()
    historian: Historian = Historian()
    onset: Seconds = 0.0
    ramp: Seconds = 0.0


class _Drawn(Section):
    valve: dict[str, Any] | None = None
    tuning: dict[str, Any] | None = None
    operator: dict[str, Any] | None = None
    historian: dict[str, Any] | None = None


class _Class(_Drawn):
    weight: Annotated[float, Field(gt=0, le=1e9)] = 1.0
    fault: str | None = None
    size: Any = None
    onset: Any = None
    ramp: Any = None


class _File(_Drawn):
    version: int
    name: Annotated[str, Field(max_length=200)] = ""
    seed: Annotated[int, Field(ge=0, le=10**15)] = 0
    cases: Annotated[int, Field(ge=1, le=10_000_000)] = 100
    record: Annotated[Signature | Step | Loop, by_type({"signature": Signature, "step": Step, "loop": Loop})]
    classes: Annotated[dict[str, Annotated[_Class, BeforeValidator(lambda keys: keys or {})]], Field(min_length=1)]


@dataclass(frozen=True)
class CaseClass:
    name: str
    weight: float
    fault: str | None
    draws: dict[str, Any]

    @property
    def label(self) -> str:
        return self.fault or self.name

    @property
    def at(self) -> Key:
        return "classes", self.name


@dataclass(frozen=True)
class Campaign:
    document: Document
    name: str
    seed: int
    cases: int
    record: Signature | Loop
    draws: dict[str, Any]
    classes: tuple[CaseClass, ...]


def load_campaign(path: Path, cases: int | None = None, seed: int | None = None) -> Campaign:
    document = read_document(path)
    if not isinstance(document.data, dict) or "classes" not in document.data:
        raise document.error((), "is not a campaign; one has 'version: 1', 'record:' and 'classes:'")
    if (version := document.data.get("version", "1")) != str(VERSION):
        raise document.error(("version",), f"this valvetwin reads version {VERSION}, not {version}")
    file = document.validate(_File, document.data)
    if isinstance(file.record, Step):
        try:
            kinds.settings_for("step", file.record.options)
        except InputError as problem:
            raise document.error(("record", "sizes"), str(problem)) from None
    classes = tuple(_read_class(document, name, keys, file) for name, keys in file.classes.items())
    draws = _draws(document, file, (), file)
    seed, cases = file.seed if seed is None else seed, cases or file.cases
    return Campaign(document, file.name or path.stem, seed, cases, file.record, draws, classes)


def _draws(document: Document, keys: _Drawn, at: Key, file: _File) -> dict[str, Any]:
    given = {key: value for key in SECTIONS + FAULT_KEYS if (value := getattr(keys, key, None))}
    for key in given:
        if key in _LOOP_ONLY and not isinstance(file.record, Loop):
            raise document.error((*at, key), f"is for 'record: loop', and this campaign records a {file.record.type}")
    return {key: compile_draws(document, value, (*at, key)) for key, value in given.items()}


def _read_class(document: Document, name: str, keys: _Class, file: _File) -> CaseClass:
    at: Key = ("classes", name)
    fault, draws = keys.fault or (name if name in FAULTS else None), _draws(document, keys, at, file)
    if fault:
        try:
            if not find_fault(fault).apply:
                raise InputError("is a communication fault, which leaves no mark on a recording")
        except InputError as problem:
            raise document.error((*at, "fault") if keys.fault else at, str(problem)) from None
    elif name == HEALTHY and draws.keys() & FAULT_KEYS:
        raise document.error(at, "has no fault to give a size, onset or ramp to")
    elif name != HEALTHY and (not draws or draws.keys() & FAULT_KEYS):
        advice = f"A look-alike changes one of {', '.join(SECTIONS)}, and has no size, onset or ramp"
        raise document.error(at, f"is no fault; {suggest(name, [HEALTHY, *FAULTS]).rstrip('.')} ({advice})")
    return CaseClass(name, keys.weight, fault, draws)
