import json

import pytest

from tests.support import one_valve
from valvetwin import Plant
from valvetwin.emulator.live import LivePlant
from valvetwin.emulator.points import POINTS
from valvetwin.protocols.mqtt.messages import Topics
from valvetwin.protocols.mqtt.states import States


class Bench:
    """Scans in simulated time."""

    def __init__(self, **keys):
        self.plant, self.valve = one_valve(setpoint="40 %", **keys)
        self.live = LivePlant(self.plant)
        self.states = States(self.live, Topics("valvetwin"))

    async def run(self, seconds):
        sent = []
        for _ in range(round(10 * seconds)):
            async with self.live.held():
                self.plant.advance(0.1)
            sent += [json.loads(state.payload) for state in self.states.scan(self.plant.time)]
        return sent


@pytest.fixture
async def bench():
    bench = Bench()
    await bench.run(15)
    return bench


async def test_a_state_has_every_point_and_no_other_key_hides_one(bench):
    bench.valve.inject("travel-sensor-failure")
    state = (await bench.run(20))[-1]
    assert len(state) == len(POINTS) + 6
    assert set(state) - set(POINTS) == {"version", "tag", "time", "timestamp", "qualities", "active_alerts"}
    assert state["qualities"]["travel"] == "bad"
    assert "travel_sensor" in state["active_alerts"]


@pytest.mark.parametrize("keys", [{}, {"preset": "large-globe"}, {"sensors": {"travel": {"noise": "0.3 %"}}}])
async def test_noise_alone_publishes_little(keys):
    bench = Bench(**keys)
    await bench.run(15)
    assert 1 <= len(await bench.run(120)) <= 20


@pytest.mark.parametrize("setpoint", [40.01, 40.5, 90])
async def test_the_last_state_is_where_the_valve_settled(bench, setpoint):
    bench.valve.write("setpoint", setpoint)
    sent = await bench.run(30)
    assert sent[0]["setpoint"] == setpoint
    assert sent[-1]["travel"] == pytest.approx(bench.valve.read("travel"), abs=0.08)


async def test_a_small_change_of_a_measurement_alone_is_published(bench):
    bench.live.frame.values[0, list(POINTS).index("travel")] += 0.15
    assert len(list(bench.states.scan(bench.plant.time))) == 1


def test_valves_take_turns_when_not_all_can_be_sent():
    live = LivePlant(Plant.from_dict({"version": 1, "valves": [{"tag": "LV-{n}", "count": 5}]}))
    states, topics = States(live, Topics("p")), []
    for now in range(1, 6):
        live.frame.values[:, 0] += 1
        topics.append(next(states.scan(now)).topic)
    assert topics == [f"p/LV-{n}/state" for n in range(1, 6)]


@pytest.mark.parametrize(("fault", "size"), [("silence", None), ("drop", "100 %"), ("frozen", None)])
async def test_a_fault_hides_a_move_until_it_is_mended(bench, fault, size):
    bench.valve.inject(f"mqtt-{fault}", size)
    bench.valve.write("setpoint", 60)
    assert {state["setpoint"] for state in await bench.run(70)} == ({40} if fault == "frozen" else set())
    bench.valve.clear()
    assert (await bench.run(0.1))[0]["travel"] == pytest.approx(60, abs=1)


async def test_delayed_states_come_late(bench):
    bench.valve.inject("mqtt-delay", "3 s")
    bench.valve.write("setpoint", 60)
    assert await bench.run(2.9) == []
    assert (await bench.run(0.4))[0]["setpoint"] == 60
