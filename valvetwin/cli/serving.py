"""Starting a plant's servers, and stopping them when asked to."""

import asyncio
import contextlib
import gc
import json
import logging
import signal
import sys
from collections.abc import Callable, Coroutine, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from valvetwin.cli.common import data_directory
from valvetwin.cli.options.serving import ServingOptions
from valvetwin.cli.trafficlog import logging_traffic
from valvetwin.errors import InputError
from valvetwin.files.saving import save_text

if TYPE_CHECKING:
    from valvetwin.emulator.live import LivePlant
    from valvetwin.emulator.plant import Plant
    from valvetwin.protocols.server import Server

_TITLES = {
    "modbus": "Modbus TCP",
    "modbus-rtu": "Modbus RTU",
    "modbus-rtu-tcp": "RTU on TCP",
    "opcua": "OPC UA",
    "hart": "HART-IP",
    "hart-serial": "HART serial",
    "mqtt": "MQTT",
    "http": "HTTP API",
}
_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]
_LISTED = 8
_USUAL_COLLECTING = gc.get_threshold()
_FILES = 4096

Job = Callable[[], Coroutine[None, None, None]]


@contextlib.contextmanager
def _on_stop_signal(action: Callable[[], object]) -> Iterator[None]:
    """With `signal.signal`, because the event loop's own handlers do not exist on Windows."""
    before = {number: signal.signal(number, lambda *_: action()) for number in _STOP_SIGNALS}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextlib.contextmanager
def stop_on_signals() -> Iterator[None]:
    """Ctrl-C or SIGTERM ends the block quietly, even while the plant is still loading."""

    def interrupt() -> None:
        raise KeyboardInterrupt

    with contextlib.suppress(KeyboardInterrupt), _on_stop_signal(interrupt):
        yield


@contextlib.contextmanager
def collecting_rarely() -> Iterator[None]:
    """Until the servers listen. A start makes little garbage, and looking for it takes an eighth of the time."""
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.set_threshold(*_USUAL_COLLECTING)


def live_plant(plant: "Plant", options: ServingOptions, lock_step: bool) -> "LivePlant":
    from valvetwin.emulator.live import LivePlant

    if lock_step and options.speed != 1:
        raise InputError("--lock-step stops the clock, so --speed cannot go with it")
    live = LivePlant(plant, options.speed)
    live.paused = lock_step
    return live


def run_until_stopped(live: "LivePlant", options: ServingOptions, job: Job | None = None) -> None:
    """Serve until a signal comes, or until the `job`, which starts just before the clock, is done."""
    from valvetwin.diagnostics.history import History
    from valvetwin.protocols.eventloop import new_loop
    from valvetwin.scenarios.tester import Tester

    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%H:%M:%S", level=logging.WARNING)
    _allow_enough_files()
    with (
        logging_traffic(live.traffic, options.traffic_log),
        contextlib.closing(Tester(live.plant, History(data_directory(options.data_dir)))) as tester,
        asyncio.Runner(loop_factory=new_loop) as runner,
    ):
        runner.run(_serve(live, options.servers(live, tester), options, job))
    print("Stopped.")


def _allow_enough_files() -> None:
    """Full listeners must not leave the history without a file to open. macOS starts a program with 256."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < _FILES:  # no limit is negative
            resource.setrlimit(resource.RLIMIT_NOFILE, (min(hard, _FILES) if hard > 0 else _FILES, hard))


async def _serve(live: "LivePlant", servers: Mapping[str, "Server"], options: ServingOptions, job: Job | None) -> None:
    loop, ready_file = asyncio.get_running_loop(), options.ready_file
    async with contextlib.AsyncExitStack() as stack:
        stop = asyncio.Event()
        stack.enter_context(_on_stop_signal(lambda: loop.call_soon_threadsafe(stop.set)))
        if ready_file:
            _remove(ready_file)
            stack.callback(_remove, ready_file)
        for server in servers.values():
            await server.start()
            stack.push_async_callback(server.stop)
        if ready_file:
            ports = {name: server.port for name, server in servers.items() if server.port is not None}
            addresses = {name: server.address for name, server in servers.items()}
            save_text(ready_file, json.dumps({"ports": ports, "addresses": addresses}))
        gc.freeze()  # all that was made at the start stays, and a full collection over it would stall the protocols
        gc.set_threshold(*_USUAL_COLLECTING)
        print(*options.http.links(servers["http"]), "", _banner(live, servers), sep="\n", flush=True)

        async with asyncio.TaskGroup() as group:  # a clock that fails must not leave frozen values being served
            tasks = [group.create_task(work()) for work in (job, live.run) if work]
            tasks[0].add_done_callback(lambda _: stop.set())
            await stop.wait()
            for task in tasks:
                task.cancel()


def _remove(ready_file: Path) -> None:
    """A file left by an earlier run would name ports that no one listens on."""
    with contextlib.suppress(OSError):
        if ready_file.is_file():
            ready_file.unlink()


def _banner(live: "LivePlant", servers: Mapping[str, "Server"]) -> str:
    plant = live.plant
    tags = ", ".join(valve.tag for valve in plant.valves[:_LISTED]) + (", ..." if len(plant) > _LISTED else "")
    pace = "in real time" if live.speed == 1 else f"at {live.speed:g} times real time"
    pace = "in lock-step" if live.paused else pace
    return "\n".join(
        [
            f"{plant.name or 'The plant'} is running {pace}: {len(plant)} valve{'s' * (len(plant) > 1)} ({tags})",
            *(f"  {_TITLES[name]:<13}{server.address}" for name, server in servers.items()),
            "Press Ctrl-C to stop.",
        ]
    )
