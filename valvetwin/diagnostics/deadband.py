"""The dead band test: small steps, each held, until the stem answers; first one way, then the other.

The stem jumps when it breaks away, so the two edges of the band are never found at one position. Each edge is kept
with the position that the stem left, and the band is the gap between two parallel lines through them.
"""

from dataclasses import dataclass, field

import numpy as np

from valvetwin.diagnostics.procedure import WINDOW, Move, Procedure, Samples, changed, resolution, settle

FINEST_STEP = 0.01
"""Percent of setpoint."""
LEAST_MOVEMENT = 0.01
"""Percent of travel that counts as an answer, where the sensor is quiet enough."""
STEADY_PRESSURE = 5.0
"""Pa a window."""
LONGEST_HOLD = 60.0
"""Seconds for which a step is held while the pressure still changes."""
PATIENCE = 900.0
"""Seconds allowed for the stem to come to rest."""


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

    def edges(self) -> Procedure[list[_Edge]]:
        yield from self._centre()
        # A rough pass with growing steps learns the scale, so that the fine one needs few steps at any width.
        yield from self._edge(1, growth=0.2)
        rough = (yield from self._edge(-1, growth=0.2)).distance
        step, leap = max(FINEST_STEP, rough / 100), 0.6 * rough
        edges = [(yield from self._edge(1, step, leap))]
        # An edge further along gives the lines their slope, which is not 1 where I/P range and bench set differ.
        yield from self._go(self.setpoint + min(max(2.0, rough / 4), (100 - self.setpoint) / 3))
        edges.append((yield from self._edge(1, step)))
        for way in (-1, 1, -1):
            edges.append((yield from self._edge(way, step, leap)))
        return edges

    def _centre(self) -> Procedure[None]:
        """Bring the stem near mid-travel, leaving the setpoint room on both sides."""
        yield from self._go(50.0)
        for _ in range(8):
            error = 50 - float(self.rest.travel.mean())
            target = min(max(self.setpoint + error / 2, 20.0), 75.0)
            if abs(error) < 8 or target == self.setpoint:
                break
            yield from self._go(target)

    def _go(self, setpoint: float) -> Procedure[None]:
        self.setpoint = setpoint
        # Twice over, because a stem may pause while the positioner gathers pressure for the last of the move.
        for _ in range(2):
            rest = yield from settle(Move(setpoint, WINDOW), LEAST_MOVEMENT / 2, STEADY_PRESSURE, PATIENCE)
            if rest is None:
                raise _Unmeasurable(f"the valve did not come to rest within {PATIENCE:.0f} s at a steady setpoint")
            self.rest = rest

    def _edge(self, way: int, step: float = FINEST_STEP, leap: float = 0.0, growth: float = 0.0) -> Procedure[_Edge]:
        """Step the setpoint until the stem moves. The first step is `leap`, which is known to be inside the band."""
        start, position = self.setpoint, float(self.rest.travel.mean())
        least = max(LEAST_MOVEMENT, resolution(self.rest.travel))
        inside, size = start, max(step, leap)
        while (setpoint := min(max(inside + way * size, 0.0), 100.0)) != inside:
            if (yield from self._answers(setpoint, position, least)):
                yield from self._go(setpoint)
                # A stem that follows smoothly has already gone `least` by the time it is seen to move.
                smooth = abs(float(self.rest.travel.mean()) - position) < 2 * (least + size)
                return _Edge(way, (inside + setpoint) / 2, position + smooth * way * least, abs(setpoint - start))
            inside, size = setpoint, max(step, growth * abs(setpoint - start))
        raise _Unmeasurable(
            f"the stem stayed at {round(position)} % while the setpoint went from {start:.0f} to {inside:.0f} %"
        )

    def _answers(self, setpoint: float, position: float, least: float) -> Procedure[bool]:
        """Hold a step until the stem moves, or the pressure has stopped changing without moving it."""
        before = yield Move(setpoint, WINDOW)
        for _ in range(round(LONGEST_HOLD / WINDOW)):
            after = yield Move(setpoint, WINDOW)
            if abs(float(after.travel.mean()) - position) > least:
                return True
            if not changed(before.pressure, after.pressure, STEADY_PRESSURE):
                break
            before = after
        return False
