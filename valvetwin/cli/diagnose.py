"""`valvetwin analyze`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from valvetwin import units
from valvetwin.cli.common import JsonOption, print_json
from valvetwin.errors import InputError

if TYPE_CHECKING:
    from valvetwin.diagnostics.analysis import Analysis
    from valvetwin.diagnostics.trace import Trace
    from valvetwin.files.table import Hints

ColumnOption = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=HEADING", help="Choose a column by its heading, or its number from 1. Repeatable."),
]
UnitOption = Annotated[
    list[str] | None, typer.Option(metavar="NAME=UNIT", help="A column's unit, where the file has none. Repeatable.")
]
DecimalOption = Annotated[str | None, typer.Option(metavar="point|comma", help="The file's decimal mark.")]
DateOrderOption = Annotated[str | None, typer.Option(metavar="dmy|mdy|ymd", help="How to read 01/02/2024.")]
EncodingOption = Annotated[str | None, typer.Option(metavar="NAME", help="The file's code page, such as cp1251.")]
SheetOption = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of an xlsx workbook.")]


def analyze(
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
        Path | None, typer.Option(metavar="TRACE", help="An earlier signature to compare with. Findings exit 1.")
    ] = None,
    column: ColumnOption = None,
    unit: UnitOption = None,
    decimal: DecimalOption = None,
    date_order: DateOrderOption = None,
    encoding: EncodingOption = None,
    sheet: SheetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Measure friction, bench set, spring rate and seat load from a signature, ours or anyone's."""
    from valvetwin.diagnostics import analysis, summary, tracefile
    from valvetwin.files.table import Hints

    size = _positive("--area", area, units.AREA), _positive("--travel", travel, units.LENGTH)
    hints = Hints(Hints.pairs("--column", column), Hints.pairs("--unit", unit), decimal, date_order, encoding, sheet)
    now = tracefile.read_trace(trace, *size, hints)
    result = analysis.analyze(now, _read_baseline(baseline, size, hints) if baseline else None)
    _show(result, summary.describe_analysis(result), as_json)
    if baseline and result.findings:
        raise typer.Exit(1)


def _read_baseline(path: Path, size: tuple[float | None, float | None], hints: "Hints") -> "Trace":
    """The flags describe the trace. The baseline may come from another tool, so it takes them only if it must."""
    from valvetwin.diagnostics.tracefile import read_trace

    try:
        return read_trace(path, *size)
    except InputError:
        return read_trace(path, *size, hints)


def _positive(flag: str, text: str | None, kind: units.Kind) -> float | None:
    if text is None:
        return None
    try:
        value = units.parse_quantity(text, kind)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None
    if value <= 0:
        raise InputError(f"{flag}: must be above zero, like {kind.example}")
    return value


def _show(result: "Analysis", text: str, as_json: bool) -> None:
    if as_json:
        print_json(asdict(result))
    else:
        print(text)
