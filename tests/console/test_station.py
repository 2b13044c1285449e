import pytest

from tests.console.support import TOKENS, TRAINEE, console_client
from tests.support import eventually, one_valve
from valvetwin.cli.common import load_plant

SCENARIO = "version: 1\nplant: /no/such/plant.yaml\nduration: 1 h\nsteps:\n  - inject: FV-101.stuck\n"


@pytest.fixture
async def api(tmp_path):
    async with console_client(one_valve(setpoint=40)[0], tmp_path) as client:
        yield client


async def test_every_fault_offered_can_be_injected_and_reads_back_as_it_was_typed(api):
    offered = (await api.get("/valves/FV-101/faults/catalogue")).json()
    assert "piston-leak" not in [fault["name"] for fault in offered]
    for fault in offered:
        assert (await api.put(f"/valves/FV-101/faults/{fault['name']}", json={"after": 1000})).is_success
    given = {fault["name"]: fault["size"] for fault in (await api.get("/faults")).json()}
    assert given == {fault["name"]: fault["size"] and fault["size"]["typical"] for fault in offered}
    assert (await api.delete("/faults")).json() == {"cleared": len(offered)}
    assert (await api.get("/faults")).json() == []


async def test_the_truth_shows_a_drifting_sensor(api):
    await api.put("/clock", json={"paused": True})
    await api.put("/valves/FV-101/faults/travel-sensor-drift", json={"value": "5 %"})
    await api.post("/clock/advance", json={"seconds": 60})
    travel = (await api.get("/truth?search=fv")).json()["valves"][0]["points"]["travel"]
    assert travel["read"] - travel["true"] == pytest.approx(5, abs=0.2)


@pytest.mark.parametrize("name", ["../../up", "CON", "a/b\\c:", "Übung <b>1</b>", ".."])
async def test_a_snapshots_name_is_only_text(api, tmp_path, name):
    assert [each["name"] for each in (await api.post("/snapshots", json={"name": name})).json()] == [name]
    assert [path.parent for path in tmp_path.rglob("*.snapshot")] == [tmp_path / "snapshots"]
    assert (await api.post("/snapshots", json={"name": name})).status_code == 409
    assert (await api.post("/snapshots", json={"name": name, "replace": True})).is_success
    assert (await api.delete("/snapshots", params={"name": name})).json() == []


async def test_a_restore_stops_the_scenario_and_a_refused_one_does_not(api, tmp_path):
    await api.post("/snapshots", json={"name": "damaged"})
    next(tmp_path.rglob("*.snapshot")).write_bytes(b"PK")
    await api.post("/snapshots", json={"name": "sound"})
    assert (await api.post("/scenario/upload", content=SCENARIO)).json()["playing"]
    assert (await api.post("/scenario/upload", content=SCENARIO)).status_code == 409
    assert "damaged" in (await api.post("/snapshots/restore", json={"name": "damaged"})).json()["detail"]
    assert (await api.get("/scenario")).json()["playing"] and (await api.get("/faults")).json()
    assert (await api.post("/snapshots/restore", json={"name": "sound"})).is_success
    assert not (await api.get("/scenario")).json()["playing"] and not (await api.get("/faults")).json()


async def test_an_uploaded_scenario_reads_no_file(api, tmp_path):
    (table := tmp_path / "op.csv").write_text("time [s],OP\n0,10\n", encoding="utf-8")
    step = f"  - replay: {{file: '{table}', columns: {{FV-101.setpoint: OP}}}}\n"
    refusal = await api.post("/scenario/upload?name=mine.yaml", content=SCENARIO + step)
    assert refusal.json()["detail"].startswith("mine.yaml:6: steps[1].replay: an uploaded scenario cannot read")


async def test_only_scenarios_that_fit_are_offered_and_one_plays_to_its_end(tmp_path):
    async with console_client(load_plant("demo"), tmp_path, speed=1000) as api:
        names = {each["name"] for each in (await api.get("/scenarios")).json()}
        assert "air-failure" in names and not names & {"sticking-valve", "split-range"}
        await api.post("/scenario", json={"name": "air-failure"})

        async def summary():
            return (await api.get("/scenario")).json()["summary"]

        assert (await eventually(summary)).startswith("PASSED")


async def test_a_trainee_is_told_nothing(tmp_path):
    async with console_client(one_valve()[0], tmp_path, tokens=TOKENS) as api:
        for path in ("/faults", "/truth", "/scenario", "/snapshots", "/valves/FV-101/tests"):
            assert (await api.get(path, headers=TRAINEE)).status_code == 403
