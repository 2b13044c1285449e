"""The fluid in the line: a liquid, a gas or steam."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from valvetwin import units
from valvetwin.errors import UnknownName
from valvetwin.files.document import Problem
from valvetwin.files.schema import Section, keyword, quantity
from valvetwin.units import ATMOSPHERE, ZERO_CELSIUS

WATER_DENSITY = 999.1
"""kg/m³ at 15 °C: what Kv and specific gravity refer to."""

GAS_CONSTANT = 8.314462618
_WATER_MOLAR_MASS, _CRITICAL_TEMPERATURE = 18.015, 647.1

_NAMED: dict[str, dict[str, Any]] = {
    "water": {},
    "steam": {"phase": "steam"},
    "air": {"phase": "gas"},
    "nitrogen": {"phase": "gas", "molar_mass": 28.013},
    "methane": {"phase": "gas", "molar_mass": 16.043, "gamma": 1.31},
    "natural-gas": {"phase": "gas", "molar_mass": 17.4, "gamma": 1.27},
    "co2": {"phase": "gas", "molar_mass": 44.01, "gamma": 1.3},
}
_LIQUID_KEYS = {"specific_gravity", "density", "vapour_pressure", "critical_pressure"}
_GAS_KEYS = {"molar_mass", "gamma", "z", "temperature"}

Temperature = Annotated[float, quantity(units.TEMPERATURE, "-200 °C", "1200 °C")]


class Fluid(Section):
    """Water at about 20 °C, air, or saturated steam, but for what is given."""

    phase: Annotated[Literal["liquid", "gas", "steam"], keyword] = "liquid"
    specific_gravity: Annotated[float, Field(ge=0.05, le=20)] | None = None
    density: Annotated[float, quantity(units.DENSITY, "50 kg/m3", "20000 kg/m3")] | None = None
    vapour_pressure: Annotated[float, quantity(units.PRESSURE, "0 bara", "1000 bar")] = 2339.0 - ATMOSPHERE
    critical_pressure: Annotated[float, quantity(units.PRESSURE, "1 bara", "2000 bar")] = 22.064e6 - ATMOSPHERE
    molar_mass: Annotated[float, Field(ge=2, le=400)] | None = None  # g/mol
    gamma: Annotated[float, Field(ge=1, le=2)] | None = None
    z: Annotated[float, Field(ge=0.1, le=2)] | None = None
    temperature: Temperature | None = None

    @model_validator(mode="after")
    def _keys_suit_the_phase(self) -> Self:
        for key in sorted(self.model_fields_set & (_GAS_KEYS if self.phase == "liquid" else _LIQUID_KEYS)):
            raise Problem(key, f"does not apply to phase: {self.phase}")
        if self.specific_gravity and self.density:
            raise Problem("density", "give either density or specific_gravity")
        if self.vapour_pressure >= self.critical_pressure:
            raise Problem("vapour_pressure", "must be below critical_pressure")
        return self

    @property
    def mass_density(self) -> float:
        """Of a liquid."""
        return self.density or WATER_DENSITY * (self.specific_gravity or 1.0)

    @property
    def flow_kind(self) -> units.Kind:
        """How its flow is measured."""
        return {"liquid": units.FLOW, "gas": units.GAS_FLOW, "steam": units.MASS_FLOW}[self.phase]

    @property
    def kilograms_per_mole(self) -> float:
        return (self.molar_mass or (_WATER_MOLAR_MASS if self.phase == "steam" else 28.96)) / 1000

    @property
    def heat_ratio(self) -> float:
        return self.gamma or (1.4 if self.phase == "gas" else 1.3 if self.temperature else 1.135)

    def kilograms(self, kind: units.Kind) -> float:
        """The mass in one SI unit of a flow of this `kind`."""
        normal = ATMOSPHERE * self.kilograms_per_mole / (GAS_CONSTANT * ZERO_CELSIUS)
        return {units.FLOW: self.mass_density, units.GAS_FLOW: normal, units.MASS_FLOW: 1.0}[kind]

    def gas_state(self, pressure: float) -> tuple[float, float]:
        """Temperature and compressibility at an absolute `pressure`."""
        if self.phase == "gas":
            return self.temperature or ZERO_CELSIUS + 20, self.z or 1.0
        boiling = saturation_temperature(pressure)
        temperature = max(self.temperature or 0.0, boiling)
        # A fit to saturated steam, good to 2 % up to 60 bar. The shortfall from ideal fades with superheat.
        shortfall = min(0.0125 * (pressure / 1e5) ** 0.74, 0.7) * (boiling / temperature) ** 5
        return temperature, self.z or 1 - shortfall


def saturation_temperature(pressure: float) -> float:
    """Of water, in K, at an absolute `pressure`: Irvine and Liley's fit."""
    return min(42.6776 + 3892.7 / (9.48654 - math.log(pressure / 1e6)), _CRITICAL_TEMPERATURE - 1)


def latent_heat(temperature: float) -> float:
    """Of water, in J/kg: Watson's rule from the normal boiling point."""
    return float(2.257e6 * ((_CRITICAL_TEMPERATURE - temperature) / (_CRITICAL_TEMPERATURE - 373.15)) ** 0.35)


def _named(given: Any) -> Any:
    if isinstance(given, dict) and "phase" not in given and given.keys() & {"molar_mass", "gamma", "z"}:
        return {"phase": "gas"} | given
    if not isinstance(given, str):
        return given
    name = "-".join(given.casefold().split())
    if name not in _NAMED:
        raise UnknownName("fluid", given, _NAMED)
    return _NAMED[name]


NamedFluid = Annotated[Fluid, BeforeValidator(_named)]
