"""The report's history: where the figures are heading, and the tests kept."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from valvetwin.diagnostics.history import Entry
from valvetwin.diagnostics.history.trend import TITLES, Trend
from valvetwin.diagnostics.quantities import headline, metric
from valvetwin.files import page, plot
from valvetwin.files.page import GREY, INK, WARNING

_LISTED = 12


def forecast(measured: Sequence[Trend]) -> str:
    """What is not yet a finding, but will be."""
    lines = [f"{TITLES[trend.name]}: {trend.reason}." for trend in measured if trend.state == "heading"]
    return page.callout("Outlook", lines) if lines else ""


def section(entries: Sequence[Entry], measured: Sequence[Trend]) -> str:
    outlook = page.table(["", "Latest", "Limits", "Outlook"], [_outlook(trend) for trend in measured])
    drawn = [trend for trend in measured if len(trend.points) > 1]
    rows = [
        [
            str(entry.id),
            f"{entry.time:%Y-%m-%d %H:%M}",
            entry.kind + " (baseline)" * entry.baseline,
            headline(entry.result),
        ]
        for entry in reversed(entries[-_LISTED:])
    ]
    more = page.note(f"The newest {_LISTED} of {len(entries)} tests.") if len(entries) > _LISTED else ""
    listing = page.table(["No.", "Date (UTC)", "Test", "Result"], rows)
    return page.section(
        "History", _plots(drawn) if drawn else "", outlook, page.together(listing, more) if rows else ""
    )


def _outlook(trend: Trend) -> list[str]:
    name, *values, words = trend.cells()
    cells = [name, *(value.replace(" ", "\N{NO-BREAK SPACE}").replace("\N{NO-BREAK SPACE}(", " (") for value in values)]
    return [*cells, page.strong(words, "warning") if trend.state == "crossed" else words]


def _plots(drawn: Sequence[Trend]) -> str:
    with plot.drawing(2.0, len(drawn)) as (figure, row):
        for axes, trend in zip(row, drawn, strict=True):
            _draw(axes, trend)
        plot.legend(figure)
        return plot.inline(figure, "Each test from the baseline on.")


def _draw(axes: Axes, trend: Trend) -> None:
    symbol, size = metric(trend.name)
    times = np.array([time for time, _ in trend.points])
    values = np.array([value for _, value in trend.points])
    axes.plot(times, values / size, "o", color=INK, markersize=3, label="Test")
    low, high = trend.low_limit, trend.high_limit
    outside = np.array([(low is not None and value < low) or (high is not None and value > high) for value in values])
    axes.plot(times[outside], values[outside] / size, "o", color=WARNING, markersize=4)
    for limit in (low, high):
        if limit is not None:
            axes.axhline(limit / size, color=GREY, linewidth=0.7, dashes=(4, 2), label="Limit")
    if trend.per_day and trend.crossing:
        ends = np.array([times[0], trend.crossing])
        days, span = (np.array([(time - times[0]).total_seconds() / 86400 for time in each]) for each in (times, ends))
        line = values.mean() + trend.per_day * (span - days.mean())
        axes.plot(ends, line / size, color=GREY, linewidth=0.8, label="Trend")
    locator = AutoDateLocator(minticks=2, maxticks=5)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    axes.xaxis.get_offset_text().set(size=plot.TEXT, color=GREY)
    axes.margins(0.06, 0.15)
    plot.label(axes, "", "", f"{TITLES[trend.name]} [{symbol}]")
