import httpx
from playwright.sync_api import expect

from tests.console.browser import browsing
from tests.support import served


def advance(twin, seconds):
    url = f"http://127.0.0.1:{twin.ports['http']}/api/clock/advance"
    httpx.post(url, json={"seconds": seconds}, trust_env=False, timeout=60).raise_for_status()


def test_someone_alone_finishes_an_exercise_and_reads_the_debrief(tmp_path):
    with served(tmp_path, "--lock-step") as twin, browsing(twin, "/trainee") as page:
        page.get_by_role("button", name="The product runs warm").click()
        expect(page.get_by_text("0:05:00 left")).to_be_visible()
        advance(twin, 90)
        page.get_by_role("button", name="Acknowledge TV-301: The process value is high").click()
        expect(page.get_by_text("0 to acknowledge")).to_be_visible()
        page.get_by_role("button", name="Something is wrong").click()
        auto = page.get_by_role("group", name="Controller mode").get_by_role("button", name="Auto")
        auto.click()
        expect(auto).to_have_attribute("aria-pressed", "true")
        page.locator(".exercise").get_by_label("Valve").first.select_option("TV-301")
        page.get_by_label("Cause").select_option(index=4)
        page.get_by_role("button", name="Give diagnosis").click()
        expect(page.get_by_text("Given: TV-301")).to_be_visible()
        assert "Production rises" not in page.content()

        page.get_by_role("button", name="Finish now").click()
        for text in ("Right valve and cause", "Production rises", "loop_mode set to auto", "Check the mode before"):
            expect(page.get_by_text(text)).to_be_visible()


def test_the_instructor_starts_watches_and_ends_one(tmp_path):
    with served(tmp_path, "--lock-step") as twin, browsing(twin, "/#/exercises") as page:
        page.get_by_label("Case of Is it the tuning").select_option("2")
        page.get_by_role("button", name="Start Is it the tuning").click()
        expect(page.get_by_text("0:04:00 left")).to_be_visible()
        advance(twin, 40)
        expect(page.get_by_text("The stem of FV-101 starts to stick")).to_be_visible()
        page.get_by_role("button", name="End and debrief").click()
        expect(page.get_by_text("Finished.")).to_be_visible()
        expect(page.get_by_text("0 of 100")).to_be_visible()
