"""Engineering mistakes in a datasheet that is valid, found with the kernel's own balance of forces."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from valvetwin.emulator.datasheet import Datasheet
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.flow import choking_drop
from valvetwin.emulator.kernel.layout import Array, view
from valvetwin.emulator.kernel.rest import balancing_thrust
from valvetwin.emulator.plant import Plant
from valvetwin.emulator.stroking import time_strokes
from valvetwin.units import ATMOSPHERE, LBF, PSI

Found = Iterator[tuple[str, str]]

_MARGIN = 0.005
"""The share of the stroke that a valve may fall short by without remark."""


@dataclass(frozen=True)
class Mistake:
    place: str
    tag: str
    code: str
    message: str


def review(plant: Plant) -> list[Mistake]:
    """One list for each entry of the plant file, however many valves it counts."""
    mistakes = []
    for entry in plant.source.entries:
        sheet, row = entry.datasheet, plant[entry.tags[0]]._as_built
        v = view(row.copy())
        v.inlet, v.outlet = (pressure + ATMOSPHERE for pressure in sheet.process.ends)  # the worst case: shut
        tag = entry.tags[0] if len(entry.tags) == 1 else f"{entry.tags[0]} ... {entry.tags[-1]}"
        forces = [*_reach(v), *_stability(v), *_friction(v)] if v.area and not v.double_acting else []
        found = [*forces, *_choking(v), *_speed(row, sheet, plant._engine.curves)]
        mistakes += [Mistake(entry.place, tag, code, message) for code, message in found]
    return mistakes


def _pressure(pascals: float) -> str:
    return f"{pascals / 1e5:.2f} bar ({pascals / PSI:.1f} psi)"


def _needed(v: Lane, share: float, direction: float) -> float:
    """The gauge pressure at which the stem slides through `share` of its stroke, opening (+1) or closing (-1)."""
    return (balancing_thrust(v, share * v.stroke) + direction * v.air_sign * v.sliding_friction) / v.area


def _reach(v: Lane) -> Found:
    outputs = (0.0, v.regulator_setting) if v.has_positioner else sorted((v.output_at_shut, v.output_at_open))
    least, most = (min(output, v.regulator_setting) for output in outputs)
    for code, verb, needed, by_air in (
        ("cannot-shut", "shut", _needed(v, _MARGIN, -1), v.air_sign < 0),
        ("cannot-open", "open fully", _needed(v, 1 - _MARGIN, 1), v.air_sign > 0),
    ):
        if by_air and needed > most:
            source, remedy = ("supply", "supply") if most == v.regulator_setting else ("I/P", "I/P's output range")
            limit = f"the {source} gives {_pressure(most)}; raise the {remedy}, or use a larger actuator"
            yield code, f"cannot {verb}: that takes {_pressure(needed)}, and {limit}"
        elif not by_air and needed < 0:
            short = f"{-needed * v.area:.0f} N ({-needed * v.area / LBF:.0f} lbf)"
            yield code, f"cannot {verb}, even on air failure: the spring is {short} short; raise the bench set"
        elif not by_air and needed < least:
            limit = f"the I/P never gives less than {_pressure(least)}; fit a positioner, or raise the bench set"
            yield code, f"cannot {verb}: that takes {_pressure(needed)} or less, and {limit}"


def _stability(v: Lane) -> Found:
    pull = (v.inlet - v.outlet) * (v.unbalance_open - v.unbalance_shut) * v.per_approach
    if pull > v.spring_rate:
        rates = f"the flow pulls it in at {pull / 1000:.0f} N/mm, and the spring's rate is {v.spring_rate / 1000:.0f}"
        yield "slams", f"the plug can slam shut: near the seat {rates} N/mm; use a stiffer spring, or flow-to-open"


def _friction(v: Lane) -> Found:
    band = 200 * v.sliding_friction / (v.spring_rate * v.stroke)
    if not v.has_positioner and band > 5:
        yield "dead-band", f"packing friction gives {band:.0f} % of dead band or more; over 5 % calls for a positioner"
    if v.has_positioner and band > 100:
        yield "friction", f"packing friction spans {band:.0f} % of the bench set; use a larger actuator"


def _choking(v: Lane) -> Found:
    limit = choking_drop(v, v.inlet)
    if v.inlet - v.outlet > limit and not v.gas_density:
        yield "choked", f"the flow chokes at a drop of {_pressure(limit)}, so expect cavitation or flashing"


def _speed(row: Array, sheet: Datasheet, curves: Array) -> Found:
    for way, wanted in sheet.actuator.stroke_time:
        if wanted and view(row).area:
            took = time_strokes([row], curves, opening=way == "open")[0]
            if not abs(took / wanted - 1) <= 0.1:
                result = "it never completes the stroke" if np.isnan(took) else f"it takes {took:.2g} s"
                yield "stroke-time", f"cannot {way} in {wanted:g} s: {result}"
