"""A live plant as one protocol sees it: through its communication faults, and with its traffic logged."""

import asyncio
import random
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from enum import IntEnum

from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.live import LivePlant
from valvetwin.emulator.plant import Write
from valvetwin.emulator.points import COLUMNS, Point, Quality
from valvetwin.emulator.traffic import Exchange
from valvetwin.emulator.trouble import NO_TROUBLE, Trouble
from valvetwin.emulator.valve import Valve
from valvetwin.errors import InputError

_QUALITY = COLUMNS["quality"]
_LONGEST_TEXT = 300


class Verdict(IntEnum):
    """What to do with a request. Where valves differ, the highest holds."""

    SERVE = 0
    DROP_REPLY = 1  # carry it out, and say nothing
    BUSY = 2  # refuse it
    IGNORE = 3  # neither carry it out nor answer


class Link:
    def __init__(self, live: LivePlant, protocol: str) -> None:
        self.live = live
        self.plant = live.plant
        self.protocol = protocol
        self._dice: dict[Valve, random.Random] = {}

    def trouble(self, valve: Valve) -> Trouble:
        return valve.troubles.get(self.protocol, NO_TROUBLE)

    def row(self, valve: Valve) -> Array:
        """The valve's served values, all from one instant; index it with `COLUMNS`."""
        frozen = self.trouble(valve).frozen if valve.troubles else None
        return self.live.frame.values[valve.index] if frozen is None else frozen

    def read(self, valve: Valve, point: str) -> float:
        return float(self.row(valve).item(COLUMNS[point]))

    def quality(self, valve: Valve, point: Point) -> Quality:
        return point.quality(self.row(valve).item(_QUALITY))

    def verdict(self, valve: Valve) -> Verdict:
        """Which replies are lost is seeded, so the same requests lose the same ones in every run."""
        trouble = self.trouble(valve)
        if trouble.silent or trouble.busy:
            return Verdict.IGNORE if trouble.silent else Verdict.BUSY
        if not trouble.drop:
            return Verdict.SERVE
        if valve not in self._dice:
            self._dice[valve] = random.Random(f"{self.plant.source.header.seed}:{self.protocol}:{valve.tag}")
        return Verdict.DROP_REPLY if 100 * self._dice[valve].random() < trouble.drop else Verdict.SERVE

    async def admit(self, valves: Iterable[Valve]) -> Verdict:
        """Wait out the longest delay of the valves that a request touches, and give the verdict on it."""
        troubled = [valve for valve in valves if self.protocol in valve.troubles]
        verdict = max(map(self.verdict, troubled), default=Verdict.SERVE)
        if verdict is not Verdict.IGNORE and (delay := max((self.trouble(v).delay for v in troubled), default=0)):
            await asyncio.sleep(delay)
        return verdict

    async def write(self, writes: Sequence[Write], peer: str) -> None:
        """`LivePlant.write`, logged whether it is accepted or refused."""
        try:
            await self.live.write(writes)
        except InputError as refusal:
            self._log_writes(writes, peer, str(refusal))
            raise
        self._log_writes(writes, peer, None)

    def _log_writes(self, writes: Sequence[Write], peer: str, refused: str | None) -> None:
        for valve, point, value in writes:
            self.log(
                peer, valve, f"{point} = {value:.7g}" if isinstance(value, float) else f"{point} = {value!r}", refused
            )

    def log(self, peer: str, valve: Valve | None, request: str, refused: str | None = None) -> None:
        """For a refusal that never got as far as `write`, or a change that is not a point's."""
        tag, why = valve.tag if valve else None, refused and refused[:_LONGEST_TEXT]
        now = datetime.now(UTC), self.live.frame.time
        self.live.traffic.add(Exchange(*now, self.protocol, peer, tag, request[:_LONGEST_TEXT], why))
