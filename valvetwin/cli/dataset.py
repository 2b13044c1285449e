"""`valvetwin dataset`."""

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from valvetwin.cli.common import JsonOption, print_json
from valvetwin.errors import InputError, suggest
from valvetwin.files.shipped import shipped_configs

_INTERRUPTED = 130
_LOG_INTERVAL = 10.0
_READY = "starter, signatures, signature-pairs, steps, stiction, damadics and damadics-loops"


def dataset(
    campaign: Annotated[str, typer.Argument(metavar="CAMPAIGN", help=f"A campaign file, or one of {_READY}.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new folder, or an unfinished data set to resume.")],
    cases: Annotated[int | None, typer.Option(min=1, max=10**7, help="In place of the campaign's number.")] = None,
    seed: Annotated[int | None, typer.Option(min=0, max=10**15, help="In place of the campaign's seed.")] = None,
    workers: Annotated[int | None, typer.Option(min=1, max=61, help="Processes; by default one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Make labelled recordings of faulty and healthy valves, as a campaign describes them."""
    from valvetwin.scenarios.campaign.dataset import load_dataset
    from valvetwin.scenarios.campaign.generate import generate
    from valvetwin.scenarios.campaign.sheet import load_campaign

    if workers and scheduler:
        raise InputError("give either --workers or --scheduler: a cluster has its own workers")
    loaded = load_campaign(_find(campaign), cases, seed)
    try:
        with _progress(loaded.cases) as progress:
            made = generate(loaded, out, workers=workers, scheduler=scheduler, progress=progress)
    except KeyboardInterrupt:
        print("Interrupted. Run the same command again to resume.", file=sys.stderr)
        raise typer.Exit(_INTERRUPTED) from None
    labels = dict(Counter(case.label for case in load_dataset(out)).most_common())
    if as_json:
        print_json({"out": str(out), "kind": loaded.record.type, "cases": loaded.cases, "made": made, "labels": labels})
        return
    earlier = f", {loaded.cases - made:,} of them from an earlier run" if made < loaded.cases else ""
    print(f"{out}: {loaded.cases:,} {loaded.record.type} recording{'s' * (loaded.cases > 1)}{earlier}")
    for label, count in labels.items():
        print(f"{count:8,}  {label}")


def _find(name: str) -> Path:
    if Path(name).is_file() or Path(name).suffix:
        return Path(name)
    shipped = {path.stem: path for path in sorted((shipped_configs() / "campaigns").glob("*.yaml"))}
    if name not in shipped:
        raise InputError(f"{name}: is neither a file nor a ready campaign; {suggest(name, shipped)}")
    return shipped[name]


@contextmanager
def _progress(total: int) -> Iterator[Callable[[int], None]]:
    """A bar on a terminal, and a line now and then in a log."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console, logged = Console(stderr=True), -_LOG_INTERVAL

    def log(done: int) -> None:
        nonlocal logged
        if done == total or time.monotonic() - logged >= _LOG_INTERVAL:
            logged = time.monotonic()
            print(f"{done:,} of {total:,} cases", file=sys.stderr, flush=True)

    if not console.is_terminal:
        yield log
        return
    with Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=console, transient=True) as bar:
        task = bar.add_task("Cases", total=total)
        yield lambda done: bar.update(task, completed=done)
