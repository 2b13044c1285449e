"""The `positioner` section."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from valvetwin import units
from valvetwin.emulator import curves
from valvetwin.emulator.kernel import fields
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.parts.actuator import PNEUMATIC, SELF_ACTING
from valvetwin.emulator.parts.common import Shape, Table, both_ways, percent_table
from valvetwin.errors import InputError
from valvetwin.files.document import Problem
from valvetwin.files.schema import Section, keyword, quantity, span
from valvetwin.units import PSI

if TYPE_CHECKING:
    from valvetwin.emulator.datasheet import Datasheet

_SIGNAL = {"type", "input", "in_service", "split_range", "reverse"}
_CAM = _SIGNAL | {"characteristic", "curve", "gain", "open_loop_gain"}
_SMART = _CAM - {"open_loop_gain"} | {"travel_limits", "cutoff", "rate_limit", "integral_time", "dead_zone", "on_off"}
_KEYS = {
    "digital": _SMART | {"pressure_fallback"}, "piezo": _SMART, "analog": _CAM, "pneumatic": _CAM,
    "none": _SIGNAL | {"output"},
}  # fmt: skip

_BLEEDS = {"digital": 0.11, "piezo": 0.01, "analog": 0.4, "pneumatic": 0.3, "none": 0.15}
"""Nm³/h at rest, from 1.4 bar of supply."""


def _positioner_curve(table: Table) -> Table:
    if table[-1][1] > 100:
        raise InputError(f"gives travel in percent, so it cannot reach {table[-1][1]:g}")
    return table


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
    type: Annotated[Literal["digital", "piezo", "analog", "pneumatic", "none"], keyword]
    input: Annotated[Literal["digital", "4-20-ma", "4-20ma"], keyword] | None = None
    in_service: bool = True
    split_range: Annotated[tuple[float, float], span(units.CURRENT, "4 mA", "20 mA")] | None = None
    reverse: bool = False
    output: Annotated[tuple[float, float], span(units.PRESSURE, "0 bar", "12 bar")] = (3 * PSI, 15 * PSI)
    characteristic: Shape = "linear"
    curve: Annotated[Table, BeforeValidator(percent_table), AfterValidator(_positioner_curve)] | None = None
    travel_limits: Annotated[tuple[float, float], span(units.PERCENT, "0 %", "100 %")] = (0.0, 100.0)
    cutoff: Annotated[Cutoff, BeforeValidator(_cutoffs)] = Cutoff()
    rate_limit: Annotated[RateLimit, BeforeValidator(both_ways)] = RateLimit()
    gain: Annotated[float, Field(ge=0.1, le=10_000)] | None = None
    integral_time: Annotated[float, quantity(units.TIME, "0 s", "1000 s")] | None = None
    dead_zone: Annotated[float, quantity(units.PERCENT, "0 %", "10 %")] | None = None
    open_loop_gain: Annotated[float, Field(ge=5, le=1000)] | None = None
    pressure_fallback: bool = False
    on_off: bool = False

    @model_validator(mode="after")
    def _keys_suit_the_type(self) -> Self:
        given = self.model_fields_set
        for key in sorted(given - _KEYS[self.type]):
            suited = " or ".join(kind for kind, keys in _KEYS.items() if key in keys)
            raise Problem(key, f"needs a positioner of type {suited}, and this valve has type: {self.type}")
        if self.on_off and "cutoff" in given:
            raise Problem("cutoff", "is at 50 % on an on/off valve")
        if self.input == "digital" and (self.split_range or self.reverse):
            raise Problem("input", "split_range and reverse act on the loop current, so they need input: 4-20 mA")
        if self.curve and "characteristic" in given:
            raise Problem("curve", "give either curve or characteristic")
        return self

    @property
    def is_smart(self) -> bool:
        return self.type in ("digital", "piezo")

    @property
    def follows_current(self) -> bool:
        return bool(self.input not in (None, "digital") or self.split_range or self.reverse)


def check_positioner(sheet: "Datasheet") -> None:
    positioner, actuator = sheet.positioner, sheet.actuator
    if actuator.type in SELF_ACTING:
        if positioner.type != "none" or positioner.model_fields_set - {"type"} or sheet.controller:
            key = "controller" if sheet.controller else "positioner"
            raise Problem(key, f"has nothing to move: a {actuator.type} device acts by itself")
    elif positioner.type != "digital" and actuator.type not in PNEUMATIC:
        raise Problem("positioner.type", f"{positioner.type} works on air; the {actuator.type} actuator takes digital")
    elif positioner.type == "none" and actuator.type == "double-acting":
        raise Problem("positioner.type", "cannot be none: a bare I/P cannot place a double-acting cylinder")
    elif positioner.pressure_fallback and actuator.type not in PNEUMATIC[:2]:
        raise Problem("positioner.pressure_fallback", "needs an air actuator whose spring turns pressure into travel")


def build_positioner(v: Lane, sheet: "Datasheet", table: curves.Curves) -> None:
    positioner = sheet.positioner
    v.has_positioner = positioner.type != "none"
    v.positioner_kind = fields.PIEZO if positioner.type == "piezo" else fields.DIGITAL
    if positioner.type in ("analog", "pneumatic"):
        # Without a spring, a mechanical positioner's gain is reckoned on a fifth of the supply.
        gain = positioner.open_loop_gain or (100 if positioner.type == "analog" else 50)
        v.positioner_kind, v.pressure_gain = fields.MECHANICAL, gain * (v.rated_span or 0.2 * v.regulator_setting) / 100
        v.input_lag = 0.5 if positioner.type == "pneumatic" else 0.05  # the tubing from its I/P
    v.gain_factor, v.falls_back = 1.0, positioner.pressure_fallback
    v.bleed = _BLEEDS[positioner.type] / 3600 / 2.413e5 if v.area else 0.0
    working_mode = fields.CASCADE if positioner.follows_current else fields.AUTO
    v.mode = working_mode if positioner.in_service else fields.OUT_OF_SERVICE

    low, high = positioner.split_range or (0.004, 0.020)
    v.current_at_shut, v.current_at_open = (high, low) if positioner.reverse else (low, high)
    v.output_at_shut, v.output_at_open = positioner.output[:: int(v.air_sign)]
    curve = curves.tabulated(positioner.curve, 100.0) if positioner.curve else curves.shaped(positioner.characteristic)
    v.input_curve = table.row(curve)

    v.setpoint = sheet.setpoint
    v.input_current = v.current_at_shut + (v.current_at_open - v.current_at_shut) * v.setpoint / 100
    v.manual_target = 100 * float(np.interp(v.setpoint, curves.PERCENTS, curve))
    v.travel_limit_low, v.travel_limit_high = positioner.travel_limits
    cutoffs = (50.0, 50.0) if positioner.on_off else (positioner.cutoff.low, positioner.cutoff.high)
    v.cutoff_low, v.cutoff_high = cutoffs if positioner.is_smart else (0, 100) if v.has_positioner else (-25, 125)
    v.rate_limit_open, v.rate_limit_close = positioner.rate_limit.open, positioner.rate_limit.close
