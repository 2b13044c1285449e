import contextlib
import struct
from pathlib import Path

import pytest

from valvetwin import InputError, Plant
from valvetwin.emulator.live import LivePlant
from valvetwin.emulator.plantfile import read_plant
from valvetwin.protocols.link import Link
from valvetwin.scenarios.script import Player, ScenarioFile
from valvetwin.scenarios.script.outside import Witness

LEVEL = Path(__file__).parents[3] / "examples" / "level.yaml"


def swapped(value):
    sent = struct.pack(">f", value)
    return struct.unpack(">f", sent[2:] + sent[:2])[0]


@pytest.mark.parametrize(
    ("control", "causes"),
    [
        (None, ["no-writes"]),
        (lambda level: swapped(62.5), ["word-order"]),
        (lambda level: 150.0, ["refusals"]),
        (lambda level: 50 - 2 * (level - 50), ["reversed-action"]),
        pytest.param(lambda level: 50 + 0.3 * (level - 50), [], id="too weak"),
        pytest.param(lambda level: 100.0 * (level > 53), [], id="on and off"),
    ],
)
async def test_only_what_was_seen_is_blamed(control, causes):
    file = ScenarioFile.load(LEVEL)
    live = LivePlant(Plant(read_plant(file.plant)))
    player, valve = Player(file.on(live.plant)), live.plant["LV-201"]
    witness = Witness(live, player)
    player.start()
    while not player.result:
        with contextlib.suppress(InputError):
            if control:
                output = control(valve.read("process_value"))
                await Link(live, "modbus").write([(valve, "setpoint", max(output, 0.0))], "test")
        await live.advance(1)
    assert not player.result.passed
    assert [clue.cause for clue in witness.clues(player.result)] == causes
