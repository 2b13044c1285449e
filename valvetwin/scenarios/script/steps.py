"""From a step's keys to a step that is checked against a plant, and ready to play."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from valvetwin import units
from valvetwin.emulator.faults import find_fault
from valvetwin.emulator.faults.timing import FaultRequest, plan
from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.plant import Plant
from valvetwin.emulator.points import Type
from valvetwin.errors import InputError
from valvetwin.files.document import Document
from valvetwin.files.table import Field, Table, read_table
from valvetwin.scenarios.script.actions import Action, Faults, Ramp, Replay, Write
from valvetwin.scenarios.script.clock import scans, show_time
from valvetwin.scenarios.script.conditions import Condition, parse_condition
from valvetwin.scenarios.script.expectations import Expectation, Throughout, Within
from valvetwin.scenarios.script.sheet import EXPECTATIONS, ReplayKeys, StepKeys
from valvetwin.scenarios.script.signals import Signal, on_valve

_TIME_HEADINGS = ("t", "timestamp", "datetime", "elapsed")


@dataclass(frozen=True)
class Step:
    """It starts `after` its cue: `at` a time, `when` a condition has `held`, or else the start of the step above."""

    name: str
    line: int | None
    at: int | None
    when: Condition | None
    held: int
    after: int
    optional: bool
    does: Action | Expectation
    signals: tuple[Signal, ...]  # all that it names

    @property
    def follows(self) -> bool:
        return self.at is None and self.when is None

    @property
    def expects(self) -> bool:
        return isinstance(self.does, Expectation)


def _scans(time: float | None) -> int | None:
    return None if time is None else scans(time)


class StepReader:
    """Reads one item under `steps`. Files are found from `folder`."""

    def __init__(self, document: Document, index: int, plant: Plant, folder: Path) -> None:
        self._document, self._at, self._plant, self._folder = document, ("steps", index), plant, folder
        self._keys = document.validate(StepKeys, document.data["steps"][index], self._at)
        self._signals: list[Signal] = []

    def read(self) -> Step:
        keys = self._keys
        when = None if keys.when is None else self._condition("when")
        does, name = self._expectation() if keys.verb in EXPECTATIONS else self._action()
        for key, time in (("within", keys.within), ("every", keys.every), ("over", keys.over), ("for", keys.length)):
            name += f" {key} {show_time(scans(time))}" if time else ""
        line = self._document.lines.get(tuple(map(str, self._at)))
        cue = _scans(keys.at), when, scans(keys.held or 0), scans(keys.after)
        return Step(keys.name or name, line, *cue, keys.optional, does, tuple(self._signals))

    @contextlib.contextmanager
    def _blaming(self, *key: str) -> Iterator[None]:
        try:
            yield
        except InputError as problem:
            raise self._document.error((*self._at, *key), str(problem)) from None

    def _signal(self, text: str) -> Signal:
        self._signals.append(Signal.find(self._plant, text))
        return self._signals[-1]

    def _condition(self, key: str) -> Condition:
        with self._blaming(key):
            condition = parse_condition(self._plant, getattr(self._keys, key))
        self._signals += condition.signals
        return condition

    def _expectation(self) -> tuple[Expectation, str]:
        keys, condition = self._keys, self._condition(self._keys.verb)
        name = f"{keys.verb} {condition.text}"
        if keys.verb == "expect":
            return Within(condition, scans(keys.within or 0), scans(keys.length or 0)), name
        return Throughout(condition, keys.verb == "always", _scans(keys.length)), name

    def _action(self) -> tuple[Action, str]:
        keys = self._keys
        if given := keys.write or keys.ramp:
            values = dict(self._value(name, value) for name, value in given.items())
            listed = ", ".join(f"{signal} to {signal.show(value)}" for signal, value in values.items())
            if keys.over:
                return Ramp(values, scans(keys.over)), f"ramp {listed}"
            return Write(values, _scans(keys.every), _scans(keys.length)), f"set {listed}"
        if keys.replay:
            return self._replay(keys.replay), f"replay {keys.replay.file}"
        if keys.note:
            return Faults(), keys.note
        return self._inject(keys.inject) if keys.verb == "inject" else self._clear(keys.clear)

    def _value(self, name: str, given: object) -> tuple[Signal, float]:
        with self._blaming(self._keys.verb, name):
            signal = self._signal(name)
            if self._keys.ramp and signal.point.type is not Type.ANALOG:
                raise InputError("is not an analog point, so it cannot ramp")
            return signal, signal.writable(signal.parse(given))

    def _inject(self, given: Any) -> tuple[Action, str]:
        named = given if isinstance(given, dict) and given else dict.fromkeys(map(str, _listed(given)))
        injected, texts = [], []
        for text, how in named.items():
            keys = how if isinstance(how, dict) else {"value": how}
            request = self._document.validate(FaultRequest, keys, (*self._at, "inject", text))
            with self._blaming("inject", text):
                valve, name = on_valve(self._plant, text, "supply-loss")
                plan(find_fault(name), valve.datasheet, request, 0, None)
            injected.append((valve, name, request))
            details = ", ".join(f"{key} {value}".removeprefix("value ") for key, value in keys.items() if value)
            texts.append(f"{text} ({details})" if details else text)
        return Faults(injected=injected), f"inject {', '.join(texts)}"

    def _clear(self, given: Any) -> tuple[Action, str]:
        texts, cleared = [str(each) for each in _listed(given)], []
        with self._blaming("clear"):
            for text in texts:
                valve, name = (self._plant[text], None) if text in self._plant else on_valve(self._plant, text, "stuck")
                cleared.append((valve, None if name is None else find_fault(name).name))
        return Faults(cleared=cleared), f"clear {', '.join(texts)}"

    def _replay(self, keys: ReplayKeys) -> Replay:
        clock = Field(keys.time or "time", () if keys.time else _TIME_HEADINGS, required=True, holds="times")
        fields = [Field(heading, required=True, holds="numbers") for heading in dict.fromkeys(keys.columns.values())]
        with self._blaming("replay", "file"):
            table = read_table(self._folder / keys.file, [clock, *fields])
            if not table.lines:
                raise InputError(f"{table.name} has no rows")
            times = table.seconds(clock.name)
            if (back := np.flatnonzero(np.diff(times) < 0)).size:
                raise InputError(f"{table.name}: line {table.lines[back[0] + 1]}: time goes backwards")
        columns = {}
        for name, heading in keys.columns.items():
            with self._blaming("replay", "columns", name):
                signal = self._signal(name)
                columns[signal] = _column(table, heading, signal)
        return Replay(times - times[0], columns)


def _listed(given: Any) -> list[Any]:
    return given if isinstance(given, list) and given else [given]


def _column(table: Table, heading: str, signal: Signal) -> Array:
    kind = signal.unit.kind
    bare = kind is units.PERCENT and not table.unit(heading)
    values = table.numbers(heading) if kind is None or bare else table.in_si(heading, kind)
    fractions = np.flatnonzero(values % 1)[:1]  # which a point of whole numbers would refuse
    for row in map(int, (values.argmin(), values.argmax(), *fractions)):
        try:
            signal.writable(float(values[row]))
        except InputError as problem:
            raise InputError(f"{table.name}: line {table.lines[row]}: {problem}") from None
    return values
