"""What a test leaves behind: the samples, and the nameplate of the valve they came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Series = NDArray[np.float64]


@dataclass(frozen=True)
class Nameplate:
    """What a technician can read off the valve and the line's gauges, in SI and gauge. None is unknown."""

    tag: str | None = None
    action: str | None = None
    area: float | None = None
    travel: float | None = None
    bench_set: tuple[float, float] | None = None
    supply: float | None = None
    positioner: str | None = None
    port_diameter: float | None = None
    stem_diameter: float | None = None
    flow_direction: str | None = None
    balance: str | None = None
    inlet: float | None = None
    outlet: float | None = None
    rated_kv: float | None = None
    characteristic: str | None = None
    """The trim's: linear, equal-percentage, quick-opening, or table for a vendor's own."""
    rangeability: float | None = None
    fl: float | None = None
    density: float | None = None


@dataclass(frozen=True, eq=False)
class Trace:
    """Samples in time order: s, percent open, and gauge Pa in the actuator."""

    time: Series
    travel: Series
    pressure: Series
    setpoint: Series | None = None
    nameplate: Nameplate = field(default_factory=Nameplate)
    test: str | None = None
    self_scaled: bool = False
    """Travel came as a length with no rated travel, so 0 and 100 % are only the ends of this recording."""
    supply: Series | None = None
    """Gauge Pa."""
    flow: Series | None = None
    """m³/s."""
    drive: Series | None = None
    """Percent. A positioner's relay is closed at 50."""
    settings: Mapping[str, float] = field(default_factory=dict)
    """What the test was asked for, such as a partial stroke's size."""
    marks: tuple[tuple[float, str], ...] = ()
    """The time at which each phase of the test began, and its name."""
    aborted: str | None = None
    """The cause, if the test was cut short."""
    gave_up: str | None = None
    """Why the test could not go on, if the valve did not do what it needs."""

    def phases(self, name: str) -> list[slice]:
        """The samples of each phase of this name. A phase lasts until the next mark."""
        starts = np.searchsorted(self.time, [time - 1e-6 for time, _ in self.marks]).tolist()
        spans = zip(self.marks, starts, [*starts[1:], self.time.size], strict=False)
        return [slice(start, end) for (_, mark), start, end in spans if mark == name and end > start]
