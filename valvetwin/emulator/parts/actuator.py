"""The `actuator` section, and what each type of actuator is when only its name is given."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from valvetwin import units
from valvetwin.emulator.parts.common import Torque, both_ways
from valvetwin.files.document import Problem
from valvetwin.files.schema import Section, keyword, quantity, span, spell
from valvetwin.units import PSI

PNEUMATIC = ("spring-diaphragm", "piston", "double-acting")
GEARED = ("electric", "stepper")
HYDRAULIC = ("electro-hydraulic", "hydraulic")
SELF_ACTING = ("reducing", "backpressure", "relief", "check")

_DRIVEN = ("action", "stroke_time", "drive")
_CYLINDER = (*_DRIVEN, "area", "bore", "bench_set", "dead_volume", "seal_friction")
_OIL = (*_DRIVEN, "area", "bore", "relief_pressure", "leakage", "seal_friction")

# For each type: the keys that it takes besides type, travel and mass, and the values of those left out.
_TYPES: dict[str, tuple[tuple[str, ...], dict[str, Any]]] = {
    "spring-diaphragm": ((*_DRIVEN, "area", "bench_set", "dead_volume"), {"area": "100 in2", "bench_set": "6-15 psi"}),
    "piston": (_CYLINDER, {"area": "50 in2", "bench_set": "20-45 psi"}),
    "double-acting": (_CYLINDER, {"area": "28 in2"}),
    "electric": ((*_DRIVEN, "thrust", "torque", "duty_cycle"), {"thrust": "10 kN", "stroke_time": "30 s"}),
    "stepper": ((*_DRIVEN, "thrust", "torque", "steps"), {"thrust": "5 kN", "stroke_time": "10 s"}),
    "electro-hydraulic": ((*_OIL, "spring_return"), {"area": "20 cm2", "stroke_time": "5 s", "spring_return": True}),
    "hydraulic": ((*_OIL, "centre"), {"area": "20 cm2", "stroke_time": "2 s"}),
    "solenoid": (("action", "stroke_time", "thrust"), {"thrust": "8 kN", "stroke_time": "1 s"}),
    "reducing": (("set_pressure", "droop"), {"set_pressure": "3 bar", "droop": 25}),
    "backpressure": (("set_pressure", "droop"), {"set_pressure": "3 bar", "droop": 25}),
    "relief": (("set_pressure", "accumulation", "blowdown"), {"set_pressure": "4 bar"}),
    "check": (("set_pressure",), {"set_pressure": "0.05 bar"}),
}
_ACTIONS = {"fail-closed": "air-to-open", "fail-open": "air-to-close"}

Type = Literal[
    "spring-diaphragm", "piston", "double-acting", "electric", "stepper", "electro-hydraulic", "hydraulic", "solenoid",
    "reducing", "backpressure", "relief", "check",
]  # fmt: skip


def keys_of(kind: object) -> tuple[str, ...]:
    """The keys that an actuator of this type takes."""
    return ("type", "travel", "mass", *_TYPES.get(str(spell(kind)), ((), {}))[0])


class StrokeTime(Section):
    open: Annotated[float, quantity(units.TIME, "0.3 s", "600 s")] | None = None
    close: Annotated[float, quantity(units.TIME, "0.3 s", "600 s")] | None = None


class Actuator(Section):
    """`action` says which way power moves the valve, be it air, oil or current."""

    type: Annotated[Type, keyword]
    action: Annotated[
        Literal["air-to-open", "air-to-close"],
        BeforeValidator(lambda given: _ACTIONS.get(str(spell(given)), spell(given))),
    ] = "air-to-open"
    travel: Annotated[float, quantity(units.LENGTH, "3 mm", "600 mm")]
    area: Annotated[float, quantity(units.AREA, "0.5 in2", "1000 in2")] | None = None
    bore: Annotated[float, quantity(units.LENGTH, "20 mm", "900 mm")] | None = None
    bench_set: Annotated[tuple[float, float], span(units.PRESSURE, "0 bar", "10 bar")] | None = None
    stroke_time: Annotated[StrokeTime, BeforeValidator(both_ways)] = StrokeTime()
    drive: Annotated[Literal["rack-and-pinion", "lever"], keyword] | None = None
    dead_volume: Annotated[float, quantity(units.VOLUME, "1 cm3", "1000 l")] | None = None
    mass: Annotated[float, quantity(units.MASS, "0.1 kg", "1000 kg")] | None = None
    seal_friction: Annotated[float, quantity(units.FORCE, "0 N", "100 kN")] | None = None
    thrust: Annotated[float, quantity(units.FORCE, "50 N", "2000 kN")] | None = None
    torque: Torque | None = None
    duty_cycle: Annotated[float, quantity(units.PERCENT, "1 %", "100 %")] = 25.0
    steps: Annotated[int, Field(ge=20, le=1_000_000)] = 5000
    relief_pressure: Annotated[float, quantity(units.PRESSURE, "5 bar", "700 bar")] = 100e5
    leakage: Annotated[float, quantity(units.FLOW, "0 l/min", "100 l/min")] | None = None
    centre: Annotated[Literal["closed", "tandem", "open", "float"], keyword] = "closed"
    spring_return: bool = False
    set_pressure: Annotated[float, quantity(units.PRESSURE, "0.005 bar", "1000 bar")] | None = None
    droop: Annotated[float, quantity(units.PERCENT, "1 %", "80 %")] = 25.0
    accumulation: Annotated[float, quantity(units.PERCENT, "1 %", "50 %")] = 10.0
    blowdown: Annotated[float, quantity(units.PERCENT, "0 %", "30 %")] = 7.0

    @model_validator(mode="before")
    @classmethod
    def _fill_in_by_type(cls, given: Any) -> Any:
        if not isinstance(given, dict) or (kind := str(spell(given.get("type")))) not in _TYPES:
            return given
        for key in given:
            if key in cls.model_fields and key not in keys_of(kind):
                raise Problem(key, f"does not apply to type {kind}, whose keys are {', '.join(keys_of(kind)[1:])}")
        for key, rival in (("bore", "area"), ("torque", "thrust")):
            if key in given and rival in given:
                raise Problem(key, f"give either {key} or {rival}")
        replaced = {"area"} if "bore" in given else {"thrust"} if "torque" in given else set()
        return {key: value for key, value in _TYPES[kind][1].items() if key not in replaced} | given

    @model_validator(mode="after")
    def _is_buildable(self) -> Self:
        if self.bench_set and self.bench_set[1] - self.bench_set[0] < 0.5 * PSI:
            raise Problem("bench_set", "must span at least 0.5 psi (0.035 bar)")
        if self.type in PNEUMATIC[:2] and not self.bench_set:
            raise Problem("bench_set", "is needed, since a spring returns this actuator")
        if self.type in PNEUMATIC + HYDRAULIC and not self.working_area:
            raise Problem("area", "is needed")
        if self.type in (*GEARED, "solenoid") and not (self.thrust or self.torque):
            raise Problem("thrust", "is needed")
        if self.type in SELF_ACTING and not self.set_pressure:
            raise Problem("set_pressure", "is needed")
        if self.dead_volume is not None and self.dead_volume < 0.01 * self.working_area * self.travel:
            raise Problem("dead_volume", "must be at least 1 % of area × travel")
        return self

    @property
    def working_area(self) -> float:
        """Of the diaphragm or piston; 0 where there is none."""
        return self.area or math.pi / 4 * (self.bore or 0.0) ** 2

    @property
    def has_spring(self) -> bool:
        return bool(self.bench_set or self.spring_return or self.type in ("solenoid", *SELF_ACTING))
