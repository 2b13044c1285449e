"""What several commands share."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from valvetwin.files.shipped import shipped_configs

if TYPE_CHECKING:
    from valvetwin.emulator.plant import Plant
    from valvetwin.emulator.plantfile import PlantFile

DEMO = "demo"

PlantArgument = Annotated[str, typer.Argument(metavar="PLANT", help=f"A plant file, a valve list, or '{DEMO}'.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
DataDirOption = Annotated[
    Path | None, typer.Option(envvar="VALVETWIN_DATA_DIR", help="Where to keep what outlives a run.", show_envvar=True)
]


def data_directory(given: Path | None) -> Path:
    from platformdirs import user_data_path

    return given or user_data_path("valvetwin", appauthor=False)


def load_plant(name: str | Path, part: "Callable[[PlantFile], PlantFile]" = lambda whole: whole) -> "Plant":
    """The whole file is checked, but only `part` of it is built."""
    from valvetwin.emulator.plant import Plant
    from valvetwin.emulator.plantfile import load_plant_file

    path = shipped_configs() / "demo.yaml" if str(name) == DEMO and not Path(DEMO).is_file() else Path(name)
    with _announcing_compilation():
        return Plant(part(load_plant_file(path)))


@contextmanager
def _announcing_compilation() -> Iterator[None]:
    from valvetwin.emulator.kernel.jit import on_compile

    with on_compile(lambda: print("Compiling the physics; only the first start does this.", file=sys.stderr)):
        yield


def print_json(result: Any) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))
