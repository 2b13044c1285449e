"""Points as HART shows them: each in a unit that has a code."""

import math
import struct
from collections.abc import Mapping
from dataclasses import dataclass

from valvetwin import units
from valvetwin.emulator.points import POINTS, Point

NOT_USED, NO_UNIT, SPECIAL_UNIT = 250, 251, 253
PERCENT_CODE, MILLIAMPS_CODE = 57, 39
_NO_VALUE = bytes.fromhex("7fa00000")

_CLASSIFICATIONS = {
    units.PRESSURE: 65,
    units.FLOW: 66,
    units.TIME: 70,
    units.CURRENT: 84,
    units.TEMPERATURE: 64,
    units.MASS_FLOW: 72,
    units.FORCE: 78,
}

# The first unit of a kind stands in for those that HART has no code for.
_UNIT_CODES = {
    units.PERCENT: {"%": PERCENT_CODE},
    units.CURRENT: {"mA": MILLIAMPS_CODE},
    units.TIME: {"s": 51},
    units.TEMPERATURE: {"°C": 32, "°F": 33},
    units.MASS_FLOW: {"kg/h": 75, "kg/s": 73, "t/h": 78, "lb/h": 82},
    units.GAS_FLOW: {"Nm3/h": 121, "scfm": 123},
    units.PRESSURE: {
        "bar": 7, "psi": 6, "mbar": 8, "kg/cm2": 10, "Pa": 11, "kPa": 12, "MPa": 237, "atm": 14, "torr": 13,
        "mmHg": 5, "inHg": 2, "inH2O": 238, "mmH2O": 239,  # water at 4 °C; codes 1 and 4 are for 68 °F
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

    @property
    def classification(self) -> int:
        return _CLASSIFICATIONS.get(self.served.kind, 0) if self.served.kind else 0

    def to_wire(self, value: float) -> float:
        return _convert(value, self.served, self.unit)

    def from_wire(self, value: float) -> float:
        return _convert(value, self.unit, self.served)


class Variables:
    """Every point, for valves that serve them in these units."""

    def __init__(self, served: Mapping[str, units.Unit]) -> None:
        every = [
            Variable(point, served[name], *coded_unit(served[name].kind, served[name]))
            for name, point in POINTS.items()
        ]
        self.by_name = {variable.point.name: variable for variable in every}
        self.by_offset = {variable.point.register: variable for variable in every}
        self.by_code = {variable.point.hart: variable for variable in every if variable.point.hart is not None}


def floats(*values: float) -> bytes:
    """With HART's own bit pattern for NaN."""
    return b"".join(_NO_VALUE if math.isnan(value) else struct.pack(">f", value) for value in values)


def coded_unit(kind: units.Kind | None, served: units.Unit) -> tuple[units.Unit, int]:
    """Matched by size, so that spelling is no matter and an absolute pressure finds its gauge unit."""
    if kind is None or kind not in _UNIT_CODES:
        return served, SPECIAL_UNIT if served.symbol else NO_UNIT
    coded = [(units.parse_unit(symbol, kind), code) for symbol, code in _UNIT_CODES[kind].items()]
    return next((pair for pair in coded if math.isclose(pair[0].scale, served.scale)), coded[0])


def _convert(value: float, source: units.Unit, target: units.Unit) -> float:
    same = (source.scale, source.offset) == (target.scale, target.offset)
    return value if same else float(target.from_si(source.to_si(value)))
