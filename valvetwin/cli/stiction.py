"""`valvetwin stiction`."""

from pathlib import Path
from typing import Annotated

import typer

from valvetwin.cli.common import JsonOption, print_json
from valvetwin.cli.options import with_groups
from valvetwin.cli.testing import ReportOption, TableOptions, check_outputs
from valvetwin.errors import InputError


@with_groups
def stiction(
    *,
    trend: Annotated[
        Path, typer.Argument(metavar="TREND", help="A CSV or xlsx with op and pv columns; time and sp are optional.")
    ],
    loop_type: Annotated[
        str | None,
        typer.Option("--type", metavar="TYPE", help="flow, level, pressure, temperature, concentration or other."),
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="F.png|F.svg", help="Draw the evidence.")] = None,
    report: ReportOption = None,
    table: TableOptions,
    as_json: JsonOption = False,
) -> None:
    """Judge from a loop's OP and PV history whether it oscillates, whether its valve sticks, and by how much."""
    from valvetwin.diagnostics.stiction import read_trend, readout, verdict
    from valvetwin.files.saving import save_text

    if plot and plot.suffix.lower() not in (".png", ".svg"):
        raise InputError(f"--plot {plot}: name a .png or .svg file")
    for flag, path in (("--plot", plot), ("--report", report)):
        if path and path.resolve() == trend.resolve():
            raise InputError(f"{flag} {path} is the trend; name another file")
    check_outputs(trend, {"--plot": plot, "--report": report})
    read = read_trend(trend, table.hints())
    study = verdict.study(read.op, read.pv, read.time, read.setpoint, loop_type)
    if plot or report:
        from valvetwin.diagnostics.stiction import figure

        if plot:
            figure.save_plot(study, plot)
        if report:
            save_text(report, figure.report(study, trend.name))
    if as_json:
        print_json(study.result)
    else:
        print(readout.describe(study.result))
