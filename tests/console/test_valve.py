import asyncio
from importlib.resources import files

import pytest
import yaml
from playwright.sync_api import expect

from tests.console.browser import browsing
from tests.console.support import INSTRUCTOR, TOKENS, TRAINEE, console_client
from tests.support import served, wait_for
from valvetwin import Plant
from valvetwin.console.nameplate import construction, nameplate
from valvetwin.emulator.truth import truth

PRESETS = sorted(f.name[:-5] for f in files("valvetwin.emulator.presets").iterdir() if f.name.endswith(".yaml"))
LIFT = "(part) => -document.querySelector(`.cutaway [data-part=${part}]`).transform.baseVal[0].matrix.f / 0.32"


def plant_file(folder, *valves):
    path = folder / "plant.yaml"
    path.write_text(yaml.safe_dump({"version": 1, "valves": list(valves)}), encoding="utf-8")
    return path


def wait_for_lift(page, percent):
    """The plug's height in the drawing, as a percentage of its stroke."""
    wait_for(lambda: abs(page.evaluate(LIFT, "plug") - percent) < 1.5, 60)


def test_the_nameplate_gives_the_datasheet_in_the_plants_units(tmp_path):
    plate = nameplate(Plant.load(plant_file(tmp_path, {"tag": "V"}))["V"])
    assert plate["Bench set"] == "0.414 to 1.03 bar"  # 6 to 15 psi
    assert plate["Travel"] == "38.1 mm"
    assert plate["Capacity"].startswith("Cv 48, Kv 41.5")
    assert "Set pressure" not in plate


def test_the_spring_is_drawn_on_the_side_that_it_pushes_from(tmp_path):
    reverse = {"tag": "reverse", "actuator": {"action": "air-to-close"}}
    for valve in Plant.load(plant_file(tmp_path, reverse, *({"tag": name, "preset": name} for name in PRESETS))):
        built, spring = construction(valve.datasheet), truth(valve)["forces_n"]["spring"]
        assert built["spring"] == (spring != 0), valve.tag
        assert not spring or built["opens"] == (spring < 0), valve.tag


def test_only_the_instructor_sees_the_truth_and_its_forces_balance(tmp_path):
    plant = Plant.load(plant_file(tmp_path, {"tag": "V", "setpoint": 40}))

    async def ask():
        async with console_client(plant, tmp_path, tokens=TOKENS) as client:
            return [await client.get("/valves/V/truth", headers=role) for role in (INSTRUCTOR, TRAINEE)]

    given, refused = asyncio.run(ask())
    assert refused.status_code == 403
    assert given.json()["plug_pct"] == pytest.approx(40, abs=1)
    assert given.json()["forces_n"]["actuator"] > 1000
    assert sum(given.json()["forces_n"].values()) == pytest.approx(0, abs=5)


def test_the_drawing_follows_the_valve_and_markup_stays_text(tmp_path):
    tag, description = "<b>FV&1", "<img src=x onerror=alert(1)>"
    plant = plant_file(tmp_path, {"tag": tag, "description": description, "setpoint": 20})
    with served(tmp_path, plant) as twin, browsing(twin, "/#/valve", expected=["422"]) as page:
        expect(page.locator("h1")).to_have_text(tag)
        expect(page.get_by_text(description)).to_be_visible()
        expect(page.get_by_text(f"127.0.0.1:{twin.ports['modbus']}")).to_be_visible()
        expect(page.get_by_role("img", name="20 % open")).to_be_visible()
        wait_for_lift(page, 20)

        page.get_by_label("New setpoint").fill("80")
        page.keyboard.press("Enter")
        wait_for_lift(page, 80)
        expect(page.get_by_label("Traffic log")).to_contain_text("setpoint = 80")

        page.get_by_label("New travel limit high").fill("160")
        page.keyboard.press("Enter")
        expect(page.locator(".setting .refusal:not(:empty)")).to_contain_text("between 0 and 100")
        page.get_by_label("New travel limit high").fill("60")
        page.keyboard.press("Enter")
        wait_for_lift(page, 60)

        page.get_by_role("button", name="Break it").click()
        page.locator(":focus").select_option(label="Supply loss")
        page.get_by_role("button", name="Inject").click()
        wait_for_lift(page, 0)
        expect(page.locator(".valve-alerts")).to_contain_text("Supply pressure is low")
        expect(page.locator("[data-force=seat] .value")).to_contain_text("+")
        expect(page.locator("[data-force=sum] .value")).to_have_text("0 N")
        assert page.locator("main b, main img").count() == 0


def test_every_preset_is_drawn(tmp_path):
    valves = [{"tag": name, "preset": name} for name in PRESETS] + [{"tag": "bench", "process": {"type": "none"}}]
    with served(tmp_path, plant_file(tmp_path, *valves)) as twin, browsing(twin, "/#/valve") as page:
        for valve in valves:
            page.goto(f"/#/valve/{valve['tag']}")
            expect(page.locator("h1")).to_have_text(valve["tag"])
            expect(page.get_by_role("img", name="% open")).to_be_visible()
            assert not any(word in page.locator(".inside").inner_html() for word in ("NaN", "undefined")), valve
