import asyncio
import contextlib
import json

import numpy as np
import pytest

from tests.console.support import console_client
from tests.support import eventually, one_valve
from valvetwin import Plant
from valvetwin.console.recent import MEMORY, SPAN, Recent
from valvetwin.console.routes import stream
from valvetwin.emulator.live import Frame
from valvetwin.emulator.points import COLUMNS


@pytest.fixture
async def http(tmp_path):
    plant = Plant.from_dict({"version": 1, "valves": [{"tag": "V-{n}", "count": 100, "setpoint": 40}]})
    async with console_client(plant, tmp_path, speed=5) as client:
        yield client


async def events(response):
    async for line in response.aiter_lines():
        if line:
            yield json.loads(line.removeprefix("data: "))


async def test_stream_carries_only_what_was_asked_for_and_follows_the_plant(http):
    async with http.stream("GET", "/stream?tag=V-2&point=setpoint&health=true") as response:
        frames = events(response)
        first = await anext(frames)
        assert (first["valves"], first["health"]) == ({"V-2": {"setpoint": 40}}, "0" * 100)
        await http.put("/valves/V-3/faults/travel-sensor-failure")
        async with asyncio.timeout(60):
            while (await anext(frames))["health"][:4] != "0010":
                pass


@pytest.mark.parametrize(("query", "status"), [("tag=V-0", 404), ("point=x", 404), ("period=0", 422)])
async def test_bad_subscription_is_refused(http, query, status):
    assert (await http.get(f"/stream?{query}")).status_code == status


async def opens(http):
    async with http.stream("GET", "/stream") as response:
        return response.status_code == 200


async def test_streams_are_bounded_and_a_closed_one_frees_its_place(http, monkeypatch):
    monkeypatch.setattr(stream, "MAX_STREAMS", 2)
    async with http.stream("GET", "/stream"), http.stream("GET", "/stream"):
        assert (await http.get("/stream")).status_code == 503
    assert await eventually(lambda: opens(http))


async def test_client_that_reads_nothing_is_dropped_while_the_plant_runs_on(http, monkeypatch):
    monkeypatch.setattr(stream, "MAX_STREAMS", 1)
    monkeypatch.setattr("valvetwin.console.connection.STALLED", 1.0)
    async with http.stream("GET", "/stream", params={"tag": [f"V-{n + 1}" for n in range(100)], "period": 0.05}):
        assert await eventually(lambda: opens(http))
        stalled_at = http.console.live.frame.time
        assert await eventually(lambda: http.console.live.frame.time > stalled_at)


async def test_stopping_ends_open_streams_cleanly(tmp_path):
    async with contextlib.AsyncExitStack() as stack:
        http = await stack.enter_async_context(console_client(one_valve()[0], tmp_path))
        response = await stack.enter_async_context(http.stream("GET", "/stream?period=10"))
        await http.server.stop()
        assert len([event async for event in events(response)]) >= 1  # a cut connection would raise


async def test_recent_history_shows_a_move_made_before_it_was_asked_for(http):
    await eventually(lambda: http.console.live.frame.time > 1)
    await http.put("/valves/V-1/points/setpoint", json={"value": 60})
    await eventually(lambda: http.console.live.read(http.console.plant["V-1"], "travel") > 59)
    travel = (await http.get("/valves/V-1/recent?point=travel")).json()["points"]["travel"]
    assert (travel[0], travel[-1]) == (pytest.approx(40, abs=1), pytest.approx(60, abs=4))


def recorded(times):
    recent = Recent(1)
    for time in times:
        recent.record(Frame(time, None, np.full((1, len(COLUMNS)), time)))
    return recent.read(0, ["travel"])


def test_ring_keeps_the_latest_span_in_order():
    times, points = recorded(np.arange(0, 1000, 0.125))
    assert times == points["travel"] == list(np.arange(1000 - SPAN, 1000, 0.25))


def test_restore_forgets_the_future_that_it_undid():
    assert recorded([1, 2, 3, 4, 2.5, 3.5])[0] == [1, 2, 2.5, 3.5]
    assert recorded([5, 6, 1])[0] == [1]


@pytest.mark.parametrize("valves", [1000, 10_000])
def test_memory_is_bounded(valves):
    assert MEMORY / 2 < Recent(valves).nbytes <= MEMORY
