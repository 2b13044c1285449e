"""A point of one valve as a scenario names it, and the values that it is given or compared with."""

import math
from dataclasses import dataclass
from typing import Self

from valvetwin import units
from valvetwin.emulator import writes
from valvetwin.emulator.alerts import active_alerts
from valvetwin.emulator.plant import Plant
from valvetwin.emulator.points import Point, find_point
from valvetwin.emulator.valve import Valve
from valvetwin.errors import InputError, WriteRefused, suggest


def on_valve(plant: Plant, text: object, example: str) -> tuple[Valve, str]:
    """The valve and the name in TAG.NAME. A tag may have dots of its own."""
    tag, _, name = str(text).strip().rpartition(".")
    if not tag:
        raise InputError(f"cannot read {text!r:.60}; name the valve too, like {plant.valves[0].tag}.{example}")
    return plant[tag], name


@dataclass(frozen=True)
class Signal:
    """Values are in SI, but for those that go to a write or to the reader."""

    valve: Valve
    point: Point

    @classmethod
    def find(cls, plant: Plant, text: object) -> Self:
        valve, name = on_valve(plant, text, "travel")
        return cls(valve, find_point(name))

    def __str__(self) -> str:
        return f"{self.valve.tag}.{self.point.name}"

    @property
    def unit(self) -> units.Unit:
        return self.valve.units[self.point.name]

    def read(self) -> float:
        return self.valve.read_si(self.point.name)

    def parse(self, given: object) -> float:
        """A quantity with its unit, a choice by its name, or a plain number where the point has no unit."""
        if self.unit.kind:
            return units.parse_quantity(given, self.unit.kind)
        text = " ".join(str(given).casefold().replace("-", " ").replace("_", " ").split())
        if choices := self.point.choices:
            for index, choice in enumerate(choices):
                if text in (choice, str(index)):
                    return index
            raise InputError(f"{self} cannot be {given!r:.60}; {suggest(text, choices)}")
        try:
            number = float(text == "true") if text in ("true", "false") else float(str(given))
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise InputError(f"{self} takes a plain number, not {given!r:.60}")
        return number

    def writable(self, value: float) -> float:
        """`value`, unless the valve would refuse it whatever its state."""
        low, high = map(self.unit.to_si, self.valve.range(self.point.name))
        try:
            writes.checked(self.point, self.unit, (low, high), self.unit.from_si(value))
        except WriteRefused as refusal:
            raise InputError(f"{self} {refusal}") from None
        return value

    def show(self, value: float) -> str:
        if self.point.choices:
            return self.point.choices[int(value)]
        if self.point.name == "alerts":
            return ", ".join(alert.name for alert in active_alerts(value)) or "none"
        return f"{self.unit.from_si(value):.5g} {self.unit.symbol}".rstrip()

    def reading(self) -> "Reading":
        return Reading(self, self.read(), self.valve.quality(self.point.name))


@dataclass(frozen=True)
class Reading:
    signal: Signal
    value: float
    quality: str

    def __str__(self) -> str:
        doubt = "" if self.quality == "good" else f" ({self.quality} quality)"
        return f"{self.signal} was {self.signal.show(self.value)}{doubt}"

    def as_json(self) -> dict[str, object]:
        kind = self.signal.unit.kind
        measured = {"value": self.signal.point.typed(self.value), "unit": kind.si if kind else ""}
        return {"point": str(self.signal), **measured, "quality": self.quality, "text": self.signal.show(self.value)}
