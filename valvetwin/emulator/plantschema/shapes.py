"""What may be typed for each field of a model, as JSON Schema."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, TypeAdapter
from pydantic.fields import FieldInfo
from pydantic_core import PydanticUndefined

Schema = dict[str, Any]

SCALAR = ("string", "number", "boolean")

_SYNONYMS = ("fail-closed", "fail-open")
"""Words that some choice takes in place of its own."""


def keys_of(model: type[BaseModel]) -> dict[str, Schema]:
    return {name: _shape(field) for name, field in model.model_fields.items()}


def section(keys: dict[str, Schema], *shorthands: str) -> Schema:
    """A mapping with no other `keys`, or else a value of one of the JSON types in `shorthands`."""
    return {"type": ["object", *shorthands], "properties": keys, "additionalProperties": False}


def choice(words: Iterable[str | None]) -> Schema:
    """Other spellings, such as "Air to open", pass unjudged, since JSON Schema cannot ignore case."""
    return {"anyOf": [{"enum": list(words)}, {"type": "string", "pattern": "[A-Z_ ]"}]}


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for argument in get_args(annotation):
            yield from _parts(argument)


def _shape(field: FieldInfo) -> Schema:
    parts = [*_parts(field.annotation), *field.metadata]
    parser = next((part for part in parts if isinstance(part, BeforeValidator)), None)
    model = next((part for part in parts if isinstance(part, type) and issubclass(part, BaseModel)), None)
    words = [word for part in parts if get_origin(part) is Literal for word in get_args(part)]
    null = ["null"] if type(None) in parts else []
    if model:
        return _subsection(model, parser, null)
    if words:
        synonyms = [word for word in _SYNONYMS if _read(parser, word) in words]
        return choice([*words, *synonyms, *[None] * len(null)])
    if bool in parts:
        return {"anyOf": [{"type": ["boolean", *null]}, {"enum": ["yes", "no", "on", "off"]}]}
    if parser is None:
        return _plain(field)
    is_table = sum(isinstance(part, BeforeValidator) for part in parts) > 1
    if is_table or parser.json_schema_input_type is PydanticUndefined:
        return {"type": ["string", "number", "array", "object", *null]}
    shape = TypeAdapter(parser.json_schema_input_type).json_schema()
    forms = shape.pop("anyOf", None) or [{"type": shape.pop("type")}]
    return shape | {"type": [form["type"] for form in forms] + null}


def _subsection(model: type[BaseModel], parser: BeforeValidator | None, null: list[str]) -> Schema:
    keys = keys_of(model)
    if parser is None:
        return section(keys, *null)
    shape = section(keys, *SCALAR, "array", *null)
    # A shorthand that stands for one key, as `positioner: none` does, takes what that key takes.
    expanded = _read(parser, "?")
    if isinstance(expanded, dict) and (key := next(iter(expanded), "")) in keys and expanded[key] == "?":
        shape |= {"if": {"type": ["object", *null]}, "else": dict(keys[key])}
    return shape


def _plain(field: FieldInfo) -> Schema:
    typed: Any = Annotated[field.annotation, *field.metadata, None]
    shape = TypeAdapter(typed).json_schema()
    return shape | {"type": ["string", "number"]} if shape.get("type") == "string" else shape


def _read(parser: BeforeValidator | None, word: str) -> Any:
    """What `parser` makes of `word`, or None if it refuses it."""
    parse: Any = parser.func if parser else str
    try:
        return parse(word)
    except ValueError:
        return None
