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
    "response_gain": Sign("a sticking valve explains PV better than a free one", 0.0, 0.5, 4.0),
    "prediction_gain": Sign("a sticking valve predicts the next PV better", 0.0, 0.2, 3.0),
    "triangularity": Sign("half-cycles are triangles rather than sines", 0.4, 0.8, 1.0),
    "oddness": Sign("the cross-correlation of OP and PV is odd", 0.0, 0.8, 0.5),
    "standstill": Sign("PV waits and jumps while OP moves steadily", 0.0, 0.25, 1.0),
    "squareness": Sign("PV dwells at two levels", 0.8, 0.95, 0.5),
    "cycling": Sign("the loop cycles steadily", 0.0, 0.8, 0.5),
    "coarseness": Sign("the sensor's steps could explain the jumps", 0.02, 0.15, -4.0),
}
THRESHOLD = 3.5


def points(measures: Mapping[str, float]) -> dict[str, float]:
    return {name: sign.weight * sign.share(measures[name]) for name, sign in SIGNS.items()}
