"""The options that the diagnostic commands share, and their checks."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from valvetwin import units
from valvetwin.errors import InputError

if TYPE_CHECKING:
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
FaultOption = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME[=VALUE]", help="Inject a fault first, such as packing-friction=3. Repeatable."),
]
ReportOption = Annotated[Path | None, typer.Option(metavar="F.html", help="Write a report.")]
ThresholdOption = Annotated[
    list[str] | None, typer.Option(metavar="NAME=VALUE", help="Change a threshold, such as friction=1.5. Repeatable.")
]


@dataclass(frozen=True)
class TableOptions:
    """How to read a table that another tool wrote. A command takes it through `with_groups`."""

    column: ColumnOption = None
    unit: UnitOption = None
    decimal: DecimalOption = None
    date_order: DateOrderOption = None
    encoding: EncodingOption = None
    sheet: SheetOption = None

    def hints(self) -> "Hints":
        from valvetwin.files.table import Hints

        columns, given_units = Hints.pairs("--column", self.column), Hints.pairs("--unit", self.unit)
        return Hints(columns, given_units, self.decimal, self.date_order, self.encoding, self.sheet)


def parse_faults(options: list[str]) -> dict[str, str | None]:
    faults: dict[str, str | None] = {}
    for option in options:
        name, _, value = (part.strip() for part in option.partition("="))
        if name in faults:
            raise InputError(f"--fault {name} is given twice; give each fault once")
        faults[name] = value or None
    return faults


def parse_limits(options: list[str] | None) -> dict[str, float]:
    from valvetwin.diagnostics.findings.thresholds import parse_thresholds
    from valvetwin.files.table import Hints

    return parse_thresholds(Hints.pairs("--threshold", options))


def positive(flag: str, text: str | None, kind: units.Kind) -> float | None:
    if text is None:
        return None
    try:
        value = units.parse_quantity(text, kind)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None
    if value <= 0:
        raise InputError(f"{flag}: must be above zero, like {kind.example}")
    return value


def check_outputs(plant: Path, outputs: dict[str, Path | None]) -> None:
    """Before the test, so that a slip neither destroys a file nor leaves a test in the history."""
    taken = {plant.resolve(): "the plant file"}
    for flag, path in outputs.items():
        if path is None:
            continue
        if path.resolve() in taken:
            raise InputError(f"{flag} {path} is {taken[path.resolve()]}; name another file")
        if path.is_dir() or not path.parent.is_dir():
            why = "it is a folder" if path.is_dir() else "there is no such folder"
            raise InputError(f"{flag}: cannot write {path}: {why}")
        taken[path.resolve()] = f"also given to {flag}"
