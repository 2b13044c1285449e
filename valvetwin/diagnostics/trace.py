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
    phase: str | None = None
    """liquid, which is assumed; gas; or steam."""
    xt: float | None = None
    gamma: float | None = None
    choking_pressure: float | None = None
    """A liquid's FF·pv. This one is absolute."""
    upstream: str | None = None
    """steady, or varying where the process itself moves the inlet pressure from one day to the next."""
    dry_inlet: float | None = None
    """The inlet pressure at which the tank that feeds the valve is as good as empty."""
    actuator: str | None = None
    """Its type, as a plant file names it. One that works on air against a spring is assumed."""
    linkage: str | None = None
    """rack-and-pinion or lever, on a quarter-turn valve. `travel` is then the actuator's stroke for 90°."""
    torque_coefficient: float | None = None
    """The greatest dynamic torque, over the pressure drop times the cube of the port."""
    bellows_rate: float | None = None
    """N/m that a bellows seal adds to the spring."""

    @property
    def on_air(self) -> bool:
        return self.actuator in (None, "spring-diaphragm", "piston", "double-acting")

    @property
    def on_oil(self) -> bool:
        return self.actuator in ("hydraulic", "electro-hydraulic")

    @property
    def is_electric(self) -> bool:
        """Its pressure and supply gauges then read nothing."""
        return not (self.on_air or self.on_oil)

    @property
    def two_sided(self) -> bool:
        return self.on_oil or self.actuator == "double-acting"

    @property
    def springless(self) -> bool:
        return self.actuator == "double-acting" and not self.bench_set


@dataclass(frozen=True, eq=False)
class Trace:
    """Samples in time order: s, percent open, and gauge Pa in the actuator, less `pressure_b` if there is one."""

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
    """m³/s of a liquid, normal m³/s of a gas, or kg/s of steam."""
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
    inlet: Series | None = None
    outlet: Series | None = None
    """The line's pressures, in gauge Pa. The nameplate has them only as they were at the start."""
    pressure_b: Series | None = None
    """Gauge Pa on the other side of a double-acting piston."""
    unpowered: bool = False
    """An electric actuator reported that it had no power."""

    @property
    def port_a(self) -> Series:
        """Gauge Pa on the side that power fills."""
        return self.pressure if self.pressure_b is None else self.pressure + self.pressure_b

    def phases(self, name: str) -> list[slice]:
        """The samples of each phase of this name. A phase lasts until the next mark."""
        starts = np.searchsorted(self.time, [time - 1e-6 for time, _ in self.marks]).tolist()
        spans = zip(self.marks, starts, [*starts[1:], self.time.size], strict=False)
        return [slice(start, end) for (_, mark), start, end in spans if mark == name and end > start]
