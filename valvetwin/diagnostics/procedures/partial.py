"""The partial stroke: a slow, guarded move from wherever the valve is towards its fail position, and back."""

import math
from collections.abc import Mapping

import numpy as np

from valvetwin.diagnostics.procedure import Aborted, Move, Procedure, Samples
from valvetwin.diagnostics.procedures.stops import BROKEN_SENSOR, at_rest, powered_end
from valvetwin.diagnostics.results import Result, measured, unmeasured
from valvetwin.diagnostics.strokes import noise
from valvetwin.diagnostics.trace import Nameplate, Trace

SIZE, RATE, PAUSE = 10.0, 0.25, 5.0
"""Percent of travel, percent a second, and seconds."""

GLANCE = 0.25
"""Seconds between looks at the abort conditions."""

DEVIATION = 5.0
PRESSURE_MARGIN = 0.25
"""The share of the bench span by which the pressure may pass the least that the stroke should need."""
LOW_SUPPLY = 0.75
"""Of the nameplate's supply."""
BROKEN_GAUGE = -80_000.0
CLEARANCE = 2.0
"""Percent of travel that must be left between the end of the stroke and the fail position."""
LEAD = 1.0
"""Percent by which the target leads a stem that has yet to leave its stop."""
ARRIVED = 0.5
"""Percent of travel. An electric drive is allowed its dead band too, which is as much again."""
PATIENCE = 300.0
"""Seconds that a stroke may take beyond twice its ramp's."""


def has_room(plate: Nameplate, travel: float, size: float) -> bool:
    return 50 + powered_end(plate) * (travel - 50) >= size + CLEARANCE


def partial_stroke(plate: Nameplate, settings: Mapping[str, float]) -> Procedure[None]:
    rest = yield Move(0.0, 1.0, rate=0.0, direct=True, mark="rest")  # a ramp of no speed holds the signal as it is
    stroke = _Stroke(plate, rest, settings["size"], settings["rate"])
    stroke.check(rest)
    if not has_room(plate, stroke.start, settings["size"]):
        raise Aborted("near the stop")
    yield from stroke.out()
    for glance in range(math.ceil(settings["pause"] / GLANCE)):
        yield from stroke.glance(stroke.signal, "" if glance else "pause")
    yield from stroke.back()


class _Stroke:
    """With a positioner the signal is a travel. Without, it is a pressure, and is ramped until the stem arrives."""

    def __init__(self, plate: Nameplate, rest: Samples, size: float, rate: float) -> None:
        self.plate, self.way, self.servo = plate, -powered_end(plate), plate.positioner != "none"
        self.start = self.travel = float(rest.travel.mean())
        self.signal = self.home = float(rest.setpoint[-1])
        self.end = self.start + self.way * size
        self.limit = pressure_limit(plate, self.end)
        self.patience = round((2 * size / rate + PATIENCE) / GLANCE)
        self.rate = rate
        if not self.servo and plate.bench_set and plate.supply:
            self.rate *= (plate.bench_set[1] - plate.bench_set[0]) / plate.supply
        self.jitter = noise(rest.travel)
        self.arrived = 2 * ARRIVED if plate.actuator == "electric" else ARRIVED
        self.outbound = True

    def check(self, samples: Samples) -> None:
        self.travel, self.signal = float(samples.travel.mean()), float(samples.setpoint[-1])
        pressure = float((samples.pressure - samples.pressure_b).mean())
        if samples.travel.min() < BROKEN_SENSOR or samples.pressure.min() < BROKEN_GAUGE:
            raise Aborted("sensor failure")
        if self.outbound and self.plate.on_air and samples.supply.mean() < LOW_SUPPLY * (self.plate.supply or 0.0):
            raise Aborted("low supply")
        if pressure < self.limit:
            raise Aborted("pressure limit")
        # On the way back a lag does no harm, and with no positioner only a stem that runs on is off its course.
        off = abs(self.signal - self.travel) if self.servo else self.way * (self.travel - self.end)
        if self.outbound and off > DEVIATION + self.jitter:
            raise Aborted("deviation")

    def glance(self, target: float, mark: str = "") -> Procedure[None]:
        self.check((yield Move(target, GLANCE, self.rate, direct=True, mark=mark)))

    def out(self) -> Procedure[None]:
        on_the_stop = self.servo and abs(self.start - 50) > 50 - LEAD
        for glance in range(self.patience):
            # From a cutoff, the whole supply must be vented first. That wait is no deviation.
            waiting = on_the_stop and self.way * (self.travel - self.start) < LEAD / 4 + 2 * self.jitter
            target = self.start + self.way * LEAD if waiting else self.end if self.servo else 50 + 50 * self.way
            yield from self.glance(target, "" if glance else "out")
            if self.way * (self.travel - self.end) > (-self.arrived if self.servo else 0.0) and (
                not self.servo or self.signal == self.end
            ):
                return
        raise Aborted("timeout")

    def back(self) -> Procedure[None]:
        self.outbound = False
        for glance in range(self.patience):
            # A stem without a positioner rests anywhere in its friction band, so the signal may have to pass home.
            yield from self.glance(self.home if self.servo else 50 - 50 * self.way, "" if glance else "back")
            if self.way * (self.travel - self.start) < self.arrived and (not self.servo or self.signal == self.home):
                return
        raise Aborted("timeout")


def pressure_limit(plate: Nameplate, end: float) -> float:
    """Gauge Pa: the spring's balance at the `end` of the stroke, less the most that the fluid adds, less the margin."""
    if not plate.bench_set:
        return -math.inf
    low, high = plate.bench_set
    spring = low + (high - low) * (50 + powered_end(plate) * (end - 50)) / 100
    inlet, outlet = plate.inlet or 0.0, plate.outlet or 0.0
    port = 0.0 if plate.balance == "balanced" else (plate.port_diameter or 0.0) ** 2
    fluid = math.pi / 4 * (abs(inlet - outlet) * port + abs(inlet) * (plate.stem_diameter or 0.0) ** 2)
    return spring - (fluid / plate.area if plate.area else 0.0) - PRESSURE_MARGIN * (high - low)


def evaluate(trace: Trace) -> Result:
    keys = ("start_pct", "stroke_pct", "breakaway_s", "breakaway_pressure_pa", "least_pressure_pa", "pressure_limit_pa")
    if not (out := trace.phases("out")):
        return measured(**dict.fromkeys(keys, "the stroke did not begin"))
    first, way = out[0].start, -powered_end(trace.nameplate)
    start = at_rest(trace.travel[:first])
    gone = way * (trace.travel[first:] - start)
    moved = np.flatnonzero(gone > LEAD / 4 + 4 * noise(trace.travel[:first]))
    never = "the stem did not move"
    limit = pressure_limit(trace.nameplate, start + way * trace.settings.get("size", SIZE))
    result = measured(
        start_pct=start,
        stroke_pct=float(gone.max()) if moved.size else 0.0,
        breakaway_s=float(trace.time[first + moved[0]] - trace.time[first - 1]) if moved.size else never,
        breakaway_pressure_pa=float(trace.pressure[first + moved[0]]) if moved.size else never,
        least_pressure_pa=float(trace.pressure.min()),
        pressure_limit_pa=limit if limit > -math.inf else "the bench set is unknown",
    )
    if not trace.nameplate.is_electric:
        return result
    none = unmeasured("the actuator is electric", *(key for key in keys if key.endswith("_pa")))
    return result | none | {"reasons": result["reasons"] | none["reasons"]}
