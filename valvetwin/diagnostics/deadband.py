"""The dead band test: small steps, each held, until the stem answers; first one way, then the other.

The stem jumps when it breaks away, so the two edges of the band are never found at one position. Each edge is kept
with the position that the stem left, and the band is the gap between two parallel lines through them.
"""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from valvetwin.diagnostics.procedure import (
    WINDOW,
    WINDOWS_PER_WAIT,
    Move,
    Procedure,
    Samples,
    changed,
    resolution,
    settle,
)

FINEST_STEP = 0.01
"""Percent of setpoint."""
LEAST_MOVEMENT = 0.01
"""Percent of travel that counts as an answer, where the sensor is quiet enough."""
STEADY_PRESSURE = 5.0
"""Pa a window."""
LONGEST_HOLD = 30
"""Windows for which a step is held while the pressure still changes."""
PATIENCE = 1800.0
"""Seconds allowed for the stem to come to rest."""
OFF_THE_STOPS = 1.0
"""Percent of travel. Nearer a stop than this, what moves may be only the give of the seat."""


@dataclass
class DeadBand:
    """The fields are the keys of the JSON result. `travel_pct` is where the band was measured."""

    dead_band_pct: float | None = None
    travel_pct: float | None = None
    reasons: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class _Edge:
    way: int
    setpoint: float
    travel: float
    distance: float
    """How far the setpoint went to find it."""
    overleapt: bool
    """The first, long step passed it, so its place is not known."""


class _Unmeasurable(Exception):
    pass


def dead_band() -> Procedure[DeadBand]:
    """The width of the range of setpoint in which the stem stays put, near mid-travel."""
    try:
        edges = yield from _Probe().edges()
    except _Unmeasurable as reason:
        return DeadBand(reasons=dict.fromkeys(("dead_band_pct", "travel_pct"), str(reason)))
    terms = np.array([(edge.way / 2, edge.travel, 1.0) for edge in edges])
    width = np.linalg.lstsq(terms, np.array([edge.setpoint for edge in edges]))[0][0]
    return DeadBand(max(0.0, float(width)), float(terms[:, 1].mean()))


class _Probe:
    """Remembers the setpoint, and the readings with the stem at rest there."""

    setpoint: float
    rest: Samples
    window = WINDOW

    def edges(self) -> Procedure[list[_Edge]]:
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
            raise _Unmeasurable("the setpoint cannot bring the stem far enough from its stop")
        return edges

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

    def _go(self, setpoint: float) -> Procedure[float]:
        """Gives the seconds that the valve took to come to rest."""
        self.setpoint, took = setpoint, 0.0
        # Twice over, because a stem may pause while the positioner gathers pressure for the last of the move.
        for _ in range(2):
            settled = yield from settle(Move(setpoint, self.window), LEAST_MOVEMENT / 2, STEADY_PRESSURE, PATIENCE)
            if settled is None:
                raise _Unmeasurable(f"the valve hunts or drifts: it still moved after {PATIENCE:.0f} s at one setpoint")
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
                yield from self._go(setpoint)
                overleapt = inside == start and leap > step
                return _Edge(way, (inside + setpoint) / 2, left, abs(setpoint - start), overleapt)
            inside, left, size = setpoint, travel, max(step, growth * abs(setpoint - start))
        raise _Unmeasurable(f"the stem stayed at {round(position)} % although the setpoint reached {inside:.0f} %")

    def _hold(self, setpoint: float, position: float, least: float) -> Procedure[float]:
        """The travel once the stem has left `position`, or the pressure has stopped changing without moving it."""
        before = yield Move(setpoint, self.window)
        for _ in range(LONGEST_HOLD):
            after = yield Move(setpoint, self.window)
            travel = float(after.travel.mean())
            if abs(travel - position) > least or not changed(before.pressure, after.pressure, STEADY_PRESSURE):
                break
            before = after
        return travel
