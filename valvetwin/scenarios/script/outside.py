"""Watching an outside controller, so that a failed scenario can say what was seen to be wrong with it."""

import re
import struct
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from valvetwin.emulator.live import LivePlant
from valvetwin.emulator.points import POINTS, Type
from valvetwin.emulator.traffic import Exchange
from valvetwin.emulator.valve import Valve, Write
from valvetwin.scenarios.script.clock import seconds
from valvetwin.scenarios.script.conditions import Breach
from valvetwin.scenarios.script.player import Player
from valvetwin.scenarios.script.result import Clue, Result
from valvetwin.scenarios.script.signals import Signal

_ORDERS = {"CDAB": "their two words swapped", "BADC": "the bytes of each word swapped", "DCBA": "their bytes reversed"}
_DUST = 1e-6
"""No controller means a value this small. A round number with its words swapped is one."""

_NAMES_THE_ORDER = "check the byte order"
"""How Modbus ends its refusal of a value that it can itself tell is garbled. Such a value never becomes a write."""

_QUOTED_VALUE = re.compile(r"(?<= )-?(?:\d[\d.e+-]*|nan|inf)(?![\d.]* \()")
_MOST_MOVES, _MOST_KINDS, _SHOWN_KINDS = 4000, 200, 5
_CLEAR_MOVE, _JITTER = 5.0, 1.0  # percent of output


class _Move(NamedTuple):
    time: float
    setpoint: float
    process_value: float
    flow: float


@dataclass
class _Moves:
    """A valve's setpoint after each write, thinned out as the run grows long."""

    kept: list[_Move] = field(default_factory=list)
    count: int = 0
    stride: int = 1

    def add(self, move: _Move) -> None:
        if self.count % self.stride == 0:
            self.kept.append(move)
        self.count += 1
        if len(self.kept) > _MOST_MOVES:
            self.kept, self.stride = self.kept[::2], 2 * self.stride


@dataclass
class _Oddities:
    """The values written to one point that make no sense, and the byte orders in which they would."""

    count: int = 0
    sensible: Counter[str] = field(default_factory=Counter)
    examples: dict[str, tuple[float, float]] = field(default_factory=dict)

    def add(self, value: float, low: float, high: float) -> None:
        if value == 0 or (low <= value <= high and abs(value) > _DUST):
            return
        self.count += 1
        try:
            sent = struct.pack(">f", value)
        except OverflowError:  # so it never was a float32
            return
        for order in _ORDERS:
            (meant,) = struct.unpack(">f", bytes(sent["ABCD".index(letter)] for letter in order))
            if low <= meant <= high and abs(meant) > 1000 * _DUST:
                self.sensible[order] += 1
                self.examples.setdefault(order, (value, meant))


class Witness:
    """Keeps, in bounded memory, what comes in over the protocols while a scenario plays."""

    def __init__(self, live: LivePlant, player: Player) -> None:
        self._player = player
        self._writes = 0
        self._written: set[Valve] = set()
        self._moves: dict[Valve, _Moves] = defaultdict(_Moves)
        self._oddities: dict[Signal, _Oddities] = defaultdict(_Oddities)
        self._refusals: dict[tuple[object, ...], tuple[Exchange, int]] = {}
        live.write_listeners.append(self._see_writes)
        live.traffic.listeners.append(self._see_exchange)

    def _see_writes(self, writes: Sequence[Write], accepted: bool) -> None:
        for valve, name, value in writes if not self._player.result else ():
            self._writes += 1
            self._written.add(valve.keeper or valve)
            if isinstance(value, float) and name in POINTS and POINTS[name].type is Type.ANALOG:
                self._oddities[Signal(valve, POINTS[name])].add(value, *valve.range(name))
            if accepted and name in ("setpoint", "loop_current"):
                self._moves[valve].add(_Move(self._player.time, *map(valve.read_si, _Move._fields[1:])))

    def _see_exchange(self, exchange: Exchange) -> None:
        if exchange.refused and not self._player.result:
            kind = exchange.protocol, exchange.tag, _QUOTED_VALUE.sub("", exchange.refused)
            if kind in self._refusals or len(self._refusals) < _MOST_KINDS:
                first, count = self._refusals.get(kind, (exchange, 0))
                self._refusals[kind] = first, count + 1

    def clues(self, result: Result) -> tuple[Clue, ...]:
        """Most telling first. A scenario that passed needs none."""
        if result.passed:
            return ()
        garbled = [*self._refused(garbled=True), *self._byte_orders()]
        reversals = () if garbled else self._reversals(result)  # the direction of a garbled output means nothing
        return tuple(dict.fromkeys([*garbled, *reversals, *self._refused(garbled=False), *self._silences(result)]))

    def _byte_orders(self) -> Iterator[Clue]:
        for signal, odd in self._oddities.items():
            for order, count in odd.sensible.most_common(1):
                if count >= 0.8 * odd.count:  # chance makes sense of about one value in fifteen
                    sent, meant = odd.examples[order]
                    yield Clue(
                        "word-order",
                        f"The word order looks wrong. Of {odd.count} senseless values written to {signal}, {count} "
                        f"make sense with {_ORDERS[order]} ({order}): {sent:.4g} would be {meant:.4g}.",
                    )

    def _reversals(self, result: Result) -> Iterator[Clue]:
        found: dict[Valve, Clue] = {}
        for check in result.failures:
            for breach in check.miss.breaches if check.miss else ():
                for valve, moves in self._moves.items():
                    if clue := _reversal(valve, moves.kept, breach, seconds(check.moment)):
                        found.setdefault(valve, clue)
        yield from found.values()

    def _silences(self, result: Result) -> Iterator[Clue]:
        if self._refusals and not self._writes:  # the refusals say why
            return
        if not self._writes:
            advice = "Check the controller's address, port and unit, and that its output is in automatic."
            yield Clue("no-writes", f"No write reached any point from outside. {advice}")
            return
        failed = (reading for check in result.failures if check.miss for reading in check.miss.readings)
        for valve in dict.fromkeys(reading.signal.valve for reading in failed):
            if (valve.keeper or valve) not in self._written:
                others = ", ".join(sorted(each.tag for each in self._written)[:_SHOWN_KINDS])
                yield Clue("no-writes", f"Nothing was written to {valve.tag} from outside. Writes went to {others}.")

    def _refused(self, garbled: bool) -> Iterator[Clue]:
        kinds = [pair for pair in self._refusals.values() if (_NAMES_THE_ORDER in str(pair[0].refused)) == garbled]
        for first, count in sorted(kinds, key=lambda pair: -pair[1])[:_SHOWN_KINDS]:
            seen = f"{count} request{' was' if count == 1 else 's were'} refused like this: {first}"
            yield Clue("word-order", f"The word order looks wrong. {seen}") if garbled else Clue("refusals", seen)


def _effect(valve: Valve, signal: Signal) -> int:
    """1 if opening the valve raises the signal, -1 if it lowers it, and 0 if it is not this valve's to control."""
    if signal.point.name == "flow":
        return int(signal.valve is valve)
    if signal.point.name == "process_value" and (valve.keeper or valve) is (signal.valve.keeper or signal.valve):
        return 1 if valve.datasheet.process.raises_value else -1
    return 0


def _reversal(valve: Valve, moves: list[_Move], breach: Breach, time: float) -> Clue | None:
    """The output has gone the way that makes the breach worse, and does not turn back while the breach lasts.

    A loop that only oscillates does turn back, and one that has run out of valve has gone the right way.
    """
    signal, worse = breach.signal, _effect(valve, breach.signal) * breach.side
    if not worse:
        return None
    beyond = [(getattr(move, signal.point.name) - breach.limit) * breach.side > 0 for move in moves]
    near = sum(move.time < time for move in moves)
    first = last = next((row for row in (near, near - 1) if 0 <= row < len(moves) and beyond[row]), -1)
    if first < 0:
        return None
    while first and beyond[first - 1]:
        first -= 1
    while last + 1 < len(moves) and beyond[last + 1]:
        last += 1
    start, end = moves[0], moves[last]
    turned_back = (end.setpoint - moves[first].setpoint) * worse < -_JITTER
    if turned_back or first == last or (end.setpoint - start.setpoint) * worse < _CLEAR_MOVE:
        return None
    was, became = (signal.show(getattr(move, signal.point.name)) for move in (start, end))
    return Clue(
        "reversed-action",
        f"The controller's action looks reversed. From {start.time:g} s to {end.time:g} s {signal} went from {was} to "
        f"{became}, {'above' if breach.side > 0 else 'below'} {signal.show(breach.limit)}, and the controller took "
        f"{valve.tag} from {start.setpoint:.1f} % to {end.setpoint:.1f} % open, which drives it further. "
        "If the action is right, check the controller's setpoint, and which input it reads.",
    )
