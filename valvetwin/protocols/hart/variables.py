"""Device variables: the points that have a HART code, each in a unit that has one too."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from valvetwin import units
from valvetwin.emulator.points import POINTS, Point

# The first unit of a kind stands in for those that HART has no code for.
_UNIT_CODES = {
    units.PERCENT: {"%": 57},
    units.CURRENT: {"mA": 39},
    units.PRESSURE: {
        "bar": 7, "psi": 6, "mbar": 8, "kg/cm2": 10, "Pa": 11, "kPa": 12, "MPa": 237, "atm": 14, "torr": 13,
        "mmHg": 5, "inHg": 2,
    },
    units.FLOW: {
        "m3/h": 19, "m3/s": 28, "m3/min": 131, "m3/day": 29, "l/s": 24, "l/min": 17, "l/h": 138,
        "gpm": 16, "gal/s": 22, "gal/h": 136, "gal/day": 235, "ft3/s": 26, "ft3/min": 15, "ft3/h": 130,
    },
}  # fmt: skip


@dataclass(frozen=True)
class Variable:
    """A point that the plant gives in `served`, and HART in `unit`."""

    point: Point
    served: units.Unit
    unit: units.Unit
    unit_code: int

    def to_wire(self, value: float) -> float:
        return _convert(value, self.served, self.unit)

    def from_wire(self, value: float) -> float:
        return _convert(value, self.unit, self.served)


def device_variables(served: Mapping[str, units.Unit]) -> dict[int, Variable]:
    """By device variable code, for a plant that serves its points in these units."""
    return {
        point.hart: Variable(point, served[name], *_coded_unit(point.kind, served[name]))
        for name, point in POINTS.items()
        if point.hart is not None and point.kind is not None
    }


def _coded_unit(kind: units.Kind, served: units.Unit) -> tuple[units.Unit, int]:
    """Matched by size, so that spelling is no matter and an absolute pressure finds its gauge unit."""
    coded = [(units.parse_unit(symbol, kind), code) for symbol, code in _UNIT_CODES[kind].items()]
    return next((pair for pair in coded if math.isclose(pair[0].scale, served.scale)), coded[0])


def _convert(value: float, source: units.Unit, target: units.Unit) -> float:
    same = (source.scale, source.offset) == (target.scale, target.offset)
    return value if same else float(target.from_si(source.to_si(value)))
