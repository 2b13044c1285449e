"""Runs a test on an instrument whose answer is known in closed form."""

import dataclasses

import numpy as np

from valvetwin.diagnostics import kinds
from valvetwin.diagnostics.procedure import Samples
from valvetwin.diagnostics.trace import Nameplate


def run(kind, respond, **options):
    """`respond(move, start, times)` gives travel and pressure at those times, for a move made at `start`."""
    runner, count = kinds.start(kind, Nameplate("V"), options), 0
    while move := runner.move:
        times = runner.period * (count + np.arange(runner.due + 1))
        count += runner.due
        rows = np.zeros((runner.due, len(dataclasses.fields(Samples))))
        rows[:, 0], (rows[:, 1], rows[:, 2]) = move.target, respond(move, times[0], times[1:])
        runner.feed(rows)
    return kinds.evaluate(runner.trace())
