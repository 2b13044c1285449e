"""What a step can do to the plant. A refusal is raised, and the player reports it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from valvetwin.emulator.faults.timing import FaultRequest
from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.valve import Valve, write_all
from valvetwin.scenarios.script.clock import Clock, Task, scans
from valvetwin.scenarios.script.signals import Signal


def _write(values: Mapping[Signal, float]) -> None:
    write_all([(signal.valve, signal.point.name, signal.unit.from_si(value)) for signal, value in values.items()])


@dataclass(frozen=True)
class Write:
    """Once, or again `every` so often for a `length` of time, as a master does."""

    values: Mapping[Signal, float]
    every: int | None
    length: int | None

    def play(self, clock: Clock) -> Task[None]:
        last = clock.end if self.length is None else clock.now + self.length
        _write(self.values)
        while self.every and clock.now + self.every <= last:
            yield clock.now + self.every
            _write(self.values)


@dataclass(frozen=True)
class Ramp:
    """From wherever each point stands, with a write at every sample."""

    values: Mapping[Signal, float]
    length: int

    def play(self, clock: Clock) -> Task[None]:
        start, origins = clock.now, {signal: signal.read() for signal in self.values}
        while clock.now < start + self.length:
            yield clock.next_sample(start + self.length)
            left = 1 - (clock.now - start) / self.length
            _write({signal: end + (origins[signal] - end) * left for signal, end in self.values.items()})


@dataclass(frozen=True)
class Replay:
    """Each row is written at its time, and stands until the next."""

    times: Array
    columns: Mapping[Signal, Array]

    def play(self, clock: Clock) -> Task[None]:
        start = clock.now
        for row, time in enumerate(self.times):
            if (due := start + scans(float(time))) > clock.now:
                yield due
            _write({signal: float(column[row]) for signal, column in self.columns.items()})


@dataclass(frozen=True)
class Faults:
    """Injections and clearings. With neither, it is only a note in the timeline."""

    injected: Sequence[tuple[Valve, str, FaultRequest]] = ()
    cleared: Sequence[tuple[Valve, str | None]] = ()

    def play(self, _: Clock) -> Task[None]:
        for valve, name, request in self.injected:
            valve.inject(name, **dict(request))
        for valve, mended in self.cleared:
            valve.clear(mended)
        yield from ()


Action = Write | Ramp | Replay | Faults
