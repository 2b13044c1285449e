"""One test on every valve of a plant at once, which is many times quicker than one valve after another."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from valvetwin.diagnostics import kinds
from valvetwin.diagnostics.trace import Series, Trace
from valvetwin.emulator.plant import Plant
from valvetwin.scenarios.instrument import RECORDED, check_suits, make_move, nameplate, with_status

_FIRST_LOG = 2048
"""Samples. The log grows if a move is longer."""


def record_all(plant: Plant, kind: str, options: Mapping[str, kinds.Option]) -> list[Trace]:
    """What `bench.record` gives for each valve alone. Not for a partial stroke, which is watched at every sample."""
    period, sample = kinds.KINDS[kind].period, plant.sampler(RECORDED)
    for valve in plant:
        check_suits(valve, kind)
    plant.advance(period)  # the gauges show a new fault from the next scan
    runners = [kinds.start(kind, nameplate(valve), options) for valve in plant]
    due: dict[int, list[int]] = defaultdict(list)
    log, tick = np.empty((_FIRST_LOG, len(plant), len(RECORDED))), 0

    def begin(index: int) -> None:
        nonlocal log
        runner, valve = runners[index], plant.valves[index]
        if not runner.move:
            valve.access.release()
            return
        make_move(valve, runner.move)
        due[tick + runner.due].append(index)
        log = _grown(log, runner.due)

    for index in range(len(plant)):
        begin(index)
    while due:
        plant.advance(period)
        log[tick % len(log)] = sample()
        tick += 1
        for index in due.pop(tick, ()):
            runners[index].feed(log[np.arange(tick - runners[index].due, tick) % len(log), index])
            begin(index)
    return [with_status(runner.trace(), valve) for runner, valve in zip(runners, plant, strict=True)]


def _grown(ring: Series, length: int) -> Series:
    """Copies laid end to end keep each sample at its tick, modulo the new length."""
    return ring if length <= len(ring) else np.tile(ring, (-(-length // len(ring)), 1, 1))
