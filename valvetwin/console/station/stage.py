"""The one scenario that the instructor station plays at a time."""

from pathlib import Path
from typing import Any

from valvetwin.emulator.identity import identify
from valvetwin.emulator.plant import Plant
from valvetwin.emulator.plantfile import read_plant
from valvetwin.errors import InputError
from valvetwin.files.document import parse_document
from valvetwin.files.shipped import shipped_configs
from valvetwin.files.text import decode
from valvetwin.scenarios.script import Player, ScenarioFile
from valvetwin.scenarios.script.clock import seconds

_LATEST_EVENTS = 200


def shipped() -> dict[str, ScenarioFile]:
    return {path.stem: ScenarioFile.load(path) for path in sorted(shipped_configs().glob("scenarios/*.yaml"))}


def uploaded(data: bytes, name: str) -> ScenarioFile:
    """It is played on the served plant, so its `plant` is never opened; and it may replay no file."""
    file = ScenarioFile.read(parse_document(decode(data, name), name), Path())
    for index, step in enumerate(file.header.steps):
        if isinstance(step, dict) and "replay" in step:
            advice = "an uploaded scenario cannot read the server's files; play it with `valvetwin run`"
            raise file.document.error(("steps", index, "replay"), advice)
    return file


def fits(file: ScenarioFile, plant: Plant) -> bool:
    """A scenario that brings its own valves is about those very valves, and not about others with their tags."""
    try:
        file.on(plant)
    except InputError:
        return False
    return isinstance(file.plant, str) or not identify(read_plant(file.plant)).misfit(plant.identity)


class Stage:
    """Use it while the plant is held."""

    def __init__(self) -> None:
        self._player: Player | None = None

    @property
    def playing(self) -> bool:
        return self._player is not None and self._player.result is None

    def play(self, file: ScenarioFile, plant: Plant) -> None:
        self._player = Player(file.on(plant))
        self._player.start()

    def stop(self) -> None:
        if self._player:
            self._player.stop()

    def progress(self) -> dict[str, Any] | None:
        if not (player := self._player):
            return None
        return {
            "name": player.scenario.name,
            "playing": self.playing,
            "played_s": player.time,
            "duration_s": seconds(player.scenario.duration),
            "timeline": [event.as_json() for event in player.timeline[-_LATEST_EVENTS:]],
            "summary": player.result and player.result.summary,
            "failures": [check.as_json() for check in player.result.failures] if player.result else [],
        }
