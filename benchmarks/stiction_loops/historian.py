"""What becomes of a loop's signals on their way to whoever judges them."""

from dataclasses import dataclass

import numpy as np


@dataclass
class Loop:
    op: np.ndarray
    pv: np.ndarray
    setpoint: np.ndarray | None
    loop_type: str | None
    sticks: bool
    cause: str
    band: float | None = None
    turns: int | None = None
    """How often the valve turned back during the record."""


def as_stored(chance, op, pv, setpoint, kind, faithful=False):
    """Historians round, compress and stall, and setpoint and loop type are often not to be had."""
    storage = chance.one({"whole": 1} if faithful else {"whole": 45, "door": 20, "exception": 20, "stalls": 15})
    if storage == "door":
        op, pv = (compressed(each, each.std() * chance.spread(0.01, 0.2)) for each in (op, pv))
    elif storage == "exception":
        every = round(chance.uniform(10, 40))
        op, pv = (held(each, each.std() * chance.spread(0.03, 0.4), every) for each in (op, pv))
    elif storage == "stalls":
        rows = stalled(chance, op.size)
        op, pv, setpoint = (None if each is None else each[rows] for each in (op, pv, setpoint))
    if chance.at(0.2) and (step := op.std() * chance.spread(0.01, 0.15)):
        op = np.round(op / step) * step
    return op, pv, setpoint if chance.at(0.65) else None, kind if chance.at(0.4) else None


def stalled(chance, size):
    """The row that each row repeats, where a collector now and then stops and leaves all its tags as they were."""
    rows, odds, longest = np.arange(size), chance.spread(0.005, 0.15), chance.uniform(5, 35)
    at = 0
    while at < size:
        length = round(chance.uniform(2, longest)) if chance.at(odds) else 1
        rows[at : at + length] = at
        at += length
    return rows


def held(values, deviation, every):
    """Exception reporting: the last value stands until it is out by `deviation`, or is due again."""
    stored = values.copy()
    for n in range(1, values.size):
        if n % every and abs(values[n] - stored[n - 1]) < deviation:
            stored[n] = stored[n - 1]
    return stored


def compressed(values, deviation):
    """Straight lines between the samples that a swinging door keeps."""
    kept, low, high, samples = [0], -np.inf, np.inf, values.tolist()
    for n in range(1, len(samples)):
        if not low <= (samples[n] - samples[kept[-1]]) / (n - kept[-1]) <= high:
            kept.append(n - 1)
            low, high = -np.inf, np.inf
        rise, run = samples[n] - samples[kept[-1]], n - kept[-1]
        low, high = max(low, (rise - deviation) / run), min(high, (rise + deviation) / run)
    kept.append(len(samples) - 1)
    return np.interp(np.arange(len(samples)), kept, values[kept])
