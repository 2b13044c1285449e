import pytest

from tests.console.support import console_client
from tests.support import eventually, one_valve
from valvetwin import Plant

SIGNATURE = {"kind": "signature", "take_out_of_service": True, "speed": 500}


@pytest.fixture
async def api(tmp_path):
    async with console_client(one_valve(setpoint=40, packing={"friction": "300 N"})[0], tmp_path) as client:
        yield client


async def run(api, tag="FV-101"):
    """The number of a signature, once it has ended and the clock is back."""
    assert (await api.post(f"/valves/{tag}/test", json=SIGNATURE)).json()["returns_to"] == "auto"
    await eventually(lambda: api.console.live.speed == 1)
    return (await api.get(f"/valves/{tag}/tests")).json()["tests"][0]["id"]


async def test_a_valve_in_service_is_taken_only_when_asked_and_is_put_back(api):
    assert (await api.post("/valves/FV-101/test", json={"kind": "signature", "speed": 50})).status_code == 409
    assert api.console.live.speed == 1
    await run(api)
    state = (await api.get("/valves/FV-101/test")).json()
    assert (state["state"], state["mode"]) == ("passed", "auto")


async def test_a_running_test_can_be_hurried(api):
    assert (await api.put("/valves/FV-101/test", json={"speed": 500})).status_code == 409
    await api.put("/clock", json={"paused": True})
    await api.post("/valves/FV-101/test", json=SIGNATURE | {"speed": None})
    await api.put("/valves/FV-101/test", json={"speed": 500})
    assert (await api.put("/clock", json={"paused": False})).json()["speed"] == 500
    await eventually(lambda: api.console.live.speed == 1)


async def test_an_abort_keeps_a_speed_that_the_instructor_set_meanwhile(api):
    await api.post("/valves/FV-101/test", json=SIGNATURE | {"speed": 1.1})
    assert (await api.post("/snapshots", json={"name": "a"})).status_code == 409
    await api.put("/clock", json={"speed": 2})
    state = (await api.delete("/valves/FV-101/test")).json()
    assert (state["state"], state["mode"]) == ("aborted", "auto")
    await eventually(lambda: api.console.live.frame.time > 1)
    assert api.console.live.speed == 2


async def test_a_baseline_sets_the_friction_limit_and_judges_an_upload(api):
    await api.put(f"/tests/{await run(api)}/baseline")
    assert (await api.get("/valves/FV-101")).json()["points"]["friction_limit"] == pytest.approx(450, rel=0.05)
    await api.put("/valves/FV-101/faults/packing-friction", json={"value": 2})
    number = await run(api)
    trace = (await api.get(f"/tests/{number}/trace")).content
    judged = (await api.post("/traces?baseline=FV-101", content=trace)).json()
    assert judged["result"]["findings"][0]["fault"] == "packing-friction"
    assert "packing-friction" in (await api.get(f"/tests/{number}/report")).text


async def test_the_table_readers_question_can_be_answered(api):
    trace = (await api.get(f"/tests/{await run(api)}/trace")).text.replace("pressure [bar]", "PT1")
    question = (await api.post("/traces?name=theirs.csv", content=trace)).json()["detail"]
    assert question.startswith("theirs.csv: ") and "--column pressure=" in question
    answered = await api.post("/traces?column=pressure=PT1&unit=pressure=bar", content=trace)
    assert answered.json()["result"]["friction_n"] == pytest.approx(300, rel=0.05)


async def test_a_tag_cannot_break_out_of_a_file_name(tmp_path):
    async with console_client(Plant.from_dict({"valves": [{"tag": 'Ü";=1'}]}), tmp_path) as api:
        download = await api.get(f"/tests/{await run(api, 'Ü%22%3B=1')}/trace")
    expected = "attachment; filename=\"__1-signature-1.csv\"; filename*=UTF-8''%C3%9C_1-signature-1.csv"
    assert download.headers["content-disposition"] == expected
