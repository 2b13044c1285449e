"""Plots of the tests that move the setpoint and watch the stem."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from valvetwin.diagnostics.trace import Series, Trace
from valvetwin.files import plot
from valvetwin.files.page import GREY, INK, PALE
from valvetwin.units import PSI

_SETPOINT: dict[str, Any] = {"color": GREY, "linewidth": 0.7, "dashes": (4, 2), "label": "Setpoint"}
_SHOWN_STEPS = 4


def layers(trace: Trace, baseline: Trace | None) -> Iterator[tuple[Trace, dict[str, Any]]]:
    """The baseline is broad and pale, so that it still shows where the test lies right on it."""
    if baseline and baseline.time.size:
        yield baseline, {"color": PALE, "linewidth": 2.6, "label": "Baseline"}
    yield trace, {"color": INK, "linewidth": 0.8, "label": "This test"}


def plots(kind: str, trace: Trace, baseline: Trace | None) -> Iterator[str]:
    if kind == "error-band" and trace.setpoint is not None:
        yield _error_band(trace, baseline)
        return
    if kind == "step" and _steps(trace):
        yield _step_responses(trace, baseline)
    yield against_time(trace)


def against_time(trace: Trace) -> str:
    time = trace.time - trace.time[0]
    with plot.drawing(1.8, 2) as (figure, (travel, pressure)):
        if trace.setpoint is not None:
            travel.plot(*plot.thinned(time, trace.setpoint, 300), **_SETPOINT)
        travel.plot(*plot.thinned(time, trace.travel, 300), color=INK, linewidth=0.8, label="Measured")
        pressure.plot(*plot.thinned(time, trace.pressure / 1e5, 300), color=INK, linewidth=0.8)
        _at_least(travel, 2.0)
        _at_least(pressure, 0.05)
        plot.label(travel, "Time [s]", "Travel [%]")
        plot.label(pressure, "Time [s]", "Actuator [bar]")
        plot.second_scale(pressure, "[psi]", 1e5 / PSI)
        plot.legend(figure)
        return plot.inline(figure, "Travel and actuator pressure through the test.")


def _at_least(axes: Axes, span: float) -> None:
    """Or the noise of a steady reading would fill the plot, and look like a fault."""
    low, high = axes.get_ylim()
    if high - low < span:
        axes.set_ylim((low + high - span) / 2, (low + high + span) / 2)


def _error_band(trace: Trace, baseline: Trace | None) -> str:
    with plot.drawing(2.0) as (figure, (axes,)):
        for each, style in layers(trace, baseline):
            if each.setpoint is not None:
                axes.plot(*plot.thinned(each.setpoint, each.travel - each.setpoint), **style)
        plot.label(axes, "Setpoint [%]", "Travel − setpoint [%]")
        plot.legend(figure)
        return plot.inline(figure, "How far the stem trails a slow ramp, opening (below) and closing (above).")


def _steps(trace: Trace) -> dict[float, slice]:
    """The last step of each size, from the sample before it to the next step."""
    if trace.setpoint is None:
        return {}
    jumps = np.diff(trace.setpoint)
    starts = np.flatnonzero(np.abs(jumps) > 0.01).tolist()
    spans = zip(starts, [*starts[1:], trace.time.size], strict=False)
    return {round(float(jumps[start]), 2): slice(start, end) for start, end in spans if end - start > 5}


def _worth_showing(time: Series, share: Series) -> float:
    """A step is held far longer than a good valve takes: three times its settling is enough, hunting and all."""
    unsettled = np.flatnonzero(np.abs(share - 1) > 0.14)
    return float(min(3 * time[unsettled[-1]] + time[1], time[-1]))


def _step_responses(trace: Trace, baseline: Trace | None) -> str:
    sizes = sorted({abs(size) for size in _steps(trace)})
    sizes = [sizes[index] for index in np.unique(np.linspace(0, len(sizes) - 1, _SHOWN_STEPS).round().astype(int))]
    shown = dict.fromkeys(sizes, 0.0)
    with plot.drawing(2.3, len(sizes)) as (figure, row):
        for each, style in layers(trace, baseline):
            for size, span in _steps(each).items():
                if abs(size) in sizes:
                    axes, time, travel = row[sizes.index(abs(size))], each.time[span], each.travel[span]
                    time, moved = time - time[0], travel - travel[0]
                    axes.plot(*plot.thinned(time, moved, 100), **style)
                    shown[abs(size)] = max(shown[abs(size)], _worth_showing(time, moved / size))
                    axes.axhline(size, **_SETPOINT)
        for axes, size in zip(row, sizes, strict=True):
            axes.set_xlim(0, shown[size] or None)
            plot.label(axes, "Time [s]", "Change of travel [%]" if axes is row[0] else "", f"±{size:g} %")
        plot.legend(figure)
        return plot.inline(figure, "Steps up and down, each from the moment that the setpoint changed.")
