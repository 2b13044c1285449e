"""Finds the opening and closing strokes in a recording, and the straight line that each one follows."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from valvetwin.diagnostics.trace import Series, Trace

END_MARGIN = 0.05
"""Share of the sweep left out at each end of a stroke, where friction reverses and the stops push back."""

LEAST_SWEEP = 2.0
"""Percent of travel below which the stem has not stroked at all."""

BINS = 50
_MAD_TO_SIGMA = 1.4826


@dataclass(frozen=True)
class Line:
    """Pressure against travel along one direction of stroke, in Pa and percent."""

    centre: float
    level: float
    slope: float
    level_error: float
    slope_error: float
    extent: tuple[float, float]

    def at(self, travel: float) -> float:
        return self.level + self.slope * (travel - self.centre)

    def error_at(self, travel: float) -> float:
        """The standard error of `at`."""
        return float(np.hypot(self.level_error, self.slope_error * (travel - self.centre)))


@dataclass(frozen=True, eq=False)
class Strokes:
    """A smoothed recording and its two lines. A line is None when the stem did not stroke that way."""

    travel: Series
    pressure: Series
    opening: Line | None
    closing: Line | None
    direction: Series
    """For each sample: 1 well inside an opening stroke, -1 well inside a closing one, else 0."""
    window: int = 1

    def aligned(self, channel: Series) -> Series:
        """Another channel of the recording, smoothed to match sample for sample."""
        return smoothed(channel, self.window)

    def within(self, low: float, high: float) -> "Strokes":
        """The same, with the lines fitted to this range of travel alone."""
        inside = (self.travel >= low) & (self.travel <= high)
        chosen = (inside & (self.direction == way) for way in (1, -1))
        opening, closing = (_fit(self.travel[each], self.pressure[each], self.window) for each in chosen)
        return replace(self, opening=opening, closing=closing)


def noise(values: Series) -> float:
    """The rms noise of a signal that is mostly straight, from its second differences."""
    return _MAD_TO_SIGMA * float(np.median(np.abs(np.diff(values, 2)))) / 6**0.5 if values.size > 2 else 0.0


def find_strokes(trace: Trace) -> Strokes:
    """Only the order of the samples matters, so the sample rate may be anything, and need not be even."""
    if trace.travel.size < 8:
        return Strokes(trace.travel, trace.pressure, None, None, np.zeros(trace.travel.size))
    travel, pressure = despiked(trace.travel), despiked(trace.pressure)
    window = _samples_per_bin(travel)
    travel, pressure = smoothed(travel, window), smoothed(pressure, window)
    sweep = float(np.ptp(travel))
    jitter = noise(trace.travel) / window**0.5
    if sweep < max(LEAST_SWEEP, 12 * jitter):
        return Strokes(travel, pressure, None, None, np.zeros(travel.size), window)
    direction = _directions(travel, margin=END_MARGIN * sweep + 2 * jitter)
    return Strokes(travel, pressure, None, None, direction, window).within(-np.inf, np.inf)


def despiked(values: Series) -> Series:
    """A lone sample far outside both its neighbours is a glitch. Noise is left to the averages."""
    before, here, after = values[:-2], values[1:-1], values[2:]
    median = np.clip(here, np.minimum(before, after), np.maximum(before, after))
    # At the peak of a coarsely sampled sweep, a true sample stands one step clear of its neighbours.
    limit = 6 * noise(values) + 2 * float(np.percentile(np.abs(np.diff(values)), 75))
    return np.concatenate([values[:1], np.where(np.abs(here - median) > limit, median, here), values[-1:]])


def _samples_per_bin(travel: Series) -> int:
    """Judged from the quickest crossing of the middle half of the sweep, so that dwell and repeats do not count."""
    low, sweep = travel.min(), np.ptp(travel)
    side = (travel > low + 0.75 * sweep).astype(np.int8) - (travel < low + 0.25 * sweep)
    outside = np.flatnonzero(side)
    crossings = np.diff(outside)[np.diff(side[outside]) != 0]
    return max(1, int(crossings.min()) * 2 // BINS) if crossings.size else 1


def smoothed(values: Series, window: int) -> Series:
    total: Series = np.concatenate([[0.0], np.cumsum(values)])
    return (total[window:] - total[:-window]) / window


def _turning_points(travel: Series, least: float) -> list[int]:
    """Indices of the start, of each reversal by more than `least`, and of the end."""
    # Only samples where travel enters a new level are visited, which keeps a million rows quick.
    entries = np.flatnonzero(np.diff(np.floor(travel * (8 / least)), prepend=np.nan))
    turns, way = [], 0
    lowest = highest = (float(travel[0]), 0)
    for here in zip(travel[entries].tolist(), entries.tolist(), strict=True):
        lowest, highest = min(lowest, here), max(highest, here)
        if way != 1 and here[0] > lowest[0] + least:
            turns.append(lowest[1])
            way, highest = 1, here
        elif way != -1 and here[0] < highest[0] - least:
            turns.append(highest[1])
            way, lowest = -1, here
    return [*turns, (highest if way == 1 else lowest)[1]]


def _directions(travel: Series, margin: float) -> Series:
    direction = np.zeros(travel.size)
    for start, end in pairwise(_turning_points(travel, margin)):
        stroke = travel[start:end]
        low, high = sorted((travel[start], travel[end]))
        direction[start:end] = np.sign(travel[end] - travel[start]) * (
            (stroke > low + margin) & (stroke < high - margin)
        )
    return direction


def _fit(travel: Series, pressure: Series, window: int) -> Line | None:
    """A line through the means of bins of travel, so that a pause in mid-stroke counts no more than its bin."""
    if travel.size < 3 or np.ptp(travel) == 0:
        return None
    bins = ((travel - travel.min()) * ((BINS - 1) / np.ptp(travel))).round().astype(np.intp)
    count = np.bincount(bins)
    used = count > 0
    if used.sum() < 3:
        return None
    x, p = (np.bincount(bins, values)[used] / count[used] for values in (travel, pressure))
    share = np.minimum(count[used], np.percentile(count[used], 75))
    weight = share
    for _ in range(6):  # Tukey's biweight: a slam or a tight spot does not tilt the line
        centre, level = np.average(x, weights=weight), np.average(p, weights=weight)
        spread = np.average((x - centre) ** 2, weights=weight)
        slope = np.average((x - centre) * (p - level), weights=weight) / spread
        misfit = np.abs(p - level - slope * (x - centre)) * np.sqrt(share / share.mean())
        scatter = _MAD_TO_SIGMA * float(np.median(misfit)) + 1e-6
        weight = share * np.maximum(1 - (misfit / (6 * scatter)) ** 2, 1e-4) ** 2
    independent = max(1.0, min(x.size, travel.size / window) / 1.5 - 2)  # smoothing ties neighbouring bins together
    error = scatter / independent**0.5
    extent = (float(x[0]), float(x[-1]))
    return Line(float(centre), float(level), float(slope), error, float(error / spread**0.5), extent)
