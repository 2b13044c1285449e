"""One valve of a running plant."""

import math

from valvetwin import units
from valvetwin.emulator import writes
from valvetwin.emulator.alerts import active_alerts
from valvetwin.emulator.datasheet import Datasheet
from valvetwin.emulator.engine import Engine
from valvetwin.emulator.faults import FAULTS, find_fault
from valvetwin.emulator.kernel.fields import NO_TEST, TEST_BY_SETPOINT, TEST_DIRECT
from valvetwin.emulator.kernel.flow import liquid_flow
from valvetwin.emulator.kernel.layout import PARAMETERS, Array, view
from valvetwin.emulator.kernel.maths import clip
from valvetwin.emulator.points import POINT_FIELDS, Served, find_point
from valvetwin.emulator.trouble import Trouble, troubles
from valvetwin.errors import Refusal, WriteRefused


class Valve:
    """Obtained as `plant[tag]`."""

    def __init__(self, tag: str, datasheet: Datasheet, engine: Engine, index: int, served: Served) -> None:
        self.tag = tag
        self.datasheet = datasheet
        self.index = index
        self._curves = engine.curves
        self.troubles: dict[str, Trouble] = {}
        self._served = served
        self._units = served.units
        self._fields = engine.fields(index)
        self._lane = view(self._fields)
        self._as_built = self._fields.copy()
        self._faults: dict[str, float] = {}

    def __repr__(self) -> str:
        return f"<Valve {self.tag}: setpoint {self.read('setpoint'):.1f} %, travel {self.read('travel'):.1f} %>"

    def read(self, point: str) -> float:
        """A point's value as it is served, in the plant's units."""
        return find_point(point).typed(self._units[point].from_si(getattr(self._lane, point)))

    def read_all(self) -> Array:
        """Every point in the plant's units, in table order."""
        return self._served.convert(self._fields[POINT_FIELDS])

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
        before = self._fields.copy()
        try:
            self._write(point, value)
            self._check_limits()
        except WriteRefused:
            self._fields[:] = before
            raise

    def _check_limits(self) -> None:
        """Apart from `_write`, so that one request may move both limits past each other's old values."""
        low, high = self._lane.travel_limit_low, self._lane.travel_limit_high
        if low >= high:
            message = f"{self.tag}.travel_limit_low ({low:g} %) must stay below travel_limit_high ({high:g} %)"
            raise WriteRefused(message, Refusal.TOO_HIGH)

    def _write(self, point: str, value: float | str) -> None:
        found = find_point(point)
        try:
            writes.apply(self._lane, found, writes.checked(found, self._units[point], value), self._curves)
        except WriteRefused as refusal:
            raise WriteRefused(f"{self.tag}.{point} {refusal}", refusal.reason) from None

    def range(self, point: str) -> tuple[float, float]:
        """A point's engineering range, in the plant's units."""
        found, v = find_point(point), view(self._as_built)
        if found.limits:
            low, high = found.limits
        elif found.kind is units.FLOW:
            low, high = 0.0, liquid_flow(v, v.rated_flow_area, v.inlet, v.outlet) or self.datasheet.body.rated_kv / 3600
        else:
            low, high = 0.0, v.regulator_setting
        unit = self._units[point]
        return unit.from_si(low), unit.from_si(high) if found.limits else _round_up(1.05 * unit.from_si(high))

    @property
    def faults(self) -> dict[str, float]:
        """The faults present, with their sizes in SI."""
        return dict(self._faults)

    def inject(self, fault: str, value: float | str | None = None) -> None:
        """Give the valve a fault, or change its size. A size with a unit is text, such as "-1 psi"."""
        self._set_faults(self._faults | {fault: find_fault(fault).parse(value)})

    def clear(self, fault: str | None = None) -> None:
        """Mend one fault, or all of them."""
        mended = FAULTS if fault is None else [find_fault(fault).name]
        self._set_faults({name: size for name, size in self._faults.items() if name not in mended})

    def _set_faults(self, faults: dict[str, float]) -> None:
        self._faults = faults
        self._fields[PARAMETERS] = self._as_built[PARAMETERS]
        for name, fault in FAULTS.items():  # in one order, so that the result is the same to the last bit
            if name in faults and fault.apply:
                fault.apply(self._lane, faults[name])
        self.troubles = troubles(faults, self.troubles, self.read_all)

    def drive(self, percent: float, rate: float = math.inf, direct: bool = False) -> None:
        """Take the valve for a test, and ramp its setpoint to `percent` at `rate` %/s.

        A `direct` signal passes by the characteristic, limits and cutoffs, and may go beyond 0 and 100 %. On a
        bare I/P it spans the whole supply pressure, as a manual loader would.
        """
        v = self._lane
        if v.test_access == NO_TEST:
            v.resume_setpoint = v.setpoint
        if direct and v.test_access != TEST_DIRECT:  # start from where the valve is
            loaded = 50 + v.air_sign * (100 * v.pressure / view(self._as_built).regulator_setting - 50)
            v.setpoint = v.target if v.has_positioner else clip(loaded, 0.0, 100.0)
        v.test_access = TEST_DIRECT if direct else TEST_BY_SETPOINT
        v.test_end, v.test_rate = percent if direct else clip(percent, 0.0, 100.0), abs(rate)

    def release(self) -> None:
        """End a test. The valve returns to what it was following."""
        v = self._lane
        if v.test_access != NO_TEST:
            v.test_access, v.setpoint, v.target = NO_TEST, v.resume_setpoint, clip(v.travel, 0.0, 100.0)


def _round_up(value: float) -> float:
    """To the next number with which a dial would end."""
    decade = 10.0 ** math.floor(math.log10(value))
    return float(f"{next(mark for mark in (1, 1.6, 2.5, 4, 6, 10) if mark * decade >= value) * decade:.2g}")
