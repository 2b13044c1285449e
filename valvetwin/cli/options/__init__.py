"""Groups of options. Each is a dataclass whose fields are typer options, and which makes the servers they ask for."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

if TYPE_CHECKING:
    from valvetwin.emulator.live import LivePlant
    from valvetwin.protocols.server import Server
    from valvetwin.scenarios.tester import Tester


@dataclasses.dataclass(frozen=True)
class Site:
    """What every server is given. `data_dir` may not exist yet."""

    live: "LivePlant"
    host: str
    data_dir: Path
    tester: "Tester"
    servers: dict[str, "Server"] = dataclasses.field(default_factory=dict)  # filled as they are made


def port_option(what: str) -> Any:
    return typer.Option(min=0, max=65535, metavar="PORT", help=f"{what}; 0 picks a free one.")


def _flatten(call: Callable[..., Any]) -> list[inspect.Parameter]:
    parameters = inspect.signature(call).parameters.values()
    return [
        flat.replace(kind=flat.KEYWORD_ONLY)
        for given in parameters
        for flat in (_flatten(given.annotation) if dataclasses.is_dataclass(given.annotation) else [given])  # type: ignore[arg-type]
    ]


def _call(call: Callable[..., Any], values: dict[str, Any]) -> Any:
    return call(
        **{
            name: _call(given.annotation, values) if dataclasses.is_dataclass(given.annotation) else values[name]  # type: ignore[arg-type]
            for name, given in inspect.signature(call).parameters.items()
        }
    )


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of each dataclass that `command` takes, as if they were its own parameters."""

    @functools.wraps(command)
    def flat(**values: Any) -> None:
        _call(command, values)

    parameters = _flatten(command)
    flat.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    flat.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return flat
