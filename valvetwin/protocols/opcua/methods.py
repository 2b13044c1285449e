"""A valve's methods. Each is a set of writes to points, applied together or not at all."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Method:
    name: str
    description: str
    arguments: tuple[str, ...] = ()  # the points that its arguments are written to
    fixed: dict[str, float] = field(default_factory=dict)  # what else it writes


METHODS = (
    Method("SetSetpoint", "Write the setpoint; the valve must be in auto", ("setpoint",)),
    Method("SetMode", "Change what the valve follows", ("mode",)),
    Method("ResetCounters", "Set the cycle and travel counters to zero", fixed={"cycles": 0, "total_travel": 0}),
    Method("StartTest", "Start a test; only a partial stroke runs in service", ("test",)),
    Method("AbortTest", "Stop the running test, and give the valve back", fixed={"test": 0}),
)
