"""Takes a procedure through its moves, and keeps what was recorded. It touches no valve and has no clock."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from valvetwin.diagnostics.procedure import Aborted, GaveUp, Move, Procedure, Samples
from valvetwin.diagnostics.trace import Nameplate, Series, Trace

CHANNELS = ("setpoint", "travel", "pressure", "supply", "flow", "drive", "inlet", "outlet")
"""What every test's trace has, in the units of a `Trace`."""

_COLUMNS = (*CHANNELS, "pressure_b")
"""Of a sample. Only a piston with two working sides keeps the last."""

LONGEST_TEST = 8 * 3600.0
"""Seconds. Every wait has its own limit; this one bounds their sum."""


class Runner:
    """Until `move` is None: make that move, take `due` samples, one every `period`, and `feed` them."""

    move: Move | None

    def __init__(
        self, procedure: Procedure[None], test: str, nameplate: Nameplate, settings: Mapping[str, float], period: float
    ) -> None:
        self.period = period
        self._procedure = procedure
        self._log = Trace(np.empty(0), np.empty(0), np.empty(0), nameplate=nameplate, test=test, settings=settings)
        self._recorded: list[Series] = []
        self._count = self._fed = 0
        self.move = next(procedure)

    @property
    def due(self) -> int:
        return max(1, round(self.move.seconds / self.period)) if self.move else 0

    @property
    def aborted(self) -> str | None:
        return self._log.aborted

    def feed(self, rows: Series) -> None:
        """Take the samples of the whole move, shaped (sample, channel), and choose the next move."""
        self._keep(rows)
        try:
            self.move = self._procedure.send(Samples(**dict(zip(_COLUMNS, rows.T, strict=True))))
        except StopIteration:
            self.move = None
        except Aborted as cause:
            self.abort(str(cause))
        except GaveUp as reason:
            self.move, self._log = None, replace(self._log, gave_up=str(reason))
        if self.move and self._fed * self.period > LONGEST_TEST:
            self.abort("timeout")

    def abort(self, cause: str, rows: Series | None = None) -> None:
        """End the test, keeping the `rows` of a move that was under way."""
        if rows is not None:
            self._keep(rows)
        self.move, self._log = None, replace(self._log, aborted=cause)

    def trace(self, rows: Series | None = None) -> Trace:
        """What has been recorded so far, with the `rows` of a move that is under way."""
        latest = [rows] if rows is not None and self.move and self.move.recorded else []
        columns = np.concatenate([np.empty((0, len(_COLUMNS))), *self._recorded, *latest]).T
        time = (self.period * np.arange(columns.shape[1])).round(6).astype(np.float64)
        trace = replace(self._log, time=time, **dict(zip(_COLUMNS, columns, strict=True)))
        if trace.nameplate.two_sided:
            return replace(trace, pressure=trace.pressure - columns[-1])
        return replace(trace, pressure_b=None)

    def _keep(self, rows: Series) -> None:
        self._fed += len(rows)
        if self.move and self.move.recorded and len(rows):
            if self.move.mark:
                mark = round(self._count * self.period, 6), self.move.mark
                self._log = replace(self._log, marks=(*self._log.marks, mark))
            self._recorded.append(rows)
            self._count += len(rows)
