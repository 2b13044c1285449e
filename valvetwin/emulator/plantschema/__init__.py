"""The plant file's JSON Schema, for editors. It is read off the models, so a new key is in it at once.

Pydantic's own schema describes what a model holds, in SI and with its preset filled in. This one describes what a
user types. It knows keys and choices; units, ranges and what goes with what are left to `valvetwin check`.
"""

from importlib.resources import files
from typing import Any

import yaml

from valvetwin.emulator.datasheet import Datasheet
from valvetwin.emulator.faults import FAULTS, Fault
from valvetwin.emulator.faults.timing import FaultRequest
from valvetwin.emulator.plantfile import VERSION, Header, Naming
from valvetwin.emulator.plantschema.shapes import SCALAR, Schema, choice, keys_of, section
from valvetwin.emulator.presets import presets
from valvetwin.emulator.process.sheet import PROCESSES


def plant_schema() -> Schema:
    """Draft 7, which is what editors read."""
    valve: Schema = section(keys_of(Naming) | keys_of(Datasheet)) | {"required": ["tag"]}
    valve["properties"] |= {
        "tag": {"type": ["string", "number"]},
        "preset": choice(presets()),
        "process": _process(),
        "faults": section({name: _fault(fault) for name, fault in FAULTS.items()}, "null"),
    }
    plant: Schema = section(keys_of(Header)) | {"required": ["valves"]}
    plant["properties"] |= {"version": {"enum": [VERSION]}, "valves": {"type": "array", "minItems": 1, "items": valve}}
    notes = yaml.safe_load(files(__name__).joinpath("notes.yaml").read_text("utf-8"))
    for part, name in ((plant, "plant"), (valve, "valve")):
        for path, note in notes[name].items():
            _annotate(part, path, note)
    return {"$schema": "http://json-schema.org/draft-07/schema#", "title": "valvetwin plant file", **plant}


def _process() -> Schema:
    """Every type's keys, narrowed to one type's once that is given."""
    keys = {key: shape for model in PROCESSES.values() for key, shape in keys_of(model).items()}
    keys |= {"type": choice(PROCESSES), "shared_with": {"type": ["string", "number"]}}
    rules = [
        {
            "if": {"type": "object", "properties": {"type": {"const": name}}, "required": ["type"]},
            "then": {"propertyNames": {"enum": list(model.model_fields)}},
        }
        for name, model in PROCESSES.items()
    ]
    return section(keys, "string") | {"allOf": rules, "if": {"type": "string"}, "then": choice(PROCESSES)}


def _fault(fault: Fault) -> Schema:
    timed = section({key: {"type": [*SCALAR, "null"]} for key in FaultRequest.model_fields}, *SCALAR, "null")
    if not fault.size:
        return timed | {"description": fault.cause}
    return timed | {"description": f"{fault.cause}\n\nSize: {fault.size.meaning}", "examples": [fault.size.typical]}


def _annotate(schema: Schema, path: str, note: list[Any]) -> None:
    for key in path.split("."):
        schema = schema["properties"][key]
    meaning, *examples = note
    schema["description"] = f"{meaning} {schema.get('description', '')}".strip()
    if examples:
        schema["examples"] = examples
