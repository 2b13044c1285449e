"""A digital twin of the control valve and its smart positioner.

The public API is what docs/python.md lists. Every other name in the package is internal, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from valvetwin.errors import InputError, WriteRefused

if TYPE_CHECKING:
    from valvetwin.emulator.plant import Plant
    from valvetwin.scenarios.bench import run_test
    from valvetwin.scenarios.campaign.dataset import load_dataset

__all__ = ["InputError", "Plant", "WriteRefused", "load_dataset", "run_test"]


def __getattr__(name: str) -> Any:
    # The engine takes a second to import, which `--help` and the diagnostics should not pay.
    if name == "Plant":
        return import_module("valvetwin.emulator.plant").Plant
    if name == "run_test":
        return import_module("valvetwin.scenarios.bench").run_test
    if name == "load_dataset":
        return import_module("valvetwin.scenarios.campaign.dataset").load_dataset
    raise AttributeError(f"module 'valvetwin' has no attribute {name!r}")
