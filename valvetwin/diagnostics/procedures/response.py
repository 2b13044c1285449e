"""One step's response: dead time, T63, T86 and overshoot, each relative to the travel that it achieved."""

import math
from dataclasses import dataclass

import numpy as np

from valvetwin.diagnostics.procedure import resolution
from valvetwin.diagnostics.procedures.lostmotion import sees_flow
from valvetwin.diagnostics.strokes import noise
from valvetwin.diagnostics.trace import Series, Trace

LEAST_ANSWER = 0.1
"""The share of a step that the stem must go. Less is the give of the packing."""

ONSET = 0.005
"""The share of the response that ends the dead time, where the sensor is quiet enough."""

_WIDEST_FILTER = 9


@dataclass
class Step:
    """The fields are the keys of the JSON result. `reason` says why the metrics are None."""

    size_pct: float
    direction: str
    reversal: bool
    travel_change_pct: float
    answered: bool = False
    dead_time_s: float | None = None
    t63_s: float | None = None
    t86_s: float | None = None
    overshoot_pct: float | None = None
    flow_change_pct: float | None = None
    flow_answered: bool | None = None
    reason: str | None = None


def measure_step(trace: Trace, previous: slice, phase: slice, last_direction: str) -> Step:
    """The step is made just after the last sample of the `previous` phase."""
    assert trace.setpoint is not None
    size = float(trace.setpoint[phase.stop - 1] - trace.setpoint[previous.stop - 1])
    before, after = trace.travel[_tail(previous)], trace.travel[_tail(phase)]
    achieved, direction = float(after.mean() - before.mean()), "up" if size > 0 else "down"
    step = Step(round(abs(size), 4), direction, direction != last_direction, achieved)
    if trace.flow is not None and sees_flow(flow := trace.flow[_tail(previous)]):
        change = float(trace.flow[_tail(phase)].mean() - flow.mean())
        step.flow_change_pct = 100 * change / float(flow.mean())
        step.flow_answered = change * np.sign(size).item() > resolution(flow)
    jitter = noise(after)
    if after.std() > 2 * jitter + max(abs(achieved), abs(size)) / 5:
        step.reason = "the stem did not come to rest"
    elif achieved * np.sign(size) <= max(LEAST_ANSWER * abs(size), resolution(after)):
        step.reason = "the step is lost in the sensor's noise" if resolution(after) > abs(size) else "no answer"
    elif abs(achieved) < 2 * jitter:
        step.answered, step.reason = True, "the response is too small to time through the sensor's noise"
    else:
        whole = slice(phase.start - 1, phase.stop)
        response = (trace.travel[whole] - before.mean()) / achieved
        _time(step, trace.time[whole] - trace.time[whole.start], response, jitter / abs(achieved))
    return step


def _tail(phase: slice) -> slice:
    return slice(phase.stop - max(1, (phase.stop - phase.start) // 4), phase.stop)


def _time(step: Step, time: Series, response: Series, jitter: float) -> None:
    """`response` goes from 0 to 1. A noisy one is averaged about each sample, which delays nothing."""
    half = min(_WIDEST_FILTER, int((jitter / 0.02) ** 2)) // 2
    width = 2 * half + 1
    smooth = np.convolve(np.concatenate([np.zeros(half), response, np.ones(half)]), np.ones(width) / width, "valid")
    jitter /= math.sqrt(width)
    step.answered = True
    step.t63_s, step.t86_s = (_crossing(time, smooth, int(np.argmax(smooth >= at)), at) for at in (0.632, 0.865))
    onset = min(max(ONSET, 2 * jitter), 0.5)
    # Counted back from the rise, so that a spike of noise does not pass for the start.
    quiet = np.flatnonzero(smooth[: int(np.argmax(smooth >= 0.632))] < onset)
    step.dead_time_s = _crossing(time, smooth, int(quiet[-1]) + 1 if quiet.size else 0, onset)
    peak = float(smooth.max()) - 1
    step.overshoot_pct = 100 * peak if peak > max(5 * jitter, ONSET) else 0.0


def _crossing(time: Series, values: Series, past: int, level: float) -> float:
    """When `values` passed `level`, which they had done by the sample `past`."""
    return float(np.interp(level, values[past - 1 : past + 1], time[past - 1 : past + 1])) if past else 0.0
