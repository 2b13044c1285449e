"""Runs the diagnostic tests on an emulated valve, offline and as fast as the machine allows."""

from dataclasses import replace

from valvetwin.diagnostics import kinds, verdict
from valvetwin.diagnostics.findings import BATTERY
from valvetwin.diagnostics.procedures import partial, stops
from valvetwin.diagnostics.results import Result
from valvetwin.diagnostics.trace import Trace
from valvetwin.emulator.plant import Plant
from valvetwin.emulator.plantfile import PlantFile
from valvetwin.emulator.valve import Valve
from valvetwin.errors import Refusal, UnknownName, WriteRefused
from valvetwin.scenarios.instrument import RunningTest, check_suits, nameplate

_SETTLING = 5.0
_PATIENCE = 1800.0


def run_test(plant: Plant, tag: str, kind: str, **options: kinds.Option) -> Result:
    """Test one valve, and give the result that `valvetwin test --json` prints. The whole plant runs meanwhile."""
    return verdict.judge(record(plant, tag, kind, **options), None)


def record(plant: Plant, tag: str, kind: str, **options: kinds.Option) -> Trace:
    """Test one valve, and give it back to what it was following."""
    valve, settings = plant[tag], kinds.settings_for(kind, options)
    check_suits(valve, kind)
    if valve.read("test"):
        raise WriteRefused(f"{tag} is already under test", Refusal.BUSY)
    try:
        plant.advance(kinds.KINDS[kind].period)  # the gauges show a new fault from the next scan
        if kind == "partial-stroke":
            _make_room(plant, valve, settings["size"])
        test = RunningTest(valve, kind, options)
        plant.advance(test.period)
        while test.tick():
            plant.advance(test.period)
    finally:
        valve.access.release()
    return test.trace()


def battery(valve: Valve) -> dict[str, str | None]:
    """The tests of a diagnosis, each with the reason why it does not suit this valve, or None."""
    wanted = (*BATTERY, "error-band") if nameplate(valve).on_oil else BATTERY  # its ramps show an oil drive's friction
    refused = {kind: valve.datasheet.refuses_test(kind.replace("-", " ")) for kind in wanted}
    if all(refused.values()):
        raise WriteRefused(f"{valve.tag} cannot be tested: {refused[wanted[0]]}", Refusal.BAD_CHOICE)
    return refused


def _make_room(plant: Plant, valve: Valve, size: float) -> None:
    """A valve at its fail end is first taken to the other, where a shutdown valve spends its life."""
    plate = nameplate(valve)
    if partial.has_room(plate, valve.read_si("travel"), size):
        return
    valve.access.drive(50 + 50 * stops.powered_end(plate))
    deadline = plant.time + _PATIENCE
    while plant.time < deadline:
        travel, pressure = valve.read_si("travel"), valve.read_si("pressure")
        plant.advance(_SETTLING)
        if abs(valve.read_si("travel") - travel) < 0.1 and abs(valve.read_si("pressure") - pressure) < 150:
            return


def needed_for(source: PlantFile, tag: str) -> PlantFile:
    """The part of a plant that bears on one valve: itself, and those with which it shares a process."""
    for entry in source.entries:
        if tag in entry.tags:
            keeper = entry.shares or tag
            kept = [replace(e, tags=(keeper,)) if keeper in e.tags else e for e in source.entries]
            return replace(source, entries=tuple(e for e in kept if keeper in (*e.tags, e.shares)))
    raise UnknownName("valve", tag, [known for entry in source.entries for known in entry.tags])
