"""Sizing the relay to meet a datasheet's `stroke_time`, by stroking the valve."""

from collections.abc import Sequence

import numpy as np

from valvetwin.emulator.datasheet import Datasheet
from valvetwin.emulator.engine import Engine
from valvetwin.emulator.kernel.fields import AUTO, TEST_DIRECT
from valvetwin.emulator.kernel.layout import Array, view
from valvetwin.emulator.parts.drive import fit_relay
from valvetwin.emulator.tuning import tune

ARRIVED = 0.99
"""The share of the stroke at which the watch stops."""

_ROUNDS = 8
_TOLERANCE = 0.015
_PATIENCE = 1500.0
_LARGEST_RELAY = 50.0
"""As the number of times a second that it could fill the actuator."""


def time_strokes(rows: Sequence[Array], curves: Array, opening: bool) -> Array:
    """Seconds from rest at one end to the other at full drive; NaN for a valve that does not get there.

    A datasheet's time is the positioner's own, which a booster then shortens.
    """
    lone = [row.copy() for row in rows]
    for v in map(view, lone):
        v.members, v.has_controller, v.has_master = 1, 0, 0
        v.booster_ratio = 0.0
    engine = Engine(lone, curves, 0.001)
    valves = [view(engine.fields(index)) for index in range(len(rows))]
    for v in valves:
        v.mode, v.travel_limit_low, v.travel_limit_high = AUTO, 0.0, 100.0
        v.setpoint = 0.0 if opening else 100.0
    engine.settle()
    for v in valves:
        v.test_access, v.test_rate, v.test_end = TEST_DIRECT, np.inf, 1000.0 if opening else -1000.0

    times = np.full(len(rows), np.nan)
    waiting = np.ones(len(rows), dtype=bool)
    stroke, air = engine.column("stroke"), engine.column("air")
    while waiting.any() and (now := engine.steps / 1000) < _PATIENCE:
        engine.run(max(2, engine.steps // 200))
        share = engine.column("position") / stroke
        arrived = waiting & ((share if opening else 1 - share) >= ARRIVED)
        times[arrived] = (now + engine.steps / 1000) / 2
        before, air = air, engine.column("air")
        waiting &= ~arrived & ((now < 1.0) | (np.abs(air - before) > 1e-9 * air) | (engine.column("velocity") != 0))
    return times


def meet_stroke_times(rows: Sequence[Array], sheets: Sequence[Datasheet], curves: Array) -> None:
    """Resize, in place, the relay of each valve whose datasheet gives a time. A time that is out of reach is missed."""
    for opening in (True, False):
        wanted = [sheet.actuator.stroke_time.open if opening else sheet.actuator.stroke_time.close for sheet in sheets]
        pending = [
            (row, sheet, time) for row, sheet, time in zip(rows, sheets, wanted, strict=True) if time and view(row).area
        ]
        for _ in range(_ROUNDS):
            if not pending:
                break
            measured = time_strokes([row for row, _, _ in pending], curves, opening)
            missed = [(*valve, took / valve[2]) for valve, took in zip(pending, measured, strict=True)]
            missed = [valve for valve in missed if abs(valve[3] - 1) > _TOLERANCE]
            for row, sheet, _, ratio in missed:
                _resize(row, sheet, opening, ratio)
            pending = [valve[:3] for valve in missed]


def _resize(row: Array, sheet: Datasheet, opening: bool, ratio: float) -> None:
    v = view(row)
    largest = _LARGEST_RELAY * (v.dead_volume + v.area * v.stroke) / 1e5
    if opening == (v.air_sign > 0):
        fit_relay(v, sheet, min(v.fill_conductance * ratio, largest), v.vent_conductance)
    else:
        fit_relay(v, sheet, v.fill_conductance, min(v.vent_conductance * ratio, largest))
    tune(v, sheet.positioner)
