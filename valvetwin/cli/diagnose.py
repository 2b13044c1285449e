"""`valvetwin test` and `valvetwin analyze`."""

from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from valvetwin import units
from valvetwin.cli.common import JsonOption, PlantArgument, load_plant, print_json
from valvetwin.errors import InputError

if TYPE_CHECKING:
    from valvetwin.diagnostics.analysis import Analysis
    from valvetwin.diagnostics.deadband import DeadBand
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


class Kind(StrEnum):
    SIGNATURE = "signature"
    DEADBAND = "deadband"


def test(
    kind: Annotated[Kind, typer.Argument(metavar="KIND", help="signature or deadband.")],
    plant: PlantArgument,
    tag: Annotated[str, typer.Argument(metavar="TAG", help="The valve to test.")],
    fault: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME[=VALUE]", help="Inject a fault first, such as packing-friction=3. Repeatable."),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="TRACE.csv", help="Save the recording.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Run a test on one valve, offline and at full speed."""
    from valvetwin.diagnostics import analysis, summary, tracefile
    from valvetwin.scenarios import bench

    faults = _faults(fault or [])
    if out and out.exists() and Path(plant).exists() and out.samefile(plant):
        raise InputError(f"--out {out} is the plant file; name another file for the trace")
    loaded = load_plant(plant)
    valve = loaded[tag]
    for name, value in faults.items():
        valve.inject(name, value)
    result: Analysis | DeadBand
    if kind is Kind.SIGNATURE:
        trace = bench.record_signature(loaded, tag)
        result = analysis.analyze(trace)
        text = summary.describe_analysis(result)
    else:
        result, trace = bench.measure_dead_band(loaded, tag)
        text = summary.describe_dead_band(result, tag)
    if out:
        tracefile.write_trace(trace, out)
    _show(result, text, as_json)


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


def _faults(options: list[str]) -> dict[str, str | None]:
    faults: dict[str, str | None] = {}
    for option in options:
        name, _, value = (part.strip() for part in option.partition("="))
        if name in faults:
            raise InputError(f"--fault {name} is given twice; give each fault once")
        faults[name] = value or None
    return faults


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


def _show(result: "Analysis | DeadBand", text: str, as_json: bool) -> None:
    if as_json:
        print_json(asdict(result))
    else:
        print(text)
