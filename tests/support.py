"""Helpers that many tests share."""

import asyncio
import contextlib
import io
import json
import os
import shutil
import subprocess
import sys
import time
from unittest import mock

import pytest

from valvetwin import Plant
from valvetwin.cli import main
from valvetwin.emulator.live import LivePlant

PSI = 6894.757293168361
LBF = 4.4482216152605
INCH = 0.0254

FREE_PORTS = ["--modbus-port", "0", "--opcua-port", "0", "--hart-port", "0", "--http-port", "0"]


def missing(reason):
    """Skip for want of something outside the project, or fail where CI should have installed it."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def need(program):
    """The path of an outside program."""
    return shutil.which(program) or missing(f"{program} is not installed")


def one_valve(**keys):
    """A plant with one valve, FV-101, and that valve."""
    plant = Plant.from_dict({"version": 1, "valves": [{"tag": "FV-101", **keys}]})
    return plant, plant["FV-101"]


def cli(*arguments, cwd=None):
    command = [sys.executable, "-m", "valvetwin", *map(str, arguments)]
    env = os.environ | {"PYTHONIOENCODING": "utf-8"}
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, cwd=cwd, env=env, check=False)


def cli_here(*arguments, cwd="."):
    """`cli` in this process, which saves a second or two of imports."""
    command, out, err = ["valvetwin", *map(str, arguments)], io.StringIO(), io.StringIO()
    with (
        mock.patch.multiple(sys, argv=command, stdout=out, stderr=err),
        contextlib.chdir(cwd),
        pytest.raises(SystemExit) as ended,
    ):
        main()
    return subprocess.CompletedProcess(command, ended.value.code or 0, out.getvalue(), err.getvalue())


def wait_for(condition, seconds=60):
    """Poll until `condition` gives something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)
    return result


async def eventually(condition, seconds=60):
    """`wait_for` on an event loop. `condition` may be async."""
    deadline = time.monotonic() + seconds
    while True:
        result = condition()
        if result := await result if asyncio.iscoroutine(result) else result:
            return result
        assert time.monotonic() < deadline, "timed out"
        await asyncio.sleep(0.02)


@contextlib.asynccontextmanager
async def running(plant, speed=1.0):
    """A `LivePlant` whose clock runs."""
    live = LivePlant(plant, speed)
    clock = asyncio.create_task(live.run())
    try:
        yield live
    finally:
        clock.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            await clock


@contextlib.contextmanager
def served(folder, *arguments):
    """`valvetwin serve` in a process of its own, on free ports. Yields the process, with `ports` and `addresses`."""
    ready, log = folder / "ready.json", folder / "serve.log"
    ready.unlink(missing_ok=True)
    options = [*FREE_PORTS, "--data-dir", folder / "data", "--ready-file", ready, *arguments]
    with log.open("wb") as output:
        command = [sys.executable, "-m", "valvetwin", "serve", *map(str, options)]
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT)
    try:
        wait_for(lambda: ready.exists() or process.poll() is not None, 180)
        assert ready.exists(), log.read_text(encoding="utf-8", errors="replace")
        listening = json.loads(ready.read_text(encoding="utf-8"))
        process.ports, process.addresses = listening["ports"], listening["addresses"]
        process.log = log
        yield process
    finally:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()
            raise
