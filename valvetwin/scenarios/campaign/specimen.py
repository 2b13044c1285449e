"""From a campaign and a case's number to one fit valve with its fault. Nothing else bears on the draw."""

from collections import Counter
from dataclasses import dataclass, replace
from random import Random
from typing import Any

from valvetwin.emulator.plant import Plant
from valvetwin.emulator.plantfile import PlantFile, read_plant
from valvetwin.errors import InputError
from valvetwin.files.document import Document, Key
from valvetwin.scenarios.campaign.draws import Drawer, Pins, alternatives, overlay, pick
from valvetwin.scenarios.campaign.sheet import Campaign, CaseClass, Conditions, Loop
from valvetwin.sizing.review import review

MOST_DRAWS = 2000
_PROBES, _FIT_PROBES = 200, 4
"""A class must give so many fit valves in so many draws, which makes running out of `MOST_DRAWS` all but impossible."""

_VALVE: Key = ("valves", 0)
_FEWEST_SAMPLES = 10
_BUILT = (
    "sliding_friction", "breakaway_friction", "body_friction", "spring_rate", "preload", "stroke", "area",
    "rated_thrust", "loop_gain", "loop_integral_time", "loop_low", "loop_high",
)  # fmt: skip


@dataclass(frozen=True)
class Specimen:
    id: str
    of: CaseClass
    sheet: dict[str, Any]
    """An entry of a plant file, with the fault and its timing."""
    conditions: Conditions
    size: float | None
    built: dict[str, float]
    """The kernel's numbers, with the fault at its full size."""


class _Drawing(Document):
    """One drawn valve as a plant file, whose problems are blamed on the campaign's own lines."""

    def __init__(self, campaign: Campaign, of: CaseClass, drawer: Drawer, tag: str) -> None:
        self._campaign, self._origins = campaign, drawer.origins
        fault = of.fault
        targets = {"valve": _VALVE, "size": (*_VALVE, "faults", fault or "")}
        drawn: dict[str, Any] = {"valve": {"controller": "auto"} if isinstance(campaign.record, Loop) else {}}
        for at, draws in (((), campaign.draws), (of.at, of.draws)):
            own = {key: drawer.draw(tree, (*at, key), targets.get(key, (key,))) for key, tree in draws.items()}
            drawn = overlay(drawn, own)
        valve, size = drawn.pop("valve"), drawn.pop("size", None)
        if not isinstance(valve, dict):
            raise self.error(_VALVE, "expected a valve's keys, like {preset: globe}")
        for key in sorted(valve.keys() & {"tag", "count", "first", "faults"}):
            raise self.error(
                (*_VALVE, key), "is not for a campaign, where each case is one valve with its class's fault"
            )
        if fault:
            self._origins.setdefault(targets["size"], of.at)
        self.conditions = self.validate(Conditions, drawn)
        self.sheet = {"tag": tag, **valve} | ({"faults": {fault: self._request(size)}} if fault else {})
        super().__init__(campaign.document.name, {"valves": [self.sheet]})

    def _request(self, size: Any) -> dict[str, Any]:
        record, onset, ramp = self._campaign.record, self.conditions.onset, self.conditions.ramp
        request = {} if size is None else {"value": size}
        if isinstance(record, Loop) and (onset or ramp):
            if onset >= record.duration:
                raise self.error(("onset",), f"must come before the record ends, at {record.duration:g} s")
            request |= {"after": record.settling + onset, "ramp": ramp}
        return request

    def place(self, key: Key) -> str:
        known = next((n for n in range(len(key), 0, -1) if key[:n] in self._origins), None)
        return self._campaign.document.place((*self._origins[key[:known]], *key[known:]) if known else ("valve",))

    def source(self) -> PlantFile:
        source, record = read_plant(self), self._campaign.record
        sheet = source.entries[0].datasheet
        if reason := sheet.refuses_test(record.type):
            raise self.error(_VALVE, f"cannot have a {record.type} test: {reason}")
        if isinstance(record, Loop):
            if not sheet.controller or sheet.controller.mode == "manual":
                raise self.error((*_VALVE, "controller"), "must be in auto or cascade for a loop to be recorded")
            if self.conditions.historian.period * _FEWEST_SAMPLES > record.duration:
                raise self.error(("historian", "period"), f"leaves fewer than {_FEWEST_SAMPLES} samples in the record")
        return source


def _draw(campaign: Campaign, of: CaseClass, chance: Random, tag: str) -> Specimen:
    """Raises `InputError` for a valve that is invalid, unfit, or unable to have the fault."""
    drawing = _Drawing(campaign, of, Drawer(chance), tag)
    source = drawing.source()
    (entry,) = source.entries
    at_once = {name: replace(each, start=0, ramp=0) for name, each in entry.faults.items()}
    plant = Plant(replace(source, entries=(replace(entry, faults=at_once),)))
    for mistake in review(plant):  # of the valve as it was built, without its fault
        raise InputError(f"{mistake.place}: {mistake.message}")
    built = dict(zip(_BUILT, plant.sampler(_BUILT)()[0].tolist(), strict=True))
    return Specimen(tag, of, drawing.sheet, drawing.conditions, at_once[of.fault].size if of.fault else None, built)


def specimen(campaign: Campaign, number: int) -> Specimen:
    """The class is drawn once, so that one which is often redrawn keeps its weight."""
    chance = Random(f"{campaign.seed}:{number}")
    of = campaign.classes[pick(chance, [each.weight for each in campaign.classes])]
    return _fit(campaign, of, chance, f"case-{number:07d}", MOST_DRAWS)


def _fit(campaign: Campaign, of: CaseClass, chance: Random, tag: str, draws: int, needed: int = 1) -> Specimen:
    problems: Counter[str] = Counter()
    for drawn in range(1, draws + 1):
        try:
            found = _draw(campaign, of, chance, tag)
        except InputError as problem:
            problems[str(problem)] += 1
        else:
            if drawn - problems.total() == needed:
                return found
    unfit = f"{problems.total()} of {draws} valves drawn for it were unfit, as here:\n{problems.most_common(1)[0][0]}"
    raise campaign.document.error(of.at, unfit)


def check_campaign(campaign: Campaign) -> None:
    """Refuse what redrawing would hide, such as a typo in one choice, and what it cannot mend."""
    for of in campaign.classes:
        _check_valid(campaign, of, {})
    for pins in alternatives(campaign.draws, ()):
        _check_valid(campaign, None, pins)
    for of in campaign.classes:
        for pins in alternatives(of.draws, of.at):
            _check_valid(campaign, of, pins)
        _fit(campaign, of, Random(0), "probe", _PROBES, _FIT_PROBES)


def _check_valid(campaign: Campaign, of: CaseClass | None, pins: Pins) -> None:
    chance, problems = Random(0), []
    for attempt in range(_PROBES):
        try:  # what the campaign's own keys lack, a class may supply
            within = of or campaign.classes[attempt % len(campaign.classes)]
            _Drawing(campaign, within, Drawer(chance, pins), "probe").source()
        except InputError as problem:
            problems.append(problem)
        else:
            return
    raise min(problems, key=lambda problem: str(problem).count("\n"))
