"""The `body` section, and what each type of body is when only its name and size are given."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from valvetwin import units
from valvetwin.emulator.parts.common import Shape, Table, Torque, percent_table
from valvetwin.errors import InputError
from valvetwin.files.document import Problem
from valvetwin.files.schema import Section, keyword, quantity, spell

CV_PER_KV = 1.1560992283536566


@dataclass(frozen=True)
class Style:
    """Typical of a type of body. `capacity` is Cv over the square of the port in inches."""

    capacity: float
    fl: float
    xt: float
    fd: float
    characteristic: str
    leakage_class: str
    balanced: bool = False
    torque: float = 0.0  # a rotary body's greatest dynamic torque, over Δp·D³
    seat_drag: float = 0.0  # N for each m of port that its seal drags with


# Capacity and FL are Baumann's where he gives them. The rest are round figures from makers' catalogues.
STYLES = {
    "single-seat": Style(10, 0.9, 0.72, 0.46, "equal-percentage", "iv"),
    "double-seat": Style(12.5, 0.9, 0.75, 0.32, "equal-percentage", "ii", balanced=True),
    "cage": Style(14, 0.9, 0.75, 0.41, "linear", "iii", balanced=True),
    "angle": Style(22, 0.5, 0.25, 1.0, "equal-percentage", "iv"),
    "multi-stage": Style(4, 0.98, 0.95, 0.1, "linear", "v", balanced=True),
    "three-way-mixing": Style(10, 0.9, 0.72, 0.46, "linear", "iv", balanced=True),
    "three-way-diverting": Style(10, 0.9, 0.72, 0.46, "linear", "iv", balanced=True),
    "gate": Style(40, 0.6, 0.3, 1.0, "linear", "iv"),
    "diaphragm": Style(14, 0.7, 0.45, 1.0, "quick-opening", "vi"),
    "needle": Style(6, 0.92, 0.72, 0.7, "linear", "iv"),
    "ball": Style(40, 0.55, 0.2, 1.0, "equal-percentage", "vi", torque=0.06, seat_drag=2500),
    "v-ball": Style(25, 0.6, 0.3, 0.98, "equal-percentage", "iv", torque=0.05, seat_drag=1500),
    "butterfly": Style(27, 0.57, 0.35, 0.57, "parabolic", "iv", torque=0.04, seat_drag=2500),
    "eccentric-plug": Style(12, 0.85, 0.6, 0.42, "linear", "iv", torque=0.04, seat_drag=1000),
}

Type = Literal[
    "single-seat", "double-seat", "cage", "angle", "multi-stage", "three-way-mixing", "three-way-diverting", "gate",
    "diaphragm", "needle", "ball", "v-ball", "butterfly", "eccentric-plug",
]  # fmt: skip


def _capacity(given: Any) -> float | Table:
    if isinstance(given, dict | list | tuple):
        return percent_table(given)
    try:
        if 1e-6 <= float(given) <= 1e6 and not isinstance(given, bool):
            return float(given)
    except (TypeError, ValueError):
        pass
    raise InputError(f"must be a positive number, like 48, or a table by percent of travel, not {given}")


Capacity = Annotated[float | Table, BeforeValidator(_capacity)]


class Body(Section):
    type: Annotated[Type, keyword] = "single-seat"
    cv: Capacity | None = None
    kv: Capacity | None = None
    characteristic: Shape = "linear"
    rangeability: Annotated[float, Field(ge=5, le=500)] = 50.0
    fl: Annotated[float, Field(ge=0.2, le=1)] = 0.9
    xt: Annotated[float, Field(ge=0.05, le=1)] = 0.72
    fd: Annotated[float, Field(ge=0.01, le=1)] = 0.46
    leakage_class: Annotated[Literal["none", "ii", "iii", "iv", "v", "vi"], keyword] = "iv"
    port_diameter: Annotated[float, quantity(units.LENGTH, "1 mm", "1200 mm")]
    stem_diameter: Annotated[float, quantity(units.LENGTH, "3 mm", "100 mm")]
    flow_direction: Annotated[Literal["to-open", "to-close"], keyword] = "to-open"
    balanced: bool = False
    lost_motion: Annotated[float, quantity(units.PERCENT, "0 %", "25 %")] = 0.0
    seat_torque: Torque | None = None
    seat_life: Annotated[float, Field(ge=1, le=1e12)] = 1e5

    @model_validator(mode="before")
    @classmethod
    def _fill_in_by_type(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not (
            style := STYLES.get(kind := str(spell(given.get("type", "single-seat"))))
        ):
            return given
        typical = {
            key: getattr(style, key) for key in ("fl", "xt", "fd", "characteristic", "leakage_class", "balanced")
        }
        return typical | ({"flow_direction": "to-close"} if kind == "angle" else {}) | given

    @model_validator(mode="after")
    def _is_buildable(self) -> Self:
        if self.cv is not None and self.kv is not None:
            raise Problem("kv", "give either cv or kv")
        if self.seat_torque is not None and not self.is_rotary:
            raise Problem("seat_torque", f"is for a rotary body, and this is a {self.type}")
        return self

    @property
    def style(self) -> Style:
        return STYLES[self.type]

    @property
    def is_rotary(self) -> bool:
        return bool(self.style.torque)

    @property
    def rated_kv(self) -> float:
        capacity = self.kv or self.cv or self.style.capacity * (self.port_diameter / units.INCH) ** 2
        return (capacity[-1][1] if isinstance(capacity, tuple) else capacity) / (1.0 if self.kv else CV_PER_KV)
