"""Building blocks for the pydantic models of users' files."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from valvetwin.errors import InputError, suggest
from valvetwin.files.document import Problem
from valvetwin.units import PERCENT, Kind, parse_quantity, parse_range


class Section(BaseModel):
    """Part of a file. It refuses keys that it does not know."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def _check(value: float, given: object, kind: Kind, low: str, high: str) -> float:
    least, most = parse_quantity(low, kind), parse_quantity(high, kind)
    if not (least <= value <= most or math.isclose(value, least) or math.isclose(value, most)):
        raise InputError(f"must be between {low} and {high}, not {given}")
    return value


def quantity(kind: Kind, low: str, high: str) -> BeforeValidator:
    """Annotates a float that is typed with a unit and kept in SI."""
    typed: Any = Annotated[str | float if kind is PERCENT else str, Field(description=f"From {low} to {high}.")]
    return BeforeValidator(
        lambda given: _check(parse_quantity(given, kind), given, kind, low, high), json_schema_input_type=typed
    )


def span(kind: Kind, low: str, high: str) -> BeforeValidator:
    """Annotates a rising pair of quantities, typed as [6 psi, 15 psi] or 6-15 psi."""

    def parse(given: Any) -> tuple[float, float]:
        start, end = (_check(value, given, kind, low, high) for value in parse_range(given, kind))
        if end <= start:
            raise InputError(f"must give the low value first and a higher one second, not {given}")
        return start, end

    return BeforeValidator(parse, json_schema_input_type=str | list[str | float])


def only_version(readable: int, wording: str = "version {}") -> AfterValidator:
    """Annotates a file's `version`."""

    def check(given: int) -> int:
        if given != readable:
            raise InputError(f"this valvetwin reads {wording.format(readable)}, not {given}")
        return given

    return AfterValidator(check)


def spell(given: Any) -> Any:
    return "-".join(given.casefold().replace("_", " ").split()) if isinstance(given, str) else given


keyword = BeforeValidator(spell)
"""Annotates a Literal, so that "Air to open" reads as air-to-open."""


def by_type(models: Mapping[str, type[Section]]) -> BeforeValidator:
    """Annotates a section whose keys depend on its `type`, which may also stand alone, as in `process: none`."""

    def choose(given: Any) -> Any:
        keys = {"type": given} if isinstance(given, str) else given
        if not isinstance(keys, dict):
            return keys
        name = spell(keys.get("type"))
        if not isinstance(name, str) or name not in models:
            raise Problem("type", f"cannot be {keys.get('type')!r:.60}; {suggest(str(name), models)}")
        for key in keys:
            if key not in models[name].model_fields:
                raise Problem(
                    str(key), f"unknown key for type {name}; {suggest(str(key), models[name].model_fields, 40)}"
                )
        return models[name].model_validate(keys)

    return BeforeValidator(choose)


def shorthand(key: str) -> BeforeValidator:
    """Annotates a section that may be given as just one of its values, as in `positioner: none`."""
    return BeforeValidator(lambda given: {key: given} if isinstance(given, str | int | float) else given)
