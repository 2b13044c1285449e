import asyncio
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import eventually
from valvetwin import Plant
from valvetwin.emulator.live import LivePlant
from valvetwin.protocols.mqtt.messages import Topics, parse_value
from valvetwin.protocols.mqtt.writes import MAX_WAITING, Writes


class Desk:
    def __init__(self):
        self.plant = Plant.from_dict({"version": 1, "valves": [{"tag": "V{n}", "count": 2, "setpoint": "40 %"}]})
        self.valve, self.live = self.plant["V1"], LivePlant(self.plant)
        self.writes = Writes(self.live, Topics("site/a"), "broker")

    def send(self, payload, topic="V1/set/setpoint"):
        self.writes.receive(f"site/a/{topic}", payload, False)

    async def reply(self):
        return json.loads((await asyncio.wait_for(self.writes.replies.get(), 30)).payload)


@pytest.fixture
async def desk():
    desk = Desk()
    yield desk
    await desk.writes.stop()


async def test_a_write_is_applied_answered_and_logged(desk):
    desk.send(b"55.5\n")
    assert await desk.reply() == {
        "version": 1,
        "point": "setpoint",
        "payload": "55.5\n",
        "accepted": True,
        "error": None,
    }
    assert desk.valve.read("setpoint") == 55.5
    assert str(desk.live.traffic.latest()[0]) == "mqtt broker V1 setpoint = 55.5: accepted"


async def test_a_choice_is_written_by_name(desk):
    desk.send(b'"manual"', "V1/set/mode")
    assert (await desk.reply())["accepted"]
    assert desk.valve.read("mode") == 1


@pytest.mark.parametrize(
    ("topic", "payload", "why"),
    [
        *[("V1/set/setpoint", bad, "must be a number") for bad in (b"", b"nan", b"5_0", b"5,5", b"\xff", b"true")],
        ("V1/set/setpoint", b"1e999", "between 0 and 100"),
        ("V1/set/setpoint", b"0" * 200, "200 bytes"),
        ("V1/set/travel", b"5", "read-only"),
        ("V1/set/setpont", b"5", "did you mean 'setpoint'"),
        ("V1/set", b"5", "no point ''"),
        ("v1/set/setpoint", b"5", "did you mean 'V1'"),
    ],
)
async def test_a_refusal_says_why_in_the_reply_and_the_log(desk, topic, payload, why):
    desk.send(payload, topic)
    assert why in (await desk.reply())["error"]
    assert [why in entry.refused for entry in desk.live.traffic.latest()] == [True]
    assert desk.valve.read("setpoint") == 40


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_number_is_read_exactly(number):
    assert parse_value(repr(number)) == number


@given(st.lists(st.tuples(st.text(), st.binary(max_size=120)), max_size=5))
def test_a_good_write_follows_any_rubbish(rubbish):
    async def play():
        desk = Desk()
        for point, payload in rubbish:
            desk.send(payload, f"V1/set/{point}")
        desk.send(b"70")
        return [await desk.reply() for _ in range(len(rubbish) + 1)][-1], desk.valve.read("setpoint")

    reply, setpoint = asyncio.run(play())
    assert (reply["accepted"], setpoint) == (True, 70)


@pytest.mark.parametrize(
    ("fault", "size", "setpoint", "replies"),
    [("silence", None, 40, []), ("drop", "100 %", 70, []), ("busy", None, 40, [False]), ("frozen", None, 70, [True])],
)
async def test_communication_faults(desk, fault, size, setpoint, replies):
    desk.valve.inject(f"mqtt-{fault}", size)
    desk.send(b"70")
    await eventually(desk.live.traffic.latest)
    assert [(await desk.reply())["accepted"] for _ in range(desk.writes.replies.qsize())] == replies
    assert desk.valve.read("setpoint") == setpoint


async def test_a_delayed_valve_holds_up_no_other_and_keeps_a_bounded_queue_in_order(desk):
    desk.valve.inject("mqtt-delay", "600 s")
    for number in range(MAX_WAITING + 1):
        desk.send(b"%g" % (number / 10))
    assert "writes waiting" in (await desk.reply())["error"]
    desk.send(b"77", "V2/set/setpoint")
    assert (await desk.reply())["payload"] == "77"
    desk.valve.clear()
    assert [float((await desk.reply())["payload"]) for _ in range(MAX_WAITING)] == [n / 10 for n in range(MAX_WAITING)]
