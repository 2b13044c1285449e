"""What each measure counts for. `benchmarks/stiction.py --fit` chooses the weights on simulated loops."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Sign:
    """A measure earns no points up to `low`, and all of `weight` from `high`."""

    meaning: str
    low: float
    high: float
    weight: float

    def share(self, value: float) -> float:
        return min(1.0, max(0.0, (value - self.low) / (self.high - self.low)))


SIGNS = {
    "jumpiness": Sign("with the process's lag undone, PV moves in jumps and OP does not", 0.0, 0.15, 0.7),
    "standstill": Sign("OP travels while PV, with its lag undone, stands still", 0.12, 0.4, 0.7),
    "prediction_gain": Sign("a sticking valve predicts the next PV better than a free one", 0.0, 0.15, 1.5),
    "recurrence": Sign("time after time, PV moves as a sticking valve would move it", 2.5, 5.0, 2.6),
    "triangularity": Sign("half-cycles are triangles rather than sines", 0.25, 0.7, 1.0),
    "oddness": Sign("the cross-correlation of OP and PV is odd", 0.0, 0.9, 0.3),
    "upset": Sign("one or two large moves dominate the record", 0.45, 0.9, -1.2),
    "coarseness": Sign("the sensor's steps could explain the jumps", 0.02, 0.2, -3.4),
    "undersampling": Sign("a cycle has too few samples to show its shape", 0.1, 0.4, -1.1),
    "slips": Sign("PV jumps the way that OP has long been pushing", 0.03, 0.3, 2.1),
    "response_gain": Sign("a sticking valve explains PV's whole course better than a free one", -0.1, 0.4, 0.9),
    "band_share": Sign("the band that fits best is much of OP's swing", 0.08, 0.4, 1.2),
    "uneven_timing": Sign("OP's swings do not keep time", 0.1, 0.4, 1.3),
    "winding": Sign("OP winds on in one direction", 0.3, 0.9, 1.2),
    "offset": Sign("PV stays off its setpoint whatever OP does", 0.6, 0.95, 1.6),
    "idle_travel": Sign("OP travels while PV shows little but noise", 0.0, 0.65, 1.5),
    "following": Sign("PV keeps in step with OP or the setpoint", 0.6, 0.97, -0.5),
    "uneven_swings": Sign("OP turns back at no set height", 0.25, 0.45, -1.5),
}
"""Results list them in this order, so a new one goes last."""
THRESHOLD = 5.5
ONE_WAY = 0.8
"""The `winding` from which a record shows no turn of the valve."""


def points(measures: Mapping[str, float]) -> dict[str, float]:
    return {name: sign.weight * sign.share(measures[name]) for name, sign in SIGNS.items()}
