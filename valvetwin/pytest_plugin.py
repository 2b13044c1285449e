"""The pytest plugin. Every test run on the machine imports it, so the twin is imported only by a fixture in use."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from os import PathLike
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from valvetwin.testing import ServedPlant


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "valvetwin(plant='demo', protocols=..., speed=1, lockstep=False): what served_plant serves"
    )


@pytest.fixture
def serve_plant(request: pytest.FixtureRequest) -> Iterator[Callable[..., "ServedPlant"]]:
    """Call it to serve a plant on free loopback ports until the test ends. It takes the marker's arguments."""
    from valvetwin.testing import ServedPlant

    def beside_test(given: Any) -> Any:
        is_file = isinstance(given, str | PathLike) and (request.path.parent / given).is_file()
        return request.path.parent / given if is_file else given

    with ExitStack() as stack:

        def serve(plant: Any = "demo", **options: Any) -> ServedPlant:
            if "modbus_map" in options:
                options["modbus_map"] = beside_test(options["modbus_map"])
            return stack.enter_context(ServedPlant(beside_test(plant), **options))

        yield serve


@pytest.fixture
def served_plant(request: pytest.FixtureRequest, serve_plant: Callable[..., "ServedPlant"]) -> "ServedPlant":
    """The demo plant, or the one that @pytest.mark.valvetwin describes, served on free loopback ports."""
    options: dict[str, Any] = {}
    for marker in reversed(list(request.node.iter_markers("valvetwin"))):  # a test's own overrides its module's
        if len(marker.args) > 1:
            raise pytest.UsageError("the valvetwin marker takes a plant, and everything else by keyword")
        options |= dict(zip(["plant"], marker.args, strict=False)) | dict(marker.kwargs)
    return serve_plant(**options)
