"""`valvetwin test`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from valvetwin import units
from valvetwin.cli.common import DataDirOption, JsonOption, PlantArgument, data_directory, load_plant, print_json
from valvetwin.cli.testing import FaultOption, ReportOption, ThresholdOption, check_outputs, parse_faults, parse_limits
from valvetwin.errors import InputError

if TYPE_CHECKING:
    from valvetwin.diagnostics.history import History
    from valvetwin.diagnostics.kinds import Option
    from valvetwin.diagnostics.results import Result
    from valvetwin.diagnostics.trace import Trace


class Kind(StrEnum):
    SIGNATURE = "signature"
    STEP = "step"
    DEADBAND = "deadband"
    PARTIAL_STROKE = "partial-stroke"
    ERROR_BAND = "error-band"
    STROKE_TIME = "stroke-time"
    AIR_LEAK = "air-leak"
    CALIBRATION = "calibration"


def test(
    kind: Annotated[Kind, typer.Argument(metavar="KIND", help=f"{', '.join(Kind)}.")],
    plant: PlantArgument,
    tag: Annotated[str, typer.Argument(metavar="TAG", help="The valve to test.")],
    fault: FaultOption = None,
    sizes: Annotated[str | None, typer.Option(metavar="%,%,...", help="step: the sizes, such as 0.25,1,10.")] = None,
    size: Annotated[str | None, typer.Option(metavar="%", help="partial-stroke: how far; 10 if not given.")] = None,
    rate: Annotated[
        str | None, typer.Option(metavar="%/s", help="partial-stroke (0.25) and error-band (1): the ramp's speed.")
    ] = None,
    pause: Annotated[str | None, typer.Option(metavar="SECONDS", help="partial-stroke: wait at its end (5).")] = None,
    out: Annotated[Path | None, typer.Option(metavar="TRACE.csv", help="Save the recording.")] = None,
    report: ReportOption = None,
    threshold: ThresholdOption = None,
    data_dir: DataDirOption = None,
    no_save: Annotated[bool, typer.Option("--no-save", help="Keep the test out of the history.")] = False,
    as_baseline: Annotated[bool, typer.Option("--as-baseline", help="Compare later tests with this one.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Run a test on one valve, offline and at full speed. Exits 1 if it aborts, fails or differs from its baseline."""
    from valvetwin.diagnostics import kinds, readout, verdict
    from valvetwin.diagnostics.history import History
    from valvetwin.scenarios import bench

    if no_save and as_baseline:
        raise InputError("--as-baseline keeps the test in the history, so it cannot go with --no-save")
    faults, options = parse_faults(fault or []), _options(sizes, size, rate, pause)
    limits = parse_limits(threshold)
    kinds.settings_for(kind.value, options)
    check_outputs(Path(plant), {"--out": out, "--report": report})
    loaded = load_plant(plant, lambda source: bench.needed_for(source, tag))
    for name, value in faults.items():
        loaded[tag].inject(name, value)
    trace = bench.record(loaded, tag, kind.value, **options)

    history = History(data_directory(data_dir))
    baseline = None if as_baseline else _baseline(history, trace)
    result = verdict.judge(trace, baseline, limits)
    kept = not no_save and _keep(history, trace, result, as_baseline)
    if out:
        from valvetwin.diagnostics.tracefile import write_trace

        write_trace(trace, out)
    if report:
        _write_report(report, trace, baseline, result, history if kept or baseline else None)
    if as_json:
        print_json(result)
    else:
        print(readout.describe(result, kinds.evaluate(baseline) if baseline else None))
    if result["outcome"] != "passed":
        raise typer.Exit(1)


def _options(sizes: str | None, size: str | None, rate: str | None, pause: str | None) -> dict[str, "Option"]:
    given = {"size": (size, units.PERCENT), "rate": (rate, units.PERCENT_RATE), "pause": (pause, units.TIME)}
    options: dict[str, Option] = {
        name: _quantity(name, text, kind) for name, (text, kind) in given.items() if text is not None
    }
    if sizes is not None:
        options["sizes"] = [_quantity("sizes", text, units.PERCENT) for text in sizes.split(",")]
    return options


def _quantity(name: str, text: str, kind: units.Kind) -> float:
    """A bare number is in the unit that the flag's help names."""
    try:
        return float(text)
    except ValueError:
        try:
            return units.parse_quantity(text, kind)
        except InputError as error:
            raise InputError(f"--{name}: {error}") from None


def _baseline(history: "History", trace: "Trace") -> "Trace | None":
    from valvetwin.diagnostics.verdict import same_actuator

    try:
        stored = history.baselines(trace.nameplate.tag or "").get(trace.test or "")
    except InputError as error:
        _warn(f"no baseline was used: {error}")
        return None
    if stored and not same_actuator(trace.nameplate, stored.nameplate):
        _warn(f"the baseline of {trace.nameplate.tag} is of another actuator or positioner, and was not used")
        return None
    return stored


def _keep(history: "History", trace: "Trace", result: "Result", as_baseline: bool) -> bool:
    passed = result["outcome"] == "passed"
    if as_baseline and not passed:
        _warn("a test that did not pass is not made the baseline")
    try:
        history.save(trace, result, as_baseline and passed)
    except InputError as error:
        _warn(f"the test was not saved: {error}")
        return False
    return True


def _write_report(
    path: Path, trace: "Trace", baseline: "Trace | None", result: "Result", history: "History | None"
) -> None:
    from valvetwin.diagnostics.findings import Finding
    from valvetwin.diagnostics.report import render
    from valvetwin.files.saving import save_text

    kind, findings = result["test"], [Finding(**finding) for finding in result["findings"]]
    save_text(path, render({kind: trace}, {kind: baseline} if baseline else {}, findings, history))


def _warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)
