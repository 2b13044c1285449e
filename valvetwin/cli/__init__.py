"""The `valvetwin` command. Commands import what they need when they run, so that `--help` is instant."""

import io
import os
import sys
from typing import Annotated

import typer

from valvetwin.cli import (
    check,
    dataset,
    diagnose,
    faults,
    history,
    init,
    iolist,
    run,
    score,
    serve,
    size,
    stiction,
    test,
)
from valvetwin.cli.output import delivered
from valvetwin.errors import InputError

app = typer.Typer(
    help="A digital twin of the control valve and its smart positioner.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"valvetwin {version('valvetwin')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


# The list of commands cuts off a first sentence that does not fit its line, so a long one needs a `short_help`.
app.command()(serve.serve)
app.command()(init.init)
app.command()(init.schema)
app.command()(run.run)
app.command(short_help="Validate a plant, and warn of engineering mistakes.")(check.check)
app.command()(size.size)
app.command("map")(iolist.io_map)
app.command()(faults.faults)
app.command()(test.test)
app.command()(diagnose.analyze)
app.command(short_help="Run the tests that suit a valve, and name its faults.")(diagnose.diagnose)
app.command(short_help="Judge from a loop's OP and PV whether its valve sticks.")(stiction.stiction)
app.command(short_help="Score a diagnostic algorithm on labelled recordings.")(score.score)
app.command(short_help="Make labelled recordings of faulty and healthy valves.")(dataset.dataset)
app.add_typer(history.app, name="history")


def _prepare(stream: object) -> None:
    """A file or pipe gets UTF-8, where Windows would pick a code page that loses tags and units' signs."""
    if isinstance(stream, io.TextIOWrapper):
        chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
        stream.reconfigure(encoding=stream.encoding if chosen else "utf-8", errors="replace")


def main() -> None:
    """Run a command. Bad input ends in one message on standard error and exit status 2."""
    _prepare(sys.stdout)
    _prepare(sys.stderr)
    try:
        with delivered():
            app(prog_name="valvetwin")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
