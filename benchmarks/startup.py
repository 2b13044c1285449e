"""How long a start takes: `python -m benchmarks.startup`.

A server is timed from the launch of its process until its ready file says that every protocol listens. The peer is
Python importing the libraries that a server needs, and doing nothing else.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import psutil

from tests.support import served

VALVES = 1000
LIBRARIES = "import numba, pint, pydantic, asyncua, pymodbus, fastapi, uvicorn, typer"


class Timing(NamedTuple):
    wall: float
    cpu: float
    compiled: bool = False


def command(*arguments: str) -> Timing:
    before, start = os.times(), time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True, timeout=60)
    wall, after = time.perf_counter() - start, os.times()
    return Timing(wall, after.children_user + after.children_system - before.children_user - before.children_system)


def serve(valves: list[dict[str, Any]] | None = None) -> Timing:
    """The demo, unless given valves."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "plant.yaml"
        path.write_text("valves:\n" + "".join(f"- {json.dumps(valve)}\n" for valve in valves or ()), encoding="utf-8")
        start = time.perf_counter()
        with served(Path(scratch), path if valves else "demo") as twin:
            wall, cpu = time.perf_counter() - start, psutil.Process(twin.pid).cpu_times()
            return Timing(wall, cpu.user + cpu.system, "Compiling" in twin.log.read_text(encoding="utf-8"))


def different(n: int) -> dict[str, Any]:
    """No two datasheets are equal, and each has its relay sized by trial strokes, of 3 to 30 s."""
    seconds = 3 + 27 * (n * 389 % VALVES) / VALVES
    actuator = {"area": f"{80 + n % 97} in2", "stroke_time": f"{seconds:.2f} s"}
    return {"tag": f"V-{n}", "setpoint": 20 + n % 60, "actuator": actuator, "packing": {"friction": f"{60 + n / 5} N"}}


def show(name: str, measure: Callable[[], Timing], rounds: int = 1) -> None:
    walls, cpus, compiled = zip(*(measure() for _ in range(rounds)), strict=True)
    note = "  says that it is compiling" if any(compiled) else ""
    print(f"{name:<46}{statistics.median(walls):>8.2f}{statistics.median(cpus):>8.2f}{note}", flush=True)


def main() -> None:
    print(f"{'':<46}{'wall s':>8}{'CPU s':>8}")
    show("Python, doing nothing", lambda: command("-c", "pass"), 5)
    show("valvetwin --help", lambda: command("-m", "valvetwin", "--help"), 5)
    show("Python, importing the libraries", lambda: command("-c", LIBRARIES), 3)
    with tempfile.TemporaryDirectory() as cache, mock.patch.dict(os.environ, NUMBA_CACHE_DIR=cache):
        show("the demo, first start", serve)
        show("the demo", serve, 3)
        show(f"{VALVES:,} valves, alike", lambda: serve([{"tag": "V-{n}", "count": VALVES}]))
        show(f"{VALVES:,} valves, all different, with stroke times", lambda: serve(list(map(different, range(VALVES)))))


if __name__ == "__main__":
    main()
