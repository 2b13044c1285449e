"""The rule on the pressure that feeds the valve."""

from collections.abc import Iterator

import numpy as np

from valvetwin.diagnostics import line
from valvetwin.diagnostics.findings.finding import Sign, bar
from valvetwin.diagnostics.findings.thresholds import Thresholds
from valvetwin.diagnostics.trace import Trace

_SAMPLES = 9


def line_pressure(now: Trace, then: Trace, limits: Thresholds) -> Iterator[Sign]:
    """Not a fault of the valve, so it never outranks one."""
    feeds = {now.nameplate.upstream, then.nameplate.upstream}
    if "varying" in feeds or not (line.is_live(now) and line.is_live(then)) or not (inlets := _inlets(now, then)):
        return
    (inlet, was), outlet, was_out = inlets, line.pressures(now)[1], line.pressures(then)[1]
    if was > was_out and (feeds == {"steady"} or abs(outlet - was_out) < 5e3):
        size = 100 * abs(inlet - was) / max(was - was_out, line.TOLERANCE) / limits.line_pressure
        yield Sign("line-pressure", min(size, 1.001), f"The inlet is at {bar(inlet)}, and was at {bar(was)}.")


def _inlets(now: Trace, then: Trace) -> tuple[float, float] | None:
    """A pump's pressure falls with its flow, so they are read at the least flow that both tests saw."""
    if not (line.moves(now.inlet) or line.moves(then.inlet)):
        return line.pressures(now)[0], line.pressures(then)[0]
    if now.inlet is None or then.inlet is None or now.flow is None or then.flow is None:
        return None
    flow = max(now.flow.min(), then.flow.min())
    if flow > min(now.flow.max(), then.flow.max()):
        return None
    pairs = (now.inlet, now.flow), (then.inlet, then.flow)
    new, old = (float(np.median(inlet[np.argsort(np.abs(flows - flow))[:_SAMPLES]])) for inlet, flows in pairs)
    return new, old
