import httpx
from playwright.sync_api import expect

from tests.console.browser import browsing
from tests.support import served


def run_signature(page):
    page.get_by_role("link", name="Diagnostics").click()
    page.get_by_label("times faster").check()
    page.get_by_role("button", name="Signature Friction, spring").click()
    page.get_by_role("button", name="Take out of service and run").click()


def test_a_fault_is_found_by_a_signature_against_the_baseline(tmp_path):
    with served(tmp_path, "--speed", 40) as twin, browsing(twin, "/#/valve/FV-101") as page:
        run_signature(page)
        page.get_by_role("button", name="Set as baseline").click()
        expect(page.get_by_text("This test is the baseline")).to_be_visible()
        page.get_by_role("link", name="Instructor").click()
        page.get_by_label("Fault", exact=True).select_option("packing-friction")
        page.get_by_role("button", name="Inject").click()
        expect(page.get_by_label("Faults present")).to_contain_text("FV-101 Packing friction")
        run_signature(page)
        expect(page.locator(".finding.critical, .finding.warning").first).to_contain_text("packing friction")
        with page.expect_download() as download:
            page.get_by_role("button", name="Download trace").click()
        assert download.value.suggested_filename == "FV-101-signature-2.csv"
        page.get_by_label("CSV or xlsx").set_input_files(download.value.path())
        page.get_by_role("button", name="Analyse").click()
        expect(page.get_by_role("heading", name="Signature from")).to_be_visible()


def test_a_snapshot_survives_a_restart(tmp_path):
    def client(twin):
        return httpx.Client(base_url=f"http://127.0.0.1:{twin.ports['http']}/api", trust_env=False, timeout=60)

    with served(tmp_path, "--lock-step") as twin, client(twin) as api:
        api.put("/valves/FV-101/faults/stiction", json={"ramp": 60})
        api.post("/clock/advance", json={"seconds": 20})
        api.post("/snapshots", json={"name": "Lesson 2/3"}).raise_for_status()
        api.post("/clock/advance", json={"seconds": 20})
        future = api.get("/valves/FV-101").json()
    with served(tmp_path, "--lock-step") as twin, client(twin) as api:
        assert api.post("/snapshots/restore", json={"name": "Lesson 2/3"}).json() == {"time": 20}
        api.post("/clock/advance", json={"seconds": 20})
        assert api.get("/valves/FV-101").json() == future
