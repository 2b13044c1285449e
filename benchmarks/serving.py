"""A served plant under load: `python -m benchmarks.serving`, or with `--capacity` for how many valves fit.

The server is `valvetwin serve` with all its default protocols, and each client is a process of its own. The Modbus
master is a plain socket with one request in flight, so that the server and not the client sets the pace.
"""

import argparse
import asyncio
import contextlib
import http.client
import itertools
import json
import logging
import multiprocessing
import socket
import statistics
import struct
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil
from asyncua import Client
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from tests.support import served, wait_for

LOOPBACK = "127.0.0.1"
PER_UNIT, PER_VALVE = 600, 100
PUBLISHING_MS = 250
ROUNDS = 3
MOST_CLOCK_ERROR, MOST_P99 = 0.01, 0.02
SPAWN = multiprocessing.get_context("spawn")

# A brisk flow loop whose line pressure swings, so that its controller never lets the valve rest.
MOVING = {
    "setpoint": 50,
    "controller": {"gain": 2, "integral_time": "1 s"},
    "process": {"type": "fixed", "disturbance": {"amplitude": "50 %", "period": "10 s"}},
}


class Polled(NamedTuple):
    rate: float
    p50: float
    p99: float
    worst: float

    def __str__(self) -> str:
        times = f"p50 {1e3 * self.p50:.2f} ms, p99 {1e3 * self.p99:.2f} ms, worst {1e3 * self.worst:.0f} ms"
        return f"{self.rate:,.0f} requests/s; {times}"


class Loaded(NamedTuple):
    clock_error: float
    lag: float
    megabytes: float
    cores: float
    modbus: Polled
    notifications: float
    moved: int

    @property
    def holds(self) -> bool:
        return abs(self.clock_error) <= MOST_CLOCK_ERROR and self.modbus.p99 <= MOST_P99


def frame(valve: int, function: int, data: bytes) -> bytes:
    unit, block = divmod(valve, PER_UNIT)
    return struct.pack(">HHHBBH", valve, 0, 4 + len(data), unit + 1, function, block * PER_VALVE) + data


def reads(valves: int, registers: int) -> list[bytes]:
    return [frame(valve, 3, struct.pack(">H", registers)) for valve in range(valves)]


def setpoint_writes(valves: int) -> list[bytes]:
    return [frame(valve, 16, struct.pack(">HBf", 2, 4, value)) for value in (30, 70) for valve in range(valves)]


def poll(port: int, requests: list[bytes], seconds: float) -> Polled:
    waits = []
    with socket.create_connection((LOOPBACK, port), timeout=30) as master, master.makefile("rb") as replies:
        master.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        end = time.perf_counter() + seconds
        for request in itertools.cycle(requests):
            if (sent := time.perf_counter()) > end:
                break
            master.sendall(request)
            header = replies.read(6)
            body = replies.read(int.from_bytes(header[4:]))
            waits.append(time.perf_counter() - sent)
            if (header[:2], body[:2]) != (request[:2], request[6:8]):
                raise RuntimeError(f"{request.hex()} was answered with {(header + body).hex()}")
    return Polled(len(waits) / seconds, *np.percentile(waits, [50, 99, 100]))


class Travels:
    def __init__(self) -> None:
        self.seen: dict[str, list[float]] = {}

    def datachange_notification(self, node: Any, value: float, _: Any) -> None:
        self.seen.setdefault(node.nodeid.Identifier, []).append(value)


async def subscribe(port: int, valves: int, seconds: float, subscribed: Path) -> tuple[float, int]:
    """Notifications a second, and how many valves were seen to move by more than 1 %."""
    async with Client(f"opc.tcp://{LOOPBACK}:{port}", timeout=60, watchdog_intervall=60) as client:
        subscription = await client.create_subscription(PUBLISHING_MS, travels := Travels())
        nodes = [client.get_node(f"ns=2;s=V-{n}.travel") for n in range(1, valves + 1)]
        for start in range(0, valves, 1000):
            await subscription.subscribe_data_change(nodes[start : start + 1000], sampling_interval=PUBLISHING_MS)
        await asyncio.sleep(1)
        await asyncio.to_thread(subscribed.touch)
        travels.seen.clear()
        start = time.perf_counter()
        await asyncio.sleep(seconds)
        seen = travels.seen.values()
        return sum(map(len, seen)) / (time.perf_counter() - start), sum(max(run) - min(run) > 1 for run in seen)


def run_subscriber(*arguments: Any) -> tuple[float, int]:
    logging.getLogger("asyncua").setLevel(logging.ERROR)
    return asyncio.run(subscribe(*arguments))


def run_pymodbus(port: int, valves: int) -> None:
    async def serve() -> None:
        registers = SimData(0, count=PER_UNIT * PER_VALVE, values=1234, datatype=DataType.REGISTERS)
        devices = [SimDevice(unit + 1, registers) for unit in range(-(-valves // PER_UNIT))]
        await ModbusTcpServer(devices, address=(LOOPBACK, port)).serve_forever()

    asyncio.run(serve())


@contextlib.contextmanager
def bare_pymodbus(valves: int) -> Iterator[int]:
    def listening() -> bool:
        with socket.socket() as probe:
            return probe.connect_ex((LOOPBACK, port)) == 0

    with socket.create_server((LOOPBACK, 0)) as free:
        port = free.getsockname()[1]
    server = SPAWN.Process(target=run_pymodbus, args=(port, valves))
    server.start()
    try:
        wait_for(listening)
        yield port
    finally:
        server.terminate()
        server.join()


@contextlib.contextmanager
def plant(valves: int, keys: dict[str, Any], *options: str) -> Iterator[Any]:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "plant.yaml"
        path.write_text(json.dumps({"valves": [{"tag": "V-{n}", "count": valves, **keys}]}), encoding="utf-8")
        with served(Path(scratch), path, *options) as twin:
            yield twin


def clock(twin: Any) -> tuple[dict[str, float], float]:
    """The plant's clock, and ours as the answer came."""
    with contextlib.closing(http.client.HTTPConnection(LOOPBACK, twin.ports["http"], timeout=60)) as connection:
        connection.request("GET", "/api/clock")
        return json.load(connection.getresponse()), time.perf_counter()


def under_load(twin: Any, valves: int, seconds: float) -> Loaded:
    server, subscribed = psutil.Process(twin.pid), twin.log.with_name("subscribed")
    with ProcessPoolExecutor(1, SPAWN) as pool:
        subscriber = pool.submit(run_subscriber, twin.ports["opcua"], valves, seconds, subscribed)
        clock(twin)  # the first answer is a slow one
        wait_for(lambda: subscribed.exists() or subscriber.done(), 120)
        (before, started), _ = clock(twin), server.cpu_percent()
        polled = poll(twin.ports["modbus"], reads(valves, 10), seconds)
        (after, ended), cores = clock(twin), server.cpu_percent() / 100
        error = (after["time"] - before["time"]) / (ended - started) - 1
        return Loaded(error, after["lag"], server.memory_info().rss / 1e6, cores, polled, *subscriber.result(120))


def report(valves: int, load: Loaded) -> None:
    print(f"{valves:,} moving valves, Modbus flat out and OPC UA at {PUBLISHING_MS} ms")
    print(f"  clock    error {100 * load.clock_error:+.2f} %, lag at the end {load.lag:.2f} s")
    print(f"  server   {load.megabytes:,.0f} MB, {load.cores:.2f} cores")
    print(f"  Modbus   {load.modbus}")
    print(f"  OPC UA   {load.notifications:,.0f} notifications/s; {load.moved:,} valves moved over 1 %", flush=True)


def compare_with_pymodbus(twin: Any, valves: int) -> None:
    print(f"Modbus alone, requests/s: the median of {ROUNDS} alternating rounds")
    with bare_pymodbus(valves) as bare:
        for registers in (10, PER_VALVE):
            requests = reads(valves, registers)
            rounds = [[poll(port, requests, 1).rate for port in (twin.ports["modbus"], bare)] for _ in range(ROUNDS)]
            ours, theirs = map(statistics.median, zip(*rounds, strict=True))
            print(f"  {registers:>3} registers: {ours:,.0f}, pymodbus {theirs:,.0f}: {ours / theirs:.0%}", flush=True)


def write_and_overload(valves: int) -> None:
    with plant(valves, {"setpoint": 50}) as twin:
        print("Every setpoint written flat out, one request each")
        print(f"  writes   {poll(twin.ports['modbus'], setpoint_writes(valves), 3)}")
        print(f"  clock    lag at the end {clock(twin)[0]['lag']:.2f} s", flush=True)
    with plant(valves, {"setpoint": 50}, "--speed", "1000") as twin:
        print("Overloaded, with --speed 1000")
        print(f"  reads    {poll(twin.ports['modbus'], reads(valves, 10), 2)}")
        print(f"  writes   {poll(twin.ports['modbus'], setpoint_writes(valves), 2)}")
        print(f"  says that it is behind: {'yes' if 'behind' in twin.log.read_text(encoding='utf-8') else 'no'}")


def find_capacity(valves: int, seconds: float) -> None:
    """Double the plant until it fails, then try halfway back."""

    def holds(valves: int) -> bool:
        with plant(valves, MOVING) as twin:
            report(valves, load := under_load(twin, valves, seconds))
        return load.holds

    most = 0
    while valves <= 60_000 and holds(valves):
        most, valves = valves, 2 * valves
    if (halfway := min((most + valves) // 2, 60_000)) > most and holds(halfway):
        most = halfway
    print(f"The most valves that kept real time within 1 % and Modbus within 20 ms at p99: {most:,}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--valves", type=int, default=1000, help="the plant's size, or where --capacity starts")
    parser.add_argument("--seconds", type=float, default=15, help="how long both clients load it")
    parser.add_argument("--capacity", action="store_true", help="find how many valves this machine holds")
    asked = parser.parse_args()
    if asked.capacity:
        find_capacity(asked.valves, asked.seconds)
        return
    with plant(asked.valves, MOVING) as twin:
        report(asked.valves, under_load(twin, asked.valves, asked.seconds))
        compare_with_pymodbus(twin, asked.valves)
    write_and_overload(asked.valves)


if __name__ == "__main__":
    main()
