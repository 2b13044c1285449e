"""What the line asks of the valve. Flows are in kg/s and pressures absolute."""

from bisect import bisect
from dataclasses import dataclass
from itertools import pairwise

from valvetwin import units
from valvetwin.emulator.process.sheet import Pump
from valvetwin.files.document import Problem
from valvetwin.sizing.forces import Ends
from valvetwin.sizing.sheet import Condition, Sheet
from valvetwin.units import ATMOSPHERE


@dataclass(frozen=True)
class Case:
    name: str
    flow: float
    ends: Ends

    @property
    def drop(self) -> float:
        return self.ends[0] - self.ends[1]


@dataclass(frozen=True)
class Duty:
    sheet: Sheet
    cases: tuple[Case, ...]  # by rising flow

    @property
    def usual(self) -> Case:
        return next((case for case in self.cases if case.name == "normal"), self.cases[-1])

    @property
    def knows_system(self) -> bool:
        """Whether anything says how the pressures change with the flow."""
        return bool(self.sheet.pump) or len(self.cases) > 1

    @property
    def shutoff(self) -> Ends:
        if given := self.sheet.service.shutoff:
            return given.inlet + ATMOSPHERE, given.outlet + ATMOSPHERE
        if self.sheet.pump:
            return self.ends_at(0.0)
        return max(case.ends[0] for case in self.cases), min(case.ends[1] for case in self.cases)

    def ends_at(self, flow: float) -> Ends:
        """Without a pump's curve, each pressure is taken as straight in the square of the flow between conditions.

        Beyond them the drop may go on falling as the flow rises, and never the reverse.
        """
        if self.sheet.pump:
            return _pumped(self.sheet.pump, flow)
        first, last = self.cases[0], self.cases[-1]
        if not self.knows_system or (flow < first.flow and first.drop < self.cases[1].drop):
            return first.ends
        if flow > last.flow and last.drop > self.cases[-2].drop:
            return last.ends
        inlet, outlet = (_by_square([(case.flow, case.ends[side]) for case in self.cases], flow) for side in (0, 1))
        return inlet, max(outlet, 1000.0)


def _by_square(rows: list[tuple[float, float]], flow: float) -> float:
    index = min(max(bisect([row[0] for row in rows], flow), 1), len(rows) - 1)
    (low, first), (high, second) = rows[index - 1 : index + 1]
    return first + (second - first) * (flow**2 - low**2) / (high**2 - low**2)


def _pumped(pump: Pump, flow: float) -> Ends:
    """As in the twin, the pipe's loss lies ahead of the valve."""
    loss = (
        pump.pressure_of(pump.pipe_loss[1]) * (flow / pump.mass_flow(pump.pipe_loss[0])) ** 2 if pump.pipe_loss else 0
    )
    head = _by_square(pump.heads, flow / pump.fluid.mass_density)
    return ATMOSPHERE + pump.inlet + head - loss, ATMOSPHERE + pump.ends[1]


def read_duty(sheet: Sheet) -> Duty:
    cases = []
    for name, condition in sheet.service.conditions:
        try:
            cases += [_case(sheet, name, condition)] if condition else []
        except Problem as problem:
            raise sheet.document.error(("conditions", name, *problem.key), str(problem)) from None
    for lower, higher in pairwise(cases):
        if higher.flow <= lower.flow:
            raise sheet.document.error(("conditions", higher.name, "flow"), f"must be above the {lower.name} flow")
    return Duty(sheet, tuple(cases))


def _case(sheet: Sheet, name: str, condition: Condition) -> Case:
    fluid, (amount, kind) = sheet.service.fluid, condition.flow
    if kind not in (fluid.flow_kind, units.MASS_FLOW):
        raise Problem("flow", f"is a flow of {fluid.phase}; write it like {fluid.flow_kind.example}")
    if (flow := amount * fluid.kilograms(kind)) < 1e-9:
        raise Problem("flow", "must be above zero")
    if sheet.pump:
        for key in sorted(condition.model_fields_set - {"flow"}):
            raise Problem(key, "follows from the system; give the flow alone, or leave the system out")
        inlet, outlet = _pumped(sheet.pump, flow)
        if inlet <= outlet:
            raise Problem(
                "flow", f"is more than the system gives with no valve: it is {sheet.wording(outlet - inlet)} short"
            )
    else:
        inlet, outlet = _given_ends(condition)
    if fluid.phase == "liquid" and inlet <= fluid.vapour_pressure + ATMOSPHERE:
        raise Problem("inlet", "must be above the vapour pressure, or the liquid boils ahead of the valve")
    return Case(name, flow, (inlet, outlet))


def _given_ends(condition: Condition) -> Ends:
    if condition.inlet is None:
        raise Problem("inlet", "is missing; give the pressures at each condition, or a system")
    if (condition.outlet is None) == (condition.drop is None):
        raise Problem("outlet", "give either outlet or drop")
    outlet = condition.inlet - (condition.drop or 0.0) if condition.outlet is None else condition.outlet
    if outlet >= condition.inlet:
        raise Problem("outlet", "must be below inlet")
    if outlet + ATMOSPHERE < 999:
        raise Problem("drop", "leaves less than 0.01 bara at the outlet")
    return condition.inlet + ATMOSPHERE, outlet + ATMOSPHERE
