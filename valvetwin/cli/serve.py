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


@with_groups
def serve(*, plant: PlantArgument = DEMO, faults: Faults = None, options: ServingOptions) -> None:
    """Run a plant in real time, and serve it."""
    from valvetwin.cli.serving import run_until_stopped, stop_on_signals

    with stop_on_signals():
        from valvetwin.emulator.live import LivePlant

        loaded = load_plant(plant)
        for given in faults or []:
            named, has_value, value = given.partition("=")
            tag, _, name = named.rpartition(":")
            if not tag:
                raise InputError(f"--fault {given}: name the valve too, like {loaded.valves[0].tag}:{given}")
            loaded[tag].inject(name, value if has_value else None)
        run_until_stopped(LivePlant(loaded, options.speed), options)
