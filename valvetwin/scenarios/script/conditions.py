"""Conditions such as `FV-101.travel > 50 %`. They are matched against a few patterns, and never evaluated as code."""

import math
import re
from dataclasses import dataclass

from valvetwin.emulator.alerts import ALERTS
from valvetwin.emulator.plant import Plant
from valvetwin.emulator.points import POINTS, Type
from valvetwin.errors import InputError, UnknownName
from valvetwin.scenarios.script.signals import Reading, Signal

_LONGEST = 300
_ALERT = re.compile(r"(not )?(.+\.alerts)\.([\w-]+)")
_COMPARISON = re.compile(r"(.+?\.\w+) ?([<>=!]=|[<>=≤≥≠]|(?<= )(?:is not|is|between)(?= )) ?(.+)")
_TOLERANCE = re.compile(r" ?(?:±|\+/?-) ?")
_SPELLINGS = {"==": "=", "is": "=", "is not": "!=", "≠": "!=", "≤": "<=", "≥": ">="}


@dataclass(frozen=True)
class Band:
    """A signal, less its `reference` if it has one, lies between two limits; or with `outside`, does not."""

    signal: Signal
    low: float
    high: float
    outside: bool = False
    reference: Signal | None = None

    @property
    def signals(self) -> list[Signal]:
        return [self.signal, self.reference] if self.reference else [self.signal]

    def holds(self) -> bool:
        value = self.signal.read() - (self.reference.read() if self.reference else 0.0)
        # A limit and a reading that were typed alike may have reached SI by different roundings.
        on_limit = math.isclose(value, self.low) or math.isclose(value, self.high)
        return (self.low <= value <= self.high or on_limit) != self.outside

    def breach(self, wanted: bool) -> "Breach | None":
        """Which limit is passed, where the signal is too high or too low for the band to be as `wanted`."""
        if self.reference or self.holds() == wanted:
            return None
        if wanted != self.outside:
            above = self.signal.read() > self.high
            return Breach(self.signal, self.high, 1) if above else Breach(self.signal, self.low, -1)
        if math.isinf(self.high):
            return Breach(self.signal, self.low, 1)
        return Breach(self.signal, self.high, -1) if math.isinf(self.low) else None


@dataclass(frozen=True)
class Breach:
    signal: Signal
    limit: float
    side: int  # 1 above the limit, -1 below it


@dataclass(frozen=True)
class Alerted:
    signal: Signal
    bit: int
    active: bool

    @property
    def signals(self) -> list[Signal]:
        return [self.signal]

    def holds(self) -> bool:
        return bool(int(self.signal.read()) >> self.bit & 1) == self.active


@dataclass(frozen=True)
class Condition:
    """All of its terms at once."""

    text: str
    terms: tuple[Band | Alerted, ...]

    @property
    def signals(self) -> list[Signal]:
        return list(dict.fromkeys(signal for term in self.terms for signal in term.signals))

    def holds(self) -> bool:
        return all(term.holds() for term in self.terms)

    def readings(self) -> tuple[Reading, ...]:
        return tuple(signal.reading() for signal in self.signals)

    def breaches(self, wanted: bool) -> tuple[Breach, ...]:
        return tuple(filter(None, (term.breach(wanted) for term in self.terms if isinstance(term, Band))))


def parse_condition(plant: Plant, given: object) -> Condition:
    """One condition, or a list that must hold together."""
    parts = given if isinstance(given, list) else [given]
    if not parts or not all(isinstance(part, str) and len(part) <= _LONGEST for part in parts):
        raise InputError(f"expected a condition like {plant.valves[0].tag}.travel > 50 %, or a list of them")
    texts = [" ".join(str(part).split()) for part in parts]
    return Condition(" and ".join(texts), tuple(_term(plant, text) for text in texts))


def _term(plant: Plant, text: str) -> Band | Alerted:
    if alert := _ALERT.fullmatch(text):
        bits, name = {each.name: each.bit for each in ALERTS}, alert[3].replace("-", "_")
        if name not in bits:
            raise UnknownName("alert", alert[3], bits)
        return Alerted(Signal.find(plant, alert[2]), bits[name], not alert[1])
    match = _COMPARISON.fullmatch(text)
    if not match:
        tag = plant.valves[0].tag
        forms = f"{tag}.travel > 50 %, {tag}.travel = 50 % ± 2 %, {tag}.health is normal or {tag}.alerts.deviation"
        raise InputError(f"cannot read {text!r:.80} as a condition; write it like {forms}")
    signal, operator, rest = Signal.find(plant, match[1]), _SPELLINGS.get(match[2], match[2]), match[3]
    if operator in ("=", "!="):
        return _equality(plant, signal, rest, operator == "!=")
    if signal.point.choices:
        raise InputError(f"{signal} is a choice; write it like {signal} is {signal.point.choices[0]}")
    if operator == "between":
        return _between(signal, rest)
    if re.search(r" (and|or) ", rest):
        raise InputError("conditions that must hold together go in a list: [A, B]")
    limit, reference = _operand(plant, signal, rest)
    low, high = (limit, math.inf) if operator in (">=", "<") else (-math.inf, limit)
    return Band(signal, low, high, operator in ("<", ">"), reference)


def _operand(plant: Plant, signal: Signal, text: str) -> tuple[float, Signal | None]:
    if text.rpartition(".")[2] not in POINTS:
        return signal.parse(text), None
    other = Signal.find(plant, text)
    if (other.unit.kind, other.point.choices) != (signal.unit.kind, signal.point.choices):
        raise InputError(f"{signal} and {other} are different kinds of quantity")
    return 0.0, other


def _equality(plant: Plant, signal: Signal, text: str, outside: bool) -> Band:
    middle, *tolerance = _TOLERANCE.split(text, maxsplit=1)
    centre, reference = _operand(plant, signal, middle)
    if not tolerance:
        if signal.point.type is Type.ANALOG and not signal.point.writable:
            raise InputError(f"{signal} is measured, and never exactly equal; add a tolerance with ± or +-")
        return Band(signal, centre, centre, outside, reference)
    # A difference has no datum: 1 °C is 1 K here, and 1 psia is 1 psi.
    width = signal.parse(tolerance[0]) - signal.parse(re.sub(r"^[\d.]+", "0", tolerance[0]))
    if width <= 0:
        raise InputError(f"a tolerance must be above zero, not {tolerance[0]}")
    return Band(signal, centre - width, centre + width, outside, reference)


def _between(signal: Signal, text: str) -> Band:
    ends = text.split(" and ")
    if len(ends) != 2:
        raise InputError(f"write a band like {signal} between LOW and HIGH, each with its unit")
    low, high = map(signal.parse, ends)
    if low >= high:
        raise InputError(f"a band gives its low end first and a higher one second, not {text}")
    return Band(signal, low, high)
