"""Released names are kept for ever, so the lists in pins/ only grow. Set UPDATE_PINS=1 to append what is new."""

import os
from pathlib import Path

import pytest

from tests.public import surface

LISTS = ("python", "commands", "routes", "points", "registers", "alerts", "faults", "presets", "plant_keys")


@pytest.mark.parametrize("name", LISTS)
def test_every_promise_is_kept_and_pinned(name):
    path = Path(__file__).with_name("pins") / f"{name}.txt"
    pinned, offered = path.read_text(encoding="utf-8").splitlines(), dict.fromkeys(getattr(surface, name)())
    gone, new = [line for line in pinned if line not in offered], [line for line in offered if line not in pinned]
    assert gone == [], "users rely on these: bring them back, and leave the list as it is"
    if new and os.environ.get("UPDATE_PINS"):
        path.write_text("".join(f"{line}\n" for line in pinned + new), encoding="utf-8", newline="\n")
    else:
        assert new == [], "to promise these for ever, run UPDATE_PINS=1 pytest tests/public"
