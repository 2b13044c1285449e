"""`valvetwin size`."""

from pathlib import Path
from typing import Annotated

import typer

from valvetwin.cli.common import JsonOption, print_json
from valvetwin.errors import InputError


def size(
    datasheet: Annotated[Path, typer.Argument(metavar="DATASHEET", help="A sizing datasheet.")],
    report: Annotated[Path | None, typer.Option(metavar="F.html", help="Write a report with plots.")] = None,
    plant: Annotated[Path | None, typer.Option(metavar="OUT.yaml", help="Write the valve as a plant file.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Size a valve and its actuator, and apply the selection rules. Exits with status 1 if one fails."""
    from valvetwin.files.document import read_document
    from valvetwin.files.saving import save_text
    from valvetwin.sizing import result, summary, twin
    from valvetwin.sizing.study import study

    paths = [path.resolve() for path in (datasheet, report, plant) if path]
    if len(set(paths)) < len(paths):
        raise InputError("the datasheet, --report and --plant must be different files")
    found = study(read_document(datasheet))
    if report:
        from valvetwin.sizing.report import as_html

        save_text(report, as_html(found))
    if plant:
        save_text(plant, twin.plant_file(found))
    if as_json:
        print_json(result.as_json(found))
    else:
        print(summary.as_text(found))
    if found.failed:
        raise typer.Exit(1)
