"""What users may rely on, as lines of text. Each line is one promise, so that an addition changes no older line."""

import inspect
import tempfile
import typing
from enum import EnumType
from pathlib import Path

import typer.main
from pydantic import BaseModel

import valvetwin
from tests.support import one_valve
from valvetwin import pytest_plugin, testing
from valvetwin.cli import app
from valvetwin.console.api import create_app
from valvetwin.console.context import Console
from valvetwin.diagnostics import stiction
from valvetwin.diagnostics.history import History
from valvetwin.emulator.alerts import ALERTS
from valvetwin.emulator.datasheet import Datasheet
from valvetwin.emulator.faults import FAULTS
from valvetwin.emulator.faults.timing import FaultRequest
from valvetwin.emulator.live import LivePlant
from valvetwin.emulator.plantfile import Header, Naming
from valvetwin.emulator.points import POINTS
from valvetwin.emulator.presets import presets as all_presets
from valvetwin.emulator.process.sheet import PROCESSES
from valvetwin.protocols.modbus import register_map
from valvetwin.scenarios.campaign.dataset import Case, Dataset
from valvetwin.scenarios.campaign.recording import Recording
from valvetwin.scenarios.tester import Tester


def _signature(name, call):
    """A new optional parameter at the end adds a line. A new required one changes the first."""
    given = [each for each in inspect.signature(call).parameters.values() if each.name != "self"]
    yield f"{name}({', '.join(p.name for p in given if p.default is p.empty and p.kind is not p.VAR_KEYWORD)})"
    for place, each in enumerate(given, 1):
        if each.kind is each.VAR_KEYWORD:
            yield f"{name} takes further keywords"
        elif each.default is not each.empty:
            yield f"{name} {'keyword' if each.kind is each.KEYWORD_ONLY else place} {each.name}={each.default!r}"


def python():
    plant, valve = one_valve()
    for module in (valvetwin, testing):
        yield from (f"{module.__name__}.{name}" for name in module.__all__)
    for error in (valvetwin.InputError, valvetwin.WriteRefused):
        yield from (f"{error.__name__} is a {base.__name__}" for base in error.__mro__[1:-3])
    with testing.ServedPlant({"valves": [{"tag": "FV-101"}]}, protocols="modbus", lockstep=True) as served:
        documented = {
            "valvetwin": (valvetwin, "load_dataset run_test"),
            "valvetwin.testing": (testing, "ServedPlant"),
            "valvetwin.diagnostics.stiction": (stiction, "judge read_trend"),
            "Plant": (plant, "load from_dict advance time snapshot restore __getitem__ __iter__ __len__"),
            "Valve": (valve, "tag read read_si write quality alerts inject clear faults"),
            "Snapshot": (plant.snapshot(), "save"),
            "Dataset": (Dataset, "__getitem__ __iter__ __len__"),
            "Case": (Case, "recording"),
            "Recording": (Recording, "to_csv"),
            "ServedPlant": (
                served,
                "host ports addresses tags time read write alerts inject clear advance refusals close __enter__",
            ),
        }
        for owner, (holder, names) in documented.items():
            for name in names.split():
                member = getattr(holder, name)
                yield from _signature(f"{owner}.{name}", member) if callable(member) else [f"{owner}.{name}"]
    yield from (f"Case.{name}" for name in Case.__annotations__ if not name.startswith("_"))
    yield from (f"Recording.{name}" for name in Recording.__annotations__ if name != "log")
    yield from (f"fixture {name}" for name in ("served_plant", "serve_plant") if hasattr(pytest_plugin, name))


def _command(name, command):
    hints = typing.get_type_hints(command.callback) if command.callback else {}
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    required = ["ARGUMENT" if each in arguments else each.opts[0] for each in command.params if each.required]
    yield " ".join([name, *required])
    for each in command.params:
        spellings = [f"argument {arguments.index(each) + 1}"] if each in arguments else each.opts + each.secondary_opts
        takes = "" if each in arguments or each.is_flag else " VALUE..." if each.multiple else " VALUE"
        default = getattr(each.default, "value", each.default)
        shown = f" = {default}" if isinstance(default, str | int | float) and default is not False else ""
        yield from (f"{name}: {spelling}{takes}{shown}" for spelling in spellings)
        if isinstance(choices := hints.get(each.name), EnumType):
            yield from (f"{name}: {spellings[0]} may be {choice.value}" for choice in choices)
        if each.envvar:
            yield f"{name}: {spellings[0]} from {each.envvar}"
    for word, inner in getattr(command, "commands", {}).items():
        yield from _command(f"{name} {word}", inner)


def commands():
    return _command("valvetwin", typer.main.get_command(app))


def routes():
    plant, _ = one_valve()
    with tempfile.TemporaryDirectory() as name:
        tester = Tester(plant, History(Path(name)))
        paths = create_app(Console(LivePlant(plant), tester, Path(name), {})).openapi()["paths"]
        tester.close()
    for path, operations in paths.items():
        for method, operation in operations.items():
            yield (route := f"{method.upper()} {path}")
            yield from (f"{route} ?{p['name']}" for p in operation.get("parameters", ()) if p["in"] == "query")


def points():
    _, valve = one_valve()
    for name, point in POINTS.items():
        yield f"{name}: {point.type.value} at Modbus offset {point.register}"
        if symbol := valve.units[name].symbol:
            yield f"{name}: in {symbol} on the default valve"
        if point.writable:
            yield f"{name}: writable"
        if point.hart is not None:
            yield f"{name}: HART variable {point.hart}"
        yield from (f"{name}: {code} is {choice}" for code, choice in enumerate(point.choices))


def registers():
    """The default map, at both ends of the first unit and the start of the second."""
    plant = valvetwin.Plant.from_dict({"valves": [{"tag": "V-{n}", "count": 601, "first": 0}]})
    layout = register_map(plant, None, None)
    for tag in ("V-0", "V-1", "V-599", "V-600"):
        for entry in layout.entries(plant[tag]):
            signal, coding = entry.slot.signal.name, entry.slot.coding
            if tag == "V-0" or signal in ("setpoint", "loop_setpoint"):
                sample = coding.encode(1).hex(" ", 2)
                yield f"{tag}.{signal}: unit {entry.unit}, {entry.table.name.lower()} {entry.address}, 1 is {sample}"


def alerts():
    return (f"{alert.name}: bit {alert.bit}" for alert in ALERTS)


def faults():
    for name, fault in FAULTS.items():
        size = fault.size and (fault.size.kind.name if fault.size.kind else "plain number")
        yield f"{name}: {size}" if size else name


def presets():
    return all_presets()


def _keys(prefix, model):
    for name, field in model.model_fields.items():
        key = prefix + (field.alias or name)
        yield key
        yield from _within(key, field.annotation)


def _within(key, annotation):
    if typing.get_origin(annotation) is typing.Literal:
        yield from (f"{key}: {choice}" for choice in typing.get_args(annotation))
    elif typing.get_origin(annotation):
        for inner in typing.get_args(annotation):
            yield from _within(key, inner)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield from _keys(f"{key}.", annotation)


def plant_keys():
    yield from _keys("", Header)
    yield from _keys("valves.", Naming)
    yield from (key for key in _keys("valves.", Datasheet) if not key.startswith("valves.process."))
    yield from _keys("valves.faults.NAME.", FaultRequest)
    for kind, model in PROCESSES.items():
        yield from (key for key in _keys(f"valves.process({kind}).", model) if ".type" not in key)
