"""The kernel's arrays and its clock, in whole steps."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from valvetwin.emulator.agenda import Agenda
from valvetwin.emulator.kernel import step
from valvetwin.emulator.kernel.layout import FIELDS, LANES, Array, allocate

_VALVE_STEPS_PER_CALL = 5_000_000
"""Python sees Ctrl-C only between calls."""


class Engine:
    """Valves, given as one row of fields each, settled at their setpoints."""

    def __init__(self, rows: Sequence[Array], curves: Array, step_size: float) -> None:
        self.count = len(rows)
        self.curves = curves
        self.steps_per_scan = round(step.SCAN_PERIOD / step_size)
        self.steps_per_second = round(self.steps_per_scan / step.SCAN_PERIOD)
        self.steps = 0
        self.agenda = Agenda()
        self.blocks = allocate(self.count)
        for index, row in enumerate(rows):
            self.fields(index)[:] = row
        self.settle()
        step.advance(self.blocks, self.count, curves, 0, 0, self.steps_per_scan)  # load it before a clock depends on it

    @property
    def scan(self) -> int:
        """How many scans have been completed."""
        return self.steps // self.steps_per_scan

    def fields(self, index: int) -> Array:
        """One valve's fields, in place."""
        return self.blocks[index // LANES, :, index % LANES]

    def column(self, name: str) -> Array:
        """A copy of one field of every valve."""
        return self.blocks[:, FIELDS[name], :].flatten()[: self.count]

    def gather(self, rows: NDArray[np.intp]) -> Array:
        """A copy of some fields, shaped (valve, field)."""
        return self.blocks[:, rows, :].transpose(0, 2, 1).reshape(-1, len(rows))[: self.count]

    def settle(self) -> None:
        step.settle(self.blocks, self.count, self.curves, self.scan)

    def run(self, steps: int) -> None:
        """Step the valves, stopping for each appointment on the agenda."""
        end, most = self.steps + steps, max(1000, _VALVE_STEPS_PER_CALL // max(self.count, 8))
        while self.steps < end:
            first, appointment = self.steps, self.agenda.next_scan()
            stop = end if appointment is None else min(end, max(appointment * self.steps_per_scan, first))
            self.steps = min(stop, first + most)  # first, so that an interrupt finds clock and state in agreement
            step.advance(self.blocks, self.count, self.curves, first, self.steps - first, self.steps_per_scan)
            self.agenda.keep(self.scan)
