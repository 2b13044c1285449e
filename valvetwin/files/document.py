"""YAML documents that remember their lines, checked against a pydantic model."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar, get_args

import yaml
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from valvetwin.errors import InputError, suggest
from valvetwin.files.text import decode, read_bytes

MAX_BYTES = 16 * 2**20
MAX_DEPTH = 32
MAX_VALUES = 500_000
"""After aliases are expanded. A long text counts as several."""

MAX_PROBLEMS = 5000
"""Reported at once. Finding the nearest name for each of many more would take minutes."""

_CHARACTERS_PER_VALUE = 64
_LONGEST_MESSAGE = 1500
_MORE = f"and more; these are the first {MAX_PROBLEMS:,} problems"

Key = tuple[str | int, ...]
Model = TypeVar("Model", bound=BaseModel)


class Problem(ValueError):
    """Raised by a model's validator to blame one of its keys, where pydantic would blame the whole model."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key: Key = tuple(key.split("."))


@dataclass
class Document:
    """Mappings, lists and text. Scalars stay text, so that a tag such as 0101 or NO is not taken for a value."""

    name: str
    data: Any
    lines: dict[Key, int] = field(default_factory=dict)

    def place(self, key: Key) -> str:
        """The file, line and key, for the start of a message."""
        text = tuple(str(part) for part in key)
        line = next((self.lines[text[:n]] for n in range(len(key), -1, -1) if text[:n] in self.lines), None)
        path = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")
        return ": ".join(filter(None, [f"{self.name}:{line}" if line else self.name, path]))

    def error(self, key: Key, message: str) -> InputError:
        return combined([InputError(f"{self.place(key)}: {message}")])

    def validate(self, model: type[Model], data: Any, at: Key = ()) -> Model:
        """`data`, which stands at `at` in this document, as a `model`."""
        try:
            return model.model_validate(data)
        except ValidationError as failure:
            problems = (_explain(model, detail) for detail in failure.errors())
            raise combined(self.error(at + key, message) for key, message in problems) from None


def combined(errors: Iterable[InputError]) -> InputError:
    """Several problems as one error, a line each."""
    lines: dict[str, None] = {}
    for line in (line for error in errors for line in str(error).splitlines()):
        lines[_shortened(line)] = None
        if len(lines) > MAX_PROBLEMS:
            return InputError("\n".join([*list(lines)[:-1], _MORE]))
    return InputError("\n".join(lines))


def _shortened(line: str) -> str:
    """The place is at its start and the advice at its end; what it quotes may be any length."""
    kept = _LONGEST_MESSAGE // 3
    return f"{line[:kept]} ... {line[-kept:]}" if len(line) > _LONGEST_MESSAGE else line


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _keys_at(model: type[BaseModel], key: Key) -> list[str]:
    for part in key:
        if info := model.model_fields.get(str(part)):
            model = next(_models_in(info.annotation), model)
    return [info.alias or name for name, info in model.model_fields.items()]


def _explain(model: type[BaseModel], detail: ErrorDetails) -> tuple[Key, str]:
    key, cause = detail["loc"], detail.get("ctx", {}).get("error")
    if isinstance(cause, Exception):
        return key + getattr(cause, "key", ()), str(cause)
    if detail["type"] == "extra_forbidden":
        return key, f"unknown key; {suggest(str(key[-1]), _keys_at(model, key[:-1]), most=40)}"
    if detail["type"] == "missing":
        return key, "is missing"
    if detail["type"] == "model_type":
        return key, f"expected keys and values; its keys are {', '.join(_keys_at(model, key))}"
    message = re.sub(r"^(Input|String|List|Tuple) should", "must", detail["msg"]).split(", unable to")[0]
    given = detail["input"]
    if isinstance(given, dict | list):
        return key, message
    return key, f"{message}, not {'empty' if given is None else repr(given)[:60]}"


def read_document(path: Path) -> Document:
    return parse_document(decode(read_bytes(path, MAX_BYTES), str(path)), str(path))


def parse_document(text: str, name: str) -> Document:
    text = text.replace("\N{NO-BREAK SPACE}", " ")  # what a paste from a web page indents with
    text = unicodedata.normalize("NFC", text)  # macOS keeps an accent apart from its letter
    document = Document(name, None)
    try:
        _Builder(document, yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))).build()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        source = "".join(text.splitlines()[line : line + 1])
        hint = "; indent with spaces, not tabs" if "\t" in source else ""
        hint += '; put a tag with {n} in quotes: "LV-{n}"' if "{n" in source else ""
        hint += "; remove the ``` lines" if source.startswith("```") else ""
        raise InputError(f"{name}:{line + 1}: not valid YAML: {error.problem}{hint}") from None
    except yaml.YAMLError as error:
        raise InputError(f"{name}: not a YAML file: {str(error).splitlines()[0]}") from None
    return document


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


class _Builder:
    """Builds from the parser's events, so that the limits apply before anything large exists."""

    def __init__(self, document: Document, events: Iterator[Any]) -> None:
        self.document = document
        self.events = events
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # each with its count of values, and its depth
        self.values = 0
        self.deepest = 0  # within the node that is being built

    def build(self) -> None:
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                earlier, data = self.document.data, self.node(event, ())
                if earlier is not None and data is not None:
                    raise self.refuse(event, "a second document starts here; keep one to a file")
                self.document.data = earlier if data is None else data

    def refuse(self, event: Any, message: str) -> InputError:
        return InputError(f"{self.document.name}:{_line(event)}: {message}")

    def node(self, event: Any, key: Key) -> Any:
        self.document.lines.setdefault(key, _line(event))
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.refuse(event, f"*{event.anchor} refers to no complete &{event.anchor} above it")
            value, size, depth = self.anchors[event.anchor]
            self.count(event, size, len(key) + depth)
            return value
        before, around, self.deepest = self.values, self.deepest, 0
        self.count(event, 1, len(key))
        if isinstance(event, yaml.MappingStartEvent):
            value = self.mapping(key)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self.node(item, (*key, str(index))) for index, item in enumerate(self.children())]
        else:
            value = None if not event.style and event.value in ("", "~", "null") else event.value
            self.values += len(event.value) // _CHARACTERS_PER_VALUE
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before, self.deepest - len(key)
        self.deepest = max(self.deepest, around)
        return value

    def count(self, event: Any, values: int, depth: int) -> None:
        self.values += values
        self.deepest = max(self.deepest, depth)
        if depth > MAX_DEPTH:
            raise self.refuse(event, f"nested more than {MAX_DEPTH} deep")
        if self.values > MAX_VALUES:
            raise self.refuse(event, f"holds more than {MAX_VALUES:,} values, aliases included")

    def children(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def mapping(self, key: Key) -> dict[str, Any]:
        result: dict[str, Any] = {}
        for event in self.children():
            if not isinstance(event, yaml.ScalarEvent):
                raise self.refuse(event, "a key must be plain text; put a value that starts with { in quotes")
            name = event.value.strip()
            self.values += len(name) // _CHARACTERS_PER_VALUE
            if name in result:
                raise self.refuse(event, f"{name} is given twice; first on line {self.document.lines[*key, name]}")
            self.document.lines[*key, name] = _line(event)
            result[name] = self.node(next(self.events), (*key, name))
        shared = result.pop("<<", [])
        merged: dict[str, Any] = {}
        for inherited in reversed(shared) if isinstance(shared, list) else [shared]:
            if not isinstance(inherited, dict):
                raise self.document.error((*key, "<<"), "can merge only keys and values")
            merged |= inherited
        return merged | result
