"""Which valves have something new to say, for the whole plant at once."""

import numpy as np
from numpy.typing import NDArray

from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.plant import Plant
from valvetwin.emulator.points import COLUMNS, POINTS, Type

SETTLE = 2.0
"""Seconds after a valve's last change at which its state goes out once more, with where it came to rest."""

REFRESH = 60.0
"""Seconds after which a state goes out unchanged, so that drift within the noise arrives too."""

_DRIVEN = ("setpoint", "target", "loop_current", "loop_setpoint")
"""Writable, but a local controller passes its transmitter's noise on to them."""

_MEASURED = [name for name, p in POINTS.items() if p.type is Type.ANALOG and (name in _DRIVEN or not p.writable)]
_MEASURED_COLUMNS = [COLUMNS[name] for name in _MEASURED]

_LEAST_BAND = 2e-4  # of a point's range
_BAND_PER_ROUGHNESS = 3.3  # white noise's mean second difference is 1.95 σ, so the band is about 6.5 σ
_MEMORY = 50  # samples
_FIRST_LOOK = 10  # samples


class Changes:
    """A measurement has changed when it leaves its own noise; any other point, when it differs at all.

    The noise is learnt from the values, since that of the drive or the flow depends on tuning and operating point.
    """

    def __init__(self, plant: Plant, values: Array) -> None:
        self._least = _LEAST_BAND * np.array([[np.ptp(valve.range(name)) for name in _MEASURED] for valve in plant])
        self._floor = np.where(np.isin(_MEASURED, _DRIVEN), 0.0, self._least)  # a quiet one shows the smallest write
        self._roughness = np.zeros_like(self._least)
        self._last = self._before = values[:, _MEASURED_COLUMNS]
        self._samples = 0
        self._bands = np.zeros_like(values)
        self._sent = values.copy()
        self._sent_at = np.zeros(len(plant))
        self._changed = np.zeros(len(plant), dtype=bool)
        self._again_at = np.full(len(plant), -np.inf)

    def learn(self, values: Array) -> None:
        """A second difference ignores a ramp; clipping it keeps a step from being taken for noise."""
        latest = values[:, _MEASURED_COLUMNS]
        bend = np.nan_to_num(np.abs(latest - 2 * self._last + self._before), posinf=0.0)
        self._before, self._last = self._last, latest
        self._samples += 1
        most = 3 * self._roughness + self._least * (10 if self._samples <= _FIRST_LOOK else 1)
        self._roughness += (np.minimum(bend, most) - self._roughness) / min(self._samples, _MEMORY)
        self._bands[:, _MEASURED_COLUMNS] = np.maximum(self._floor, _BAND_PER_ROUGHNESS * self._roughness)

    def due(self, values: Array, now: float) -> NDArray[np.intp]:
        """The indices of the valves to publish, those that have waited longest first."""
        self._changed[:] = (np.abs(values - self._sent) > self._bands).any(axis=1)
        due = np.flatnonzero(self._changed | (self._again_at <= now))
        return due[np.argsort(self._sent_at[due], kind="stable")]

    def sent(self, index: int, row: Array, now: float) -> None:
        self._sent[index], self._sent_at[index] = row, now
        self._again_at[index] = now + (SETTLE if self._changed[index] else REFRESH)

    def forget(self, index: int | slice) -> None:
        """Make these valves due, whatever their values."""
        self._again_at[index] = -np.inf
