"""What the controller gets for its trouble. These signs need no cycle, so they serve a valve that seldom moves."""

import numpy as np

from valvetwin.diagnostics.stiction.signals import TINY, Floats, changes, correlation, rms, smoothed, top_share

_PARTS = 24
"""Of the window. Shorter moves are taken for noise."""


def winding(op: Floats) -> float:
    """1 where OP ramps one way throughout, as reset makes it do against an error that nothing removes."""
    moves = changes(op, op.size / _PARTS)
    return abs(float(moves.mean())) / rms(moves)


def offset(op: Floats, pv: Floats, setpoint: Floats | None) -> float:
    """The lasting error against all that PV does: up to 0.5 while PV hunts about its setpoint, and 1 if it is deaf.

    An error that OP does not answer counts for nothing, since that setpoint is not the one in use.
    """
    if setpoint is None:
        return 0.0
    error = smoothed(setpoint - pv, op.size / _PARTS)
    moves = changes(op, op.size / _PARTS)
    if correlation(moves, error[(op.size - moves.size) // 2 :][: moves.size])[0] < 0.5:
        return 0.0
    return rms(error) / (rms(error) + float(pv.std()))


def idle_travel(op: Floats, pv: Floats, period: float) -> float:
    """How much more of OP's motion than of PV's is travel rather than noise."""
    return _purpose(op, period) - _purpose(pv, period)


def _purpose(signal: Floats, period: float) -> float:
    span = max(1, round(period / 16))
    return float(np.abs(changes(signal, span)).sum() / span / (np.abs(np.diff(signal)).sum() + TINY))


def following(op: Floats, pv: Floats, setpoint: Floats | None) -> float:
    """The share of PV's variance that moves in step with OP, or with the setpoint."""
    with_op = max(0.0, float(correlation(op - op.mean(), pv - pv.mean())[0])) ** 2
    return with_op if setpoint is None else max(with_op, 1 - float((pv - setpoint).var() / (pv.var() + TINY)))


def upset(op: Floats, period: float) -> float:
    """How much of OP's activity is one or two large moves. Any flexible model can be bent to fit a single event."""
    return top_share(changes(op, period / 16) ** 2, 10)
