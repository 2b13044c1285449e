"""Closed loops in operation, many at a time."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from random import Random
from typing import Any

import numpy as np

from valvetwin.diagnostics.runner import CHANNELS
from valvetwin.diagnostics.trace import Nameplate, Series
from valvetwin.emulator.plant import Plant
from valvetwin.emulator.valve import Valve
from valvetwin.scenarios.campaign.draws import overlay
from valvetwin.scenarios.campaign.historian import archive, stride
from valvetwin.scenarios.campaign.recording import INSTRUMENTS, Recording, channel_units
from valvetwin.scenarios.campaign.sheet import TICK, Loop
from valvetwin.scenarios.campaign.specimen import Specimen
from valvetwin.scenarios.campaign.truth import apparent_stiction, cycle_period, valve_truth
from valvetwin.scenarios.instrument import RECORDED, nameplate

_FIELDS = ("loop_output", "loop_value", "loop_setpoint", "position", "true_value", "true_flow", "flow_scale")
_POINTS = dict(zip(CHANNELS, RECORDED, strict=False))
_LOOP_TYPES = {"fixed": "flow", "pump": "flow", "tank": "level", "header": "pressure", "exchanger": "temperature"}
_GAINS = 0.001, 1000.0
_SEARCHED, _HALVINGS = (1 / 64, 128.0), 9
"""Factors on the gain between which a swing is sought."""


def record_loops(specimens: Sequence[Specimen], record: Loop, seed: int) -> list[tuple[Recording, dict[str, Any]]]:
    gains = [each.built["loop_gain"] * each.conditions.tuning.gain for each in specimens]
    tuned = [_tuned(each, gain) for each, gain in zip(specimens, gains, strict=True)]
    tightened = {each.id: each for each in _tighten([s for s in tuned if s.conditions.tuning.swing], record, seed)}
    tuned = [tightened.get(each.id, each) for each in tuned]
    plant = _plant(tuned, seed)
    plates = [replace(nameplate(valve), upstream=None) for valve in plant]  # it would tell of a disturbance
    logs = _operate(plant, tuned, record, seed)
    return [_case(*each) for each in zip(tuned, plant, plates, logs, strict=True)]


def _plant(specimens: Sequence[Specimen], seed: int) -> Plant:
    return Plant.from_dict({"seed": seed, "valves": [each.sheet for each in specimens]})


def _tuned(specimen: Specimen, gain: float) -> Specimen:
    reset = min(specimen.built["loop_integral_time"] * specimen.conditions.tuning.integral_time, 86_400)
    settings = {"gain": float(f"{np.clip(gain, *_GAINS):.5g}"), "integral_time": f"{reset:.5g} s"}
    return replace(specimen, sheet=overlay(specimen.sheet, {"controller": settings}))


def _tighten(specimens: list[Specimen], record: Loop, seed: int) -> list[Specimen]:
    """Find by bisection a gain at which each loop just swings its valve as far as `tuning.swing` asks.

    A fixed factor would leave some loops calm and throw others from stop to stop.
    """
    if not specimens:
        return []
    calm, hunting = np.outer(_SEARCHED, [each.sheet["controller"]["gain"] for each in specimens])
    wanted = np.array([each.conditions.tuning.swing for each in specimens])
    for _ in range(_HALVINGS):
        gains = np.sqrt(calm * hunting)
        trial = [_tuned(each, gain) for each, gain in zip(specimens, gains, strict=True)]
        logs = _operate(_plant(trial, seed), trial, record, seed)
        hunts = np.array([_swing(_travel(each, log)) for each, log in zip(trial, logs, strict=True)]) >= wanted
        calm, hunting = np.where(hunts, calm, gains), np.where(hunts, gains, hunting)
    return [_tuned(each, gain) for each, gain in zip(specimens, hunting, strict=True)]


def _swing(travel: Series) -> float:
    """Peak to peak, of a cycle that lasts: the least of the record's thirds, since a load alone moves a valve too."""
    if cycle_period(travel) is None:
        return math.inf if np.ptp(travel) > 90 else 0.0
    return min(2 * math.sqrt(2) * float(third.std()) for third in np.array_split(travel, 3))


def _travel(specimen: Specimen, log: dict[str, Series]) -> Series:
    return 100 * log["position"] / specimen.built["stroke"]


def _operate(plant: Plant, specimens: Sequence[Specimen], record: Loop, seed: int) -> list[dict[str, Series]]:
    fields = {name: name for name in _FIELDS} | {name: _POINTS[name] for name in INSTRUMENTS if record.instruments}
    ticks, sample = round(record.duration / TICK), plant.sampler(list(fields.values()))
    moves = defaultdict(list)
    for valve, specimen in zip(plant, specimens, strict=True):
        for tick, setpoint in _setpoint_moves(valve, specimen, ticks, seed):
            moves[tick].append((valve, setpoint))
    plant.advance(record.settling)
    log = np.empty((len(plant), len(fields), ticks))
    for tick in range(ticks):
        for valve, setpoint in moves.get(tick, ()):
            valve.write("loop_setpoint", setpoint)
        log[:, :, tick] = sample()
        plant.advance(TICK)
    return [dict(zip(fields, each, strict=True)) for each in log]


def _setpoint_moves(valve: Valve, specimen: Specimen, ticks: int, seed: int) -> list[tuple[int, float]]:
    """At random times, to levels about the first. In cascade the setpoint is the master's to move."""
    operator, chance = specimen.conditions.operator, Random(f"{seed}:{specimen.id}:operator")
    controller = valve.datasheet.controller
    if not operator.step or (controller and controller.master):
        return []
    (low, high), first = valve.range("loop_setpoint"), valve.read("loop_setpoint")
    moves, time = [], 0.0
    while (time := time - operator.every * math.log(1 - chance.random())) < ticks * TICK:
        level = first + (high - low) * operator.step / 100 * (2 * chance.random() - 1)
        moves.append((int(time / TICK), min(max(level, low), high)))
    return moves


def _case(
    specimen: Specimen, valve: Valve, plate: Nameplate, log: dict[str, Series]
) -> tuple[Recording, dict[str, Any]]:
    historian, unit, controller = specimen.conditions.historian, valve.units["loop_value"], valve.datasheet.controller
    on_flow = bool(controller and controller.measurement != "process")
    loop_type = "flow" if on_flow else _LOOP_TYPES.get(valve.datasheet.process.type, "other")
    span = specimen.built["loop_high"] - specimen.built["loop_low"]
    pv, sp = (archive(unit.from_si(log[key]), span / unit.scale, historian) for key in ("loop_value", "loop_setpoint"))
    time = TICK * stride(historian) * np.arange(len(pv), dtype=np.float64)
    columns = {"time": time, "op": archive(log["loop_output"], 100.0, historian), "pv": pv, "sp": sp}
    units = {"time": "s", "op": "%", "pv": unit.symbol, "sp": unit.symbol}
    columns |= {name: log[name][:: stride(historian)] for name in INSTRUMENTS if name in log}
    units |= {name: symbol for name, symbol in channel_units(plate).items() if name in columns}

    faulty = slice(int(specimen.conditions.onset / TICK), None)
    true_value = log["true_flow"] * log["flow_scale"] if on_flow else log["true_value"]
    travel = _travel(specimen, log)[faulty]
    period = cycle_period(travel) or cycle_period(100 * true_value[faulty] / span)
    band, jump = apparent_stiction(log["loop_output"][faulty], travel)
    truth = valve_truth(specimen) | {
        "loop_type": loop_type,
        "oscillates": period is not None,
        "period_s": period,
        "apparent_stick_band_pct": band,
        "apparent_slip_jump_pct": jump,
        "gain": valve.read_si("loop_gain"),
        "integral_time_s": valve.read_si("loop_integral_time"),
        "compression_pct": 0.0 if historian.compression.type == "none" else historian.compression.deviation,
    }
    return Recording("loop", columns, units, plate, loop_type=loop_type), truth
