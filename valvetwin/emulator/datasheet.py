"""A valve's datasheet: what a plant file says of it, checked and in SI, with pressures gauge."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from valvetwin import units
from valvetwin.emulator.alerting import Alerts, Feedback, Watchdog
from valvetwin.emulator.process.sheet import Controller, Process
from valvetwin.errors import InputError
from valvetwin.files.document import Problem
from valvetwin.files.schema import Section, keyword, quantity, shorthand, span

INCH = 0.0254
PSI = 6894.757293168361
LBF = 4.4482216152605
CV_PER_KV = 1.1560992283536566

Percent = Annotated[float, quantity(units.PERCENT, "0 %", "100 %")]
Shape = Annotated[Literal["linear", "equal-percentage", "quick-opening"], keyword]
Table = tuple[tuple[float, float], ...]


def _table(given: Any) -> Table:
    """Pairs of percent and value, from a mapping or from a list of values at even steps from 0 to 100 %."""
    if isinstance(given, list | tuple) and len(given) >= 2:
        given = {100 * index / (len(given) - 1): value for index, value in enumerate(given)}
    if not isinstance(given, dict) or not given:
        raise InputError("expected values by percent, like {10: 32, 50: 265, 100: 825}")
    rows = sorted(tuple(units.parse_quantity(cell, units.PERCENT) for cell in row) for row in given.items())
    if rows[0][0] < 0 or rows[-1][0] != 100 or rows[0][1] < 0 or not 0 < rows[-1][1] <= 1e6:
        raise InputError("must run from 0 % or more up to 100 %, with no negative value and a positive last one")
    for (before, low), (percent, high) in pairwise(rows):
        if high < low or percent == before:
            raise InputError(f"must not fall or repeat, but has {low:g} at {before:g} % and {high:g} at {percent:g} %")
    return tuple((percent, value) for percent, value in rows)


def _capacity(given: Any) -> float | Table:
    if isinstance(given, dict | list | tuple):
        return _table(given)
    try:
        if 1e-6 <= float(given) <= 1e6 and not isinstance(given, bool):
            return float(given)
    except (TypeError, ValueError):
        pass
    raise InputError(f"must be a positive number, like 48, or a table by percent of travel, not {given}")


def _positioner_curve(table: Table) -> Table:
    if table[-1][1] > 100:
        raise InputError(f"gives travel in percent, so it cannot reach {table[-1][1]:g}")
    return table


def _both_ways(given: Any) -> Any:
    return {"open": given, "close": given} if isinstance(given, str | int | float) else given


Capacity = Annotated[float | Table, BeforeValidator(_capacity)]


class Supply(Section):
    pressure: Annotated[float, quantity(units.PRESSURE, "0.5 bar", "12 bar")] | None = None
    droop: Annotated[float, quantity(units.PERCENT, "0 %", "50 %")] = 5.0


class StrokeTime(Section):
    open: Annotated[float, quantity(units.TIME, "0.3 s", "600 s")] | None = None
    close: Annotated[float, quantity(units.TIME, "0.3 s", "600 s")] | None = None


class Actuator(Section):
    type: Annotated[Literal["spring-diaphragm"], keyword]
    action: Annotated[Literal["air-to-open", "air-to-close"], keyword]
    area: Annotated[float, quantity(units.AREA, "5 in2", "1000 in2")]
    travel: Annotated[float, quantity(units.LENGTH, "3 mm", "600 mm")]
    bench_set: Annotated[tuple[float, float], span(units.PRESSURE, "0 bar", "10 bar")]
    stroke_time: Annotated[StrokeTime, BeforeValidator(_both_ways)] = StrokeTime()
    dead_volume: Annotated[float, quantity(units.VOLUME, "1 cm3", "1000 l")] | None = None
    mass: Annotated[float, quantity(units.MASS, "0.1 kg", "1000 kg")] | None = None

    @model_validator(mode="after")
    def _is_buildable(self) -> Self:
        if self.bench_set[1] - self.bench_set[0] < 0.5 * PSI:
            raise Problem("bench_set", "must span at least 0.5 psi (0.035 bar)")
        if self.dead_volume is not None and self.dead_volume < 0.01 * self.area * self.travel:
            raise Problem("dead_volume", "must be at least 1 % of area × travel")
        return self


class Packing(Section):
    friction: Annotated[float, quantity(units.FORCE, "0 N", "100 kN")] | None = None
    material: Annotated[Literal["ptfe", "double-ptfe", "graphite", "graphite-600"], keyword] | None = None
    breakaway_ratio: Annotated[float, Field(ge=1, le=5)] | None = None
    viscous: Annotated[float, quantity(units.DAMPING, "0 N*s/m", "1e7 N*s/m")] | None = None
    stribeck_speed: Annotated[float, quantity(units.SPEED, "0.001 mm/s", "100 mm/s")] | None = None
    life: Annotated[float, Field(ge=1, le=1e12)] = 1e6


class Body(Section):
    cv: Capacity | None = None
    kv: Capacity | None = None
    characteristic: Shape
    rangeability: Annotated[float, Field(ge=5, le=500)] = 50.0
    fl: Annotated[float, Field(ge=0.2, le=1)] = 0.9
    xt: Annotated[float, Field(ge=0.05, le=1)] = 0.72
    fd: Annotated[float, Field(ge=0.01, le=1)] = 0.46
    leakage_class: Annotated[Literal["none", "ii", "iii", "iv", "v", "vi"], keyword] = "iv"
    port_diameter: Annotated[float, quantity(units.LENGTH, "1 mm", "1200 mm")]
    stem_diameter: Annotated[float, quantity(units.LENGTH, "3 mm", "100 mm")]
    flow_direction: Annotated[Literal["to-open", "to-close"], keyword]
    balanced: bool
    seat_life: Annotated[float, Field(ge=1, le=1e12)] = 1e5

    @model_validator(mode="after")
    def _has_one_capacity(self) -> Self:
        if (self.cv is None) == (self.kv is None):
            raise Problem("kv" if self.kv else "cv", "give either cv or kv")
        return self

    @property
    def rated_kv(self) -> float:
        capacity = self.kv or self.cv or 0.0
        return (capacity[-1][1] if isinstance(capacity, tuple) else capacity) / (1.0 if self.kv else CV_PER_KV)


class RateLimit(Section):
    open: Annotated[float, quantity(units.PERCENT_RATE, "0 %/s", "1000 %/s")] = 0.0
    close: Annotated[float, quantity(units.PERCENT_RATE, "0 %/s", "1000 %/s")] = 0.0


class Cutoff(Section):
    low: Annotated[float, quantity(units.PERCENT, "-25 %", "50 %")] = 0.5
    high: Annotated[float, quantity(units.PERCENT, "50 %", "125 %")] = 99.5


def _cutoffs(given: Any) -> Any:
    if given is False or str(given).casefold() in ("none", "off", "false"):
        return {"low": -25, "high": 125}
    return dict(zip(("low", "high"), given, strict=True)) if isinstance(given, list) and len(given) == 2 else given


class Positioner(Section):
    type: Annotated[Literal["digital", "none"], keyword]
    input: Annotated[Literal["digital", "4-20-ma", "4-20ma"], keyword] | None = None
    in_service: bool = True
    split_range: Annotated[tuple[float, float], span(units.CURRENT, "4 mA", "20 mA")] | None = None
    reverse: bool = False
    output: Annotated[tuple[float, float], span(units.PRESSURE, "0 bar", "12 bar")] = (3 * PSI, 15 * PSI)
    characteristic: Shape = "linear"
    curve: Annotated[Table, BeforeValidator(_table), AfterValidator(_positioner_curve)] | None = None
    travel_limits: Annotated[tuple[float, float], span(units.PERCENT, "0 %", "100 %")] = (0.0, 100.0)
    cutoff: Annotated[Cutoff, BeforeValidator(_cutoffs)] = Cutoff()
    rate_limit: Annotated[RateLimit, BeforeValidator(_both_ways)] = RateLimit()
    gain: Annotated[float, Field(ge=0.1, le=10_000)] | None = None
    integral_time: Annotated[float, quantity(units.TIME, "0 s", "1000 s")] | None = None
    dead_zone: Annotated[float, quantity(units.PERCENT, "0 %", "10 %")] | None = None

    @model_validator(mode="after")
    def _keys_suit_the_type(self) -> Self:
        given = self.model_fields_set
        if self.type == "none":
            for key in sorted(given - {"type", "input", "in_service", "split_range", "reverse", "output"}):
                raise Problem(key, "needs a positioner, and this valve has type: none")
        elif "output" in given:
            raise Problem("output", "is the range of a bare I/P, so it needs type: none")
        if self.input == "digital" and (self.split_range or self.reverse):
            raise Problem("input", "split_range and reverse act on the loop current, so they need input: 4-20 mA")
        if self.curve and "characteristic" in given:
            raise Problem("curve", "give either curve or characteristic")
        return self

    @property
    def follows_current(self) -> bool:
        return bool(self.input not in (None, "digital") or self.split_range or self.reverse)


class TravelSensor(Section):
    noise: Annotated[float, quantity(units.PERCENT, "0 %", "5 %")] = 0.01
    resolution: Annotated[float, quantity(units.PERCENT, "0 %", "5 %")] = 0.01


class PressureSensor(Section):
    noise: Annotated[float, quantity(units.PRESSURE_DIFFERENCE, "0 bar", "0.2 bar")] = 40.0
    resolution: Annotated[float, quantity(units.PRESSURE_DIFFERENCE, "0 bar", "0.2 bar")] = 10.0


class FlowSensor(Section):
    noise: Annotated[float, quantity(units.PERCENT, "0 %", "20 %")] = 0.1
    resolution: Annotated[float, quantity(units.PERCENT, "0 %", "5 %")] = 0.0


class Sensors(Section):
    travel: TravelSensor = TravelSensor()
    pressure: PressureSensor = PressureSensor()
    flow: FlowSensor = FlowSensor()


def _ideal_sensors(given: Any) -> Any:
    if given != "ideal":
        return given
    return {
        "travel": {"noise": 0, "resolution": 0},
        "pressure": {"noise": "0 Pa", "resolution": "0 Pa"},
        "flow": {"noise": 0, "resolution": 0},
    }


class Datasheet(Section):
    """Everything about a valve but its tag. What is None here is derived when the valve is built."""

    preset: str
    description: Annotated[str, Field(max_length=500)] = ""
    setpoint: Percent = 0.0
    supply: Annotated[Supply, shorthand("pressure")] = Supply()
    actuator: Actuator
    packing: Packing
    body: Body
    positioner: Annotated[Positioner, shorthand("type")]
    process: Process
    controller: Annotated[Controller, shorthand("mode")] | None = None
    alerts: Alerts = Alerts()
    watchdog: Annotated[Watchdog, shorthand("time")] = Watchdog()
    feedback: Feedback = Feedback()
    sensors: Annotated[Sensors, BeforeValidator(_ideal_sensors)] = Sensors()

    @property
    def loop_kind(self) -> units.Kind:
        """What the local controller measures."""
        on_flow = self.controller and self.controller.measurement != "process"
        return self.process.fluid.flow_kind if on_flow else self.process.measured

    @model_validator(mode="after")
    def _has_something_to_control(self) -> Self:
        if self.controller and self.process.type == "none":
            raise Problem("controller", "needs a process, and this valve is on the bench")
        return self
