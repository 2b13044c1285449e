"""The valve at each condition, and its installed characteristic."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from valvetwin.emulator.curves import PERCENTS
from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.parts.body import CV_PER_KV
from valvetwin.sizing.cavitation import Cavitation, cavitation
from valvetwin.sizing.duty import Case, Duty
from valvetwin.sizing.flow import Installation
from valvetwin.sizing.forces import SHARES, Stroke

LEAST_TRAVEL = 5
"""Percent below which a valve is not counted on to control."""


@dataclass(frozen=True)
class Point:
    """With no `kv`, no trim in a body of this size passes the flow. With no `travel`, this one does not."""

    case: Case
    kv: float | None
    travel: float | None
    piping_factor: float
    viscous_factor: float
    regime: str
    cavitation: Cavitation | None
    noise: float | None
    power: float


def operate(valve: Installation, case: Case) -> Point:
    needed = valve.needed_kv(case.flow, case.ends)
    kv, liquid = min(needed, valve.body.rated_kv), None
    if valve.is_liquid:
        choking = valve.choking_drop(kv, case.ends[0])
        liquid = cavitation(valve.body, kv * CV_PER_KV, case.ends, valve.vapour_pressure, choking, case.ends[0])
    travel = valve.travel(needed)
    return Point(
        case=case,
        kv=needed if math.isfinite(needed) else None,
        travel=travel,
        piping_factor=valve.piping_factor(kv),
        viscous_factor=valve.viscous_factor(case.flow, kv),
        regime=liquid.regime
        if liquid
        else "choked"
        if valve.turbulent(case.flow, case.ends, False)["choked"]
        else "normal",
        cavitation=liquid,
        noise=None if travel is None else valve.noise(case.flow, case.ends, kv),
        power=valve.power_lost(case.flow, case.ends),
    )


def flow_through(valve: Installation, duty: Duty, kv: float) -> float:
    """The flow at which the system leaves just the drop that `kv` needs."""

    def passes(flow: float) -> bool:
        return valve.needed_kv(flow, duty.ends_at(flow)) <= kv

    if not kv:
        return 0.0
    low = high = duty.usual.flow
    while passes(high):
        low, high = high, 2 * high
    while not passes(low) and low > 1e-15:
        low, high = low / 2, low
    for _ in range(20):
        middle = (low + high) / 2
        low, high = (middle, high) if passes(middle) else (low, middle)
    return low


@dataclass(frozen=True)
class Installed:
    """Each array has a value for every whole percent of travel."""

    flows: Array
    gains: Array  # percent of the largest condition's flow for each percent of travel
    authority: float | None  # the drop wide open over the drop when shut
    rangeability: float | None
    stroke: Stroke

    def working_gains(self, points: Sequence[Point]) -> tuple[Array, Array] | None:
        """Travels and their gains from the least condition to the greatest; None if there is only one."""
        travels = [round(100 if point.travel is None else point.travel) for point in points]
        span = slice(min(travels), max(travels) + 1)
        return (PERCENTS[span], self.gains[span]) if len(points) > 1 else None


def install(valve: Installation, duty: Duty) -> Installed:
    flows = np.array([flow_through(valve, duty, kv) for kv in valve.capacities.tolist()])
    (shut_in, shut_out), (open_in, open_out) = duty.ends_at(0.0), duty.ends_at(float(flows[-1]))
    # Across 4 % of travel, since the library stops its search for the reducers' effect within 1 %.
    below, above = np.maximum(np.arange(101) - 2, 0), np.minimum(np.arange(101) + 2, 100)
    return Installed(
        flows=flows,
        gains=100 * (flows[above] - flows[below]) / (above - below) / duty.cases[-1].flow,
        authority=(open_in - open_out) / (shut_in - shut_out) if duty.knows_system else None,
        rangeability=float(flows[-1] / flows[LEAST_TRAVEL]) if flows[LEAST_TRAVEL] else None,
        stroke=[(share, duty.ends_at(float(np.interp(100 * share, PERCENTS, flows)))) for share in SHARES],
    )
