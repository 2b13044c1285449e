"""A served plant among clients that connect, stall and vanish, and a broker that is killed and restarted.

    python benchmarks/soak.py [--seconds 180]

Everything is on loopback, and started here. Exits 1 if an accepted write is lost, if the server stops or prints a
traceback, or if its memory or open files keep growing. Needs mosquitto.
"""

import argparse
import asyncio
import contextlib
import json
import random
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import psutil
from soak_clients import HOST, OPENINGS, WRITERS, misbehave, read_setpoint

RUDE_CLIENTS = 6
"""At a time, on each protocol."""

BROKER_LIFE = 20.0
MOST_GROWTH = 10.0
"""MB, over the second half. The first fills the bounded logs and trends."""


@contextlib.contextmanager
def child(command: list[str], log: Path) -> Iterator[subprocess.Popen[bytes]]:
    with log.open("ab") as output, subprocess.Popen(command, stdout=output, stderr=output) as process:
        try:
            yield process
        finally:
            process.kill()


async def restart_broker(folder: Path, port: int, counts: Counter[str]) -> None:
    config = folder / "mosquitto.conf"
    config.write_text(f"listener {port} {HOST}\nallow_anonymous true\n", encoding="utf-8")
    while True:
        with child(["mosquitto", "-c", str(config)], folder / "broker.log"):
            await asyncio.sleep(BROKER_LIFE)
        counts["broker kills"] += 1
        await asyncio.sleep(2)


def wanted() -> bool:
    """A client library that fails as it closes hides the cancellation behind its own error."""
    task = asyncio.current_task()
    return task is not None and not task.cancelling()


async def write_and_check(protocol: str, ports: dict[str, int], counts: Counter[str]) -> None:
    """Each protocol has a valve to itself, and every write differs from the last."""
    index = list(WRITERS).index(protocol)
    tag, value = f"FV-{index + 1}", 10.0
    while wanted():
        value = 10 + (value + 7.25) % 80
        try:
            await asyncio.wait_for(WRITERS[protocol](ports[protocol], index, tag, value), 5)
        except Exception:  # each client has errors of its own; none of them is an acceptance
            counts[f"{protocol} unanswered"] += 1
        else:
            kept = abs(await read_setpoint(ports["http"], tag) - value) < 1e-3
            counts[f"{protocol} accepted"] += 1
            counts["lost"] += not kept
        await asyncio.sleep(0.2)


async def be_rude(protocol: str, port: int, seed: int, counts: Counter[str]) -> None:
    dice = random.Random(seed)
    while wanted():
        await misbehave(protocol, port, dice)
        counts["rude connections"] += 1


def measure(server: psutil.Process) -> tuple[float, int]:
    files = server.num_handles() if sys.platform == "win32" else server.num_fds()
    return server.memory_info().rss / 1e6, files


async def soak(server: psutil.Process, ports: dict[str, int], seconds: float, counts: Counter[str]) -> list[str]:
    """What went wrong."""
    idle_files, memory = measure(server)[1], []
    print(f"{'s':>6} {'MB':>7} {'files':>6} {'accepted':>9} {'lost':>5} {'rude':>6}")
    async with asyncio.TaskGroup() as group:
        clients = [group.create_task(write_and_check(protocol, ports, counts)) for protocol in WRITERS]
        for seed, protocol in enumerate([*OPENINGS] * RUDE_CLIENTS):
            clients.append(group.create_task(be_rude(protocol, ports[protocol], seed, counts)))
        for look in range(1, 13):
            await asyncio.sleep(seconds / 12)
            megabytes, files = measure(server)
            memory.append(megabytes)
            accepted = sum(counts[f"{protocol} accepted"] for protocol in WRITERS)
            row = f"{megabytes:7.1f} {files:6} {accepted:9} {counts['lost']:5} {counts['rude connections']:6}"
            print(f"{look * seconds / 12:6.0f} {row}", flush=True)
        for client in clients:
            client.cancel()
    await asyncio.sleep(8)  # a closing connection may linger for five
    growth, left = memory[-1] - memory[5], measure(server)[1] - idle_files
    print(f"Memory over the second half: {growth:+.1f} MB. Open files once the clients have gone: {left:+}.")
    failed = {
        "accepted writes were lost": counts["lost"] > 0,
        "memory keeps growing": growth > MOST_GROWTH,
        "files were left open": left > 2,  # the broker's connection comes and goes
        **{f"{protocol} accepted no write": not counts[f"{protocol} accepted"] for protocol in WRITERS},
    }
    return [what for what, happened in failed.items() if happened]


async def run(folder: Path, seconds: float) -> list[str]:
    with socket.create_server((HOST, 0)) as free:
        broker_port = free.getsockname()[1]
    counts: Counter[str] = Counter()
    broker = asyncio.create_task(restart_broker(folder, broker_port, counts))
    plant, ready, log = folder / "plant.yaml", folder / "ready.json", folder / "serve.log"
    plant.write_text('version: 1\nvalves: [{tag: "FV-{n}", count: 20}]\n', encoding="utf-8")
    command = [sys.executable, "-m", "valvetwin", "serve", str(plant), f"--mqtt=mqtt://{HOST}:{broker_port}"]
    command += [f"--{name}-port=0" for name in OPENINGS] + [f"--data-dir={folder}", f"--ready-file={ready}"]
    command += ["--speed=10"]  # so that the console's ten minutes of trends are full within the first half
    with child(command, log) as process:
        deadline = time.monotonic() + 300
        while not ready.exists():
            if process.poll() is not None or time.monotonic() > deadline:
                return [f"the server did not start: {log.read_text(encoding='utf-8')}"]
            await asyncio.sleep(0.2)
        ports = json.loads(ready.read_text(encoding="utf-8"))["ports"] | {"mqtt": broker_port}
        ports["modbus-rtu"] = ports["modbus-rtu-tcp"]
        failures = await soak(psutil.Process(process.pid), ports, seconds, counts)
        failures += ["the server stopped"] * (process.poll() is not None)
    broker.cancel()
    await asyncio.wait([broker])
    print(", ".join(f"{name}: {count}" for name, count in sorted(counts.items())))
    printed = log.read_text(encoding="utf-8", errors="replace")
    if (start := printed.find("Traceback")) >= 0:
        failures.append(f"the server printed {printed.count('Traceback')} of these:\n{printed[start:][:2000]}")
    return failures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=float, default=180)
    seconds = parser.parse_args().seconds
    if not shutil.which("mosquitto"):
        sys.exit("mosquitto is not installed")
    with tempfile.TemporaryDirectory() as folder:
        failures = asyncio.run(run(Path(folder), seconds))
    print("\n".join(f"FAILED: {failure}" for failure in failures) or "Passed.")
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
