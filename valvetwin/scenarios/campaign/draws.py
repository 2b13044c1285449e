"""Values that a campaign leaves to chance: `{choice: [...]}`, `{uniform: [low, high]}` and `{log: [low, high]}`."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from random import Random
from typing import Annotated, Any

from pydantic import Field

from valvetwin import units
from valvetwin.errors import InputError
from valvetwin.files.document import Document, Key
from valvetwin.files.schema import Section

Pins = Mapping[Key, int]
"""Draws that are settled beforehand: a choice's option, or a range's end."""

_KINDS = [kind for kind in vars(units).values() if isinstance(kind, units.Kind)]
_QUANTITY = re.compile(r"([-+]?[\d.][\d./ ]*(?:[eE][-+]?\d+)?)(.*)")
_SHORTHANDS = dict.fromkeys(("process", "positioner", "actuator", "body", "compression"), "type") | {
    "controller": "mode",
    "supply": "pressure",
}


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    unit: str
    log: bool

    def at(self, share: float) -> str:
        low, high = self.low, self.high
        value = low * (high / low) ** share if self.log else low + (high - low) * share
        return f"{value:.6g} {self.unit}".strip()


class Choice(Section):
    choice: Annotated[list[Any], Field(min_length=1)]
    weights: list[Annotated[float, Field(gt=0, le=1e9)]] | None = None


def compile_draws(document: Document, given: Any, at: Key) -> Any:
    """`given`, with a `Range` or a `Choice` wherever it asks for one."""
    if isinstance(given, list):
        return [compile_draws(document, item, (*at, index)) for index, item in enumerate(given)]
    if not isinstance(given, dict):
        return given
    if "choice" in given:
        choice = document.validate(Choice, given, at)
        if choice.weights is not None and len(choice.weights) != len(choice.choice):
            raise document.error((*at, "weights"), f"needs one weight for each of the {len(choice.choice)} choices")
        return Choice(choice=compile_draws(document, choice.choice, (*at, "choice")), weights=choice.weights)
    if way := next((way for way in ("uniform", "log") if way in given), None):
        try:
            return _range(given, way)
        except InputError as problem:
            raise document.error((*at, way), str(problem)) from None
    return {key: compile_draws(document, value, (*at, key)) for key, value in given.items()}


def _range(given: dict[str, Any], way: str) -> Range:
    ends = given[way]
    if len(given) > 1 or not isinstance(ends, list) or len(ends) != 2:
        raise InputError(f"stands alone and takes two ends, like {{{way}: [20 lbf, 80 lbf]}}")
    (low, low_unit), (high, unit) = map(_split, ends)
    if low_unit != unit:
        low = _converted(ends[0], unit)
    if low > high:
        raise InputError(f"must give the low end first, not {ends[0]} and then {ends[1]}")
    if way == "log" and low <= 0:
        raise InputError("needs both ends above zero; use uniform")
    return Range(low, high, unit, way == "log")


def _split(end: Any) -> tuple[float, str]:
    if match := _QUANTITY.fullmatch(str(end)):
        with suppress(InputError):
            return units.parse_quantity(match[1], units.PERCENT), match[2].strip()  # a percentage may be a bare number
    raise InputError(f"{end!r:.60} is not a number, with or without a unit")


def _converted(end: str, unit: str) -> float:
    for kind in _KINDS:
        with suppress(InputError):
            return float(units.parse_unit(unit, kind).from_si(units.parse_quantity(end, kind)))
    raise InputError("needs units of the same kind at both ends, like [30 s, 2 min]")


def alternatives(tree: Any, at: Key) -> Iterator[Pins]:
    """Each option of each choice and each end of each range, with the options that lead to it."""
    if isinstance(tree, Range):
        yield from ({at: 0}, {at: 1})
    elif isinstance(tree, Choice):
        for index, option in enumerate(tree.choice):
            yield {at: index}
            yield from ({at: index, **pins} for pins in alternatives(option, (*at, "choice", index)))
    elif isinstance(tree, dict | list):
        for key, value in tree.items() if isinstance(tree, dict) else enumerate(tree):
            yield from alternatives(value, (*at, key))


def pick(chance: Random, weights: list[float]) -> int:
    """Of a generator's methods, Python promises the same sequence in every version only for `random`."""
    left = chance.random() * math.fsum(weights)
    return next((index for index, weight in enumerate(weights) if (left := left - weight) < 0), len(weights) - 1)


@dataclass
class Drawer:
    chance: Random
    pins: Pins = field(default_factory=dict)
    origins: dict[Key, Key] = field(default_factory=dict)
    """Where in the campaign each drawn value came from."""

    def draw(self, tree: Any, at: Key, to: Key) -> Any:
        """The `tree` that stands at `at` in the campaign, as plain values that will stand at `to`."""
        self.origins[to] = at
        if isinstance(tree, Range):
            return tree.at(self.pins.get(at, self.chance.random()))
        if isinstance(tree, Choice):
            index = self.pins.get(at, pick(self.chance, tree.weights or [1.0] * len(tree.choice)))
            return self.draw(tree.choice[index], (*at, "choice", index), to)
        if isinstance(tree, dict):
            return {key: self.draw(value, (*at, key), (*to, key)) for key, value in tree.items()}
        if isinstance(tree, list):
            return [self.draw(item, (*at, index), (*to, index)) for index, item in enumerate(tree)]
        return tree


def overlay(base: Any, given: Any, key: str = "") -> Any:
    """A class's keys over the campaign's. A section of another type replaces the whole section."""
    if isinstance(base, str) and key in _SHORTHANDS:
        base = {_SHORTHANDS[key]: base}
    if not isinstance(base, dict) or not isinstance(given, dict):
        return given
    if "type" in given and given["type"] != base.get("type", given["type"]):
        return given
    return base | {name: overlay(base.get(name), value, name) for name, value in given.items()}
