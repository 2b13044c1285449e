"""From raw history to evenly spaced samples, and the stretches of them in which the controller was at work."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from valvetwin.diagnostics.stiction.signals import Flags, Floats, rms, runs, standardised
from valvetwin.errors import InputError

FEWEST_SAMPLES = 60
_FEWEST_MOVES = 8
_BRIDGED = 5
"""Missing samples in a row that are interpolated."""
_LONGEST_STALL = 40
_MOST_SAMPLES = 2_000_000


class NoEvidence(Exception):
    """The data cannot tell, for the reason given."""


@dataclass(frozen=True)
class Record:
    op: Floats
    pv: Floats
    setpoint: Floats | None
    interval: float | None
    """Seconds between samples."""
    stretches: list[slice]
    resolution: float
    """The usual step between the values that PV takes."""
    action: float
    """1 where opening the valve raises PV, and -1 where it lowers it."""


def prepare(op: ArrayLike, pv: ArrayLike, time: ArrayLike | None, setpoint: ArrayLike | None) -> Record:
    output = _column("op", op)
    value = _column("pv", pv, output.size)
    wanted = None if setpoint is None else _column("setpoint", setpoint, output.size)
    clock = np.arange(output.size, dtype=float) if time is None else _column("time", time, output.size)
    if not np.isfinite(clock).all() or (np.diff(clock) < 0).any():
        raise InputError("time must be finite and must not run backwards")
    if (count := min(np.unique(clock[np.isfinite(each)]).size for each in (output, value))) < FEWEST_SAMPLES:
        raise NoEvidence(f"there are {count} good samples, and at least {FEWEST_SAMPLES} are needed")
    steps = np.diff(np.unique(clock))
    step = max(float(np.median(steps)), float(steps.sum()) / _MOST_SAMPLES)
    grid = clock[0] + step * np.arange(round(steps.sum() / step) + 1)
    stale, levels = _stale(output, value), np.unique(value[np.isfinite(value)])
    (output, has_op), (value, has_pv) = (_resampled(clock, _freshened(each, stale), grid) for each in (output, value))
    if wanted is not None:
        wanted = _freshened(wanted, stale)
        wanted = _resampled(clock, wanted, grid)[0] if np.isfinite(wanted).sum() > 1 else None
    stretches = _at_work(output, value, has_op & has_pv)
    action = _action(output, value, wanted, stretches)
    resolution = _resolution(levels, float(np.ptp(value)))
    return Record(output, value, wanted, None if time is None else step, stretches, resolution, action)


def _action(op: Floats, pv: Floats, setpoint: Floats | None, stretches: list[slice]) -> float:
    """A controller opposes the process. Its gain shows in OP's smallest kinks, and its reset in OP's slope."""
    votes = 0.0
    for rows in stretches:
        error = pv[rows] - (pv[rows].mean() if setpoint is None else setpoint[rows])
        slope, held = np.diff(op[rows]), error[1:] + error[:-1]
        votes += np.sign(np.diff(slope)) @ np.sign(np.diff(error, 2)) + 2 * standardised(slope) @ standardised(held)
        if setpoint is not None:  # a steady ramp against a steady error has neither kinks nor variance
            votes += 2 * (slope / rms(slope)) @ (held / rms(held))
    return -1.0 if votes > 0 else 1.0


def _resolution(levels: Floats, span: float) -> float:
    steps = np.diff(levels)
    steps = steps[steps > 1e-7 * span]  # two spellings of one number are no step
    return float(np.median(steps)) if steps.size else 0.0


def _column(name: str, values: ArrayLike, size: int | None = None) -> Floats:
    try:
        column = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers") from None
    if column.ndim != 1:
        raise InputError(f"{name} must be one column of numbers")
    if size is not None and column.size != size:
        raise InputError(f"{name} has {column.size} samples and op has {size}; they must match")
    return np.where(np.abs(column) < 1e30, column, np.nan)  # some historians mark a bad value with a huge one


def _stale(op: Floats, pv: Floats) -> Flags:
    """Rows that only repeat the last. A collector that stalls, and then catches up, would pass for a slip."""
    stale = np.append(False, (np.diff(op) == 0) & (np.diff(pv) == 0))
    for stall in runs(stale):
        stale[stall] = stall.stop - stall.start <= _LONGEST_STALL and stall.stop < stale.size
    return stale


def _freshened(values: Floats, stale: Flags) -> Floats:
    fresh = np.flatnonzero(~stale)
    bridged = np.interp(np.arange(values.size), fresh, values[fresh])
    return np.where(stale & np.isfinite(bridged), bridged, values)


def _resampled(clock: Floats, values: Floats, grid: Floats) -> tuple[Floats, Flags]:
    """The values on the grid, and which of them lie outside a gap. A compressed trend is all short gaps."""
    good = np.isfinite(values)
    times, values = clock[good], _without_spikes(values[good])
    steps = np.diff(times)
    longest = (_BRIDGED + 1) * max(float(np.percentile(steps, 90)), grid[1] - grid[0])
    before = np.clip(np.searchsorted(times, grid, side="right") - 1, 0, steps.size - 1)
    margin = longest / 2
    known = (steps[before] <= longest) & (grid > times[0] - margin) & (grid < times[-1] + margin)
    return np.interp(grid, times, values), known


def _without_spikes(values: Floats) -> Floats:
    """One wild reading would outweigh all the others in a least-squares fit."""
    low, high = np.percentile(values, [2, 98])
    middle = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(values, 2, "reflect"), 5), axis=1)
    return np.where(np.abs(values - middle) > 1.5 * (high - low), middle, values)


def _at_work(op: Floats, pv: Floats, known: Flags) -> list[slice]:
    """Without gaps, and without long holds of OP, which mean manual mode or an output at its limit."""
    moves = np.flatnonzero(np.abs(np.diff(op)) > 1e-9 * np.ptp(op))
    if moves.size < _FEWEST_MOVES:
        raise NoEvidence("OP hardly ever moves: the loop is in manual, or its output is at a limit")
    if not np.ptp(pv):
        raise NoEvidence("OP moves and PV never does: the valve is stuck fast, or the line or the transmitter is dead")
    longest = max(40, op.size / 10, 25 * float(np.median(np.diff(moves))))
    held = np.ones(op.size, dtype=bool)
    held[moves] = False
    working = known.copy()
    for hold in runs(held):
        if hold.stop - hold.start > longest:
            working[hold] = False
    if not (stretches := [each for each in runs(working) if each.stop - each.start >= FEWEST_SAMPLES]):
        raise NoEvidence(f"gaps and manual periods leave no stretch of {FEWEST_SAMPLES} samples")
    return stretches
