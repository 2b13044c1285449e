import json

import httpx
from playwright.sync_api import expect

from tests.console.browser import browsing
from tests.support import served

MARKUP = "<img src=x onerror=alert(1)>"


def test_large_plant_is_searchable_and_its_abnormal_valve_is_found(tmp_path):
    valves = [{"tag": "FV-1", "description": MARKUP}, {"tag": "LV-{n}", "count": 299, "setpoint": 40}]
    (tmp_path / "plant.yaml").write_text(json.dumps({"version": 1, "valves": valves}), encoding="utf-8")
    fault = "--fault", "LV-250:travel-sensor-failure"
    with served(tmp_path, tmp_path / "plant.yaml", *fault) as twin, browsing(twin) as page:
        rows = page.locator("[data-tag]")
        expect(rows.first).to_contain_text(MARKUP)
        assert rows.count() < 60
        page.get_by_role("table").evaluate("list => list.scrollTop = list.scrollHeight")
        expect(page.locator("[data-tag=LV-299]")).to_contain_text("40.0")
        page.get_by_role("button", name="Abnormal").click()
        expect(rows).to_have_count(1)
        expect(rows).to_contain_text("The travel sensor has failed")
        page.get_by_role("button", name="Abnormal").click()
        page.get_by_label("Search").fill("lv-12")
        expect(rows).to_have_count(11)


def test_token_is_asked_for_and_a_lost_connection_shows_and_heals(tmp_path):
    token = "--instructor-token", "instructor-secret"
    with served(tmp_path, *token) as first, browsing(first, expected=["401", "net::ERR_"]) as page:
        page.get_by_label("Token").fill(token[1])
        page.keyboard.press("Enter")
        card = page.locator("[data-tag=FV-101]")
        expect(card).to_contain_text("40.0")
        first.terminate()
        first.wait()
        expect(page.get_by_text("Connection lost")).to_be_visible()
        expect(card.locator(".value").first).to_have_css("text-decoration-line", "line-through")
        with served(tmp_path, *token, "--http-port", first.ports["http"]):
            url = f"http://127.0.0.1:{first.ports['http']}/api/valves/FV-101/points/setpoint"
            httpx.put(url, json={"value": 71}, headers={"Authorization": f"Bearer {token[1]}"}, trust_env=False)
            expect(card).to_contain_text("71.0")
            expect(page.get_by_text("Connection lost")).to_be_hidden()


def test_faceplate_follows_the_mode_and_explains_a_refusal(tmp_path):
    with served(tmp_path) as twin, browsing(twin, "/#/valve/FV-101", expected=["422"]) as page:
        plate = page.get_by_label("Faceplate of FV-101")
        plate.get_by_label("New setpoint").fill("140")
        page.keyboard.press("Enter")
        expect(plate).to_contain_text("Refused: the setpoint must be between 0 and 100 %, not 140.")
        plate.get_by_label("Controller mode").get_by_text("Auto").click()
        expect(plate).to_contain_text("The controller moves the valve")
        plate.get_by_label("Valve mode").get_by_text("Manual").click()
        plate.get_by_label("Move to").fill("75.5")
        page.keyboard.press("Enter")
        expect(plate.locator("[data-point=travel]")).to_contain_text("75.")
