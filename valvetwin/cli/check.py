"""`valvetwin check`."""

from dataclasses import asdict
from typing import Annotated

import typer

from valvetwin.cli.common import JsonOption, PlantArgument, load_plant, print_json


def check(
    plant: PlantArgument,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with status 1 if there is a warning.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Validate a plant file, and warn of engineering mistakes."""
    from valvetwin.emulator.review import review

    loaded = load_plant(plant)
    mistakes = review(loaded)
    if as_json:
        print_json({"valves": len(loaded), "warnings": [asdict(mistake) for mistake in mistakes]})
    else:
        for mistake in mistakes:
            print(f"warning: {mistake.place}: {mistake.tag}: {mistake.message}")
        warnings = f", {len(mistakes)} warning{'s' * (len(mistakes) > 1)}" if mistakes else ""
        print(f"{plant} is valid: {len(loaded)} valve{'s' * (len(loaded) > 1)}{warnings}")
    if strict and mistakes:
        raise typer.Exit(1)
