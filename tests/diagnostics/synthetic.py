"""Signatures in closed form: a spring, Coulomb friction and two stops under a ramp of pressure."""

import numpy as np

from valvetwin.diagnostics.trace import Nameplate, Trace

PSI = 6894.757
AREA = 0.064516
TRAVEL = 0.0381
LOW, HIGH = 6 * PSI, 15 * PSI
SPRING_RATE = (HIGH - LOW) * AREA / TRAVEL
PLATE = Nameplate(area=AREA, travel=TRAVEL)


def signature(
    friction=300.0,
    bench_set=(LOW, HIGH),
    sweep=(0.0, 20 * PSI),
    rows=2000,
    cycles=1,
    air_to_close=False,
    vent_first=False,
    dwell=0.0,
    breakaway=1.0,
    give=0.0,
    offset=0.0,
    noise=(0.0, 0.0),
    quantum=(0.0, 0.0),
    seed=0,
    nameplate=PLATE,
):
    """`noise` and `quantum` are (percent, Pa). `give` is the percent that a stop yields to a whole span of pressure."""
    low, span, band = bench_set[0], bench_set[1] - bench_set[0], friction / AREA
    phase = np.linspace(0, cycles, rows) + 0.5 * vent_first
    ramp = np.clip((1 - np.abs(2 * (phase % 1) - 1)) * (1 + 2 * dwell) - dwell, 0, 1)
    pressure = sweep[0] + ramp * (sweep[1] - sweep[0])
    spring, carried = [], pressure[0]
    for p in pressure.tolist():
        if abs(p - carried) > breakaway * band:  # an undamped slip ends as far below sliding as it began above
            carried = p - (2 - breakaway) * (band if p > carried else -band)
        spring.append(carried)
    free = (np.array(spring) - low) / span
    lift = 100 * np.clip(free, 0, 1) + give * (free - np.clip(free, 0, 1))
    travel = (100 - lift if air_to_close else lift) + offset
    random = np.random.default_rng(seed)
    readings = [values + random.normal(0, rms, rows) for values, rms in zip((travel, pressure), noise, strict=True)]
    readings = [np.round(values / q) * q if q else values for values, q in zip(readings, quantum, strict=True)]
    return Trace(np.linspace(0, 100, rows), *readings, nameplate=nameplate)
