"""The signature over its baseline, and friction along the stroke."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from valvetwin.diagnostics.line import steadied
from valvetwin.diagnostics.quantities import show
from valvetwin.diagnostics.report import responses
from valvetwin.diagnostics.signature import Signature, friction_along, measure
from valvetwin.diagnostics.strokes import find_strokes
from valvetwin.diagnostics.trace import Trace
from valvetwin.files import plot
from valvetwin.files.page import GREY, INK, WASH
from valvetwin.units import LBF, PSI

_BAR = 1e5


def plots(trace: Trace, baseline: Trace | None, result: Mapping[str, Any]) -> Iterator[str]:
    recorded, trace, baseline = trace, steadied(trace), steadied(baseline) if baseline else None
    found = measure(trace, find_strokes(trace))
    name = "Differential pressure" if trace.nameplate.two_sided else "Actuator pressure"
    with plot.drawing(3.3) as (figure, (axes,)):
        for each, style in responses.layers(trace, baseline):
            axes.plot(*plot.thinned(each.travel, each.pressure / _BAR), **style)
        axes.update_datalim([(-3, 0), (103, 0)])
        caption = f"{name} against travel."
        if trace is not recorded and trace.nameplate.linkage:
            caption += " An estimate of the dynamic torque has been taken out."
        elif trace is not recorded:
            caption += " The line's pressures moved, and it is corrected to those of the shut valve."
        if isinstance(found, Signature):
            _mark(axes, found, result)
            caption += " The gap between the strokes is twice the friction"
            caption += "." if found.springless else "; the ends of the mid-line are the bench set."
        plot.label(axes, "Travel [% open]", f"{name} [bar]")
        plot.second_scale(axes, "[psi]", _BAR / PSI)
        plot.legend(figure)
        drawn = plot.inline(figure, caption)
    yield drawn
    yield _friction(trace, baseline) if isinstance(found, Signature) else responses.against_time(trace)


def _mark(axes: Axes, found: Signature, result: Mapping[str, Any]) -> None:
    ends = found.ends if result["bench_set_pa"] else found.swept
    middle, opening, closing = (
        np.array([line(end) for end in ends]) / _BAR for line in (found.mid_line, found.opening.at, found.closing.at)
    )
    axes.fill_between(ends, opening, closing, color=WASH, zorder=0.6, label="Friction band")
    axes.plot(ends, middle, color=GREY, linewidth=0.7, dashes=(5, 3), label="Mid-line")
    rising = found.sign > 0
    if result["friction_band_pct"] is not None:
        lower = (found.mid_line(found.middle) - found.friction) / _BAR
        band = f"Friction band {show('_pct', result['friction_band_pct'])}"
        _point(axes, band, (found.middle, lower), (18 if rising else -18, -26))
    if result["bench_set_pa"]:
        axes.plot(ends, middle, "o", color=INK, markerfacecolor="white", markersize=5, zorder=5)
        for travel, pressure, up in zip(ends, middle, (1, -1), strict=True):
            offset = (14 if travel < 50 else -14, 52 * up)
            _point(axes, f"Bench set {show('_pa', pressure * _BAR)}", (travel, pressure), offset)
    if found.seat:
        contact, way = found.closing.at(found.seat.travel), -1 if rising else 1
        load = result["seat_load_n"]
        words = "Seat" if load is None else f"Seat load {show('_n', load)}"
        _point(axes, words, (found.seat.travel, (contact + way * 0.6 * (found.seat.overrun or 0)) / _BAR), (22, 0))


def _point(axes: Axes, text: str, at: tuple[float, float], offset: tuple[float, float]) -> None:
    leader = {"arrowstyle": "-", "color": GREY, "linewidth": 0.5, "relpos": (float(offset[0] < 0), 0.5)}
    side = "left" if offset[0] > 0 else "right"
    words: dict[str, Any] = {"size": plot.TEXT, "color": INK, "ha": side, "va": "center"}
    axes.annotate(text, at, offset, textcoords="offset points", arrowprops=leader, **words)


def _friction(trace: Trace, baseline: Trace | None) -> str:
    area = trace.nameplate.area
    with plot.drawing(1.7) as (figure, (axes,)):
        for each, style in responses.layers(trace, baseline):
            strokes = find_strokes(each)
            if isinstance(found := measure(each, strokes), Signature) and (along := friction_along(strokes, found)):
                travel, friction = np.array(along).T
                axes.plot(travel, friction * (area or 1 / _BAR), marker=".", **style)
        axes.set_xlim(-8, 108)
        axes.set_ylim(0, 1.25 * max(axes.get_ylim()[1], 1e-3))
        plot.label(axes, "Travel [% open]", "Friction [N]" if area else "Friction [bar]")
        plot.second_scale(axes, *(("[lbf]", 1 / LBF) if area else ("[psi]", _BAR / PSI)))
        return plot.inline(figure, "Friction along the stroke. Packing drags evenly; a hump is a tight spot.")
