"""How fluid the plant view is with many valves: `python -m benchmarks.console [VALVES]`."""

import json
import statistics
import sys
import tempfile
import time
from pathlib import Path

import httpx

from tests.console.browser import browsing
from tests.support import served

SCROLL = """async (list) => {
  const gaps = [];
  let before = await new Promise(requestAnimationFrame);
  while (gaps.length < 300) {
    list.scrollTop += 44;
    const now = await new Promise(requestAnimationFrame);
    gaps.push(now - before);
    before = now;
  }
  return gaps;
}"""
SEARCH = """(box) => {
  const start = performance.now();
  box.value = "lv-9";
  box.dispatchEvent(new Event("input"));
  document.body.offsetHeight;
  return performance.now() - start;
}"""


def main(valves: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        plant = Path(scratch) / "plant.yaml"
        listed = [{"tag": "LV-{n}", "count": valves, "setpoint": 40}]
        plant.write_text(json.dumps({"version": 1, "valves": listed}), encoding="utf-8")
        with served(Path(scratch), plant) as twin, browsing(twin) as page:
            start = time.perf_counter()
            page.reload()
            page.locator("[data-tag=LV-1]", has_text="%").wait_for()
            print(f"{valves} valves: live values {time.perf_counter() - start:.2f} s after loading")
            gaps = sorted(page.get_by_role("table").evaluate(SCROLL))
            print(
                f"scrolling a row a frame: median {statistics.median(gaps):.1f} ms, 95th percentile {gaps[284]:.1f} ms"
            )
            print(f"rows in the page: {page.locator('[data-tag]').count()}")
            print(f"search: {page.get_by_label('Search').evaluate(SEARCH):.0f} ms")
            clock = httpx.get(f"http://127.0.0.1:{twin.ports['http']}/api/clock", trust_env=False).json()
            print(f"the plant's lag: {clock['lag']:.2f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
