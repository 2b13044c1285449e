"""Every point of every valve in the plant's units, copied out of the kernel's blocks in one pass."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from valvetwin.emulator.engine import Engine
from valvetwin.emulator.kernel.jit import entry
from valvetwin.emulator.kernel.layout import LANES, Array
from valvetwin.emulator.points import POINT_FIELDS, Served

Indices = NDArray[np.intp]


class Readout:
    """A served plant takes one 50 times a second. NumPy's five passes would cost more than the physics between two."""

    def __init__(self, engine: Engine, served: Sequence[Served]) -> None:
        self._engine = engine
        kinds = {kind: number for number, kind in enumerate(dict.fromkeys(served))}
        self._kinds = np.array([kinds[kind] for kind in served], np.intp)
        self._units = np.array([[kind.offsets, kind.scales] for kind in kinds], float)

    def take(self) -> Array:
        values = np.empty((len(self._kinds), len(POINT_FIELDS)))
        _convert(self._engine.blocks, self._engine.slots, POINT_FIELDS, self._kinds, self._units, values)
        return values


@entry
def _convert(blocks: Array, slots: Indices, fields: Indices, kinds: Indices, units: Array, values: Array) -> None:
    for valve in range(len(slots)):
        block, lane, kind = slots[valve] // LANES, slots[valve] % LANES, kinds[valve]
        for point in range(len(fields)):
            values[valve, point] = blocks[block, fields[point], lane]
        for point in range(len(fields)):  # apart, so that it vectorises
            values[valve, point] = (values[valve, point] - units[kind, 0, point]) / units[kind, 1, point]
