"""What a column can stand for. It is read off the datasheet's models, so a new key is a heading at once."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, BeforeValidator

from valvetwin.emulator.datasheet import Datasheet

ENDS = ("low", "high")


@dataclass(frozen=True)
class Target:
    """Where a column's cells go in a valve's entry."""

    path: tuple[str, ...]
    holds: Literal["text", "choice", "flag", "number", "quantity"]
    choices: tuple[str, ...] = ()
    end: str | None = None  # of a range that takes two columns
    expand: Callable[[Any], Any] | None = None  # makes keys of a section that is given as one value


@cache
def targets() -> dict[str, Target]:
    """By dotted name."""
    found = {name: Target(tuple(name.split(".")), "text") for name in ("tag", "faults", "process.shared_with")}
    for target in _walk(Datasheet, ()):
        name = ".".join(filter(None, [*target.path, target.end]))
        earlier = found.get(name, target)  # several types of a section may have the key
        found[name] = replace(earlier, choices=tuple(dict.fromkeys(earlier.choices + target.choices)))
    return found


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for argument in get_args(annotation):
            yield from _parts(argument)


def _with_types(model: type[BaseModel]) -> Iterator[type[BaseModel]]:
    """A section with a `type` has the keys of every type, and those are its subclasses."""
    yield model
    if "type" in model.model_fields:
        for subclass in model.__subclasses__():
            yield from _with_types(subclass)


def _walk(model: type[BaseModel], at: tuple[str, ...]) -> Iterator[Target]:
    for name, info in model.model_fields.items():
        path = (*at, name)
        parts = [*_parts(info.annotation), *info.metadata]
        parsers: list[Any] = [part.func for part in parts if isinstance(part, BeforeValidator)]
        if sections := [part for part in parts if isinstance(part, type) and issubclass(part, BaseModel)]:
            if parsers and "type" not in sections[0].model_fields:
                yield Target(path, "quantity", expand=parsers[0])
            for section in sections:
                for each in _with_types(section):
                    yield from _walk(each, path)
        else:
            yield from _leaves(path, parts, bool(parsers))


def _leaves(path: tuple[str, ...], parts: list[Any], parsed: bool) -> Iterator[Target]:
    choices = tuple(str(word) for part in parts if get_origin(part) is Literal for word in get_args(part))
    if choices or path[-1] == "type":
        yield Target(path, "choice", choices)
    elif bool in parts:
        yield Target(path, "flag")
    elif not parsed:
        yield Target(path, "text" if str in parts else "number")
    elif path[-1] in ("cv", "kv"):
        yield Target(path, "number")
    else:
        yield Target(path, "quantity")
        bare = next((part for part in parts if get_origin(part) is tuple or part in (float, str)), None)
        if bare == tuple[float, float] or path[-1] == "range":
            yield from (Target(path, "quantity", end=end) for end in ENDS)
