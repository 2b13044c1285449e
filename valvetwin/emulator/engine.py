"""The kernel's arrays and its clock, in whole steps."""

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from valvetwin.emulator.agenda import Agenda
from valvetwin.emulator.kernel import step
from valvetwin.emulator.kernel.layout import FIELDS, LANES, Array, allocate, view
from valvetwin.emulator.kernel.process import DELAY_SLOTS

_VALVE_STEPS_PER_CALL = 5_000_000
"""Python sees Ctrl-C only between calls."""

_VECTOR = 8
"""Lanes that one instruction can step. Those left over go one by one, which costs more than making up the number."""


class Engine:
    """Valves, given as one row of fields each, settled at their setpoints.

    Each of `groups` lists the valves of one process. They get neighbouring lanes of one block, so that a block never
    has to wait for another.
    """

    def __init__(
        self, rows: Sequence[Array], curves: Array, step_size: float, groups: Sequence[Sequence[int]] | None = None
    ) -> None:
        self.curves = curves
        self.steps_per_scan = round(step.SCAN_PERIOD / step_size)
        self.steps_per_second = round(self.steps_per_scan / step.SCAN_PERIOD)
        self.steps = 0
        self.agenda = Agenda()

        order = _lane_order(groups or [[index] for index in range(len(rows))])
        self._lanes = len(order)
        self.slots = np.zeros(len(rows), dtype=np.intp)
        self.blocks = allocate(self._lanes)
        delay_rows = itertools.count(1)
        for slot, index in enumerate(order):
            fields = self.blocks[slot // LANES, :, slot % LANES]
            fields[:] = rows[index or 0]
            if index is None:  # a lane that only fills its block is a lone copy of a valve, which no one reads
                view(fields).members = 1
            else:
                self.slots[index] = slot
            view(fields).delay_row = next(delay_rows) if view(fields).dead_time else 0
        self.delays = np.zeros((next(delay_rows), DELAY_SLOTS))
        self.settle()
        self._advance(0, 0)  # load it before a clock depends on it

    @property
    def scan(self) -> int:
        """How many scans have been completed."""
        return self.steps // self.steps_per_scan

    def fields(self, index: int) -> Array:
        """One valve's fields, in place."""
        block, lane = divmod(self.slots[index], LANES)
        return self.blocks[block, :, lane]

    def column(self, name: str) -> Array:
        """A copy of one field of every valve."""
        return self.blocks[:, FIELDS[name], :].flatten()[self.slots]

    def gather(self, rows: NDArray[np.intp]) -> Array:
        """A copy of some fields, shaped (valve, field)."""
        return self.blocks[:, rows, :].transpose(0, 2, 1).reshape(-1, len(rows))[self.slots]

    def settle(self) -> None:
        step.settle(self.blocks, self._lanes, self.curves, self.delays, self.scan)

    def _advance(self, first: int, steps: int) -> None:
        step.advance(self.blocks, self._lanes, self.curves, self.delays, first, steps, self.steps_per_scan)

    def run(self, steps: int) -> None:
        """Step the valves, stopping for each appointment on the agenda."""
        end, most = self.steps + steps, max(1000, _VALVE_STEPS_PER_CALL // max(self._lanes, 8))
        while self.steps < end:
            first, appointment = self.steps, self.agenda.next_scan()
            stop = end if appointment is None else min(end, max(appointment * self.steps_per_scan, first))
            self.steps = min(stop, first + most)  # first, so that an interrupt finds clock and state in agreement
            self._advance(first, self.steps - first)
            self.agenda.keep(self.scan)


def _lane_order(groups: Sequence[Sequence[int]]) -> list[int | None]:
    order: list[int | None] = []
    for group in groups:
        room = -len(order) % LANES
        order += [None] * room if 0 < room < len(group) else []
        order += group
    return order + [None] * (-len(order) % _VECTOR if len(order) > 2 else 0)
