"""Quantities as engineers type them, to SI and back.

Every pressure that leaves this module is gauge, in Pa; the engine adds `ATMOSPHERE`. Percent stays percent.
"""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from valvetwin.errors import InputError

ATMOSPHERE = 101_325.0
"""Pa. Gauge pressures count from here."""

ZERO_CELSIUS = 273.15
INCH, PSI, LBF = 0.0254, 6894.757293168361, 4.4482216152605

MAX_UNIT_LENGTH = 40
_LONGEST_QUANTITY = 200


@dataclass(frozen=True)
class Kind:
    """What a quantity measures."""

    name: str
    si: str
    example: str


PRESSURE = Kind("pressure", "Pa", "20 psi or 1.4 bar")
PRESSURE_DIFFERENCE = Kind("pressure difference", "Pa", "1 psi or 50 mbar")
LENGTH = Kind("length", "m", "1.5 in or 38 mm")
AREA = Kind("area", "m^2", "100 in2 or 645 cm2")
VOLUME = Kind("volume", "m^3", "0.6 l or 40 in3")
FORCE = Kind("force", "N", "23 lbf or 100 N")
TORQUE = Kind("torque", "N*m", "200 N*m or 1500 lbf*in")
MASS = Kind("mass", "kg", "4 kg or 9 lb")
TIME = Kind("time", "s", "5 s")
SPEED = Kind("speed", "m/s", "0.5 mm/s")
STIFFNESS = Kind("spring rate", "N/m", "600 lbf/in or 105 N/mm")
DAMPING = Kind("damping", "N*s/m", "2000 N*s/m")
DENSITY = Kind("density", "kg/m^3", "998 kg/m3")
FLOW = Kind("flow", "m^3/s", "150 gpm or 34 m3/h")
GAS_FLOW = Kind("gas flow", "m^3/s", "500 Nm3/h or 20000 scfh")
"""In SI, at 0 °C and one atmosphere."""
MASS_FLOW = Kind("mass flow", "kg/s", "800 kg/h or 2000 lb/h")
TEMPERATURE = Kind("temperature", "K", "80 °C or 176 °F")
CONDUCTANCE = Kind("heat transfer rate", "W/K", "20 kW/K")
CURRENT = Kind("current", "A", "12 mA")
PERCENT = Kind("percentage", "percent", "40 %")
PERCENT_RATE = Kind("rate", "percent/s", "5 %/s")


@dataclass(frozen=True)
class Unit:
    """A unit's conversion. Both methods take numbers or arrays."""

    symbol: str
    scale: float
    offset: float = 0.0
    kind: Kind | None = None

    def to_si(self, value: Any) -> Any:
        return value * self.scale + self.offset

    def from_si(self, value: Any) -> Any:
        return (value - self.offset) / self.scale


_NUMBER = r"[-+]?(?:\d+/\d+|\d+[ -]\d+/\d+|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
_QUANTITY = re.compile(rf"({_NUMBER})\s*([^\d\s.,/+-].*)?")
_RANGE = re.compile(rf"({_NUMBER})\s*([^\d\s.,+-]\S*?)??\s*(?:-|\.{{2,3}}|\sto\s)\s*({_NUMBER}\s*[^\d\s.,/].*)")
_FACTOR = re.compile(r"([A-Za-zµμ_%]+(?:2O)?)(?:\^?(-?[1-4]))?")
_TORQUES = re.compile(r"^(in|ft)-?(lbf?)s?$|^(lbf?)-(in|ft)$|^(N)-?(m)$")
_DATUM = re.compile(r"(.+?)[ _]?(?:\((g|a|gauge|abs)\)|(gauge|absolute|abs|g|a))", re.IGNORECASE)
_DIFFERENTIAL = re.compile(r"(.+?)[ _]?(?:\(d\)|d)", re.IGNORECASE)

# Spellings that Pint lacks or reads otherwise, in lower case. "mpa" is absent: mPa and MPa differ.
_SPELLINGS = {
    "psi": "psi", "bar": "bar", "mbar": "mbar", "kpa": "kPa", "pa": "Pa", "in": "inch", "ft": "foot",
    "lbf": "lbf", "lbs": "lb", "kn": "kN", "kgf": "kgf", "kp": "kgf", "gpm": "(gallon/minute)",
    "usgpm": "(gallon/minute)", "lpm": "(liter/minute)", "h": "hour", "hr": "hour", "sec": "second",
    "%": "percent", "pct": "percent", "sqin": "(inch**2)", "inh2o": "inch_H2O_4C", "mmh2o": "mmH2O",
    "ns": "(N*s)", "s": "second", "secs": "second", "seconds": "second", "ms": "ms", "msec": "ms", "min": "minute",
    "mm": "mm", "cm": "cm", "inch": "inch", "inches": "inch", "ma": "mA", "t": "tonne",
}  # fmt: skip

_DEGREES = re.compile(r"(?i)(?:°|o|deg(?:rees?)?)?[ _]?(c|f|k|celsius|fahrenheit|kelvin)")
_TEMPERATURES = {"C": (1.0, ZERO_CELSIUS), "F": (5 / 9, ZERO_CELSIUS - 32 * 5 / 9), "K": (1.0, 0.0)}
_CUBIC_FEET = {
    name: 0.3048**3 * rate
    for name, rate in {"cfm": 1 / 60, "cfh": 1 / 3600, "cfd": 1 / 86400, "mmscfd": 1e6 / 86400}.items()
}


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _expression(symbol: str, weights_are_forces: bool) -> str | None:
    """`symbol` in Pint's syntax. Only names, small powers, * and / get through, so nothing costly is evaluated."""
    text = re.sub(r"(?i)\bsq\.? ?(in|ft|cm|mm|m)\b\.?", r"\g<1>2", symbol.replace("**", "^").replace('"', "in"))
    text = _TORQUES.sub(lambda match: "*".join(filter(None, match.groups())), text)
    parts = re.split(r"\s*([*/·.]|\s)\s*", text.rstrip("."))
    expression = ""
    for operator, factor in zip(["*", *parts[1::2]], parts[::2], strict=True):
        match = _FACTOR.fullmatch(factor)
        if not match:
            return None
        name = match[1] if match[1] == "ns" else _SPELLINGS.get(match[1].lower(), match[1])
        if weights_are_forces:
            name = {"kg": "kgf", "lb": "lbf"}.get(name.lower(), name)
        expression += f"{'/' if operator == '/' else '*'}{name}**{match[2] or 1}"
    return expression[1:]


def _scale(symbol: str, kind: Kind) -> float | None:
    import pint

    if kind is TEMPERATURE:
        return None
    if kind is GAS_FLOW:
        marked = re.fullmatch(r"(?i)(n|s)(m3.*|l/.*|(?:cfh|cfm|cfd))|mmscfd", symbol)
        if not marked:
            return None
        volume = _CUBIC_FEET.get((marked[2] or symbol).lower())
        actual = volume or _scale(marked[2], FLOW)
        kelvins = ZERO_CELSIUS if (marked[1] or "s").lower() == "n" else 288.706 if volume else 288.15  # 60 °F or 15 °C
        return actual and actual * ZERO_CELSIUS / kelvins
    if (kind in (PERCENT, PERCENT_RATE)) != bool(re.match(r"(?i)%|pct|percent", symbol)):
        return None  # to Pint, degrees and percent are both plain numbers
    for weights_are_forces in (False, True):
        if expression := _expression(symbol, weights_are_forces):
            try:
                return float(_registry().Quantity(1.0, expression).to(kind.si).magnitude)
            except (pint.PintError, ValueError, TypeError):
                continue
    return None


def _normalise(text: str) -> str:
    """Plain digits, spaces and hyphens in place of a word processor's."""
    text = re.sub(r"(?<=\d)([¼½¾⅛⅜⅝⅞])", r" \1", text)
    return " ".join(unicodedata.normalize("NFKC", text).translate(str.maketrans("−–—⁄″”", '---/""')).split())


@lru_cache(maxsize=1024)
def parse_unit(symbol: str, kind: Kind) -> Unit:
    """The unit that `symbol` spells. A pressure unit is gauge unless marked absolute (psia, bara, kPa(a))."""
    text = _normalise(symbol[:_LONGEST_QUANTITY])
    if len(text) > MAX_UNIT_LENGTH or len(symbol) > _LONGEST_QUANTITY:
        raise InputError(f"a unit has at most {MAX_UNIT_LENGTH} characters; write it like {kind.example}")
    if kind is TEMPERATURE and (letter := _DEGREES.fullmatch(text)):
        return Unit(text, *_TEMPERATURES[letter[1][0].upper()], kind)
    if (scale := _scale(text, kind)) is not None:
        return Unit(text, scale, 0.0, kind)
    if kind is PRESSURE_DIFFERENCE and (marked := _DIFFERENTIAL.fullmatch(text)) and (scale := _scale(marked[1], kind)):
        return Unit(text, scale, 0.0, kind)
    datum = _DATUM.fullmatch(text) if kind.si == "Pa" else None
    if datum and (scale := _scale(datum[1], kind)) is not None:
        absolute = (datum[2] or datum[3]).lower().startswith("a")
        return Unit(text, scale, -ATMOSPHERE if absolute and kind is PRESSURE else 0.0, kind)
    raise InputError(f"{text!r} is not a unit of {kind.name}; write it like {kind.example}")


def _number(text: str) -> float:
    if fraction := re.fullmatch(r"([-+]?)(?:(\d+)[ -])?(\d+)/(\d+)", text):
        sign, whole, top, bottom = fraction.groups()
        size = float(whole or 0) + float(top) / float(bottom) if float(bottom) else math.inf
        return -size if sign == "-" else size
    return float(text)


def _bounded(value: str | float, kind: Kind) -> str:
    """Cut short, a long text could read as another quantity."""
    too_long = abs(value) >= 10**_LONGEST_QUANTITY if isinstance(value, int) else len(str(value)) > _LONGEST_QUANTITY
    if too_long:
        raise InputError(f"a quantity has at most {_LONGEST_QUANTITY} characters; write it like {kind.example}")
    return str(value)


def parse_quantity(value: object, kind: Kind) -> float:
    """A number with its unit, such as "1.5 in" or "3/8 in", in SI. Percentages may go without their sign."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(f"expected one {kind.name}, like {kind.example}")
    text = _normalise(_bounded(value, kind))
    match = _QUANTITY.fullmatch(text)
    if not match:
        advice = "use a decimal point and no thousands separator, " if re.search(r"\d[, ]\d", text) else "write it "
        raise InputError(f"cannot read {text!r} as one {kind.name}; {advice}like {kind.example}")
    if not match[2] and kind is not PERCENT:
        raise InputError(f"{text} needs a unit, like {kind.example}")
    result = float(parse_unit(match[2] or "%", kind).to_si(_number(match[1])))
    if not math.isfinite(result):
        raise InputError(f"{text!r} is not a finite {kind.name}")
    return result


def parse_range(value: object, kind: Kind) -> tuple[float, float]:
    """Two quantities in SI, from a pair or from text such as "6-15 psi" or "0.4 bar to 2 bar"."""
    if isinstance(value, list | tuple) and len(value) == 2:
        return parse_quantity(value[0], kind), parse_quantity(value[1], kind)
    match = _RANGE.fullmatch(_normalise(_bounded(value, kind))) if isinstance(value, str) else None
    high = _QUANTITY.fullmatch(match[3]) if match else None
    if not match or not high:
        raise InputError(f"expected [low, high] or low-high, each a {kind.name} with its unit, like {kind.example}")
    return parse_quantity(f"{match[1]} {match[2] or high[2]}", kind), parse_quantity(match[3], kind)
