"""The step study, following ISA-75.25: at each size two steps up and two down, from mid-travel."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from statistics import median
from typing import Any

from valvetwin.diagnostics.capacity import steady_flow
from valvetwin.diagnostics.procedure import (
    WINDOW,
    WINDOWS_PER_WAIT,
    Move,
    Procedure,
    Samples,
    changed,
    settle,
    steady_pressure,
)
from valvetwin.diagnostics.procedures.lostmotion import lost_motion
from valvetwin.diagnostics.procedures.response import Step, measure_step
from valvetwin.diagnostics.results import Result, measured
from valvetwin.diagnostics.trace import Nameplate, Trace
from valvetwin.errors import InputError

SIZES = (0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0)
LARGEST = 25.0
"""Percent. Two such steps from the middle reach the end of the range."""

MIDDLE = 50.0
STILL = 0.005
"""Percent of travel a window."""
PATIENCE = 1800.0
LONGEST_HOLD = 20
"""Windows for which a step is held while something still moves."""
SILENT_HOLD = 5
"""Windows for which a step is held although nothing moves, since a long dead time looks the same."""

_METRICS = ("dead_time_s", "t63_s", "t86_s", "overshoot_pct")


def step_study(plate: Nameplate, settings: Mapping[str, float]) -> Procedure[None]:
    """The settings' values are the sizes."""
    sizes, steady = sorted(settings.values()), steady_pressure(plate)
    # Going through a large step first takes up the play from below, and shows how slow the valve is.
    start = min(MIDDLE, 95 - 2 * sizes[-1])
    yield from settle(Move(start - 20, WINDOW, recorded=False), 2 * STILL, steady, PATIENCE / 3)
    settled = yield from settle(Move(start, WINDOW, recorded=False), 2 * STILL, steady, PATIENCE / 3)
    window = max(WINDOW, settled[1] / WINDOWS_PER_WAIT) if settled else WINDOW
    rest = yield Move(start, 2 * window, mark="rest")
    for size in sizes:
        for level in (1, 2, 1, 0):
            rest = yield from _hold(Move(start + level * size, window), rest, steady)


def _hold(hold: Move, rest: Samples, steady: float) -> Procedure[Samples]:
    before, still = (yield replace(hold, mark="step")), 0
    for window in range(2, LONGEST_HOLD):
        after = yield hold
        drifts = changed(before.travel, after.travel, STILL) or changed(before.pressure, after.pressure, steady)
        before, still = after, 0 if drifts else still + 1
        if still >= 2 and (window >= SILENT_HOLD or changed(rest.travel, after.travel, 2 * STILL)):
            break
    return before


def evaluate(trace: Trace) -> Result:
    phases = trace.phases("step")
    if phases and trace.setpoint is None:
        raise InputError("the trace of a step test needs its setpoint column")
    if trace.aborted:
        phases = phases[:-1]  # it was not held to its end
    steps: list[Step] = []
    steady = replace(trace, flow=steady_flow(trace))  # a vessel that fills changes the flow of a still plug too
    for previous, phase in zip([*trace.phases("rest"), *phases], phases, strict=False):
        steps.append(measure_step(steady, previous, phase, steps[-1].direction if steps else "up"))
    largest = [step for step in steps if step.size_pct == steps[-1].size_pct and step.t86_s is not None]
    result = measured(
        resolution_pct=_resolution(steps),
        lost_motion_pct=lost_motion(trace),
        **{key: _typical(largest, key) for key in _METRICS},
    )
    return result | {"steps": [asdict(step) for step in steps]}


def _typical(steps: list[Step], key: str) -> Any:
    return median(getattr(step, key) for step in steps) if steps else "none of the largest steps had a clear answer"


def _resolution(steps: list[Step]) -> float | str:
    """The smallest size from which on every step in an unchanged direction was answered."""
    onward = [step for step in steps if not step.reversal]
    missed = max((step.size_pct for step in onward if not step.answered), default=0.0)
    larger = [step.size_pct for step in onward if step.size_pct > missed]
    return min(larger) if larger else f"even a step of {missed:g} % had no clear answer"
