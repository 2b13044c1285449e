"""The dead band test: small steps, each held, until the stem answers; first one way, then the other.

The stem jumps when it breaks away, so the two edges of the band are never found at one position. Each edge is kept
with the position that the stem left, and the band is the gap between two parallel lines through them.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from valvetwin.diagnostics.procedure import (
    WINDOW,
    WINDOWS_PER_WAIT,
    GaveUp,
    Move,
    Procedure,
    Samples,
    changed,
    resolution,
    settle,
    steady_pressure,
)
from valvetwin.diagnostics.procedures.lostmotion import NO_FLOW, lost_motion, sees_flow
from valvetwin.diagnostics.results import Result, measured, unmeasured
from valvetwin.diagnostics.trace import Nameplate, Trace
from valvetwin.errors import InputError

FINEST_STEP = 0.01
"""Percent of setpoint."""
LEAST_MOVEMENT = 0.01
"""Percent of travel that counts as an answer, where the sensor is quiet enough."""
LONGEST_HOLD = 30
"""Windows for which a step is held while the pressure still changes."""
PATIENCE = 1800.0
"""Seconds allowed for the stem to come to rest."""
OFF_THE_STOPS = 1.0
"""Percent of travel. Nearer a stop than this, what moves may be only the give of the seat."""
STAIRCASE = (-10, 0, 5, 10, 15, 20, 18, 15, 10, 5, 0, -5, -10)
"""Percent from where the band was found: wide enough to take up a loose plug's play both ways."""


@dataclass(frozen=True)
class _Edge:
    travel: float
    distance: float
    """How far the setpoint went to find it."""
    overleapt: bool
    """The first, long step passed it, so its place is not known."""


def dead_band(plate: Nameplate) -> Procedure[None]:
    """Find the edges of the range of setpoint in which the stem stays put, near mid-travel; then watch the flow."""
    probe = _Probe(plate)
    yield from probe.edges()
    if sees_flow(probe.rest.flow):
        yield from probe.staircase()


def evaluate(trace: Trace) -> Result:
    if trace.phases("edge") and trace.setpoint is None:
        raise InputError("the trace of a dead band test needs its setpoint column")
    edges = [_edge_before(trace, phase.start) for phase in trace.phases("edge")]
    if trace.gave_up or trace.aborted or len(edges) < 3:
        reason = trace.gave_up or "the test did not reach its end"
        return unmeasured(reason, "dead_band_pct", "travel_pct", "lost_motion_pct", "flow_dead_band_pct")
    ways, setpoints, travels = np.array(edges).T
    width, slope, _ = np.linalg.lstsq(np.column_stack([ways / 2, travels, np.ones(ways.size)]), setpoints)[0]
    band, stairs = max(0.0, float(width)), trace.phases("staircase")
    lost = lost_motion(trace, stairs[0].start) if stairs else NO_FLOW
    return measured(
        dead_band_pct=band,
        travel_pct=float(travels.mean()),
        lost_motion_pct=lost,
        flow_dead_band_pct=lost if isinstance(lost, str) else band + lost * float(slope),
    )


def _edge_before(trace: Trace, answered: int) -> tuple[float, float, float]:
    """The way and place of the step that the stem answered, and the travel from which it did so."""
    assert trace.setpoint is not None
    outside = trace.setpoint[answered]
    last = int(np.flatnonzero(trace.setpoint[:answered] != outside)[-1])
    inside, first = trace.setpoint[last], int(np.searchsorted(trace.time, trace.time[last] - WINDOW))
    return np.sign(outside - inside), (inside + outside) / 2, float(trace.travel[first : last + 1].mean())


class _Probe:
    """Remembers the setpoint, and the readings with the stem at rest there."""

    setpoint: float
    rest: Samples
    window = WINDOW

    def __init__(self, plate: Nameplate) -> None:
        self.steady = steady_pressure(plate)

    def edges(self) -> Procedure[None]:
        yield from self._centre()
        # A rough pass with growing steps learns the scale, so that the fine one needs few steps at any width.
        yield from self._edge(1, growth=0.2)
        rough = (yield from self._edge(-1, growth=0.2)).distance
        step, leap = max(FINEST_STEP, rough / 100), rough / 2
        edges = []
        for previous, way in pairwise((-1, 1, 1, -1, 1, -1)):
            if way == previous:
                # An edge further along gives the lines their slope, which is not 1 unless I/P and bench set agree.
                yield from self._go(self.setpoint + min(max(2.0, rough / 4), (100 - self.setpoint) / 3))
            edge = yield from self._edge(way, step, leap if way != previous else 0.0)
            if edge.overleapt:
                leap = 0.0
            else:
                edges.append(edge)
        if not all(OFF_THE_STOPS < edge.travel < 100 - OFF_THE_STOPS for edge in edges):
            raise GaveUp("the setpoint cannot bring the stem far enough from its stop")

    def staircase(self) -> Procedure[None]:
        middle = min(self.setpoint, 75.0)
        yield from self._go(max(0.0, middle - 25))
        for stair, offset in enumerate(STAIRCASE):
            hold = Move(max(0.0, middle + offset), self.window, mark="" if stair else "staircase")
            yield from settle(hold, LEAST_MOVEMENT, self.steady, LONGEST_HOLD * self.window)

    def _centre(self) -> Procedure[None]:
        """Bring the stem near mid-travel, leaving the setpoint room on both sides."""
        yield from self._go(30.0)
        # A slow actuator needs each small step held longer, in proportion to what this large one takes.
        self.window = max(WINDOW, (yield from self._go(50.0)) / WINDOWS_PER_WAIT)
        for _ in range(8):
            error = 50 - float(self.rest.travel.mean())
            target = min(max(self.setpoint + error / 2, 20.0), 75.0)
            if abs(error) < 8 or target == self.setpoint:
                break
            yield from self._go(target)

    def _go(self, setpoint: float, mark: str = "") -> Procedure[float]:
        """Gives the seconds that the valve took to come to rest."""
        self.setpoint, took = setpoint, 0.0
        # Twice over, because a stem may pause while the positioner gathers pressure for the last of the move.
        for hold in (Move(setpoint, self.window, mark=mark), Move(setpoint, self.window)):
            settled = yield from settle(hold, LEAST_MOVEMENT / 2, self.steady, PATIENCE)
            if settled is None:
                raise GaveUp(f"the valve hunts or drifts: it still moved after {PATIENCE:.0f} s at one setpoint")
            self.rest, took = settled[0], took + settled[1]
        return took

    def _edge(self, way: int, step: float = FINEST_STEP, leap: float = 0.0, growth: float = 0.0) -> Procedure[_Edge]:
        """Step the setpoint until the stem moves. The first step is `leap`, which should be inside the band."""
        start, position = self.setpoint, float(self.rest.travel.mean())
        least = max(LEAST_MOVEMENT, resolution(self.rest.travel))
        # A stem that follows smoothly creeps a little before it is seen to move, so its last place is kept as well.
        inside, left, size = start, position, max(step, leap)
        while (setpoint := min(max(inside + way * size, 0.0), 100.0)) != inside:
            travel = yield from self._hold(setpoint, position, least)
            if abs(travel - position) > least:
                overleapt = inside == start and leap > step
                yield from self._go(setpoint, "" if overleapt or growth else "edge")
                return _Edge(left, abs(setpoint - start), overleapt)
            inside, left, size = setpoint, travel, max(step, growth * abs(setpoint - start))
        raise GaveUp(f"the stem stayed at {round(position)} % although the setpoint reached {inside:.0f} %")

    def _hold(self, setpoint: float, position: float, least: float) -> Procedure[float]:
        """The travel once the stem has left `position`, or the pressure has stopped changing without moving it."""
        before = yield Move(setpoint, self.window)
        for _ in range(LONGEST_HOLD):
            after = yield Move(setpoint, self.window)
            travel = float(after.travel.mean())
            if abs(travel - position) > least or not changed(before.pressure, after.pressure, self.steady):
                break
            before = after
        return travel
