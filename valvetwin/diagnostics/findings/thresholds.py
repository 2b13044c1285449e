"""How far a measurement may move before it is a finding."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields

from valvetwin import units
from valvetwin.errors import InputError, UnknownName


@dataclass(frozen=True)
class Thresholds:
    """Percentages, but for the factors and the pressure named below. docs/diagnostics.md says of what."""

    friction: float = 1.3
    binding: float = 1.6
    stiction: float = 2.0
    spring_rate: float = 5.0
    bench_set: float = 3.0
    obstruction: float = 1.5
    seat_wear: float = 1.0
    travel_offset: float = 2.5
    play: float = 1.5
    pressure_offset: float = 3000.0
    supply: float = 10.0
    air_leak: float = 1.0
    drive: float = 6.0
    overshoot: float = 20.0
    slowness: float = 2.5
    capacity: float = 5.0
    leakage: float = 0.5
    line_pressure: float = 10.0


_FACTORS = ("friction", "binding", "slowness")
_NAMES = [field.name for field in fields(Thresholds)]


def parse_thresholds(given: Mapping[str, str]) -> dict[str, float]:
    """From names and values as a user types them, to SI."""
    values = {}
    for typed, text in given.items():
        name = _known(typed)
        try:
            kind = units.PRESSURE_DIFFERENCE if name == "pressure_offset" else units.PERCENT
            values[name] = _factor(text) if name in _FACTORS else units.parse_quantity(text, kind)
        except InputError as error:
            raise InputError(f"threshold {typed}: {error}") from None
    thresholds_with(values)
    return values


def thresholds_with(values: Mapping[str, float] | None) -> Thresholds:
    known = {_known(name): value for name, value in (values or {}).items()}
    for name, value in known.items():
        least = 1 if name in _FACTORS else 0
        if not least < value < math.inf:
            raise InputError(f"threshold {name}: must be a finite value above {least}")
    return Thresholds(**known)


def _known(typed: str) -> str:
    name = typed.replace("-", "_")
    if name not in _NAMES:
        raise UnknownName("threshold", typed, _NAMES)
    return name


def _factor(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"takes a plain factor, like 1.5; not {text!r}") from None
