"""`valvetwin init` and `valvetwin schema`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from valvetwin.errors import InputError
from valvetwin.files.shipped import shipped_configs

SCHEMA_FILE = "valvetwin-plant.schema.json"


def init(
    file: Annotated[Path, typer.Argument(metavar="[FILE]", help="The plant file to make.")] = Path("plant.yaml"),
) -> None:
    """Write a commented starter plant, and a schema for editors.

    No file is ever overwritten.
    """
    if file.suffix.casefold() not in (".yaml", ".yml"):
        raise InputError(f"{file}: a plant file is YAML; end its name with .yaml")
    starter = (shipped_configs() / "starter.yaml").read_text(encoding="utf-8")
    beside, text = file.with_name(SCHEMA_FILE), _schema_text()
    if not _create(file, f"# yaml-language-server: $schema=./{SCHEMA_FILE}\n{starter}"):
        raise InputError(f"{file}: exists already, and is left as it is; give another name")
    try:
        made = _create(beside, text)
    except InputError:
        file.unlink()
        raise
    print(f"Wrote {file} and {beside}." if made else f"Wrote {file}, and kept {beside}.")
    typed = f'"{file}"' if " " in str(file) else file
    print(f"Edit it, then: valvetwin check {typed}, and valvetwin serve {typed}")


def schema() -> None:
    """Print the plant file's JSON Schema."""
    print(_schema_text(), end="")


def _schema_text() -> str:
    from valvetwin.emulator.plantschema import plant_schema

    return json.dumps(plant_schema(), indent=2) + "\n"


def _create(path: Path, text: str) -> bool:
    """False if something has the name already. A file that cannot be finished is not left behind."""
    opened = False
    try:
        with path.open("x", encoding="utf-8") as file:
            opened = True
            file.write(text)
    except FileExistsError:
        return False
    except OSError as error:
        if opened:
            path.unlink()
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
    return True
