"""Proportions with their 95 % confidence intervals."""

import math
from statistics import NormalDist
from typing import Any

Rate = dict[str, Any]

_Z = NormalDist().inv_cdf(0.975)


def rate(count: int, of: int) -> Rate | None:
    """With Wilson's interval, which stays honest for a handful of cases and at 0 or 100 %."""
    if not of:
        return None
    centre = (count + _Z**2 / 2) / (of + _Z**2)
    half = _Z * math.sqrt(count * (of - count) / of + _Z**2 / 4) / (of + _Z**2)
    low, high = centre - half if count else 0.0, centre + half if count < of else 1.0
    return {"value": count / of, "low": low, "high": high, "count": count, "of": of}


def balanced(first: Rate | None, second: Rate | None) -> Rate | None:
    """The mean of two independent rates. Their margins add in quadrature, as in Newcombe's interval."""
    if not (first and second):
        return None
    value = (first["value"] + second["value"]) / 2
    below, above = (
        math.hypot(first[end] - first["value"], second[end] - second["value"]) / 2 for end in ("low", "high")
    )
    return {"value": value, "low": value - below, "high": value + above}
