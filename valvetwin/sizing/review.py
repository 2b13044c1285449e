"""Engineering mistakes in a plant that is valid, found with the rules that sizing applies."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from valvetwin.emulator.datasheet import Datasheet
from valvetwin.emulator.kernel.fields import PUMP, SENSED, Lane
from valvetwin.emulator.kernel.flow import choking_drop, mass_flow
from valvetwin.emulator.kernel.layout import Array, view
from valvetwin.emulator.kernel.maths import lookup
from valvetwin.emulator.kernel.process import pump_rise
from valvetwin.emulator.parts.body import CV_PER_KV
from valvetwin.emulator.plant import Plant
from valvetwin.emulator.stroking import time_strokes
from valvetwin.sizing.actuation import actuator_rules
from valvetwin.sizing.cavitation import cavitation, cavitation_rule
from valvetwin.sizing.forces import SHARES, Ends, Stroke, balance
from valvetwin.sizing.rules import METRIC, US, Rule, Wording
from valvetwin.units import ATMOSPHERE

_SAY = Wording(METRIC, US)
_IN_THE_LONG_RUN = ("seat-load", "cavitates")


@dataclass(frozen=True)
class Mistake:
    place: str
    tag: str
    code: str
    message: str


def review(plant: Plant, *, lasting: bool = False) -> list[Mistake]:
    """One list for each entry of the plant file, however many valves it counts.

    Without `lasting`, a valve need only work: a campaign keeps one that would leak or wear, as a real plant does.
    """
    _, curves = plant.valves[0].as_built()
    rows = {entry.datasheet: plant[entry.tags[0]].as_built()[0] for entry in plant.source.entries}
    broken = {sheet: [r for r in _rules(row, sheet, curves) if r.status != "pass"] for sheet, row in rows.items()}
    for sheet, rule in _slow_strokes(rows, curves):
        broken[sheet].append(rule)
    mistakes = []
    for entry in plant.source.entries:
        tag = entry.tags[0] if len(entry.tags) == 1 else f"{entry.tags[0]} ... {entry.tags[-1]}"
        mistakes += [Mistake(entry.place, tag, rule.code, rule.message) for rule in broken[entry.datasheet]]
    return [mistake for mistake in mistakes if lasting or mistake.code not in _IN_THE_LONG_RUN]


def _rules(row: Array, sheet: Datasheet, curves: Array) -> Iterator[Rule]:
    v = view(row.copy())
    shut = sheet.process.ends[0] + ATMOSPHERE, sheet.process.ends[1] + ATMOSPHERE
    stroke = [(share, _pumped(v, curves, share, shut) if v.process_kind == PUMP else shut) for share in SHARES]
    reach = v.travel_limit_high / 100 if v.has_positioner else 1.0
    if v.drive_kind != SENSED:  # the line itself moves a self-acting device
        yield from actuator_rules(v, sheet, balance(v, sheet, curves, stroke, shut, reach), _SAY)
    if not v.gas_density:
        throttles = not sheet.positioner.on_off and sheet.actuator.type != "check"
        yield _cavitation(v, sheet, curves, stroke[1:] if throttles else stroke[-1:], shut[0])


def _opening(v: Lane, curves: Array, share: float) -> float:
    return lookup(curves, v.flow_curve, 100 * share)


def _pumped(v: Lane, curves: Array, share: float, shut: Ends) -> Ends:
    """Where the pump and this valve alone settle."""
    (inlet, outlet), opening = shut, _opening(v, curves, share)
    for _ in range(50):
        before, drop = inlet, max(inlet - outlet, 1.0)
        flow = mass_flow(v, opening, outlet + drop, outlet) / v.density
        inlet = v.line_inlet + pump_rise(v, curves, flow * flow / drop)
        if abs(inlet - before) < 1e-3 * drop:
            break
    return inlet, outlet


def _cavitation(v: Lane, sheet: Datasheet, curves: Array, stroke: Stroke, highest: float) -> Rule:
    """As in the twin, KD is that of the `highest` inlet pressure."""
    body, cv, vapour = sheet.body, sheet.body.rated_kv * CV_PER_KV, v.vapour_pressure
    places = (
        (
            f"at {100 * share:.0f} % of travel",
            cavitation(body, cv * _opening(v, curves, share), ends, vapour, choking_drop(v, ends[0]), highest),
        )
        for share, ends in stroke
    )
    return cavitation_rule(places, vapour, _SAY)


def _slow_strokes(rows: Mapping[Datasheet, Array], curves: Array) -> Iterator[tuple[Datasheet, Rule]]:
    """All the valves are stroked together, which costs little more than one."""
    for way in ("open", "close"):
        times = {sheet: getattr(sheet.actuator.stroke_time, way) for sheet, row in rows.items() if view(row).area}
        if wanted := {sheet: time for sheet, time in times.items() if time}:
            measured = time_strokes([rows[sheet] for sheet in wanted], curves, opening=way == "open")
            for (sheet, time), took in zip(wanted.items(), measured, strict=True):
                if not abs(took / time - 1) <= 0.1:
                    result = "it never completes the stroke" if np.isnan(took) else f"it takes {took:.2g} s"
                    yield sheet, Rule("stroke-time", "warn", f"cannot {way} in {time:g} s: {result}")
