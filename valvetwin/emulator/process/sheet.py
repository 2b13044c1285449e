"""The `process` and `controller` sections of a datasheet."""

from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from valvetwin import units
from valvetwin.emulator.process.fluid import Fluid, NamedFluid, Temperature
from valvetwin.errors import InputError
from valvetwin.files.document import Problem
from valvetwin.files.schema import Section, by_type, keyword, quantity

GRAVITY = 9.80665

LinePressure = Annotated[float, quantity(units.PRESSURE, "0.01 bara", "1000 bar")]
Seconds = Annotated[float, quantity(units.TIME, "0 s", "24 h")]
Share = Annotated[float, quantity(units.PERCENT, "0 %", "100 %")]
Role = Annotated[Literal["inflow", "outflow"], keyword]
Measure = tuple[float, units.Kind]
"""A quantity in SI that may be of several kinds."""


def either(*kinds: units.Kind) -> BeforeValidator:
    def parse(given: Any) -> Measure:
        problems = []
        for kind in kinds:
            try:
                value = units.parse_quantity(given, kind)
            except InputError as problem:
                problems.append(problem)
            else:
                if not 0 <= value <= 1e9:
                    raise InputError(f"must be zero or more, and of a size that a plant could have, not {given}")
                return value, kind
        raise problems[0]

    return BeforeValidator(parse, json_schema_input_type=str)


Flow = Annotated[Measure, either(units.FLOW, units.GAS_FLOW, units.MASS_FLOW)]
Head = Annotated[Measure, either(units.PRESSURE_DIFFERENCE, units.LENGTH)]


def _hashable(given: Any) -> Any:
    return tuple(map(str, given)) if isinstance(given, list | tuple) else str(given)


Reading = Annotated[str | tuple[str, ...], BeforeValidator(_hashable)]
"""Text that is parsed once it is known what the transmitter measures."""


class Transmitter(Section):
    range: Reading | None = None
    lag: Seconds = 0.5
    noise: Annotated[float, quantity(units.PERCENT, "0 %", "20 %")] = 0.05
    resolution: Annotated[float, quantity(units.PERCENT, "0 %", "20 %")] = 0.0


class Disturbance(Section):
    amplitude: Share = 0.0
    period: Annotated[float, quantity(units.TIME, "1 s", "240 h")] = 60.0
    wander: Share = 0.0
    wander_time: Annotated[float, quantity(units.TIME, "0.1 s", "240 h")] = 30.0


class Line(Section):
    """What every process has. `inlet` and `outlet` are the pressures at the valve that the process does not set."""

    measures: ClassVar[units.Kind | None] = None  # None for the fluid's flow
    phases: ClassVar[tuple[str, ...]] = ("liquid", "gas", "steam")

    type: Annotated[str, keyword]
    inlet: LinePressure = 1.5e5
    outlet: LinePressure = 1e5
    fluid: NamedFluid = Fluid()
    transmitter: Transmitter = Transmitter()
    disturbance: Disturbance = Disturbance()

    @property
    def measured(self) -> units.Kind:
        return self.measures or self.fluid.flow_kind

    @property
    def ends(self) -> tuple[float, float]:
        """The gauge pressures before and after the shut valve, at the start."""
        return self.inlet, self.outlet

    @property
    def raises_value(self) -> bool:
        """Whether opening the valve raises the process value."""
        return getattr(self, "role", "inflow") == "inflow"

    def mass_flow(self, flow: Measure) -> float:
        return flow[0] * self.fluid.kilograms(flow[1])

    def pressure_of(self, head: Measure) -> float:
        return head[0] * (self.fluid.mass_density * GRAVITY if head[1] is units.LENGTH else 1.0)

    @model_validator(mode="after")
    def _can_flow(self) -> Self:
        inlet, outlet = self.ends
        if self.fluid.phase not in self.phases:
            raise Problem("fluid", f"a {self.type} process takes {' or '.join(self.phases)}, not {self.fluid.phase}")
        if outlet > inlet:
            key = next((key for key in ("outlet", "backpressure", "pressure") if key in self.model_fields_set), "inlet")
            raise Problem(key, f"leaves the outlet ({outlet / 1e5:.4g} barg) above the inlet ({inlet / 1e5:.4g} barg)")
        if self.fluid.phase == "liquid" and self.fluid.vapour_pressure >= inlet:
            raise Problem("fluid.vapour_pressure", "must be below inlet, or the liquid boils ahead of the valve")
        for key in ("inflow", "outflow"):
            flow = getattr(self, key, None)
            if flow and flow[1] not in (self.fluid.flow_kind, units.MASS_FLOW):
                raise Problem(key, f"is a flow of {self.fluid.phase}; write it like {self.fluid.flow_kind.example}")
        if self.transmitter.range:
            try:
                low, high = units.parse_range(self.transmitter.range, self.measured)
            except InputError as problem:
                raise Problem("transmitter.range", str(problem)) from None
            if high <= low:
                raise Problem("transmitter.range", "must give the low value first and a higher one second")
        return self


class Bench(Line):
    inlet: LinePressure = 0.0
    outlet: LinePressure = 0.0

    @model_validator(mode="after")
    def _has_no_line(self) -> Self:
        for key in sorted(self.model_fields_set - {"type"}):
            raise Problem(key, "needs a line, and this valve is on the bench (type: none)")
        return self


_NO_FLOW = 1e-15
"""In SI. The square of a far smaller flow is zero, and we divide by it."""


class Pump(Line):
    """`inlet` is the pump's suction."""

    phases = ("liquid",)

    inlet: LinePressure = 0.0
    curve: Annotated[tuple[tuple[Flow, Head], ...], Field(min_length=2, max_length=100)]
    pipe_loss: tuple[Flow, Head] | None = None
    static_head: Head = (0.0, units.LENGTH)
    backpressure: LinePressure = 0.0

    @property
    def heads(self) -> list[tuple[float, float]]:
        """The curve in m³/s and Pa, from no flow: a pump's head falls with the square of its flow."""
        rows = sorted(
            (self.mass_flow(flow) / self.fluid.mass_density, self.pressure_of(head)) for flow, head in self.curve
        )
        rows = [(flow if flow > _NO_FLOW else 0.0, head) for flow, head in rows]
        (low, first), (high, second) = rows[:2]
        if low == 0 or low == high:
            return rows
        return [(0.0, first + (first - second) * low**2 / (high**2 - low**2)), *rows]

    @property
    def ends(self) -> tuple[float, float]:
        return self.inlet + self.heads[0][1], self.backpressure + self.pressure_of(self.static_head)

    @model_validator(mode="after")
    def _is_a_pump(self) -> Self:
        if "outlet" in self.model_fields_set:
            raise Problem("outlet", "follows from backpressure and static_head; give those")
        if any(more <= less or lower > higher for (less, higher), (more, lower) in pairwise(self.heads)):
            raise Problem("curve", "must give each flow once, with a head that does not rise as the flow does")
        if not self.heads[0][1]:
            raise Problem("curve", "gives no head")
        if self.pipe_loss and self.pipe_loss[0][0] < _NO_FLOW:
            raise Problem("pipe_loss", "needs a flow above zero, like [1250 gpm, 28 psi]")
        return self


class Tank(Line):
    """The liquid's head adds to the `inlet` of an outflow valve."""

    measures, phases = units.PERCENT, ("liquid",)

    role: Role = "outflow"
    diameter: Annotated[float, quantity(units.LENGTH, "0.05 m", "200 m")] = 1.0
    height: Annotated[float, quantity(units.LENGTH, "0.05 m", "100 m")] = 2.0
    level: Share = 50.0
    inflow: Flow | None = None
    outflow: Flow | None = None

    @property
    def ends(self) -> tuple[float, float]:
        head = self.fluid.mass_density * GRAVITY * self.height * self.level / 100
        return self.inlet + (head if self.role == "outflow" else 0.0), self.outlet


class Header(Line):
    measures, phases = units.PRESSURE, ("gas", "steam")

    role: Role = "inflow"
    fluid: NamedFluid = Fluid(phase="gas")
    inlet: LinePressure = 6e5
    outlet: LinePressure = 0.0
    pressure: Annotated[float, quantity(units.PRESSURE, "0.001 bar", "1000 bar")] = 3e5
    volume: Annotated[float, quantity(units.VOLUME, "1 l", "1e6 m3")] = 5.0
    inflow: Flow | None = None
    outflow: Flow | None = None

    @property
    def ends(self) -> tuple[float, float]:
        return (self.inlet, self.pressure) if self.role == "inflow" else (self.pressure, self.outlet)

    @model_validator(mode="after")
    def _sets_one_end(self) -> Self:
        if (key := "outlet" if self.role == "inflow" else "inlet") in self.model_fields_set:
            raise Problem(key, f"of an {self.role} valve is the header itself; give its pressure")
        return self


class Lagging(Line):
    time_constant: Seconds = 30.0
    dead_time: Annotated[float, quantity(units.TIME, "0 s", "1 h")] = 5.0


class Exchanger(Lagging):
    """The valve passes the medium, water or steam, that heats or cools a stream of water."""

    measures, phases = units.TEMPERATURE, ("liquid", "steam")

    stream: Annotated[Measure, either(units.FLOW, units.MASS_FLOW)] | None = None
    stream_temperature: Temperature = units.ZERO_CELSIUS + 20
    medium_temperature: Temperature = units.ZERO_CELSIUS + 90
    ua: Annotated[float, quantity(units.CONDUCTANCE, "1 W/K", "1e6 kW/K")] | None = None

    @property
    def raises_value(self) -> bool:
        return self.fluid.phase == "steam" or self.medium_temperature > self.stream_temperature

    @model_validator(mode="after")
    def _has_a_stream(self) -> Self:
        if self.stream and not self.stream[0]:
            raise Problem("stream", "must be above zero")
        if self.fluid.phase == "steam" and "medium_temperature" in self.model_fields_set:
            raise Problem("medium_temperature", "of steam follows from the outlet pressure, at which it condenses")
        return self


class Lag(Lagging):
    measures = units.PERCENT

    gain: Annotated[float, Field(ge=-1000, le=1000)] = 1.0
    bias: Annotated[float, quantity(units.PERCENT, "-1000 %", "1000 %")] = 0.0

    @property
    def raises_value(self) -> bool:
        return self.gain >= 0


PROCESSES: dict[str, type[Line]] = {
    "none": Bench, "fixed": Line, "pump": Pump, "tank": Tank, "header": Header, "exchanger": Exchanger, "lag": Lag,
}  # fmt: skip

Process = Annotated[Line, by_type(PROCESSES)]


class Tuning(Section):
    """Gain is in percent of output for each percent of range. What is not given is derived from the process."""

    setpoint: Reading | None = None
    gain: Annotated[float, Field(ge=0.001, le=1000)] | None = None
    integral_time: Seconds | None = None


class Controller(Tuning):
    mode: Annotated[Literal["manual", "auto", "cascade"], keyword] | None = None
    measures: Annotated[Literal["process", "flow", "inferred-flow"], keyword] | None = None
    action: Annotated[Literal["direct", "reverse"], keyword] | None = None
    derivative_time: Seconds = 0.0
    master: Tuning | None = None

    @property
    def measurement(self) -> str:
        return self.measures or ("flow" if self.master else "process")

    @model_validator(mode="after")
    def _cascades_onto_flow(self) -> Self:
        if self.mode == "cascade" and not self.master:
            raise Problem("mode", "cascade needs a master, like master: {setpoint: 50 %}")
        if self.master and self.measures == "process":
            raise Problem("measures", "must be flow or inferred-flow, since the master measures the process")
        return self
