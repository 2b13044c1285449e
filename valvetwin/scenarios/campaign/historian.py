"""What a plant historian makes of a signal, as it comes back in an export at even intervals."""

import math

import numpy as np

from valvetwin.diagnostics.trace import Series
from valvetwin.scenarios.campaign.sheet import TICK, Historian


def stride(historian: Historian) -> int:
    return round(historian.period / TICK)


def archive(raw: Series, span: float, historian: Historian) -> Series:
    """Sample, round and compress. Nothing filters the signal first, so a quick cycle aliases as it does in a plant."""
    values, compression = raw[:: stride(historian)], historian.compression
    if step := span * historian.resolution / 100:
        values = np.rint(values / step) * step
    deviation = span * compression.deviation / 100
    longest = max(1, round(compression.longest / (stride(historian) * TICK)))
    samples = np.arange(len(values))
    if compression.type == "exception":
        kept = np.array(exceptions(values.tolist(), deviation, longest))
        return np.asarray(values[kept[np.searchsorted(kept, samples, side="right") - 1]])
    if compression.type == "swinging-door":
        kept = np.array(swinging_door(values.tolist(), deviation, longest))
        return np.asarray(np.interp(samples, kept, values[kept]))
    return values


def exceptions(values: list[float], deviation: float, longest: int) -> list[int]:
    """The samples that differ by more than `deviation` from the last one kept."""
    kept = [0]
    for index, value in enumerate(values):
        if abs(value - values[kept[-1]]) > deviation or index - kept[-1] >= longest:
            kept.append(index)
    return kept


def swinging_door(values: list[float], deviation: float, longest: int) -> list[int]:
    """The samples between which straight lines pass within `deviation` of all the others."""
    kept, least, most = [0], -math.inf, math.inf
    for index in range(1, len(values)):
        run = index - kept[-1]
        if run > longest or not least <= (values[index] - values[kept[-1]]) / run <= most:
            kept.append(index - 1)
            run, least, most = 1, -math.inf, math.inf
        rise = values[index] - values[kept[-1]]
        least, most = max(least, (rise - deviation) / run), min(most, (rise + deviation) / run)
    return [*kept, len(values) - 1]
