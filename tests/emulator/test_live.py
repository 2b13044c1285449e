import asyncio

import pytest

from tests.support import eventually, one_valve, running
from valvetwin import InputError, Plant
from valvetwin.emulator.live import LivePlant


async def test_live_plant_follows_the_same_trace_as_an_offline_one():
    plant, valve = one_valve()
    valve.write("setpoint", 50)
    async with running(plant, speed=20) as live:
        await eventually(lambda: live.frame.time > 1)
        frame = live.frame
    offline, twin = one_valve()
    twin.write("setpoint", 50)
    offline.advance(frame.time)
    assert (frame.values == offline.read_all()).all()


async def test_clock_never_runs_ahead_of_the_wall():
    loop = asyncio.get_running_loop()
    start = loop.time()
    async with running(one_valve()[0], speed=5) as live:
        await eventually(lambda: live.frame.time > 1)
        assert live.frame.time <= 5 * (loop.time() - start) + 0.1


async def test_paused_plant_stands_still_but_takes_writes():
    plant, valve = one_valve()
    async with running(plant, speed=50) as live:
        async with live.held():
            live.paused = True
        stopped = plant.time
        await live.write([(valve, "setpoint", 30)])
        await asyncio.sleep(0.2)
        assert (plant.time, live.lag, live.read(valve, "setpoint")) == (stopped, 0, 30)
        live.paused = False
        await eventually(lambda: live.read(valve, "travel") > 29)


async def test_overloaded_plant_says_so_keeps_its_step_and_takes_writes(caplog):
    plant, valve = one_valve()
    async with running(plant, speed=1e6) as live:
        await eventually(lambda: "behind" in caplog.text)
        assert live.lag > 1e5
        await live.write([(valve, "setpoint", 30)])
        await eventually(lambda: abs(live.read(valve, "travel") - 30) < 0.2)
    assert plant._engine.steps == round(plant.time * 1000)


async def test_overloaded_plant_takes_a_run_of_writes_between_two_frames():
    plant, valve = one_valve()
    async with running(plant, speed=1e6) as live:
        await eventually(lambda: live.lag > 1e6)
        frames = set()
        for setpoint in range(100):
            await live.write([(valve, "setpoint", setpoint)])
            frames.add(live.frame.time)
            for _ in range(3):  # as a reply goes out and the next request comes in
                await asyncio.sleep(0)
    assert len(frames) < 90


def test_frame_has_each_valve_in_file_order_and_in_its_own_units():
    kinds = [{"process": {"type": "exchanger"}}, {"preset": "electric"}, {"process": {"type": "header"}}, {}]
    valves = [{"tag": f"V{k}-{{n}}", "count": 20, "setpoint": 20 + 10 * k, **keys} for k, keys in enumerate(kinds)]
    plant = Plant.from_dict({"units": {"pressure": "psia"}, "valves": valves})
    plant.advance(0.1)
    assert LivePlant(plant).frame.values.tolist() == [valve.read_all().tolist() for valve in plant]


@pytest.mark.parametrize("speed", [0, -1, float("nan"), float("inf")])
def test_impossible_speed_is_refused(speed):
    with pytest.raises(InputError, match="speed"):
        LivePlant(one_valve()[0], speed)
