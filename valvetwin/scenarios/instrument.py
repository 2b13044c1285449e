"""An emulated valve as a test sees it: a nameplate, gauges with their noise, and a signal to drive."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from valvetwin.diagnostics import kinds
from valvetwin.diagnostics.procedure import Move
from valvetwin.diagnostics.trace import Nameplate, Series, Trace
from valvetwin.emulator.kernel.status import LOWEST_CURRENT
from valvetwin.emulator.process.fluid import Fluid
from valvetwin.emulator.process.sheet import GRAVITY, Header, Line, Tank
from valvetwin.emulator.valve import Valve
from valvetwin.errors import Refusal, WriteRefused
from valvetwin.units import ATMOSPHERE

SETPOINT_TOLERANCE = 2.0
"""Percent by which a master may move the setpoint before a partial stroke gives way to it."""

_HEEL = 0.01
"""The share of a tank's height below which its outlet draws air."""

RECORDED = (
    "setpoint", "travel", "pressure", "supply_pressure", "flow", "drive", "inlet_pressure", "outlet_pressure",
    "pressure_b",
)  # fmt: skip
"""In the order of the runner's channels."""


def nameplate(valve: Valve) -> Nameplate:
    """The valve as it was sold, and the line's gauges as they stand. Friction is not on it, and neither is a fault."""
    sheet = valve.datasheet
    body, fluid = sheet.body, sheet.process.fluid
    liquid = fluid.phase == "liquid"
    return Nameplate(
        tag=valve.tag,
        action=sheet.actuator.action,
        area=sheet.actuator.working_area or None,
        travel=sheet.actuator.travel,
        bench_set=sheet.actuator.bench_set,
        supply=valve.rated_supply or None,
        positioner=sheet.positioner.type,
        port_diameter=body.port_diameter,
        stem_diameter=body.stem_diameter,
        flow_direction=body.flow_direction,
        balance="balanced" if body.balanced else "unbalanced",
        inlet=valve.read_si("inlet_pressure"),
        outlet=valve.read_si("outlet_pressure"),
        rated_kv=body.rated_kv,
        characteristic="table" if isinstance(body.kv or body.cv, tuple) else body.characteristic,
        rangeability=body.rangeability,
        fl=body.fl,
        density=fluid.mass_density if liquid else None,
        phase=fluid.phase,
        xt=None if liquid else body.xt,
        gamma=None if liquid else fluid.heat_ratio,
        choking_pressure=_choking_pressure(fluid) if liquid else None,
        upstream="varying" if _inlet_varies(valve) else "steady",
        dry_inlet=_dry_inlet(valve),
        actuator=sheet.actuator.type,
        linkage=(sheet.actuator.drive or "rack-and-pinion") if body.is_rotary else None,
        torque_coefficient=body.style.torque or None,
        bellows_rate=sheet.accessories.bellows.spring_rate if sheet.accessories.bellows else None,
    )


def check_suits(valve: Valve, kind: str) -> None:
    if reason := valve.datasheet.refuses_test(kind.replace("-", " ")):
        raise WriteRefused(f"{valve.tag} cannot take the {kind} test: {reason}", Refusal.BAD_CHOICE)


def with_status(trace: Trace, valve: Valve) -> Trace:
    """An electric actuator has no supply gauge, but it does report a loss of power."""
    return replace(trace, unpowered=trace.nameplate.is_electric and "low_supply" in valve.alerts)


def _choking_pressure(fluid: Fluid) -> float:
    vapour, critical = fluid.vapour_pressure + ATMOSPHERE, fluid.critical_pressure + ATMOSPHERE
    return (0.96 - 0.28 * math.sqrt(vapour / critical)) * vapour


def _inlet_varies(valve: Valve) -> bool:
    """Whether a vessel feeds the valve, or a source that is not at its nominal load."""
    process = valve.datasheet.process
    if isinstance(process, Tank | Header):
        return process.role == "outflow"
    if process.type not in ("fixed", "pump") or not isinstance(process, Line):
        return False
    upset = process.disturbance
    return bool(upset.amplitude or upset.wander) or (valve.keeper or valve).read_si("load") != 100


def _dry_inlet(valve: Valve) -> float | None:
    tank = valve.datasheet.process
    if not isinstance(tank, Tank) or tank.role != "outflow":
        return None
    return tank.inlet + _HEEL * tank.fluid.mass_density * GRAVITY * tank.height


class RunningTest:
    """Takes the valve at once. Call `tick` after each `period` until it gives False, then release the valve."""

    def __init__(self, valve: Valve, kind: str, options: Mapping[str, kinds.Option]) -> None:
        self.valve, self.kind = valve, kind
        self._runner = kinds.start(kind, nameplate(valve), options)
        self.period = self._runner.period
        self._wanted = valve.access.wanted_setpoint
        self._rows: list[list[float]] = []
        self._begin()

    @property
    def aborted(self) -> str | None:
        return self._runner.aborted

    def tick(self) -> bool:
        self._rows.append([self.valve.read_si(point) for point in RECORDED])
        if self.valve.read_si("trip"):  # it has vented the actuator, whatever the test wanted
            self.abort("trip")
        elif self.kind == "partial-stroke" and (cause := self._interruption()):
            self.abort(cause)
        elif len(self._rows) >= self._due:
            self._runner.feed(self._samples())
            self._begin()
        return self._runner.move is not None

    def abort(self, cause: str) -> None:
        self._runner.abort(cause, self._samples())

    def trace(self) -> Trace:
        """The samples so far."""
        return with_status(self._runner.trace(self._samples()), self.valve)

    def _samples(self) -> Series:
        return np.array(self._rows).reshape(-1, len(RECORDED))

    def _begin(self) -> None:
        self._rows, self._due = [], self._runner.due
        if self._runner.move:
            make_move(self.valve, self._runner.move)

    def _interruption(self) -> str | None:
        """In service, a real demand comes before the test."""
        if self.valve.read_si("loop_current") < LOWEST_CURRENT:
            return "signal lost"
        if abs(self.valve.access.wanted_setpoint - self._wanted) > SETPOINT_TOLERANCE:
            return "setpoint changed"
        return None


def make_move(valve: Valve, move: Move) -> None:
    if move.calibration:
        valve.access.calibrate(*move.calibration)
    if move.blocked:
        valve.access.block()
    else:
        valve.access.drive(move.target, move.rate, move.direct)
