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
    "jumpiness": Sign("with the process's lag undone, PV moves in jumps", 0.5, 0.85, 2.6),
    "standstill": Sign("OP travels while PV, with its lag undone, stands still", 0.15, 0.55, 1.8),
    "prediction_gain": Sign("a sticking valve predicts the next PV better than a free one", 0.0, 0.25, 1.6),
    "recurrence": Sign("a sticking valve predicts PV better time after time", 3.0, 6.0, 1.6),
    "triangularity": Sign("half-cycles are triangles rather than sines", 0.25, 0.7, 1.7),
    "oddness": Sign("the cross-correlation of OP and PV is odd", 0.0, 0.9, 0.6),
    "upset": Sign("one or two large moves dominate the record", 0.7, 0.95, -1.6),
    "coarseness": Sign("the sensor's steps could explain the jumps", 0.02, 0.12, -2.8),
    "undersampling": Sign("a cycle has too few samples to show its shape", 0.1, 0.4, -1.3),
}
THRESHOLD = 3.7


def points(measures: Mapping[str, float]) -> dict[str, float]:
    return {name: sign.weight * sign.share(measures[name]) for name, sign in SIGNS.items()}
