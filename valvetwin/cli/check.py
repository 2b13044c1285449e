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
    """Validate a plant file or a valve list, and warn of engineering mistakes."""
    from valvetwin.sizing.review import Mistake, review

    loaded = load_plant(plant)
    ignored = loaded.source.ignored
    mistakes = [
        Mistake(plant, f"column {heading!r}", "ignored-column", f"is not read; did you mean {near!r}?")
        for heading, near in ignored.items()
        if near
    ]
    mistakes += review(loaded, lasting=True)
    if as_json:
        result = {"valves": len(loaded), "warnings": [asdict(mistake) for mistake in mistakes]}
        print_json(result | ({"ignored_columns": list(ignored)} if ignored else {}))
    else:
        if ignored:
            print(f"note: {plant}: columns that are not read: {', '.join(map(repr, ignored))}")
        for mistake in mistakes:
            print(f"warning: {mistake.place}: {mistake.tag}: {mistake.message}")
        warnings = f", {len(mistakes)} warning{'s' * (len(mistakes) > 1)}" if mistakes else ""
        print(f"{plant} is valid: {len(loaded)} valve{'s' * (len(loaded) > 1)}{warnings}")
    if strict and mistakes:
        raise typer.Exit(1)
