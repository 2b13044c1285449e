"""Presets: the YAML files in this folder, each the datasheet of a healthy valve, or its changes to another."""

from functools import cache
from importlib.resources import files
from typing import Any

from valvetwin.emulator.parts.actuator import PNEUMATIC, SELF_ACTING, keys_of
from valvetwin.errors import UnknownName
from valvetwin.files.document import parse_document
from valvetwin.files.schema import spell

DEFAULT = "globe"

_RIVALS = ({"cv", "kv"}, {"friction", "material", "torque"}, {"area", "bore"}, {"thrust", "torque"})
"""Keys that say the same thing two ways: the user's displaces the preset's."""


@cache
def presets() -> dict[str, dict[str, Any]]:
    sources = sorted((file for file in files(__name__).iterdir() if file.name.endswith(".yaml")), key=str)
    return {f.name.removesuffix(".yaml"): parse_document(f.read_text("utf-8"), f.name).data for f in sources}


def with_preset(entry: dict[str, Any]) -> dict[str, Any]:
    """A plant file's entry, with its preset's keys wherever it gives none."""
    given = entry.get("preset", DEFAULT)
    name = str(given).strip().casefold()
    if name not in presets():
        raise UnknownName("preset", given, presets())
    preset = presets()[name]
    preset = with_preset(preset) if "preset" in preset else preset
    merged = preset | {key: _overlay(key, preset.get(key), value) for key, value in entry.items()} | {"preset": name}
    return merged | _to_suit(merged, entry)


def _overlay(section: str, base: Any, given: Any) -> Any:
    """Of a section whose type is changed, only what says how large the valve is carries over."""
    if section in ("actuator", "body") and isinstance(given, str):
        given = {"type": given}
    if not isinstance(base, dict) or not isinstance(given, dict):
        return given
    if "type" in given and spell(given["type"]) != base.get("type"):
        sizes = {"travel", "action", "drive"} & {*keys_of(given["type"])} | {"port_diameter", "stem_diameter"}
        base = {key: value for key, value in base.items() if key in sizes}
    displaced = {key for rivals in _RIVALS if rivals & given.keys() for key in rivals}
    return {key: value for key, value in base.items() if key not in displaced} | given


def _to_suit(merged: dict[str, Any], entry: dict[str, Any]) -> dict[str, Any]:
    """In place of the preset's sections that do not go with the user's actuator."""
    kind = spell(merged["actuator"].get("type")) if isinstance(merged["actuator"], dict) else PNEUMATIC[0]
    suited: dict[str, Any] = {} if kind in PNEUMATIC else {"supply": {}, "accessories": {}}
    suited |= {"positioner": "none"} if kind in SELF_ACTING else {}
    return {key: value for key, value in suited.items() if key not in entry}
