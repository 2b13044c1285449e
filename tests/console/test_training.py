import json
import shutil
from pathlib import Path

from tests.console.support import INSTRUCTOR, TOKENS, TRAINEE, console_client
from tests.support import eventually
from valvetwin import Plant
from valvetwin.emulator.faults import FAULTS

ROOT = Path(__file__).parents[2]
TELLING = (*(name for name in FAULTS if "-" in name), "stiction", "clogging", ".yaml", "onset", "lesson", '"true"')


def demo():
    return Plant.load(ROOT / "configs/demo.yaml")


async def start(client, number, case=None):
    await client.put("/clock", json={"paused": True}, headers=INSTRUCTOR)
    started = await client.post("/training/start", json={"number": number, "case": case}, headers=INSTRUCTOR)
    assert started.status_code == 200, started.text
    return started.json()


async def all_that_a_trainee_can_read(client):
    """Every GET of the API is tried, so that a route that is added later is covered too."""
    paths = (await client.get(str(client.base_url.join("/openapi.json")), headers=INSTRUCTOR)).json()["paths"]
    texts = {}
    for path in (path for path, methods in paths.items() if "get" in methods):
        url = path.removeprefix("/api").replace("{tag}", "FV-101")
        async with client.stream("GET", url, params={"tag": "FV-101"}, headers=TRAINEE) as response:
            streams = "event-stream" in response.headers.get("content-type", "")
            texts[url] = await anext(response.aiter_lines()) if streams else (await response.aread()).decode()
    return texts


async def test_nothing_that_a_trainee_receives_gives_the_answer_away(tmp_path):
    async with console_client(demo(), tmp_path, tokens=TOKENS) as client:
        briefs = []
        for case in (1, 2):
            await start(client, 5, case)
            await client.console.live.advance(80)
            texts = await all_that_a_trainee_can_read(client)
            assert "travel" in texts["/stream"]
            briefs.append(json.loads(texts["/training"])["exercise"])
            for cause in briefs[-1]["causes"]:
                answer = await client.put(
                    "/training/diagnosis", json={"valve": "FV-101", "cause": cause}, headers=TRAINEE
                )
                texts[cause] = answer.text
                assert answer.json()["exercise"] | {"diagnosis": None, "noticed_s": None} == briefs[-1]
            watched = (await client.get("/exercises/current", headers=INSTRUCTOR)).json()["debrief"]
            hidden = [*TELLING, watched["explanation"][:30], watched["timeline"][0]["text"]]
            assert [(url, word) for url, text in texts.items() for word in hidden if word in text] == []
            await client.delete("/exercises/current", headers=INSTRUCTOR)
        assert briefs[0] == briefs[1]
        assert (await client.post("/training/start", json={"number": 1}, headers=TRAINEE)).status_code == 403


async def test_the_debrief_has_all_that_the_trainee_did(tmp_path):
    async with console_client(demo(), tmp_path) as client:
        client.console.plant["PV-401"].inject("supply-loss")
        await start(client, 2, 1)
        assert client.console.plant["PV-401"].faults == {}
        assert (await client.post("/training/start", json={"number": 1})).status_code == 409
        await client.console.live.advance(80)
        alarms = (await client.post("/training/notice")).json()["alarms"]
        await client.post("/training/acknowledge", json={"ids": [alarm["id"] for alarm in alarms]})
        await client.put("/training/handles/0", json={"value": 95})
        assert (await client.put("/training/handles/1", json={"value": 95})).status_code == 404
        assert (await client.put("/training/diagnosis", json={"valve": "LV-201", "cause": "stuck"})).status_code == 422
        await client.put("/training/diagnosis", json={"valve": "LV-201", "cause": "The stem is stuck"})
        assert (await client.get("/training/debrief")).status_code == 409
        assert (await client.post("/training/finish")).json()["exercise"]["over"]
        result = (await client.get("/training/debrief")).json()
        assert {entry["what"] for entry in result["timeline"]} >= {"fault", "alarm", "acknowledge", "write", "notice"}
        assert result["time_to_notice_s"] == 80 - result["onset_s"]
        assert [part["points"] for part in result["parts"][1:]] == [40, 40]
        assert (await client.post("/training/notice")).status_code == 409


async def test_restoring_a_snapshot_drops_the_exercise(tmp_path):
    async with console_client(demo(), tmp_path) as client:
        before = client.console.plant.snapshot()
        await start(client, 3)
        async with client.console.live.held() as plant:
            plant.restore(before)

        async def dropped():
            return (await client.get("/training")).json()["exercise"] is None

        await eventually(dropped)
        await client.console.live.advance(200)
        assert plant["FV-101"].faults == {}


async def test_an_instructors_own_files_are_listed_or_their_problem_is(tmp_path):
    (tmp_path / "exercises").mkdir()
    shutil.copy(ROOT / "tests/samples/exercise-v1.yaml", tmp_path / "exercises/clogged.yaml")
    (tmp_path / "exercises/draft.yaml").write_text("version: 1\n", encoding="utf-8")
    async with console_client(demo(), tmp_path) as client:
        assert (await client.get("/training/exercises")).json()[-1] == {
            "number": 6,
            "title": "Feed water",
            "duration_s": 120,
        }
        assert "draft.yaml:1: title: is missing" in (await client.get("/exercises")).json()["problems"][0]
        for body in ({"number": 7}, {"number": 0}, {"number": 6, "case": 2}):
            assert (await client.post("/training/start", json=body)).status_code == 422
