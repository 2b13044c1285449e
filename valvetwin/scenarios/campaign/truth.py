"""The true values that a developer scores estimates against."""

import json
from typing import Any

import numpy as np

from valvetwin.diagnostics.trace import Series
from valvetwin.emulator.faults import FAULTS
from valvetwin.scenarios.campaign.sheet import TICK
from valvetwin.scenarios.campaign.specimen import Specimen

_LEAST_SWING = 0.05
"""Percent either way below which no one would speak of an oscillation."""
_FEWEST_CYCLES, _LEAST_SHARE = 5, 1 / 3
_ALIKE = 1.4
"""The ratio within which one period is like the next."""
_SHORTEST_REST, _SLIP_TIME = 3.0, 2.0
_AT_REST = 0.002
"""Percent of travel in a tick."""


def valve_truth(specimen: Specimen) -> dict[str, Any]:
    """Bands are forces as a share of the spring's span: what the valve would show without a positioner."""
    built, fault = specimen.built, specimen.of.fault
    sliding, breakaway = (built[key] + built["body_friction"] for key in ("sliding_friction", "breakaway_friction"))
    spring = built["spring_rate"] * built["stroke"]
    span, area = spring or built["rated_thrust"], built["area"] if spring else 0.0
    size = FAULTS[fault].size if fault else None
    return {
        "id": specimen.id,
        "label": specimen.of.label,
        "fault": fault,
        "size": specimen.size if size else None,
        "size_unit": size and (size.kind.si if size.kind else "factor"),
        "onset_s": specimen.conditions.onset if fault else None,
        "ramp_s": specimen.conditions.ramp if fault else None,
        "friction_n": sliding,
        "breakaway_n": breakaway,
        "spring_rate_n_per_m": built["spring_rate"] or None,
        "bench_set_low_pa": built["preload"] / area if area else None,
        "bench_set_high_pa": (built["preload"] + spring) / area if area else None,
        "stick_band_pct": 100 * (breakaway + sliding) / span if span else None,
        "slip_jump_pct": 100 * (breakaway - sliding) / span if span else None,
        "datasheet": json.dumps(specimen.sheet),
    }


def cycle_period(signal: Series) -> float | None:
    """Seconds, if a signal in percent keeps cycling.

    Each cycle is compared only with its neighbours, because a sticking valve's period wanders with the load, which
    would blur an autocorrelation. Drift is taken out over several windows, and the most regular outcome counts.
    """
    windows = [len(signal) // share for share in (256, 64, 16, 6)]
    found = [_steady_cycles(_less_drift(signal, window)) for window in windows if window >= 8]
    cycles = max(found, key=np.sum, default=np.empty(0))
    if len(cycles) < _FEWEST_CYCLES or cycles.sum() < _LEAST_SHARE * len(signal):
        return None
    return TICK * float(np.median(cycles))


def _less_drift(signal: Series, window: int) -> Series:
    sums = np.concatenate([[0.0], np.cumsum(signal - signal[0])])
    means = (sums[window:] - sums[:-window]) / window
    rest = signal[window // 2 :][: len(means)] - means
    return np.asarray(rest - rest.mean())


def _steady_cycles(signal: Series) -> Series:
    """The lengths of the cycles that are much like the one before and the one after."""
    outside = np.flatnonzero(np.abs(signal) > max(0.5 * float(signal.std()), _LEAST_SWING))
    rises = outside[1:][np.diff(np.sign(signal[outside])) > 0]
    lengths = np.diff(rises).astype(np.float64)
    alike = np.abs(np.diff(np.log(lengths))) <= np.log(_ALIKE)
    return np.asarray(lengths[1:-1][alike[:-1] & alike[1:]])


def apparent_stiction(output: Series, travel: Series) -> tuple[float | None, float | None]:
    """The median change of the output while the stem rested, and the median jump that ended the rest."""
    resting = np.concatenate([[False], np.abs(np.diff(travel)) < _AT_REST, [False]])
    starts, ends = np.flatnonzero(np.diff(resting)).reshape(-1, 2).T
    slip = round(_SLIP_TIME / TICK)
    whole = (starts > 0) & (ends + slip < len(travel)) & (ends - starts >= _SHORTEST_REST / TICK)
    starts, ends = starts[whole], ends[whole]
    if len(starts) < _FEWEST_CYCLES:
        return None, None
    band, jump = output[ends] - output[starts], travel[ends + slip] - travel[ends]
    return float(np.median(np.abs(band))), float(np.median(np.abs(jump)))
