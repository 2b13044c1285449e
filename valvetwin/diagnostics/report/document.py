"""What the report says, and in which order."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from valvetwin.diagnostics import analysis
from valvetwin.diagnostics.findings import Finding, diagnose
from valvetwin.diagnostics.history import Entry, History
from valvetwin.diagnostics.history.trend import Limits, trends
from valvetwin.diagnostics.kinds import evaluate
from valvetwin.diagnostics.report import past, responses, signature, tables
from valvetwin.diagnostics.trace import Trace
from valvetwin.errors import InputError
from valvetwin.files import page

_HEADINGS = {
    "signature": "Signature",
    "step": "Step response",
    "deadband": "Dead band",
    "error-band": "Dynamic error band",
}
_FOOTER = "Made by valvetwin from the recordings and the nameplate alone. Pressures are gauge; travel is percent open."


def render(
    now: Mapping[str, Trace],
    baseline: Mapping[str, Trace],
    findings: Sequence[Finding],
    history: History | None = None,
    *,
    notes: Sequence[str] = (),
    limits: Limits | None = None,
) -> str:
    """The page for one valve's tests, which are keyed by kind. `notes` go under the findings."""
    if not now:
        raise InputError("there is no test to report on")
    kinds = [kind for kind in _HEADINGS if kind in now] + [kind for kind in now if kind not in _HEADINGS]
    plate = now[kinds[0]].nameplate
    results = {kind: evaluate(now[kind]) for kind in kinds}
    earlier = {kind: evaluate(baseline[kind]) for kind in kinds if kind in baseline}
    entries = history.entries(plate.tag) if history and plate.tag else []
    measured = [trend for trend in trends(entries, limits) if trend.points]
    remarks = [*notes, *_signature_notes(now, baseline)]
    verdict = [*_findings(findings, results, bool(earlier)), past.forecast(measured)]
    parts = [
        page.section("Findings", *verdict, *map(page.note, remarks)),
        page.section("Nameplate", tables.nameplate(plate)),
        *(_test(kind, now[kind], baseline.get(kind), results[kind], earlier.get(kind)) for kind in kinds),
        past.section(entries, measured),
    ]
    subtitle = f"Valve diagnostic report, made {datetime.now(UTC):%Y-%m-%d %H:%M} UTC"
    return page.page(plate.tag or "Untagged valve", subtitle, parts, _FOOTER)


def render_latest(history: History, tag: str, limits: Limits | None = None) -> str:
    """The page for a tag's newest test of each kind, against its baselines."""
    entries = history.of_tag(tag)
    newest = {entry.kind: entry for entry in entries}
    marked = {entry.kind: entry for entry in entries if entry.baseline and entry is not newest[entry.kind]}
    now, baseline = ({kind: history.trace(entry.id) for kind, entry in each.items()} for each in (newest, marked))
    notes = [f"{name}: {_dated(each)}." for name, each in (("Tests", newest), ("Baselines", marked)) if each]
    return render(now, baseline, diagnose(now, baseline), history, notes=notes, limits=limits)


def _dated(entries: Mapping[str, Entry]) -> str:
    days: dict[str, list[str]] = {}
    for kind, entry in entries.items():
        days.setdefault(f"{entry.time:%Y-%m-%d}", []).append(kind)
    return "; ".join(f"{', '.join(kinds)} of {day}" for day, kinds in days.items())


def _heading(kind: str) -> str:
    return _HEADINGS.get(kind, kind.replace("-", " ").capitalize())


def _findings(findings: Sequence[Finding], results: Mapping[str, Mapping[str, Any]], compared: bool) -> list[str]:
    unpassed = [
        page.callout(f"{_heading(kind)} test {result['outcome']}", [f"Cause: {cause}."], "warning")
        for kind, result in results.items()
        if (cause := result["abort_cause"] or result["failure"])
    ]
    named = [
        page.callout(
            f"{rank}. {each.severity.capitalize()}: {each.fault}",
            [each.evidence, page.join([page.strong("What to do:"), each.action])],
            each.severity,
        )
        for rank, each in enumerate(findings, 1)
    ]
    verdict = (
        "Nothing in these tests has moved past its threshold since the baseline."
        if compared
        else "There is no baseline to compare with, so a change such as grown friction would not be seen."
    )
    return [*named, *unpassed] or [page.callout("No findings", [verdict])]


def _signature_notes(now: Mapping[str, Trace], baseline: Mapping[str, Trace]) -> list[str]:
    if "signature" not in now:
        return []
    try:
        return analysis.analyze(now["signature"], baseline.get("signature")).notes
    except InputError as error:
        return [f"The signatures were not compared: {error}."]


def _test(kind: str, trace: Trace, then: Trace | None, result: dict[str, Any], earlier: dict[str, Any] | None) -> str:
    plots: list[str]
    if trace.time.size < 2:
        plots = [page.note("The recording is too short to plot.")]
    elif kind == "signature":
        plots = list(signature.plots(trace, then, result))
    else:
        plots = list(responses.plots(kind, trace, then))
    figures = page.join([tables.comparison(result, earlier), *tables.gaps(result)])
    # The signature's figures may stay on the first sheet, under the findings, though its plot does not fit there.
    opening = [figures, plots[0]] if kind == "signature" else [page.join([figures, plots[0]])]
    return page.section(_heading(kind), *opening, *plots[1:], tables.steps(result))
