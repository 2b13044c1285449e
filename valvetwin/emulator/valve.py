"""One valve of a running plant."""

from collections.abc import Iterable

import numpy as np

from valvetwin import units
from valvetwin.emulator import writes
from valvetwin.emulator.access import TestAccess
from valvetwin.emulator.alerts import active_alerts
from valvetwin.emulator.datasheet import Datasheet
from valvetwin.emulator.engine import Engine
from valvetwin.emulator.faults import FAULTS, find_fault
from valvetwin.emulator.faults.condition import Condition
from valvetwin.emulator.faults.timing import FaultRequest, plan
from valvetwin.emulator.kernel.layout import Array, view
from valvetwin.emulator.points import CONTROLLED, MEASURED, POINT_FIELDS, TESTS, Point, Served, find_point
from valvetwin.emulator.process.build import round_up
from valvetwin.emulator.trouble import Trouble, troubles
from valvetwin.errors import InputError, Refusal, WriteRefused


class Valve:
    """Obtained as `plant[tag]`."""

    def __init__(self, tag: str, datasheet: Datasheet, engine: Engine, index: int, served: Served) -> None:
        self.tag = tag
        self.datasheet = datasheet
        self.index = index
        self._engine = engine
        self.keeper: Valve | None = None  # the valve whose process this one shares
        self.troubles: dict[str, Trouble] = {}
        self._served = served
        self.units = served.units
        self._fields = engine.fields(index)
        self._lane = view(self._fields)
        self._as_built = self._fields.copy()
        self.condition = Condition(engine, self._fields, self._as_built, self._update_troubles)
        self.access = TestAccess(self._lane, view(self._as_built))

    def __repr__(self) -> str:
        return f"<Valve {self.tag}: setpoint {self.read('setpoint'):.1f} %, travel {self.read('travel'):.1f} %>"

    def read(self, point: str) -> float:
        """A point's value as it is served, in the plant's units."""
        return find_point(point).typed(self.units[point].from_si(getattr(self._lane, point)))

    def read_all(self) -> Array:
        """Every point in the plant's units, in table order."""
        return np.asarray((self._fields[POINT_FIELDS] - self._served.offsets) / self._served.scales)

    def quality(self, point: str) -> str:
        """Whether to trust a point: "good", "uncertain" or "bad"."""
        return find_point(point).quality(self._lane.quality).name.lower()

    @property
    def alerts(self) -> list[str]:
        """The names of the active alerts."""
        return [alert.name for alert in active_alerts(self._lane.alerts)]

    def read_si(self, point: str) -> float:
        """A point's value in SI, whatever the plant's units. Pressures are gauge, and percent stays percent."""
        return float(getattr(self._lane, find_point(point).name))

    def write(self, point: str, value: float | str) -> None:
        """Write a point in the plant's units, or a choice by its name. Raises `WriteRefused`."""
        write_all([(self, point, value)])

    def _check_whole(self) -> None:
        """Apart from `_write`, so that one request may move both limits past each other's old values."""
        if self._lane.test and not self.access.on_request:
            raise WriteRefused(f"{self.tag}.test runs tests in a served plant; use run_test here", Refusal.WRONG_MODE)
        if self._lane.test and (reason := self.datasheet.refuses_test(test := TESTS[int(self._lane.test)])):
            raise WriteRefused(f"{self.tag}.test cannot be a {test} test: {reason}", Refusal.BAD_CHOICE)
        low, high = self._lane.travel_limit_low, self._lane.travel_limit_high
        if low >= high:
            message = f"{self.tag}.travel_limit_low ({low:g} %) must stay below travel_limit_high ({high:g} %)"
            raise WriteRefused(message, Refusal.TOO_HIGH)

    def _write(self, point: str, value: float | str) -> None:
        found = find_point(point)
        try:
            checked = writes.checked(found, self.units[point], self._limits(found), value)
            writes.apply(self._lane, found, checked, self._engine.curves, self.keeper._lane if self.keeper else None)
        except WriteRefused as refusal:
            raise WriteRefused(f"{self.tag}.{point} {refusal}", refusal.reason) from None

    def _limits(self, point: Point) -> tuple[float, float] | None:
        """In SI, where they are exact."""
        if point.limits or not point.kind:
            return point.limits
        v = view(self._as_built)
        by_kind = {MEASURED: (v.range_low, v.range_high), CONTROLLED: (v.loop_low, v.loop_high)}
        return by_kind.get(point.kind)

    def range(self, point: str) -> tuple[float, float]:
        """A point's engineering range, in the plant's units."""
        found, v, unit = find_point(point), view(self._as_built), self.units[point]
        if limits := self._limits(found):
            return unit.from_si(limits[0]), unit.from_si(limits[1])
        line = max(self.datasheet.process.ends[0], v.range_high if v.design_pressure else 0.0, 0.9e5)
        if found.kind is units.GAS_FLOW:
            high = max(v.fill_conductance * (v.regulator_setting + units.ATMOSPHERE) * (1 + v.booster_ratio), 1e-4)
        elif found.kind is units.FLOW:
            high = v.flow_span / 1.05
        elif point in ("inlet_pressure", "outlet_pressure"):
            high = line
        else:
            high = v.rated_thrust / 2 if found.kind is units.FORCE else v.regulator_setting or line
        return unit.from_si(0.0), round_up(1.049 * unit.from_si(high))

    def as_built(self) -> tuple[Array, Array]:
        """A copy of its fields before any fault or write, and the table of curves that they refer to."""
        return self._as_built.copy(), self._engine.curves

    @property
    def rated_supply(self) -> float:
        """The regulator's setting as built, in gauge Pa; the datasheet has it only if the user gave it."""
        return view(self._as_built).regulator_setting

    @property
    def faults(self) -> dict[str, float]:
        """The faults that are acting now, with their sizes in SI."""
        return dict(self.condition.acting)

    def inject(
        self,
        fault: str,
        value: float | str | None = None,
        *,
        after: float | str | None = None,
        ramp: float | str | None = None,
        period: float | str | None = None,
        duty: float | str | None = None,
    ) -> None:
        """Give the valve a fault, or change it. A size with a unit is text, such as "-1 psi".

        It starts `after` so many seconds, grows to its size over `ramp`, and acts for `duty` percent of each `period`.
        """
        request = FaultRequest(value=value, after=after, ramp=ramp, period=period, duty=duty)
        planned = plan(find_fault(fault), self.datasheet, request, self._engine.scan, self.condition.acting.get(fault))
        self.condition.set(self.condition.injections | {fault: planned})

    def clear(self, fault: str | None = None) -> None:
        """Mend one fault, or all of them."""
        given = self.condition.injections
        mended = list(given) if fault is None else [find_fault(fault).name]
        for name in mended:
            if mend := FAULTS[name].mend:
                mend(self._lane)
        self.condition.set({name: injection for name, injection in given.items() if name not in mended})

    def _update_troubles(self) -> None:
        self.troubles = troubles(self.condition.acting, self.troubles, self.read_all)


Write = tuple[Valve, str, float | str]
"""A valve, one of its points, and the value for it."""


def write_all(requests: Iterable[Write]) -> None:
    """Apply writes in order: all of them, or none if one is refused."""
    saved: dict[Valve, Array] = {}
    try:
        for valve, point, value in requests:
            if valve not in saved:
                saved[valve] = valve._fields.copy()
            valve._write(point, value)
        for valve in saved:
            valve._check_whole()
    except InputError:
        for valve, fields in saved.items():
            valve._fields[:] = fields
        raise
    for valve, fields in saved.items():
        if valve.access.on_request and valve._lane.test != view(fields).test:
            valve.access.on_request(TESTS[int(valve._lane.test)])
