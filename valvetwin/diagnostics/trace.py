"""What a test leaves behind: the samples, and the nameplate of the valve they came from."""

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
