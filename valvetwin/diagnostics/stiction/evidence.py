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
    "prediction_gain": Sign("a sticking valve predicts the next PV better than a free one", 0.0, 0.25, 2.2),
    "response_gain": Sign("a sticking valve explains PV's course better than a free one", 0.0, 0.6, 0.6),
    "triangularity": Sign("half-cycles are triangles rather than sines", 0.5, 0.7, 1.9),
    "standstill": Sign("OP travels while PV stands still", 0.1, 0.45, 0.6),
    "jumpiness": Sign("PV jumps where OP moves steadily", 0.0, 0.25, 1.0),
    "oddness": Sign("the cross-correlation of OP and PV is odd", 0.0, 0.6, 0.0),
    "roundness": Sign("half-cycles are sines", 0.5, 0.7, -0.9),
    "upset": Sign("one or two large moves dominate the record", 0.7, 0.95, -1.3),
    "coarseness": Sign("the sensor's steps could explain the jumps", 0.02, 0.12, -1.3),
    "undersampling": Sign("a cycle has too few samples to show its shape", 0.15, 0.6, -1.3),
}
THRESHOLD = 1.1


def points(measures: Mapping[str, float]) -> dict[str, float]:
    return {name: sign.weight * sign.share(measures[name]) for name, sign in SIGNS.items()}
