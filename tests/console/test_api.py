from pathlib import Path

import pytest

from tests.console.support import console_client
from tests.support import eventually, one_valve
from valvetwin import Plant
from valvetwin.emulator import presets as presets_package


@pytest.fixture
async def http(tmp_path):
    async with console_client(one_valve(setpoint=40)[0], tmp_path, speed=20) as client:
        yield client


async def travels_to(http, travel):
    async def there():
        return abs((await http.get("/valves/FV-101")).json()["points"]["travel"] - travel) < 0.3

    return await eventually(there)


async def test_points_and_faults_move_the_valve(http):
    assert (await http.put("/valves/FV-101/points/setpoint", json={"value": 60})).json()["points"]["setpoint"] == 60
    assert await travels_to(http, 60)
    await http.put("/valves/FV-101/faults/supply-loss", json={"value": None})
    assert await travels_to(http, 0)
    await http.delete("/valves/FV-101/faults/supply-loss")
    assert await travels_to(http, 60)


async def test_clock_can_be_paused_and_sped_up(http):
    stopped = (await http.put("/clock", json={"paused": True, "speed": 3})).json()
    assert (
        (await http.get("/clock")).json() == stopped == {"time": stopped["time"], "speed": 3, "lag": 0, "paused": True}
    )


@pytest.mark.parametrize(
    ("path", "value", "status"),
    [
        ("/valves/FV-9/points/setpoint", 5, 404),
        ("/valves/FV-101/points/travel", 5, 405),
        ("/valves/FV-101/points/setpoint", 500, 422),
        ("/valves/FV-101/points/target", 5, 409),
        ("/valves/FV-101/faults/packing-friction", "much", 422),
    ],
)
async def test_refusal_has_its_status(http, path, value, status):
    assert (await http.put(path, json={"value": value})).status_code == status


@pytest.mark.parametrize("headers", [{"Origin": "http://elsewhere.example"}, {"Host": "elsewhere.example"}])
async def test_another_sites_page_cannot_write(http, headers):
    assert (await http.put("/valves/FV-101/points/setpoint", json={"value": 9}, headers=headers)).status_code == 403
    assert (await http.get("/valves/FV-101")).json()["points"]["setpoint"] == 40


async def test_every_preset_is_described_by_the_points_it_has(tmp_path):
    presets = [path.stem for path in Path(presets_package.__file__).parent.glob("*.yaml")]
    plant = Plant.from_dict({"version": 1, "valves": [{"tag": name, "preset": name} for name in presets]})
    async with console_client(plant, tmp_path) as http:
        points = {name: (await http.get(f"/valves/{name}/about")).json()["points"] for name in presets}
    assert {"pressure", "setpoint"} <= points["globe"].keys()
    assert not {"motor_heat", "loop_mode", "trip"} & points["globe"].keys()
    assert "motor_heat" in points["electric"]
    assert "supply_pressure" not in points["electric"]
    assert "setpoint" not in points["relief"]
