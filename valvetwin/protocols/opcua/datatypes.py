"""How the point table's types and units look in OPC UA."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from struct import Struct

from asyncua import ua

from valvetwin import units
from valvetwin.emulator.points import Point, Type

NUMBERS = frozenset(
    ua.VariantType[name]
    for name in ("SByte", "Byte", "Int16", "UInt16", "Int32", "UInt32", "Int64", "UInt64", "Float", "Double")
)


@dataclass(frozen=True)
class DataType:
    variant: ua.VariantType
    layout: Struct  # of the value on the wire
    cast: Callable[[float], float]
    accepts: frozenset[ua.VariantType]  # in a write


DATA_TYPES = {
    Type.ANALOG: DataType(ua.VariantType.Double, Struct("<d"), float, NUMBERS),
    Type.CHOICE: DataType(ua.VariantType.UInt16, Struct("<H"), int, NUMBERS),
    Type.FLAG: DataType(ua.VariantType.Boolean, Struct("<?"), bool, NUMBERS | {ua.VariantType.Boolean}),
    Type.WORD: DataType(ua.VariantType.UInt16, Struct("<H"), int, NUMBERS),
    Type.COUNT: DataType(ua.VariantType.UInt32, Struct("<I"), int, NUMBERS),
}


def has_range(point: Point) -> bool:
    """Whether it is an AnalogItem. A whole number is one if it has a unit."""
    return point.type is Type.ANALOG or point.kind is not None


_UNECE = "http://www.opcfoundation.org/UA/units/un/cefact"
_NO_CODE = -1
_DEGREES = ("FAH", "degree Fahrenheit"), ("CEL", "degree Celsius")

# UNECE Recommendation 20: the common code, the unit's size in SI, and its name.
_CODES: dict[units.Kind | None, tuple[tuple[str, float, str], ...]] = {
    units.PERCENT: (("P1", 1.0, "percent"),),
    units.CURRENT: (("4K", 1e-3, "milliampere"),),
    units.TIME: (("SEC", 1.0, "second"),),
    units.PRESSURE: (
        ("PAL", 1.0, "pascal"),
        ("MBR", 1e2, "millibar"),
        ("KPA", 1e3, "kilopascal"),
        ("BAR", 1e5, "bar"),
        ("MPA", 1e6, "megapascal"),
        ("PS", 6894.757, "pound-force per square inch"),
        ("E42", 98066.5, "kilogram-force per square centimetre"),
    ),
    units.FORCE: (("NEW", 1.0, "newton"), ("C78", 4.448222, "pound-force")),
    units.MASS_FLOW: (("KGS", 1.0, "kilogram per second"), ("E93", 1 / 3600, "kilogram per hour")),
    units.FLOW: (
        ("MQS", 1.0, "cubic metre per second"),
        ("MQH", 1 / 3600, "cubic metre per hour"),
        ("G51", 1e-3, "litre per second"),
        ("L2", 1e-3 / 60, "litre per minute"),
        ("E32", 1e-3 / 3600, "litre per hour"),
        ("G2", 3.785412e-3 / 60, "US gallon per minute"),
    ),
}


def engineering_units(kind: units.Kind | None, unit: units.Unit) -> ua.EUInformation:
    """The code is found by size, so that it does not matter how the plant file spells the unit."""
    unit_id, name = _NO_CODE, unit.symbol
    for code, size, full_name in _CODES.get(kind, ()):
        if math.isclose(size, unit.scale, rel_tol=1e-6):
            unit_id, name = int.from_bytes(code.encode("ascii")), full_name
    if kind is units.TEMPERATURE:
        code, name = ("KEL", "kelvin") if not unit.offset else _DEGREES[unit.scale == 1]
        unit_id = int.from_bytes(code.encode("ascii"))
    if kind is units.PRESSURE:
        name += ", absolute" if unit.offset else ", gauge"
    return ua.EUInformation(_UNECE, unit_id, ua.LocalizedText(unit.symbol), ua.LocalizedText(name))
