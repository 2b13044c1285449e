"""The features of one signature recording that the rules read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from valvetwin.diagnostics.signature import Signature, Stop, friction_along, measure
from valvetwin.diagnostics.strokes import Strokes, despiked, find_strokes, noise, smoothed
from valvetwin.diagnostics.trace import Series, Trace

BREAKAWAY = 0.6
"""By what share of its sliding friction a sound packing may hold on to a stem at rest."""

_AGREEMENT = 0.7
"""Percent of travel within which the two stops have moved alike."""


@dataclass(frozen=True)
class Ends:
    """What the stops say of the travel reading, in percent."""

    offset: float = 0.0
    play: float = 0.0
    seat: float = 0.0
    """Where the plug lands, once offset and play are taken out."""
    both: bool = False
    """Whether both ends bear witness. One alone cannot tell a moved stop from a moved reading."""


class Sweep:
    """`recorded` is as the instruments read. `balanced` may have had the fluid's force taken out of its pressure."""

    def __init__(self, recorded: Trace, balanced: Trace | None = None) -> None:
        self.trace, self.plate = recorded, recorded.nameplate
        self.balanced = balanced or recorded
        self.strokes: Strokes = find_strokes(self.balanced)
        measured = measure(self.balanced, self.strokes)
        self.signature = measured if isinstance(measured, Signature) else None
        self.travel_noise, self.pressure_noise = noise(recorded.travel), noise(recorded.pressure)

    @cached_property
    def pressure_range(self) -> tuple[float, float]:
        return extremes(self.trace.port_a)

    @cached_property
    def supply(self) -> float | None:
        """With no air being drawn."""
        return None if self.trace.supply is None else extremes(self.trace.supply)[1]

    @cached_property
    def sawtooth(self) -> float:
        """Pa between the force at which the stem slips and that at which it stops again, beyond what noise gives."""
        if not (signature := self.signature):
            return 0.0
        strokes, heights = self.strokes, []
        rows = slice(strokes.window // 2, strokes.window // 2 + strokes.travel.size)
        travel, pressure = self.balanced.travel[rows], self.balanced.pressure[rows]
        scatter = float(np.hypot(self.pressure_noise, signature.slope * self.travel_noise))
        for way in (1, -1):
            for low in range(0, 100, 20):  # a short stretch is straight, whatever the shape of the whole
                chosen = (strokes.direction == way) & (strokes.travel >= low) & (strokes.travel < low + 20)
                if chosen.sum() >= 30:
                    line = signature.opening if way > 0 else signature.closing
                    heights.append(np.ptp(np.percentile(pressure[chosen] - line.slope * travel[chosen], (3, 97))))
        return max(0.0, float(np.median(heights)) ** 2 - (4.5 * scatter) ** 2) ** 0.5 if heights else 0.0

    @cached_property
    def binding(self) -> tuple[float, float]:
        """Friction at the two ends of travel, from a parabola through the tenths between."""
        along = friction_along(self.strokes, self.signature) if self.signature else []
        if len(along) < 5:
            return 0.0, 0.0
        travel, friction = np.array(along).T
        first, second = np.triu_indices(len(along), 1)
        square = (travel / 100) ** 2
        rise = float(np.median((friction[second] - friction[first]) / (square[second] - square[first])))
        shut = float(np.median(friction - rise * square))
        return shut, shut + rise

    @cached_property
    def breakaway(self) -> float:
        """Pa: the greatest push that the stem withstood, less what noise and a binding stem add to it."""
        if not (signature := self.signature):
            return 0.0
        travel, pressure = despiked(self.balanced.travel), despiked(self.balanced.pressure)
        push = signature.sign * (pressure - signature.mid_line(0) - signature.slope * travel)
        lower = travel < signature.middle  # each stroke is read in the half where no stop is in its way
        opening, closing = push[lower].max(initial=0), (-push[~lower]).max(initial=0)
        # A plug may wedge in its seat, so the opening stroke does not count alone.
        peak = max(min(opening, closing), closing - (1 + BREAKAWAY) * max(self.binding[1] - signature.friction, 0))
        return float(peak - 3.5 * np.hypot(self.pressure_noise, signature.slope * self.travel_noise))

    def is_pressed(self, stop: Stop) -> bool:
        """Whether more force bore on the stem there than its packing could have held."""
        if not self.signature or stop.overrun is None:
            return False
        return stop.overrun > BREAKAWAY * self.signature.friction + 1.5 * self.sawtooth

    @cached_property
    def ends(self) -> Ends:
        if not self.signature or self.trace.self_scaled:
            return Ends()
        shut, wide = self.signature.turns
        low, high = shut.travel, wide.travel - 100
        at_seat, at_top = self.is_pressed(shut), self.is_pressed(wide)
        beyond = _AGREEMENT + 3 * self.travel_noise  # a reading past the end of travel needs no load to prove it
        if at_seat and at_top and min(low, -high) > _AGREEMENT / 2 and abs(low + high) < _AGREEMENT + self.travel_noise:
            return Ends(play=low - high, both=True)
        if at_top and (at_seat or low < -beyond):
            if not at_seat and high < low:
                return Ends(offset=high, both=True)
            offset = high if low * high > 0 else 0.0
            offset = min(offset, low, key=abs)
            return Ends(offset, seat=low - offset, both=True)
        if (at_seat or low > 0) and high > beyond:
            return Ends(offset=low if at_seat else high, both=True)
        if at_seat or low < -beyond:
            return Ends(seat=low, both=abs(high) <= beyond)
        return Ends(offset=high) if at_top and abs(high) < 15 else Ends()


def extremes(values: Series) -> tuple[float, float]:
    """The lowest and highest levels, with the noise averaged out."""
    level = smoothed(despiked(values), max(1, min(20, values.size // 100)))
    return float(level.min()), float(level.max())
