"""`valvetwin history`."""

import re
from collections.abc import Sequence
from dataclasses import astuple, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from valvetwin import units
from valvetwin.cli import testing
from valvetwin.cli.common import DataDirOption, JsonOption, data_directory, print_json
from valvetwin.cli.options import with_groups
from valvetwin.errors import InputError
from valvetwin.files.columns import aligned

if TYPE_CHECKING:
    from valvetwin.diagnostics.history import Entry, History
    from valvetwin.diagnostics.history.trend import Limits

app = typer.Typer(rich_markup_mode=None)

Number = Annotated[int, typer.Argument(metavar="NUMBER", help="The test's number in the list.")]
Tag = Annotated[str, typer.Argument(metavar="TAG", help="The valve.")]
FrictionLimit = Annotated[
    float | None, typer.Option(metavar="FACTOR", help="Factor on the baseline's friction, up or down. Default 1.3.")
]
DeadBandLimit = Annotated[
    float | None, typer.Option(metavar="PERCENT", help="Of span. Default 1, or twice the baseline's if that is more.")
]
BenchSetLimit = Annotated[
    float | None, typer.Option(metavar="PERCENT", help="Shift of the low end, of the bench span. Default 3.")
]


@app.callback(invoke_without_command=True)
def history(context: typer.Context, data_dir: DataDirOption = None, as_json: JsonOption = False) -> None:
    """Keep tests and baselines, and follow their trends. Alone, it lists them."""
    if context.invoked_subcommand is None:
        list_tests(None, data_dir, as_json)
    elif as_json or getattr(context.get_parameter_source("data_dir"), "name", "") == "COMMANDLINE":
        raise InputError(f"put --data-dir and --json after '{context.invoked_subcommand}'")


@app.command("list")
def list_tests(
    tag: Annotated[str | None, typer.Argument(metavar="[TAG]", help="Only this valve.")] = None,
    data_dir: DataDirOption = None,
    as_json: JsonOption = False,
) -> None:
    """List the tests kept, oldest first."""
    store = _open(data_dir)
    entries = store.entries() if tag is None else store.of_tag(tag)
    if as_json:
        print_json({"tests": [entry.as_json() for entry in entries]})
    elif entries:
        _print_table([("No.", "Tag", "Date (UTC)", "Test", "Result"), *map(_cells, entries)])
    else:
        print(f"No tests are kept in {store.path}.")


@app.command()
def show(
    number: Number,
    out: Annotated[Path | None, typer.Option(metavar="TRACE.csv", help="Save its recording.")] = None,
    data_dir: DataDirOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show one test's result."""
    from valvetwin.diagnostics import quantities, tracefile

    store = _open(data_dir)
    entry = store.entry(number)
    if out:
        tracefile.write_trace(store.trace(number), _not_the_history(out, store))
    if as_json:
        print_json(entry.as_json())
        return
    rows = list(zip(("No.", "Tag", "Date (UTC)", "Test"), _cells(entry), strict=False))
    rows += [(quantities.title(k), quantities.show(k, v)) for k, v in quantities.figures(entry.result).items()]
    rows += [(f"{quantities.title(key)}, not measured", why) for key, why in entry.result.get("reasons", {}).items()]
    rows += [("Step", quantities.headline(step, 8)) for step in entry.result.get("steps") or []]
    rows += [("Finding", f"{each['fault']}: {each['evidence']}") for each in entry.result.get("findings", [])]
    _print_table(rows)


@app.command()
def baseline(number: Number, data_dir: DataDirOption = None, as_json: JsonOption = False) -> None:
    """Make a test the baseline of its tag and kind."""
    store = _open(data_dir)
    store.set_baseline(number)
    entry = store.entry(number)
    _say(f"Test {number} is the {entry.kind} baseline of {entry.tag}.", entry.as_json(), as_json)


@app.command()
def export(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new file, such as valves.sqlite.")],
    tag: Annotated[str | None, typer.Option("--tag", metavar="TAG", help="Only this valve.")] = None,
    data_dir: DataDirOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write the tests, with their traces and baselines, to one file."""
    store = _open(data_dir)
    if tag is not None:
        store.of_tag(tag)
    count = store.export(file, tag)
    _say(f"Tests written to {file}: {count}.", {"exported": count}, as_json)


@app.command("import")
@with_groups
def import_tests(
    *,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An export, or anyone's signature as CSV or xlsx.")],
    tag: Annotated[
        str | None, typer.Option("--tag", metavar="TAG", help="A trace's valve. Else from its header.")
    ] = None,
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="When a trace was recorded.")] = None,
    as_baseline: Annotated[bool, typer.Option("--baseline", help="Make the trace the baseline.")] = False,
    area: Annotated[str | None, typer.Option(metavar="QUANTITY", help="Actuator area, such as '100 in2'.")] = None,
    travel: Annotated[str | None, typer.Option(metavar="QUANTITY", help="Rated travel, such as '38 mm'.")] = None,
    table: testing.TableOptions,
    data_dir: DataDirOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add an export's tests, or one trace. What is already kept is not added again."""
    from valvetwin.diagnostics import kinds, tracefile
    from valvetwin.diagnostics.history.database import is_database

    store = _open(data_dir)
    if is_database(file):
        if any((tag, date, as_baseline, area, travel, *astuple(table))):
            raise InputError(f"{file} is an export, and is imported as it stands; the options describe a trace")
        added, known = store.merge(file)
        _say(f"Tests added: {added}. Already kept: {known}.", {"added": added, "already_kept": known}, as_json)
        return
    size = testing.positive("--area", area, units.AREA), testing.positive("--travel", travel, units.LENGTH)
    trace = tracefile.read_trace(file, *size, table.hints())
    trace = replace(trace, nameplate=replace(trace.nameplate, tag=(tag or "").strip() or trace.nameplate.tag))
    entry = store.entry(store.save(trace, kinds.evaluate(trace), as_baseline, _moment(date)))
    gaps = [f"Not measured: {reason}." for reason in dict.fromkeys(entry.result.get("reasons", {}).values())]
    _say(" ".join([f"Kept as test {entry.id} of {entry.tag}.", *gaps]), entry.as_json(), as_json)


@app.command()
def trend(
    tag: Tag,
    friction_limit: FrictionLimit = None,
    dead_band_limit: DeadBandLimit = None,
    bench_set_limit: BenchSetLimit = None,
    data_dir: DataDirOption = None,
    as_json: JsonOption = False,
) -> None:
    """Say when friction, dead band and bench set will cross a limit."""
    from valvetwin.diagnostics.history.trend import trends

    limits = _limits(friction_limit, dead_band_limit, bench_set_limit)
    found = trends(_open(data_dir).of_tag(tag), limits)
    if as_json:
        print_json({"tag": tag, "trends": [each.as_json() for each in found]})
    else:
        _print_table([("", "Latest", "Limits", "Outlook"), *(each.cells() for each in found)])


@app.command()
def report(
    tag: Tag,
    out: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Default: report-TAG.html.")] = None,
    friction_limit: FrictionLimit = None,
    dead_band_limit: DeadBandLimit = None,
    bench_set_limit: BenchSetLimit = None,
    data_dir: DataDirOption = None,
) -> None:
    """Write the report of a valve's newest tests, against its baselines."""
    from valvetwin.diagnostics.report import render_latest
    from valvetwin.files.saving import save_text

    store = _open(data_dir)
    # A tag may hold a slash or, with the prefix left off, be a name that Windows reserves.
    path = _not_the_history(out or Path(f"report-{re.sub(r'[^A-Za-z0-9-]', '_', tag)[:100]}.html"), store)
    save_text(path, render_latest(store, tag, _limits(friction_limit, dead_band_limit, bench_set_limit)))
    print(f"Wrote {path}.")


@app.command()
def delete(
    numbers: Annotated[list[int], typer.Argument(metavar="NUMBER...", help="The tests' numbers in the list.")],
    force: Annotated[bool, typer.Option("--force", help="Even a baseline.")] = False,
    data_dir: DataDirOption = None,
    as_json: JsonOption = False,
) -> None:
    """Delete tests: all of those named, or none."""
    _open(data_dir).delete(numbers, force)
    _say(f"Tests deleted: {len(set(numbers))}.", {"deleted": sorted(set(numbers))}, as_json)


def _open(data_dir: Path | None) -> "History":
    from valvetwin.diagnostics.history import History

    return History(data_directory(data_dir))


def _not_the_history(path: Path, store: "History") -> Path:
    if path.resolve() == store.path.resolve():
        raise InputError(f"--out {path} is the history itself; name another file")
    return path


def _limits(friction: float | None, dead_band: float | None, bench_set: float | None) -> "Limits":
    from valvetwin.diagnostics.history.trend import Limits

    given = {"friction": friction, "dead_band": dead_band, "bench_set": bench_set}
    for name, value in given.items():
        least = int(name == "friction")
        if value is not None and not least < value <= 100:
            raise InputError(f"--{name.replace('_', '-')}-limit must be above {least}, and at most 100")
    return Limits(**{name: value for name, value in given.items() if value is not None})


def _moment(date: str | None) -> datetime:
    if date is None:
        raise InputError("give --date, the day on which the trace was recorded, such as 2024-03-18")
    try:
        moment = datetime.fromisoformat(date.strip())
    except ValueError:
        raise InputError(f"--date: cannot read {date!r}; write it like 2024-03-18 or 2024-03-18T14:30+01:00") from None
    moment = moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    if moment.year < 1970 or (moment - datetime.now(UTC)).days > 0:
        raise InputError(f"--date {date}: must lie between 1970 and today")
    return moment


def _cells(entry: "Entry") -> tuple[str, ...]:
    from valvetwin.diagnostics.quantities import headline

    kind = entry.kind + " (baseline)" * entry.baseline
    return str(entry.id), entry.tag, f"{entry.time:%Y-%m-%d %H:%M}", kind, headline(entry.result)


def _print_table(rows: Sequence[Sequence[str]]) -> None:
    for line in aligned(rows, gap=2):
        _say(line, None, False)


def _say(text: str, result: object, as_json: bool) -> None:
    if as_json:
        print_json(result)
    else:  # an imported file's words must not steer the terminal
        print("".join(char if char.isprintable() else "?" for char in text))
