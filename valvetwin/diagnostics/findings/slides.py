"""The features of one step study that the rules read. Its large steps are a short, quick signature."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from valvetwin.diagnostics import line
from valvetwin.diagnostics.capacity import steady_flow
from valvetwin.diagnostics.findings.air import Draw
from valvetwin.diagnostics.findings.finding import STANDARD_ERRORS
from valvetwin.diagnostics.findings.servo import crossings
from valvetwin.diagnostics.procedures.lostmotion import sees_flow
from valvetwin.diagnostics.signature import SPRINGLESS_SPAN
from valvetwin.diagnostics.strokes import despiked, noise, smoothed
from valvetwin.diagnostics.trace import Series, Trace

LEAST_SLIDE = 4.0
"""Percent of travel. On a smaller step the packing has hardly let go before the stem arrives."""

_UNDER_WAY = (0.3, 0.92)
"""The shares of a step between which the stem has left its breakaway behind, and is not yet landing."""

_FEWEST_SAMPLES = 4
"""Each way."""

_CREEP = 0.02
"""Percent of travel in three samples, beyond the noise, that is still a rest."""


@dataclass(frozen=True)
class Rub:
    """Forces as Pa in the actuator."""

    moving: float
    """Half the gap between the strokes, viscous drag included."""
    sliding: float
    """The same, carried back to no speed."""
    breakaway: float
    """The greatest push that the resting stem withstood."""
    error: float
    """The standard error of `moving`."""
    span: float


class Slides:
    def __init__(self, trace: Trace) -> None:
        self.trace, self.plate = trace, trace.nameplate
        self.travel, self.steps = despiked(trace.travel), trace.phases("step")
        self.jitter = noise(trace.travel)
        self.resting: NDArray[np.bool_] = np.zeros(self.travel.size, dtype=bool)
        self.resting[2:-1] = np.abs(self.travel[3:] - self.travel[:-3]) < 4 * self.jitter + _CREEP

    @cached_property
    def _way(self) -> Series:
        """For each sample: 1 or -1 on the stem's first passage up or down a large step, else 0."""
        way = np.zeros(self.travel.size)
        for step in self.steps:
            travel = self.travel[step]
            start, end = travel[0], np.median(travel[travel.size // 2 :])
            if abs(end - start) >= LEAST_SLIDE:
                gone = (travel - start) / (end - start)
                first = np.maximum.accumulate(gone) < _UNDER_WAY[1]
                way[step] = np.sign(end - start) * (first & (gone > _UNDER_WAY[0]))
        # A stem that halts on its way is held by more than its sliding friction. A steady crawl is no halt.
        sliding = way * ~self.resting
        return sliding if np.count_nonzero(sliding) > np.count_nonzero(way) / 10 else way

    def _fit(self, values: Series, *terms: Series) -> tuple[Series, float] | None:
        """Over the slides: a level, half the gap between the ways, and a factor for each term; and the gap's error."""
        if min(np.count_nonzero(self._way == way) for way in (1, -1)) < _FEWEST_SAMPLES:
            return None
        rows = self._way != 0
        design = np.column_stack([np.ones(rows.size), self._way, *terms])[rows]
        factors = np.linalg.lstsq(design, values[rows])[0]
        scatter = (values[rows] - design @ factors).std()
        return factors, float(scatter * np.linalg.norm(np.linalg.pinv(design)[1]))

    @cached_property
    def rub(self) -> Rub | None:
        """Both ways cover the same travel, so the spring and a steady force of the fluid cancel."""
        if not (self.plate.on_air and self.plate.action and self.steps):
            return None
        pressure = despiked((line.on_the_bench(self.trace) or self.trace).pressure)
        pressure = pressure if self.plate.action == "air-to-open" else -pressure
        speed = np.gradient(self.travel) / np.median(np.diff(self.trace.time))
        plain, viscous = self._fit(pressure, self.travel), self._fit(pressure, self.travel, speed)
        if not plain or not viscous or plain[0][1] <= 0:
            return None
        (_, moving, slope), error = plain
        bench = self.plate.bench_set
        span = bench[1] - bench[0] if bench else SPRINGLESS_SPAN if self.plate.springless else 100 * slope
        push = smoothed(pressure - slope * self.travel, 2)[self.resting[1:]]
        if span <= 0 or not push.size:
            return None
        breakaway = np.ptp(push) / 2 - 2 * np.hypot(noise(pressure), slope * self.jitter)
        sliding = np.clip(viscous[0][1], moving / 2, moving)
        slack = max(slope, 0) * self.backlash / 2  # play in the feedback widens the gap as friction does
        moving, sliding, breakaway = (max(float(each - slack), 5e-4 * span) for each in (moving, sliding, breakaway))
        return Rub(moving, sliding, breakaway, error, float(span))

    @cached_property
    def lead(self) -> tuple[float, float] | None:
        """Percent of travel by which the flow is ahead of the reading, both ways together; and its standard error."""
        if not sees_flow(self.trace.flow) or (flow := steady_flow(self.trace)) is None or not self._way.any():
            return None
        travel = self.travel - self.travel[self._way != 0].mean()
        if not (fit := self._fit(flow, travel, travel**2, self._way * travel)):
            return None
        (_, half, slope, *_), error = fit
        return (float(2 * half / slope), float(2 * error / slope)) if slope > 0 else None

    @cached_property
    def dwell(self) -> float:
        """The share of the time that a stem which swings about its target spends standing still."""
        swinging = [
            self.resting[step][turns[0] : turns[-1]]
            for step in self.steps[-4:]
            if (turns := crossings(self.trace.travel[step])).size > 2
        ]
        return float(np.concatenate(swinging).mean()) if swinging else 0.0

    @property
    def backlash(self) -> float:
        """The lead, where it is clear of the noise."""
        return self.lead[0] if self.lead and self.lead[0] > STANDARD_ERRORS * self.lead[1] else 0.0

    @cached_property
    def draw(self) -> Draw | None:
        """From the last quarter of each step in which the stem had arrived, and the relay had nothing left to do."""
        setpoint, drive, supply = self.trace.setpoint, self.trace.drive, self.trace.supply
        if setpoint is None or drive is None or supply is None or not self.plate.on_air:
            return None
        holding = np.zeros(drive.size, dtype=bool)
        for step in self.steps:
            tail = slice(step.stop - max(1, (step.stop - step.start) // 4), step.stop)
            arrived = abs(np.mean(self.travel[tail] - setpoint[tail])) < 1
            holding[tail] = arrived and np.ptp(self.travel[tail]) < 8 * self.jitter + _CREEP and drive[tail].std() < 3
        if self.plate.positioner in (None, "none") or not holding.any():
            return None
        null = float(np.median(drive[holding]))
        return Draw.of(null - 50, supply, holding, (self._way != 0) & (drive < null))
