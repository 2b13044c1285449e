"""Presets: the YAML files in this folder, each the datasheet of a healthy valve."""

from functools import cache
from importlib.resources import files
from typing import Any

from valvetwin.errors import UnknownName
from valvetwin.files.document import parse_document

DEFAULT = "globe"

_RIVALS = {"cv": "kv", "kv": "cv", "friction": "material", "material": "friction"}
"""Keys that say the same thing two ways: the user's displaces the preset's."""


@cache
def _presets() -> dict[str, dict[str, Any]]:
    sources = sorted((file for file in files(__name__).iterdir() if file.name.endswith(".yaml")), key=str)
    return {f.name.removesuffix(".yaml"): parse_document(f.read_text("utf-8"), f.name).data for f in sources}


def with_preset(entry: dict[str, Any]) -> dict[str, Any]:
    """A plant file's entry, with its preset's keys wherever it gives none."""
    given = entry.get("preset", DEFAULT)
    name = str(given).strip().casefold()
    if name not in _presets():
        raise UnknownName("preset", given, _presets())
    preset = _presets()[name]
    return preset | {key: _overlay(preset.get(key), value) for key, value in entry.items()} | {"preset": name}


def _overlay(base: Any, given: Any) -> Any:
    if not isinstance(base, dict) or not isinstance(given, dict):
        return given
    if "type" in given and "type" in base and str(given["type"]).casefold().replace(" ", "-") != base["type"]:
        return given
    return {key: value for key, value in base.items() if _RIVALS.get(key) not in given} | given
