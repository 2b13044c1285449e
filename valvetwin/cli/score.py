"""`valvetwin score`."""

import json
import math
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from valvetwin.cli.common import JsonOption, print_json
from valvetwin.cli.options import with_groups
from valvetwin.cli.testing import (
    ReportOption,
    TableOptions,
    check_outputs,
)
from valvetwin.errors import InputError

if TYPE_CHECKING:
    from valvetwin.files.table import Hints
    from valvetwin.scenarios.scoring.algorithm import Algorithm
    from valvetwin.scenarios.scoring.answer import Answer
    from valvetwin.scenarios.scoring.source import Source

_LABELS = ("labels.csv", "labels.tsv", "labels.xlsx")
_LONGEST_TIMEOUT = 86400


@with_groups
def score(
    *,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A data set, or real recordings with a labels.csv.")],
    algorithm: Annotated[
        str | None, typer.Option(metavar="FILE.py:FUNCTION", help="A Python function; MODULE:FUNCTION will do too.")
    ] = None,
    command: Annotated[
        str | None, typer.Option(metavar='"PROGRAM {trace}"', help="A program that reads a CSV and prints JSON.")
    ] = None,
    against: Annotated[
        Path | None, typer.Option(metavar="RESULT.json", help="An earlier result. A regression exits 1.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="RESULT.json", help="Save the result.")] = None,
    report: ReportOption = None,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="The time allowed for one case.")] = 60,
    workers: Annotated[int | None, typer.Option(metavar="N", min=1, help="Processes; else one a core.")] = None,
    labels: Annotated[Path | None, typer.Option(metavar="FILE", help="The labels, if not DIR/labels.csv.")] = None,
    table: TableOptions,
    as_json: JsonOption = False,
) -> None:
    """Score a diagnostic algorithm on labelled recordings: yours, or else valvetwin's own."""
    from valvetwin.files.saving import save_text
    from valvetwin.scenarios.cores import usable_cores
    from valvetwin.scenarios.scoring import comparison, result, runner, summary

    if not (math.isfinite(timeout) and 0 < timeout <= _LONGEST_TIMEOUT):
        raise InputError(f"--timeout must be above 0 and at most {_LONGEST_TIMEOUT} s, not {timeout:g}")
    chosen = _algorithm(algorithm, command)
    source = _source(folder, labels, table.hints())
    script = Path(algorithm.rpartition(":")[0]) if algorithm else None
    _check_outputs({"--out": out, "--report": report}, [*source.files, against, script])
    earlier = comparison.read_earlier(against, source) if against else None
    answers = runner.answers(chosen, source.recordings(), timeout, min(workers or usable_cores(), len(source.keys)))
    scored = result.build(source, chosen.name, _with_progress(answers, len(source.keys)))
    if earlier:
        scored["against"] = comparison.compare(scored, earlier)
    if out:
        save_text(out, json.dumps(scored, indent=1, allow_nan=False) + "\n")
    if report:
        from valvetwin.scenarios.scoring.report import render

        save_text(report, render(scored))
    if as_json:
        print_json(scored)
    else:
        print(summary.describe(scored))
    if earlier and scored["against"]["regression"]:
        raise typer.Exit(1)


def _algorithm(function: str | None, command: str | None) -> "Algorithm":
    from valvetwin.scenarios.scoring.algorithm import BUILT_IN, Command, Function

    if function is not None and command is not None:
        raise InputError("give --algorithm or --command, not both")
    if function is not None:
        return Function.parse(function)
    return BUILT_IN if command is None else Command.parse(command)


def _source(folder: Path, labels: Path | None, hints: "Hints") -> "Source":
    from valvetwin.files.table import Hints
    from valvetwin.scenarios.scoring.folder import from_labels
    from valvetwin.scenarios.scoring.source import from_dataset

    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder")
    if not labels and (folder / "manifest.json").is_file():
        if hints != Hints():
            raise InputError(f"{folder}: is a data set; --column and the other table flags are for real recordings")
        return from_dataset(folder)
    if not (labels := labels or next((folder / name for name in _LABELS if (folder / name).is_file()), None)):
        raise InputError(f"{folder}: has neither a data set's manifest.json nor a labels.csv; give --labels FILE")
    return from_labels(labels, folder, hints)


def _check_outputs(outputs: dict[str, Path | None], inputs: Iterable[Path | None]) -> None:
    read = {path.resolve() for path in inputs if path}
    for flag, path in outputs.items():
        if path and path.resolve() in read:
            raise InputError(f"{flag} {path} is a file that this run reads; name another file")
    check_outputs(Path(os.devnull), outputs)


def _with_progress(answers: Iterable["Answer"], total: int) -> list["Answer"]:
    from rich.console import Console
    from rich.progress import track

    console = Console(stderr=True)
    return list(track(answers, "Scoring", total, console=console, transient=True, disable=not sys.stderr.isatty()))
