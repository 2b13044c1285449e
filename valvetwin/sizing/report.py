"""A study as a printable page."""

from markupsafe import Markup

from valvetwin.emulator.curves import PERCENTS
from valvetwin.files import page, plot
from valvetwin.sizing import summary
from valvetwin.sizing.study import Study

_TONES = {"pass": "", "warn": "warning", "fail": "critical"}


def as_html(found: Study) -> str:
    headings, *rows = summary.condition_table(found)
    rules = [
        (page.strong(rule.status, _TONES[rule.status]), summary.title(rule), rule.finding, rule.remedy or "")
        for rule in found.rules
    ]
    tone = "critical" if found.failed else "warning" if any(rule.remedy for rule in found.rules) else ""
    parts = [
        page.callout(summary.verdict(found), (), tone),
        page.section("Valve", page.facts(summary.valve_facts(found))),
        page.section("Conditions", page.table(headings, rows)),
        page.section("Installed", _plots(found), page.facts(summary.further_facts(found))),
        page.section("Rules", page.table(("Result", "Rule", "Finding", "Remedy"), rules, (8, 15, 47, 30))),
        page.section("Assumptions", *map(page.note, summary.assumptions(found))),
    ]
    footer = "Sized by valvetwin, following IEC 60534. Confirm the choice with the valve's maker."
    return page.page(f"Sizing of {found.valve.service.tag}", found.datasheet.description, parts, footer)


def _plots(found: Study) -> Markup:
    unit, curve = summary.flow_unit(found), found.curve
    flows = unit.from_si(curve.flows)
    inherent = found.valve.capacities / found.valve.body.rated_kv * flows[-1]
    with plot.drawing(2.7, columns=2) as (figure, (left, right)):
        left.plot(PERCENTS, flows, color=page.INK, linewidth=1.4, label="installed")
        left.plot(PERCENTS, inherent, color=page.GREY, linewidth=0.9, linestyle="--", label="at a constant drop")
        right.plot(PERCENTS, curve.gains, color=page.INK, linewidth=1.4)
        if band := curve.working_gains(found.points):
            travels, gains = band
            low, high = 0.5 * gains.mean(), 1.5 * gains.mean()
            right.fill_between(travels, low, high, color=page.PALE, alpha=0.4, linewidth=0, label="mean gain ±50 %")
        for point in found.points:
            if point.travel is not None:
                spot = point.travel, unit.from_si(point.case.flow)
                left.plot(*spot, "o", color=page.INK, markersize=4)
                left.annotate(point.case.name, spot, (-5, 4), textcoords="offset points", size=plot.TEXT, ha="right")
                right.plot(point.travel, curve.gains[round(point.travel)], "o", color=page.INK, markersize=4)
        plot.label(left, "Travel, %", f"Flow, {unit.symbol}", "Characteristic")
        plot.label(right, "Travel, %", f"% of {found.points[-1].case.name} flow per %", "Gain")
        for axes in (left, right):
            axes.set(xlim=(0, 100), ylim=(0, None))
        plot.legend(figure)
        return plot.inline(figure, "The installed characteristic and its slope, with a dot at each condition.")
