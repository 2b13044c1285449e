"""A result as one HTML page."""

from collections import defaultdict

from valvetwin.files import page, plot
from valvetwin.scenarios.scoring import summary
from valvetwin.scenarios.scoring.marking import DETECTED
from valvetwin.scenarios.scoring.result import Result

_PANELS = 3


def render(result: Result) -> str:
    plots = {"By label": [_alarms(result), *_sizes(result)]}
    sections = [
        page.section(
            table.title,
            page.table(table.headings, table.rows),
            page.note(table.note) if table.note else "",
            *plots.get(table.title, []),
        )
        for table in [*summary.tables(result), summary.wrong_cases(result)]
    ]
    footer = f"valvetwin {result['valvetwin']}. Fingerprint of the data: {result['data']['fingerprint']}."
    return page.page("Diagnostic score", summary.subtitle(result), [*_callouts(result), *sections], footer)


def _callouts(result: Result) -> list[str]:
    callouts: list[str] = []
    if against := result.get("against"):
        tone = "critical" if against["regression"] else ""
        callouts.append(page.callout(summary.verdict(result), [f"Against {against['algorithm']}."], tone))
    if failed := result["per_record"]["failed"]:
        heading = f"The algorithm failed on {failed} of {len(result['cases'])} cases"
        callouts.append(page.callout(heading, ["They count against it, and are listed below."], "warning"))
    return callouts


def _alarms(result: Result) -> str:
    labels = result["labels"]
    with plot.drawing(0.7 + 0.2 * len(labels)) as (figure, (axes,)):
        for row, each in enumerate(labels.values()):
            low, value, high = (100 * each["alarms"][key] for key in ("low", "value", "high"))
            axes.plot([low, high], [row, row], color=page.PALE, linewidth=2)
            fill, name = (page.INK, "should alarm") if each["positive"] else ("white", "should clear")
            axes.plot(value, row, "o", color=page.INK, markerfacecolor=fill, markersize=5, label=name)
        axes.set_yticks(range(len(labels)), labels, parse_math=False)
        axes.set(xlim=(-2, 102), ylim=(len(labels) - 0.5, -0.5))
        plot.label(axes, "Cases with an alarm (%)", "")
        plot.legend(figure)
        return plot.inline(figure, "Alarms for each label, with their 95 % confidence intervals.")


def _sizes(result: Result) -> list[str]:
    """Only the faults that were sometimes not found: the others would show nothing."""
    points = defaultdict(list)
    for case in result["cases"]:
        if "size" in case and result["labels"][case["label"]]["positive"]:
            points[case["label"]].append((case["size"], case["outcome"] in DETECTED))
    labels = [label for label, each in sorted(points.items()) if not all(found for _, found in each)]
    rows = [labels[start : start + _PANELS] for start in range(0, len(labels), _PANELS)]
    return [_size_row(result, {label: points[label] for label in row}) for row in rows]


def _size_row(result: Result, points: dict[str, list[tuple[float, bool]]]) -> str:
    with plot.drawing(1.4, len(points)) as (figure, row):
        for axes, (label, cases) in zip(row, points.items(), strict=True):
            figures = result["labels"][label]
            unit, factor = summary.shown_as(figures["size_unit"])
            sizes, found = zip(*cases, strict=True)
            axes.plot([factor * size for size in sizes], found, "|", color=page.INK, alpha=0.6, markersize=10)
            if figures["smallest_size"] is not None:
                axes.axvline(factor * figures["smallest_size"], color=page.GREY, linestyle="--", linewidth=1)
            axes.set_yticks([0, 1], ["not found", "found"])
            axes.set_ylim(-0.5, 1.5)
            axes.locator_params("x", nbins=4)
            plot.label(axes, f"Size ({unit})" if unit else "Size", "", label)
        return plot.inline(figure, "Each case by the size of its fault. Dashed: the smallest size reliably found.")
