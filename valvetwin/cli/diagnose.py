"""`valvetwin analyze` and `valvetwin diagnose`."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from valvetwin import units
from valvetwin.cli.common import DataDirOption, JsonOption, PlantArgument, data_directory, load_plant, print_json
from valvetwin.cli.options import with_groups
from valvetwin.cli.testing import (
    FaultOption,
    ReportOption,
    TableOptions,
    ThresholdOption,
    check_outputs,
    parse_faults,
    parse_limits,
    positive,
)
from valvetwin.errors import InputError

if TYPE_CHECKING:
    from valvetwin.diagnostics.findings import Finding
    from valvetwin.diagnostics.history import History
    from valvetwin.diagnostics.trace import Trace
    from valvetwin.emulator.plant import Plant
    from valvetwin.files.table import Hints

Tests = dict[str, "Trace"]


@with_groups
def analyze(
    *,
    trace: Annotated[
        Path, typer.Argument(metavar="TRACE", help="A CSV or xlsx with time, travel and pressure columns.")
    ],
    area: Annotated[
        str | None, typer.Option(metavar="QUANTITY", help="Actuator area, such as '100 in2'. Else from the header.")
    ] = None,
    travel: Annotated[
        str | None, typer.Option(metavar="QUANTITY", help="Rated travel, such as '38 mm'. Else from the header.")
    ] = None,
    baseline: Annotated[
        Path | None, typer.Option(metavar="TRACE", help="An earlier test to compare with. Findings exit 1.")
    ] = None,
    report: ReportOption = None,
    threshold: ThresholdOption = None,
    table: TableOptions,
    as_json: JsonOption = False,
) -> None:
    """Measure a signature, ours or anyone's, and name its faults. Reads the traces of our other tests too."""
    from valvetwin.diagnostics import analysis, findings, kinds, readout, summary, tracefile

    size = positive("--area", area, units.AREA), positive("--travel", travel, units.LENGTH)
    hints = table.hints()
    limits = parse_limits(threshold)
    if report and report.resolve() in (trace.resolve(), baseline and baseline.resolve()):
        raise InputError(f"--report {report} is a trace; name another file")
    now = tracefile.read_trace(trace, *size, hints)
    then = _read_baseline(baseline, size, hints) if baseline else None
    kind = now.test or "signature"
    if then and (other := then.test or "signature") != kind:
        raise InputError(f"the trace is of a {kind} test and the baseline of a {other} test")
    before = {kind: then} if then else {}
    if kind == "signature":
        measured = analysis.analyze(now, then, limits)
        found, result, text = measured.findings, asdict(measured), summary.describe_analysis(measured)
    else:
        found = findings.diagnose({kind: now}, before, limits)
        earlier = kinds.evaluate(then) if then else None
        result = kinds.evaluate(now) | {"findings": [asdict(each) for each in found], "compared": bool(then)}
        result, text = result | {"baseline": earlier}, readout.describe(result, earlier)
    if report:
        _write_report(report, {kind: now}, before, found)
    _show(result, text, as_json)
    if baseline and found:
        raise typer.Exit(1)


def diagnose(
    plant: PlantArgument,
    tag: Annotated[str, typer.Argument(metavar="TAG", help="The valve to test.")],
    fault: FaultOption = None,
    report: ReportOption = None,
    threshold: ThresholdOption = None,
    data_dir: DataDirOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run the signature, step, stroke-time and air-leak tests, as they suit, and name the faults. Findings exit 1."""
    from valvetwin.diagnostics import capacity, findings, kinds, summary
    from valvetwin.diagnostics.history import History
    from valvetwin.scenarios import bench

    faults, limits = parse_faults(fault or []), parse_limits(threshold)
    check_outputs(Path(plant), {"--report": report})
    loaded = load_plant(plant, lambda source: bench.needed_for(source, tag))
    for name, value in faults.items():
        loaded[tag].inject(name, value)
    history = History(data_directory(data_dir))
    stored = history.baselines(tag)
    refused = bench.battery(loaded[tag])
    now = {kind: bench.record(loaded, tag, kind) for kind, reason in refused.items() if not reason}
    baseline, sources = _baselines(loaded, tag, now, stored)
    found = findings.diagnose(now, baseline, limits)
    notes = [
        f"Compared with {words}: {', '.join(chosen)}."
        for source, words in (("stored", "the stored baseline"), ("fault-free", "the same valve without faults"))
        if (chosen := [kind for kind in now if sources[kind] == source])
    ]
    notes += [f"The {kind} test was left out: {reason}." for kind, reason in refused.items() if reason]
    notes += capacity.gaps(now["signature"]) if "signature" in now else []
    if report:
        _write_report(report, now, baseline, found, history, notes)
    result: dict[str, object] = {"tag": tag, "findings": [asdict(each) for each in found], "baseline": sources}
    result["tests"] = {kind: kinds.evaluate(trace) for kind, trace in now.items()} if as_json else {}
    _show(result, summary.describe_diagnosis(tag, found, notes), as_json)
    if found:
        raise typer.Exit(1)


def _baselines(plant: "Plant", tag: str, now: Tests, stored: Tests) -> tuple[Tests, dict[str, str]]:
    """For each test the stored baseline if it fits, or else a recording of the valve as built; and which it was."""
    from valvetwin.diagnostics.verdict import same_actuator
    from valvetwin.emulator.plant import Plant
    from valvetwin.scenarios import bench

    source = plant.source
    sound = Plant(replace(source, entries=tuple(replace(entry, faults={}) for entry in source.entries)))
    kept = {kind for kind in now if kind in stored and same_actuator(now[kind].nameplate, stored[kind].nameplate)}
    baseline = {kind: stored[kind] if kind in kept else bench.record(sound, tag, kind) for kind in now}
    return baseline, {kind: "stored" if kind in kept else "fault-free" for kind in now}


def _write_report(
    path: Path,
    now: Tests,
    baseline: Tests,
    found: "list[Finding]",
    history: "History | None" = None,
    notes: Sequence[str] = (),
) -> None:
    from valvetwin.diagnostics.report import render
    from valvetwin.files.saving import save_text

    save_text(path, render(now, baseline, found, history, notes=notes))


def _read_baseline(path: Path, size: tuple[float | None, float | None], hints: "Hints") -> "Trace":
    """The flags describe the trace. The baseline may come from another tool, so it takes them only if it must."""
    from valvetwin.diagnostics.tracefile import read_trace

    try:
        return read_trace(path, *size)
    except InputError:
        return read_trace(path, *size, hints)


def _show(result: object, text: str, as_json: bool) -> None:
    if as_json:
        print_json(result)
    else:
        print(text)
