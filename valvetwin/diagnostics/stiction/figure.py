"""The evidence as a picture, or as a page."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from valvetwin.diagnostics.stiction import readout
from valvetwin.diagnostics.stiction.record import Record
from valvetwin.diagnostics.stiction.signals import Floats, block_means
from valvetwin.diagnostics.stiction.verdict import Study, score
from valvetwin.diagnostics.stiction.windows import Window
from valvetwin.files import page, plot
from valvetwin.files.saving import replacing

_CAPTION = "The whole record, with the windows that score as sticking shaded, and the window that scores highest."
_UNITS = (("h", 3600.0), ("min", 60.0), ("s", 1.0))


def save_plot(study: Study, path: Path) -> None:
    with _drawn(study) as figure, replacing(path) as scratch:
        figure.suptitle(readout.headline(study.result), size=plot.TEXT + 2, color=page.INK, x=0.01, ha="left")
        figure.savefig(scratch, format=path.suffix[1:].lower(), dpi=170)


def report(study: Study, name: str) -> str:
    result = study.result
    parts = [page.callout(readout.headline(result), readout.details(result), "warning" if result["stiction"] else "")]
    if study.windows:
        with _drawn(study) as figure:
            parts.append(plot.inline(figure, _CAPTION))
    parts.append(page.section("Evidence", page.table(readout.HEADINGS, readout.evidence_rows(result))))
    footer = "Judged from OP and PV alone. Confirm it with small steps in manual before the valve is pulled."
    return page.page("Stiction", name, parts, footer)


@contextmanager
def _drawn(study: Study) -> Iterator[Figure]:
    if study.record is None:
        with plot.drawing(0.6, 0) as (figure, _):
            yield figure
        return
    with plot.drawing(8.0, 5) as (figure, panels):
        grid = figure.add_gridspec(4, 2, height_ratios=(1, 1, 1.4, 2.8))
        for axes, place in zip(panels, (grid[0, :], grid[1, :], grid[2, :], grid[3, 0], grid[3, 1]), strict=True):
            axes.set_subplotspec(place)
        record, worst = study.record, max(study.windows, key=score)
        clock, unit = _clock(record)
        _history(panels[0], panels[1], study, record, clock, unit)
        op, pv, time = (block_means(each[worst.rows], worst.block) for each in (record.op, record.pv, clock))
        _models(panels[2], worst, record, time, pv, unit)
        panels[3].plot(op, pv, color=page.INK, linewidth=0.6)
        plot.label(panels[3], "OP", "PV", "PV against OP in that window")
        _points(panels[4], study)
        yield figure


def _clock(record: Record) -> tuple[Floats, str]:
    samples = np.arange(record.op.size, dtype=np.float64)
    if not record.interval:
        return samples, "Sample"
    seconds = samples * record.interval
    name, size = next((unit for unit in _UNITS if seconds[-1] > 4 * unit[1]), _UNITS[-1])
    return seconds / size, f"Time [{name}]"


def _history(top: Axes, bottom: Axes, study: Study, record: Record, clock: Floats, unit: str) -> None:
    for axes, values, colour in (
        (top, record.op, page.INK),
        (bottom, record.pv, page.INK),
        (bottom, record.setpoint, page.PALE),
    ):
        if values is None:
            continue
        axes.plot(*plot.thinned(clock, values), color=page.PALE, linewidth=0.5)  # all that shows of what is left out
        for rows in record.stretches:
            axes.plot(*plot.thinned(clock[rows], values[rows]), color=colour, linewidth=0.7)
    for axes in (top, bottom):
        axes.set_xlim(clock[0], clock[-1])
        for window in study.windows:
            if score(window) > study.result["threshold"]:
                axes.axvspan(*clock[window.rows][[0, -1]], color=page.WARNING, alpha=0.12, linewidth=0)
    plot.label(top, "", "OP", "The record, shaded where it scores as sticking")
    plot.label(bottom, unit, "PV" if record.setpoint is None else "PV and setpoint")


def _models(axes: Axes, window: Window, record: Record, time: Floats, pv: Floats, unit: str) -> None:
    raw = record.pv[window.rows]
    centre, scale = raw.mean(), record.action * raw.std()
    axes.plot(time, pv, color=page.PALE, linewidth=2, label="Measured")
    for name, fitted, style in (("Free valve", window.fit.free, ":"), ("Sticking valve", window.fit.sticky, "-")):
        axes.plot(time, centre + scale * fitted, style, color=page.INK, linewidth=0.8, label=name)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=3, frameon=False, fontsize=plot.TEXT)
    plot.label(axes, unit, "PV", "Models of the highest-scoring window")


def _points(axes: Axes, study: Study) -> None:
    result = study.result
    signs = readout.telling(result)
    axes.barh(
        [f"{each['name']} {each['value']:.2f}" for each in signs], [each["points"] for each in signs], color=page.GREY
    )
    axes.invert_yaxis()
    plot.label(axes, "Points", "", f"Score {result['score']:.1f}, threshold {result['threshold']:g}")
