"""The system's Chromium, through Playwright.

    with served(tmp_path) as twin, browsing(twin, "/#/valve/FV-101") as page:
        expect(page.get_by_text("Travel")).to_be_visible()

A context manager, not a fixture of the session: Playwright's loop would stay running under the asyncio tests.
"""

import contextlib
import shutil

from playwright.sync_api import expect, sync_playwright

from tests.support import need

PATIENCE_MS = 60_000


@contextlib.contextmanager
def browsing(twin, path="/", width=1440, height=900, expected=()):
    """A page of a `served` plant. Any console error fails the test, unless it holds one of the `expected` texts."""
    program = shutil.which("chromium-browser") or shutil.which("google-chrome") or need("chromium")
    expect.set_options(timeout=PATIENCE_MS)
    errors = []
    with (
        sync_playwright() as playwright,
        contextlib.closing(playwright.chromium.launch(executable_path=program)) as app,
    ):
        page = app.new_page(
            viewport={"width": width, "height": height}, base_url=f"http://127.0.0.1:{twin.ports['http']}"
        )
        page.set_default_timeout(PATIENCE_MS)
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error.stack or str(error)))
        page.goto(path)
        try:
            yield page
        finally:
            assert not [error for error in errors if not any(text in error for text in expected)]
