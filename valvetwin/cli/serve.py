"""`valvetwin serve`."""

from typing import Annotated

import typer

from valvetwin.cli.common import DEMO, PlantArgument, load_plant
from valvetwin.cli.options import with_groups
from valvetwin.cli.options.serving import ServingOptions
from valvetwin.errors import InputError

Faults = Annotated[
    list[str] | None, typer.Option("--fault", metavar="TAG:NAME[=VALUE]", help="Start with this fault; repeatable.")
]
LockStep = Annotated[
    bool, typer.Option("--lock-step", help="Stop the clock; POST /api/clock/advance then moves it on.")
]


@with_groups
def serve(
    *, plant: PlantArgument = DEMO, faults: Faults = None, lock_step: LockStep = False, options: ServingOptions
) -> None:
    """Run a plant in real time, and serve it."""
    from valvetwin.cli.serving import collecting_rarely, live_plant, run_until_stopped, stop_on_signals

    with stop_on_signals(), collecting_rarely():
        loaded = load_plant(plant)
        for given in faults or []:
            named, has_value, value = given.partition("=")
            tag, _, name = named.rpartition(":")
            if not tag:
                raise InputError(f"--fault {given}: name the valve too, like {loaded.valves[0].tag}:{given}")
            loaded[tag].inject(name, value if has_value else None)
        run_until_stopped(live_plant(loaded, options, lock_step), options)
