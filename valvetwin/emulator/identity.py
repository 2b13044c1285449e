"""What makes a plant the same plant, in plain data that outlives the release that wrote it."""

import math
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from valvetwin.emulator.plantfile import PlantFile
from valvetwin.files.schema import Section
from valvetwin.units import Kind


class Valves(Section):
    tags: list[str]
    datasheet: dict[str, Any]


class Identity(Section):
    seed: int
    step: float
    valves: list[Valves]

    @property
    def tags(self) -> list[str]:
        return [tag for group in self.valves for tag in group.tags]

    def difference(self, here: "Identity") -> str | None:
        """The first thing in which the plant `here` is another plant."""
        if (self.seed, self.step) != (here.seed, here.step):
            return f"its seed is {self.seed} and its step {self.step * 1e3:g} ms"
        own = set(self.tags)
        extra = next((tag for tag in here.tags if tag not in own), None)
        return self.misfit(here) or (extra and f"it has no {extra}")

    def misfit(self, here: "Identity") -> str | None:
        """The first of these valves that the plant `here` lacks, or has with another datasheet."""
        places = {tag: index for index, group in enumerate(here.valves) for tag in group.tags}
        for group in self.valves:
            for place, tag in {places.get(tag): tag for tag in group.tags}.items():
                if place is None:
                    return f"it has {tag}, and this plant does not"
                if keys := _differing(group.datasheet, here.valves[place].datasheet):
                    return f"its {tag} has another {'.'.join(keys[:-1])}"
        return None


def identify(source: PlantFile) -> Identity:
    valves = [
        Valves(tags=list(entry.tags), datasheet=_plain(entry.datasheet) | {"shared_with": entry.shares})
        for entry in source.entries
    ]
    return Identity(seed=source.header.seed, step=source.header.step, valves=valves)


def _plain(value: Any) -> Any:
    if isinstance(value, Kind):  # its name and examples are wording, which a release may change
        return value.si
    if isinstance(value, BaseModel):
        return {key: _plain(each) for key, each in value if key != "description"}
    return [_plain(each) for each in value] if isinstance(value, list | tuple) else to_jsonable_python(value)


def _differing(then: Any, now: Any) -> list[str]:
    """The keys down to a value that differs, and then that value. Keys that only one release knows are passed over."""
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        return [repr(then)] if any(map(_differing, then, now)) else []
    if isinstance(then, dict) and isinstance(now, dict):
        below = ((key, _differing(then[key], now[key])) for key in then if key in now)
        return next(([key, *keys] for key, keys in below if keys), [])
    close = isinstance(then, float) and isinstance(now, float) and math.isclose(then, now)
    return [] if close or then == now else [repr(then)]
