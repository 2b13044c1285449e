"""The sizing datasheet: service conditions, and the plant file's own sections for what is known of the valve."""

import re
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from valvetwin import units
from valvetwin.emulator.datasheet import Datasheet
from valvetwin.emulator.plantfile import Naming
from valvetwin.emulator.presets import with_preset
from valvetwin.emulator.process.fluid import Fluid, NamedFluid
from valvetwin.emulator.process.sheet import Flow, LinePressure, Measure, Pump, either
from valvetwin.errors import InputError
from valvetwin.files.document import Document, Problem
from valvetwin.files.schema import Section, only_version, quantity, shorthand
from valvetwin.sizing.rules import METRIC, US, Wording

VERSION = 1
HARDWARE = ("preset", "description", "body", "actuator", "packing", "supply", "positioner", "accessories")

DYNAMIC = units.Kind("viscosity", "Pa*s", "200 cP or 220 cSt")
KINEMATIC = units.Kind("viscosity", "m^2/s", "220 cSt")

Diameter = Annotated[float, quantity(units.LENGTH, "3 mm", "3000 mm")]


class Condition(Section):
    flow: Flow
    inlet: LinePressure | None = None
    outlet: LinePressure | None = None
    drop: Annotated[float, quantity(units.PRESSURE_DIFFERENCE, "1 Pa", "1000 bar")] | None = None


class Conditions(Section):
    minimum: Annotated[Condition, shorthand("flow")] | None = None
    normal: Annotated[Condition, shorthand("flow")] | None = None
    maximum: Annotated[Condition, shorthand("flow")] | None = None


class Pipe(Section):
    inlet: Diameter
    outlet: Diameter
    wall: Annotated[float, quantity(units.LENGTH, "0.5 mm", "200 mm")] | None = None


class Shutoff(Section):
    inlet: LinePressure
    outlet: LinePressure = 0.0

    @model_validator(mode="after")
    def _presses_forward(self) -> Self:
        if self.outlet > self.inlet:
            raise Problem("outlet", "must not be above inlet")
        return self


def _both_sides(given: Any) -> Any:
    return {"inlet": given, "outlet": given} if isinstance(given, str | int | float) else given


class Versioned(Section):
    version: Annotated[int, only_version(VERSION, "version {} of the sizing datasheet")] = VERSION


class Service(Versioned):
    """The hardware's sections are checked as a plant file's, once what they leave open has been chosen."""

    tag: Annotated[str, Field(min_length=1, max_length=24)] = "FV-101"
    fluid: NamedFluid = Fluid()
    viscosity: Annotated[Measure, either(DYNAMIC, KINEMATIC)] | None = None
    conditions: Conditions
    system: dict[str, Any] | None = None
    shutoff: Annotated[Shutoff, shorthand("inlet")] | None = None
    pipe: Annotated[Pipe, BeforeValidator(_both_sides)] | None = None
    size: Diameter | None = None
    preset: Any = None
    description: Any = None
    body: Any = None
    actuator: Any = None
    packing: Any = None
    supply: Any = None
    positioner: Any = None
    accessories: Any = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if not any(condition for _, condition in self.conditions):
            raise Problem("conditions", "needs a minimum, a normal or a maximum")
        if self.viscosity and (self.fluid.phase != "liquid" or not self.viscosity[0]):
            raise Problem("viscosity", "is for a liquid, and must be above zero")
        if self.system is not None and self.fluid.phase != "liquid":
            raise Problem("system", "is a pump's, for a liquid; give the pressures at each condition")
        for key in sorted({"type", "fluid"} & {*(self.system or ())}):
            raise Problem(f"system.{key}", "is not given here: the system is a pump on the datasheet's own fluid")
        if self.shutoff and self.fluid.phase == "liquid" and self.shutoff.inlet <= self.fluid.vapour_pressure:
            raise Problem("shutoff", "must be above the vapour pressure")
        return self


@dataclass(frozen=True)
class Sheet:
    document: Document
    service: Service
    pump: Pump | None

    @property
    def hardware(self) -> dict[str, Any]:
        """As it was typed."""
        return {key: value for key, value in self.document.data.items() if key in HARDWARE}

    def process(self, keys: dict[str, Any]) -> dict[str, Any]:
        """A plant file's `process`, on this fluid."""
        return keys | {"fluid": self.document.data.get("fluid", "water")}

    def datasheet(self, hardware: dict[str, Any], process: Any) -> Datasheet:
        try:
            merged = with_preset(hardware)
        except InputError as problem:
            raise self.document.error(("preset",), str(problem)) from None
        return self.document.validate(Datasheet, merged | {"process": process})

    @property
    def wording(self) -> Wording:
        """Flow and pressure in the first condition's units. The rest are US where that pressure is in psi or feet."""
        data = self.document.data
        name, first = next((name, each) for name, each in self.service.conditions if each)
        typed = data["conditions"][name]
        flow = units.parse_unit(_symbol(typed["flow"] if isinstance(typed, dict) else typed), first.flow[1])
        pressure = _symbol(data["system"]["curve"][0][1] if self.pump else typed["inlet"])
        chosen = (US if re.search(r"(?i)psi|ft", pressure) else METRIC) | {units.FLOW: flow}
        if not self.pump:
            line = units.parse_unit(pressure, units.PRESSURE)
            plain = re.sub(r"(?i)(?<=psi|bar|.pa|cm2)[ _]?\(?(g|a|gauge|abs|absolute)\)?$", "", line.symbol)
            chosen |= {units.PRESSURE: line, units.PRESSURE_DIFFERENCE: units.Unit(plain, line.scale)}
        return Wording(chosen)


def _symbol(quantity: str) -> str:
    return re.sub(r"^(?:[\d\s./+\-−¼½¾⅛⅜⅝⅞]|(?<=[\d.])[eE](?=[-+\d]))+", "", quantity)


def read_sheet(document: Document) -> Sheet:
    data = document.data
    if not isinstance(data, dict) or "valves" in data:
        raise document.error((), "is not a sizing datasheet; one has 'version: 1' and its flows under 'conditions:'")
    document.validate(Versioned, {"version": data.get("version", VERSION)})  # first: later keys would only confuse
    service = document.validate(Service, data)
    document.validate(Naming, {"tag": service.tag})
    pump = None
    if service.system is not None:
        keys = service.system | {"type": "pump", "fluid": data.get("fluid", "water")}
        pump = document.validate(Pump, keys, ("system",))
    return Sheet(document, service, pump)
