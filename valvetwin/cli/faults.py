"""`valvetwin faults`."""

import textwrap
from typing import TYPE_CHECKING, Annotated

import typer

from valvetwin.cli.common import JsonOption, print_json

if TYPE_CHECKING:
    from valvetwin.emulator.faults import Fault


def faults(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Show only this fault.")] = None,
    as_json: JsonOption = False,
) -> None:
    """List the faults, each with its size and its symptoms."""
    from valvetwin.emulator.faults import FAULTS, find_fault

    chosen = [find_fault(name)] if name else list(FAULTS.values())
    if as_json:
        print_json([fault.as_json() for fault in chosen])
        return
    print("\n\n".join(_describe(fault) for fault in chosen if name or fault.apply or fault.name.startswith("comms")))
    if not name:
        print("\nFor one protocol alone, write modbus-, opcua-, hart- or mqtt- in place of comms-.")


def _describe(fault: "Fault") -> str:
    size = fault.size
    title = fault.name + (f"={size.typical}  ({size.meaning}, {size.low} to {size.high})" if size else "")
    needs = f" Needs {' and '.join(need.what for need in fault.needs)}." if fault.needs else ""
    number = f" DAMADICS f{fault.damadics}." if fault.damadics else ""
    lines = filter(None, [fault.cause + number + needs, fault.symptoms and f"Symptoms: {fault.symptoms}"])
    return "\n".join(
        [title, *(textwrap.fill(line, 100, initial_indent="    ", subsequent_indent="    ") for line in lines)]
    )
