"""The `valvetwin` command. Commands import what they need when they run, so that `--help` is instant."""

import io
import sys

import typer

from valvetwin.cli import check, dataset, diagnose, faults, history, iolist, run, score, serve, size, stiction, test
from valvetwin.errors import InputError

app = typer.Typer(
    help="A digital twin of the control valve and its smart positioner.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


app.command()(serve.serve)
app.command()(run.run)
app.command()(check.check)
app.command()(size.size)
app.command("map")(iolist.io_map)
app.command()(faults.faults)
app.command()(test.test)
app.command()(diagnose.analyze)
app.command()(diagnose.diagnose)
app.command()(stiction.stiction)
app.command()(score.score)
app.command()(dataset.dataset)
app.add_typer(history.app, name="history")


def main() -> None:
    """Run a command. Bad input ends in one message on standard error and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy Windows code page lacks some of our units' signs
    try:
        app(prog_name="valvetwin")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
