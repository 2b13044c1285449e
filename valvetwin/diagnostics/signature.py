"""What a signature measures, in pressure and percent of travel. The nameplate turns these into forces later."""

from dataclasses import dataclass

import numpy as np

from valvetwin.diagnostics.strokes import Line, Strokes, noise
from valvetwin.diagnostics.trace import Series, Trace

CALIBRATION_ALLOWANCE = 5.0
"""Percent by which a stop may read off 0 or 100 and still be the end of travel, not an obstruction."""

FULL_SWEEP = 99.0
"""Percent of rated travel that shows both ends even where pressure does not run on past them."""

SPRINGLESS_SPAN = 1e5
"""Pa that stand in for the bench span of a cylinder with no spring, as the scale of what is large or small."""


@dataclass(frozen=True)
class Stop:
    """An end of travel: where the stem meets it, and how far the pressure ran on afterwards (None if it did not)."""

    travel: float
    overrun: float | None


@dataclass(frozen=True)
class Signature:
    """The two strokes, and the stops where the sweep showed them."""

    opening: Line
    closing: Line
    seat: Stop | None
    top: Stop | None
    turns: tuple[Stop, Stop]
    """Where the sweep ended, shut side first, whether or not those are the valve's own stops."""
    sign: int
    """1 when pressure opens the valve, and -1 when it shuts it."""
    springless: bool = False

    @property
    def swept(self) -> tuple[float, float]:
        return self.turns[0].travel, self.turns[1].travel

    @property
    def slope(self) -> float:
        """Pa for each percent of travel: negative when air closes the valve."""
        return (self.opening.slope + self.closing.slope) / 2

    @property
    def slope_error(self) -> float:
        return float(np.hypot(self.opening.slope_error, self.closing.slope_error)) / 2

    @property
    def action(self) -> str:
        return "air-to-open" if self.sign > 0 else "air-to-close"

    @property
    def middle(self) -> float:
        """The middle of the travel that both strokes cover."""
        starts, ends = zip(self.opening.extent, self.closing.extent, strict=True)
        return float(max(starts) + min(ends)) / 2

    @property
    def friction(self) -> float:
        """Half the gap between the strokes. Negative only when the recording is not a valve's."""
        return self.sign * (self.opening.at(self.middle) - self.closing.at(self.middle)) / 2

    @property
    def ends(self) -> tuple[float, float]:
        """Travel at the vented end and at the pressurised end, nominal where the stop was not seen."""
        shut, wide = self.seat.travel if self.seat else 0.0, self.top.travel if self.top else 100.0
        return (shut, wide) if self.sign > 0 else (wide, shut)

    @property
    def span(self) -> float:
        """The rise of the mid-line over the whole travel."""
        return SPRINGLESS_SPAN if self.springless else self.mid_line(self.ends[1]) - self.mid_line(self.ends[0])

    def mid_line(self, travel: float) -> float:
        return (self.opening.at(travel) + self.closing.at(travel)) / 2

    def error_at(self, travel: float) -> float:
        """The standard error of the mid-line, and equally of half the gap."""
        return float(np.hypot(self.opening.error_at(travel), self.closing.error_at(travel))) / 2


def measure(trace: Trace, strokes: Strokes) -> Signature | str:
    """The signature in `strokes`, or the reason why there is none."""
    opening, closing = strokes.opening, strokes.closing
    if opening is None and closing is None:
        return "the recording shows no stroke of the stem"
    if opening is None or closing is None:
        return f"the recording shows no {'closing' if opening else 'opening'} stroke, and both are needed"
    if max(opening.extent[0], closing.extent[0]) >= min(opening.extent[1], closing.extent[1]):
        return "the opening and closing strokes do not cover the same travel"
    springless, middle = trace.nameplate.springless, (opening.centre + closing.centre) / 2
    # With no spring, only friction tells which way the pressure works.
    sign = 1 if (opening.at(middle) - closing.at(middle) if springless else opening.slope + closing.slope) > 0 else -1
    slope = sign * SPRINGLESS_SPAN / 100 if springless else None
    low, high = _stop(strokes, closing, -1, slope or closing.slope), _stop(strokes, opening, 1, slope or opening.slope)
    whole = high.travel - low.travel >= FULL_SWEEP - noise(trace.travel)
    # A coarse recording may turn round between two samples, up to one step short of the end.
    reach = max((100 - FULL_SWEEP) / 2, float(np.percentile(np.abs(np.diff(strokes.travel)), 75)))

    def shown(stop: Stop, nominal: float) -> Stop | None:
        off = abs(stop.travel - nominal)
        if off > CALIBRATION_ALLOWANCE or (trace.self_scaled and stop.overrun is None):
            return None
        if stop.overrun is not None or whole:
            return stop
        return Stop(nominal, None) if off <= reach else None

    signature = Signature(opening, closing, shown(low, 0), shown(high, 100), (low, high), sign, springless)
    if springless:
        return signature
    if opening.slope * closing.slope <= 0 or abs(signature.slope) <= 5 * signature.slope_error:
        return "pressure does not follow travel as it would against a spring"
    if signature.friction < -4 * signature.error_at(signature.middle) - 1e-3 * signature.span:
        return "the stem leads the pressure; check that the columns were sampled together and the rows are in order"
    return signature


def friction_along(strokes: Strokes, signature: Signature) -> list[tuple[float, float]]:
    """Travel, and half the gap between the strokes in Pa, for each tenth of travel that both of them cross."""
    push = signature.sign * (strokes.pressure - signature.slope * strokes.travel)
    tenth = np.floor(strokes.travel / 10)
    along = []
    for index in range(10):
        opening, closing = (push[(tenth == index) & (strokes.direction == way)] for way in (1, -1))
        if opening.size and closing.size:
            along.append((10.0 * index + 5, float(np.median(opening) - np.median(closing)) / 2))
    return along


def _stop(strokes: Strokes, approach: Line, way: int, scale: float) -> Stop:
    """The end of the sweep that `approach` runs into; `way` is 1 for the open end and -1 for the shut one.

    `scale` is the spring's slope, or what stands in for it.
    """
    travel, pressure = strokes.travel, strokes.pressure
    sweep = float(np.ptp(travel))
    furthest = way * float(np.max(way * travel))
    near = np.abs(travel - furthest) < 0.06 * sweep
    travel, pressure = travel[near], pressure[near]
    overrun = way * np.sign(scale) * (pressure - approach.level - approach.slope * (travel - approach.centre))
    # Bins scatter about the line by some six times its standard error; a stop must stand well clear of that.
    least = 0.01 * abs(scale) * sweep + 25 * approach.level_error
    pressed = overrun > least
    if not pressed.any():
        return Stop(_resting(travel, furthest), None)
    pressed &= overrun > overrun.max() / 3  # a sticky stem holds lighter loads short of the stop
    load, position = overrun[pressed], travel[pressed]
    # A stop gives a little under load: contact is where the load would be nothing.
    give = 0.0
    if np.ptp(load) > load.max() / 3:
        give = max(0.0, way * float(np.mean((load - load.mean()) * position) / load.var()))
    contact = float(position.mean()) - way * give * float(load.mean())
    return Stop(contact, _resting(load, float(load.max()), 15 * approach.level_error))


def _resting(values: Series, extreme: float, within: float = 0.5) -> float:
    """The level at which `values` dwell near their `extreme`, which noise alone would overstate."""
    return float(np.median(values[np.abs(values - extreme) <= within]))
