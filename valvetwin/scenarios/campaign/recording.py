"""What an instrument or a historian recorded of one case. Nothing here tells the fault."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, Self

import numpy as np

from valvetwin.diagnostics.runner import CHANNELS
from valvetwin.diagnostics.trace import Nameplate, Series, Trace
from valvetwin.diagnostics.tracefile import write_trace
from valvetwin.errors import InputError
from valvetwin.files.saving import replacing

TEST_COLUMNS = ("time", *CHANNELS, "pressure_b")
LOOP_COLUMNS = ("time", "op", "pv", "sp")
INSTRUMENTS = tuple(name for name in CHANNELS if name != "setpoint")
"""What a loop may record beside those."""

_FLOW_UNITS = {"liquid": "m3/s", "gas": "Nm3/s", "steam": "kg/s"}


def channel_units(plate: Nameplate) -> dict[str, str]:
    units = dict.fromkeys(TEST_COLUMNS, "Pa") | dict.fromkeys(("setpoint", "travel", "drive"), "%")
    return units | {"time": "s", "flow": _FLOW_UNITS[plate.phase or "liquid"]}


@dataclass(frozen=True, eq=False)
class Recording:
    kind: str
    """signature, step or loop."""
    columns: Mapping[str, Series]
    units: Mapping[str, str]
    nameplate: Nameplate
    baseline: "Recording | None" = None
    """The same test of the same valve before it had its fault."""
    loop_type: str | None = None
    """flow, level, pressure, temperature or other."""
    log: Mapping[str, Any] = field(default_factory=dict)
    """What a test wrote down beside its samples."""

    @classmethod
    def of_test(cls, trace: Trace, baseline: "Recording | None" = None) -> Self:
        units = channel_units(trace.nameplate)
        columns = {name: values for name in TEST_COLUMNS if (values := getattr(trace, name)) is not None}
        log = {key: getattr(trace, key) for key in ("settings", "marks", "aborted", "gave_up", "unpowered")}
        recorded = {name: units[name] for name in columns}
        return cls(str(trace.test), columns, recorded, trace.nameplate, baseline, log=log)

    def trace(self) -> Trace:
        """A signature or a step study as valvetwin's own diagnostics take it."""
        if self.kind == "loop":
            raise InputError("a loop's recording is a trend, not the trace of a test")
        fields: dict[str, Any] = {**self.columns, **self.log}
        fields["marks"] = tuple((time, name) for time, name in self.log["marks"])
        return Trace(nameplate=self.nameplate, test=self.kind, **fields)

    def to_csv(self, path: str | PathLike[str]) -> None:
        """Save it as `valvetwin analyze` reads a test, or as `valvetwin stiction` reads a loop."""
        if self.kind != "loop":
            write_trace(self.trace(), Path(path))
            return
        names = [*LOOP_COLUMNS, *(name for name in INSTRUMENTS if name in self.columns)]
        header = ",".join(f"{name} [{self.units[name]}]" for name in names)
        rows, formats = np.column_stack([self.columns[name] for name in names]), ["%.12g"] + ["%.7g"] * (len(names) - 1)
        with replacing(Path(path)) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
            np.savetxt(file, rows, fmt=formats, delimiter=",", header=header, comments="")
