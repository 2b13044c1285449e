"""`valvetwin run`."""

import asyncio
import contextlib
import dataclasses
import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from valvetwin.cli.common import DEMO, JsonOption, load_plant, print_json
from valvetwin.cli.options import with_groups
from valvetwin.cli.options.serving import ServingOptions
from valvetwin.cli.serve import LockStep
from valvetwin.errors import InputError
from valvetwin.files.saving import save_text
from valvetwin.files.shipped import shipped_configs

if TYPE_CHECKING:
    from valvetwin.emulator.live import LivePlant
    from valvetwin.emulator.plant import Plant
    from valvetwin.scenarios.script import Player, Result, ScenarioFile


@with_groups
def run(
    *,
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario file, or a shipped one's name.")],
    as_json: JsonOption = False,
    junit: Annotated[Path | None, typer.Option(metavar="F", help="Write the result as JUnit XML.")] = None,
    trace: Annotated[Path | None, typer.Option(metavar="F", help="Write a trace, as F.csv or F.parquet.")] = None,
    serve: Annotated[bool, typer.Option("--serve", help="Play in real time, with the protocols up.")] = False,
    wait: Annotated[
        bool, typer.Option("--wait-for-write", help="Hold the plant still until the first write from outside.")
    ] = False,
    wait_limit: Annotated[
        float | None, typer.Option(min=1, metavar="SECONDS", help="Fail if that write takes longer than this.")
    ] = None,
    lock_step: LockStep = False,
    options: ServingOptions,
) -> None:
    """Play a scenario, and say what failed. The options from --wait-for-write on go with --serve."""
    from valvetwin.cli.serving import stop_on_signals
    from valvetwin.scenarios.script import Player, ScenarioFile
    from valvetwin.scenarios.script.junit import junit_xml
    from valvetwin.scenarios.script.recording import recording

    if not serve and (flag := "wait_for_write" if wait else "lock_step" if lock_step else _changed(options)):
        raise InputError(f"--{flag.replace('_', '-')} needs --serve")
    if wait_limit is not None and not (wait and math.isfinite(wait_limit)):
        raise InputError("--wait-limit needs --wait-for-write, and a number of seconds")
    for path in filter(None, (junit, trace)):  # now, rather than after an hour's run
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"{path}: cannot be written: {'it is a' if path.is_dir() else 'there is no such'} folder")
    file = ScenarioFile.load(_scenario_file(scenario))
    player = Player(file.on(_plant_of(file)))
    with contextlib.ExitStack() as stack:
        if trace:
            player.on_sample.append(stack.enter_context(recording(trace, player.scenario.recorded)))
        if serve:
            result = _play_served(player, options, (wait_limit or math.inf) if wait else 0, lock_step)
        else:
            with stop_on_signals():
                player.play()
            result = player.stop()
        print_json(result.as_json()) if as_json else print(result)
        if junit:
            save_text(junit, junit_xml(result))
    if not result.passed:
        raise typer.Exit(1)


def _scenario_file(given: Path) -> Path:
    shipped = {path.stem: path for path in sorted(shipped_configs().glob("scenarios/*.yaml"))}
    if given.is_file() or given.suffix or str(given) != given.name:
        return given
    if given.name not in shipped:
        raise InputError(f"{given}: there is no such file; the shipped scenarios are {', '.join(shipped)}")
    return shipped[given.name]


def _changed(group: object) -> str | None:
    """The first option that is not at its default. The data folder may come from the environment."""
    assert dataclasses.is_dataclass(group)
    for field in dataclasses.fields(group):
        value = getattr(group, field.name)
        if dataclasses.is_dataclass(value):
            if name := _changed(value):
                return name
        elif value != field.default and field.name != "data_dir":
            return field.name
    return None


def _plant_of(file: "ScenarioFile") -> "Plant":
    from valvetwin.emulator.plant import Plant
    from valvetwin.emulator.plantfile import read_plant

    given = file.plant
    if not isinstance(given, str):
        return Plant(read_plant(given))
    path = shipped_configs() / "demo.yaml" if given == DEMO else file.folder / given
    if not path.is_file():
        raise file.document.error(("plant",), f"there is no file {path}; a path starts from the scenario's folder")
    return load_plant(path)


def _play_served(player: "Player", options: ServingOptions, wait: float, lock_step: bool) -> "Result":
    from valvetwin.cli.serving import live_plant, run_until_stopped, stop_on_signals
    from valvetwin.scenarios.script.outside import Witness

    live = live_plant(player.scenario.plant, options, lock_step)
    witness = Witness(live, player)
    with stop_on_signals(), contextlib.redirect_stdout(sys.stderr):  # standard output is the result's
        run_until_stopped(live, options, lambda: _accompany(live, player, wait))
    result = player.stop()
    return dataclasses.replace(result, clues=witness.clues(result))


async def _accompany(live: "LivePlant", player: "Player", wait: float) -> None:
    """Start the scenario, after waiting up to `wait` seconds for a write, and return when it has ended."""
    loop, heard, ended = asyncio.get_running_loop(), asyncio.Event(), asyncio.Event()
    player.on_end.append(lambda: None if loop.is_closed() else loop.call_soon_threadsafe(ended.set))
    paused = live.paused
    if wait:
        live.paused = True
        # A refusal counts too: a controller with a wrong address must fail the scenario, not hang it.
        live.traffic.listeners.append(lambda _: heard.set())
        print("The scenario starts with the first write.", flush=True)
        try:
            async with asyncio.timeout(None if math.isinf(wait) else wait):
                await heard.wait()
        except TimeoutError:
            return
    async with live.held():
        player.start()
        live.paused = paused
    await ended.wait()
    async with live.held():  # so that the request that advanced the clock to the end gets its answer
        live.paused = True
