"""A body in its pipe: capacity and noise following IEC 60534, by the `fluids` library.

Flows are in kg/s and pressures absolute.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from fluids import control_valve as iec
from fluids.piping import nearest_pipe

from valvetwin import units
from valvetwin.emulator import curves
from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.parts.body import Body
from valvetwin.emulator.process.fluid import GAS_CONSTANT
from valvetwin.sizing.forces import Ends
from valvetwin.sizing.sheet import KINEMATIC, Service
from valvetwin.units import ATMOSPHERE

SOUND_IN_LIQUID = 1400.0
"""m/s."""

_FULL_TRIM = 0.016 / 1.156
"""Kv over d² in mm, below which a trim counts as reduced."""


@dataclass(frozen=True)
class Installation:
    service: Service
    body: Body
    size: float  # nominal, of the body's ends

    @property
    def is_liquid(self) -> bool:
        return self.service.fluid.phase == "liquid"

    @property
    def vapour_pressure(self) -> float:
        return max(self.service.fluid.vapour_pressure + ATMOSPHERE, 0.0)

    @cached_property
    def pipes(self) -> tuple[float, float]:
        pipe = self.service.pipe
        return (max(pipe.inlet, self.size), max(pipe.outlet, self.size)) if pipe else (self.size, self.size)

    @cached_property
    def capacities(self) -> Array:
        """Kv at each whole percent of travel, as the twin has it."""
        body, table = self.body, self.body.kv or self.body.cv
        if isinstance(table, tuple):
            return body.rated_kv * curves.tabulated(table, table[-1][1])
        return body.rated_kv * curves.shaped(body.characteristic, body.rangeability)

    def travel(self, kv: float) -> float | None:
        """In percent; None past the valve's capacity."""
        return float(np.interp(kv, self.capacities, curves.PERCENTS)) if kv <= self.body.rated_kv else None

    def density(self, pressure: float) -> float:
        fluid = self.service.fluid
        if self.is_liquid:
            return fluid.mass_density
        temperature, z = fluid.gas_state(pressure)
        return pressure * fluid.kilograms_per_mole / (z * GAS_CONSTANT * temperature)

    def turbulent(self, flow: float, ends: Ends, reducers: bool = True) -> dict[str, Any]:
        """The library's answer. Its viscous correction moves in steps of 30 %, so `needed_kv` makes that one."""
        fluid, body = self.service.fluid, self.body
        keys: dict[str, Any] = {"P1": ends[0], "P2": ends[1], "FL": body.fl, "Fd": body.fd, "mu": 1e-5}
        keys |= {"allow_laminar": False, "full_output": True}
        keys |= {"D1": self.pipes[0], "D2": self.pipes[1], "d": self.size} if reducers else {}
        if self.is_liquid:
            rho, critical = fluid.mass_density, fluid.critical_pressure + ATMOSPHERE
            found: Any = iec.size_control_valve_l(rho, self.vapour_pressure, critical, Q=flow / rho, **keys)
        else:
            temperature, z = fluid.gas_state(ends[0])
            keys |= {"gamma": fluid.heat_ratio, "Z": z, "Q": flow / fluid.kilograms(units.GAS_FLOW), "xT": body.xt}
            found = iec.size_control_valve_g(temperature, 1000 * fluid.kilograms_per_mole, **keys)
        return dict(found)

    def needed_kv(self, flow: float, ends: Ends) -> float:
        """Infinite where no trim in a body of this size would do, as when its reducers take the whole drop."""
        if ends[0] <= max(ends[1], self.vapour_pressure if self.is_liquid else 0.0):
            return math.inf
        try:
            found = self.turbulent(flow, ends)
        except (ValueError, OverflowError):  # an expander alone regains more than the equations allow for
            return math.inf
        if "warning" in found:
            return math.inf
        kv = float(found["Kv"])
        for _ in range(100 if self.service.viscosity else 0):
            before, kv = kv, found["Kv"] / self.viscous_factor(flow, kv)
            if abs(kv / before - 1) < 1e-6:
                break
        return kv

    def viscous_factor(self, flow: float, kv: float) -> float:
        """FR."""
        if not self.service.viscosity:
            return 1.0
        (viscosity, kind), rho, body = self.service.viscosity, self.service.fluid.mass_density, self.body
        nu, d = viscosity if kind is KINEMATIC else viscosity / rho, 1000 * self.size
        kv = min(kv, 10 * body.rated_kv)  # far past its capacity, the answer need only stay finite
        reynolds = iec.Reynolds_valve(nu, 3600 * flow / rho, 1000 * self.pipes[0], body.fl, body.fd, kv)
        factor = iec.Reynolds_factor(body.fl, kv, d, reynolds, full_trim=body.rated_kv / d**2 >= _FULL_TRIM)
        return min(max(factor, 1e-4), 1.0)

    def piping_factor(self, kv: float) -> float:
        """Fp."""
        loss = iec.loss_coefficient_piping(self.size, *self.pipes)
        return 1 / math.sqrt(max(1 + loss / iec.N2 * (kv / (1000 * self.size) ** 2) ** 2, 0.01))

    def choking_drop(self, kv: float, inlet: float) -> float:
        """Of a liquid, across the valve and its reducers: (FLP/Fp)²·(p₁ − FF·pv)."""
        loss, fl = iec.loss_coefficient_piping(self.size, self.pipes[0]), self.body.fl
        flp_squared = fl**2 / (1 + fl**2 * loss / iec.N2 * (kv / (1000 * self.size) ** 2) ** 2)
        ff = iec.FF_critical_pressure_ratio_l(self.vapour_pressure, self.service.fluid.critical_pressure + ATMOSPHERE)
        return flp_squared / self.piping_factor(kv) ** 2 * (inlet - ff * self.vapour_pressure)

    def power_lost(self, flow: float, ends: Ends) -> float:
        """W that would restore the pressure: by an ideal pump, or an ideal compressor at the inlet's temperature."""
        inlet, outlet = ends
        return flow / self.density(inlet) * (inlet - outlet if self.is_liquid else inlet * math.log(inlet / outlet))

    @property
    def wall(self) -> float:
        """Of the outlet pipe: schedule 40, unless it is given."""
        given = self.service.pipe and self.service.pipe.wall
        return given or float(nearest_pipe(Di=min(0.97 * self.pipes[1], 0.57), schedule="40")[3])

    def noise(self, flow: float, ends: Ends, kv: float) -> float | None:
        """dBA, 1 m from the outlet pipe. None for a flashing liquid, which the method does not cover."""
        fluid, body = self.service.fluid, self.body
        keys: dict[str, Any] = {"m": flow, "P1": ends[0], "P2": ends[1], "rho": self.density(ends[0]), "Kv": kv}
        keys |= {"d": self.size, "Di": self.pipes[1], "t_pipe": self.wall, "FL": body.fl, "Fd": body.fd}
        if not self.is_liquid:
            keys |= {"T1": fluid.gas_state(ends[0])[0], "MW": 1000 * fluid.kilograms_per_mole}
            return iec.control_valve_noise_g_2011(gamma=max(fluid.heat_ratio, 1.01), **keys)
        if ends[1] <= self.vapour_pressure:
            return None
        return iec.control_valve_noise_l_2015(Psat=self.vapour_pressure, c=SOUND_IN_LIQUID, **keys)
