"""The plant file: a list of valves, each a tag and a datasheet."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from valvetwin import units
from valvetwin.emulator.curves import Curves
from valvetwin.emulator.datasheet import Datasheet
from valvetwin.emulator.faults import find_fault
from valvetwin.emulator.faults.timing import FaultRequest, Injection, plan
from valvetwin.emulator.hardware import build
from valvetwin.emulator.presets import DEFAULT, with_preset
from valvetwin.emulator.valvelist import is_valve_list, read_list
from valvetwin.errors import InputError, suggest
from valvetwin.files.document import MAX_PROBLEMS, Document, Key, Problem, combined, read_document
from valvetwin.files.schema import Section, only_version, quantity

VERSION = 1
MAX_VALVES = 60_000
"""What Modbus units 1 to 100 hold."""

MAX_SHARING = 8
MAX_TAG_LENGTH = 32
"""What a HART long tag holds."""

_TOO_MANY = f"a plant has at most {MAX_VALVES:,} valves"
_NUMBERING = re.compile(r"\{n(?::0([1-9])d?)?\}")
_OWN_KEYS = {
    "pump": (),
    "tank": ("role", "inlet", "outlet"),
    "header": ("role", "inlet", "outlet"),
    "exchanger": ("inlet", "outlet", "fluid", "medium_temperature"),
    "lag": ("inlet", "outlet", "fluid", "gain"),
}
"""What a valve that shares a process may say for itself."""

_UNIT_SYSTEMS = {
    "metric": {},
    "us": {
        "pressure": "psi",
        "flow": "gpm",
        "force": "lbf",
        "gas_flow": "scfh",
        "mass_flow": "lb/h",
        "temperature": "°F",
    },
}


def _unit_of(kind: units.Kind) -> AfterValidator:
    return AfterValidator(lambda symbol: units.parse_unit(symbol, kind).symbol)


def _unit_system(given: Any) -> Any:
    if isinstance(given, str) and given.casefold() not in _UNIT_SYSTEMS:
        raise InputError("must be metric, us, or units by quantity, like {pressure: kPa, flow: l/min}")
    return _UNIT_SYSTEMS[given.casefold()] if isinstance(given, str) else given


def _divides_the_scan(step: float) -> float:
    if abs(0.01 / step - round(0.01 / step)) > 1e-6:
        raise InputError("must divide the positioner's 10 ms scan, like 0.5 ms, 1 ms or 2 ms")
    return step


class ServedUnits(Section):
    pressure: Annotated[str, _unit_of(units.PRESSURE)] = "bar"
    flow: Annotated[str, _unit_of(units.FLOW)] = "m³/h"
    force: Annotated[str, _unit_of(units.FORCE)] = "N"
    gas_flow: Annotated[str, _unit_of(units.GAS_FLOW)] = "Nm³/h"
    mass_flow: Annotated[str, _unit_of(units.MASS_FLOW)] = "kg/h"
    temperature: Annotated[str, _unit_of(units.TEMPERATURE)] = "°C"

    def by_kind(self) -> dict[units.Kind, str]:
        return {getattr(units, name.upper()): symbol for name, symbol in self}


class Header(Section):
    version: Annotated[int, only_version(VERSION)] = VERSION
    name: Annotated[str, Field(max_length=200)] = ""
    seed: Annotated[int, Field(ge=0)] = 0
    step: Annotated[float, quantity(units.TIME, "0.01 ms", "2 ms"), AfterValidator(_divides_the_scan)] = 0.001
    units: Annotated[ServedUnits, BeforeValidator(_unit_system)] = ServedUnits()
    valves: Annotated[list[Any], Field(min_length=1)]


class Naming(Section):
    """The keys of an entry that say which valves it stands for."""

    model_config = ConfigDict(coerce_numbers_to_str=True, str_strip_whitespace=True)

    tag: Annotated[str, Field(min_length=1)]
    count: Annotated[int, Field(ge=1, le=MAX_VALVES)] = 1
    first: Annotated[int, Field(ge=0)] = 1

    @model_validator(mode="after")
    def _gives_usable_tags(self) -> "Naming":
        last = self.numbered(self.first + self.count - 1)
        if self.count > 1 and not _NUMBERING.search(self.tag):
            raise Problem("tag", 'needs {n} to number the valves of a count, like "LV-{n}"')
        if len(last) > MAX_TAG_LENGTH:
            raise Problem("tag", f"must have at most {MAX_TAG_LENGTH} characters, as a HART long tag does")
        if not last.isprintable() or set(last) & set("/+#{}") or not last.strip("."):
            raise Problem("tag", "cannot hold / + # { } or control characters, since it names topics and routes")
        return self

    def numbered(self, number: int) -> str:
        return _NUMBERING.sub(lambda match: str(number).zfill(int(match[1] or 0)), self.tag)


@dataclass(frozen=True)
class Entry:
    """One item under `valves`."""

    tags: tuple[str, ...]
    datasheet: Datasheet
    locate: Callable[[Key], str]  # where one of its keys stands, for a message
    faults: dict[str, Injection]
    shares: str | None = None  # the tag of the valve whose process it shares

    @property
    def place(self) -> str:
        return self.locate(())


@dataclass(frozen=True)
class PlantFile:
    header: Header
    entries: tuple[Entry, ...]
    ignored: dict[str, str | None] = field(default_factory=dict)  # a list's unread headings, with their near misses


def load_plant_file(path: Path) -> PlantFile:
    """From YAML, or from a valve list."""
    if not is_valve_list(path):
        return read_plant(read_document(path))
    listed = read_list(path, MAX_VALVES)
    return replace(read_plant(listed, listed.problems), ignored=listed.ignored)


def read_plant(document: Document, known: Mapping[int, list[InputError]] | None = None) -> PlantFile:
    """Check a whole document, and report every problem at once, with those already `known` of each entry."""
    if not isinstance(document.data, dict):
        raise document.error((), "is not a plant file; one starts with 'version: 1' and a list under 'valves:'")
    if "version" in document.data:  # first, since a later version's keys would only confuse the message
        document.validate(Header, {"version": document.data["version"], "valves": [None]})
    problems: list[InputError] = []
    with _collecting(problems):
        header = document.validate(Header, document.data)

    entries = []
    taken: dict[str, str] = {}
    valves = document.data.get("valves")
    if isinstance(valves, list) and len(valves) > MAX_VALVES:
        raise document.error(("valves", MAX_VALVES), _TOO_MANY)
    for index, given in enumerate(valves if isinstance(valves, list) else []):
        problems += known.get(index, []) if known else []
        if entry := _read_entry(document, ("valves", index), given, taken, problems):
            entries.append(entry)
        if len(taken) > MAX_VALVES:
            raise document.error(("valves", index), _TOO_MANY)
        if len(problems) > MAX_PROBLEMS:
            break
    if problems:
        raise combined(problems)
    return PlantFile(header, tuple(entries))


@contextmanager
def _collecting(problems: list[InputError]) -> Iterator[None]:
    try:
        yield
    except InputError as problem:
        problems.append(problem)


def _read_entry(
    document: Document, at: Key, given: Any, taken: dict[str, str], problems: list[InputError]
) -> Entry | None:
    """Each stage runs even if an earlier one has failed, unless it needs that one's result."""
    if not isinstance(given, dict):
        problems.append(document.error(at, "expected a valve's keys, like {tag: FV-101}"))
        return None
    known = [*Naming.model_fields, "faults", *Datasheet.model_fields]
    strays = [key for key in given if key not in known][: MAX_PROBLEMS + 1]
    problems += [document.error((*at, key), f"unknown key; {suggest(str(key), known)}") for key in strays]

    tags: tuple[str, ...] = ()
    with _collecting(problems):
        tags = _read_tags(document, at, given, taken)
    keys = {key: value for key, value in given.items() if key in Datasheet.model_fields}
    try:
        merged = with_preset(keys)
    except InputError as problem:
        problems.append(document.error((*at, "preset"), str(problem)))
        merged = with_preset(keys | {"preset": DEFAULT})
    shares = sheet = None
    if isinstance(process := given.get("process"), dict) and "shared_with" in process:
        merged["process"] = "fixed"  # so that the other sections are checked if this one fails
        with _collecting(problems):
            shares, merged["process"] = _shared_process(document, (*at, "process"), process, len(tags))
    with _collecting(problems):
        sheet = document.validate(Datasheet, merged, at)
    faults = _read_faults(document, (*at, "faults"), given.get("faults") or {}, sheet, problems)
    if sheet and sheet.controller:  # its setpoints are checked against ranges that only a built valve has
        try:
            build(sheet, Curves())
        except Problem as problem:
            problems.append(document.error(at + problem.key, str(problem)))
    return Entry(tags, sheet, lambda key: document.place(at + key), faults, shares) if sheet else None


def _read_tags(document: Document, at: Key, given: dict[str, Any], taken: dict[str, str]) -> tuple[str, ...]:
    naming = document.validate(Naming, {key: given[key] for key in given if key in Naming.model_fields}, at)
    tags, place = [], document.place(at)
    for tag in map(naming.numbered, range(naming.first, naming.first + naming.count)):
        if taken.setdefault(tag.casefold(), place) != place:
            raise document.error((*at, "tag"), f"{tag} is already used at {taken[tag.casefold()]}")
        tags.append(tag)
    return tuple(tags)


def _shared_process(document: Document, at: Key, given: dict[str, Any], count: int) -> tuple[str, dict[str, Any]]:
    """The keeper's tag, and its process as this valve meets it."""
    tag, valves = str(given["shared_with"]), [each for each in document.data["valves"] if isinstance(each, dict)]
    keeper = next((each for each in valves if str(each.get("tag")) == tag and "{" not in tag), None)
    if keeper is None:
        tags = [str(each.get("tag")) for each in valves]
        raise document.error((*at, "shared_with"), f"no valve has an entry of its own as {tag!r}; {suggest(tag, tags)}")
    process = keeper.get("process")
    process = {"type": process} if isinstance(process, str) else process
    kind = str(process.get("type")).casefold() if isinstance(process, dict) else None
    if not isinstance(process, dict) or kind not in _OWN_KEYS:
        raise document.error((*at, "shared_with"), f"{tag} must itself have a process of type {', '.join(_OWN_KEYS)}")
    sharing = sum(
        isinstance(each.get("process"), dict) and each["process"].get("shared_with") == tag for each in valves
    )
    if count > 1 or sharing >= MAX_SHARING:
        raise document.error(at, f"at most {MAX_SHARING} valves share a process, each with an entry of its own")
    for key in given.keys() - {"shared_with", *_OWN_KEYS[kind]}:
        own = ", ".join(_OWN_KEYS[kind]) or "nothing else"
        raise document.error((*at, key), f"is given on {tag}; a valve that shares a {kind} gives {own}")
    dropped = {"inlet", "outlet"} if given.get("role", process.get("role")) != process.get("role") else set()
    dropped |= {"medium_temperature"} if "fluid" in given else set()
    kept = {key: value for key, value in process.items() if key not in dropped}
    return tag, kept | {key: value for key, value in given.items() if key != "shared_with"}


def _read_faults(
    document: Document, at: Key, given: Any, sheet: Datasheet | None, problems: list[InputError]
) -> dict[str, Injection]:
    """Without a `sheet`, only their names and keys can be checked."""
    if not isinstance(given, dict):
        example = "{packing-friction: 3, supply-loss: {after: 60 s}}"
        problems.append(document.error(at, f"expected faults by name, like {example}"))
        return {}
    faults = {}
    for name, how in list(given.items())[: MAX_PROBLEMS + 1]:  # so many cannot all be faults
        with _collecting(problems):
            request = document.validate(FaultRequest, how if isinstance(how, dict) else {"value": how}, (*at, name))
            try:
                fault = find_fault(name)
                if sheet:
                    faults[name] = plan(fault, sheet, request, 0, None)
            except InputError as problem:
                raise document.error((*at, name), str(problem)) from None
    return faults
