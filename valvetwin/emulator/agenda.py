"""Things for Python to do at set moments of simulated time."""

import heapq
import itertools
from collections.abc import Callable, Hashable


class Agenda:
    """Each owner has at most one appointment. Those for one scan are kept in the order in which they were made."""

    def __init__(self) -> None:
        self._queue: list[tuple[int, int, Hashable]] = []
        self._current: dict[Hashable, tuple[int, Callable[[], None]]] = {}
        self._numbers = itertools.count()

    def set(self, owner: Hashable, scan: int | None, action: Callable[[], None]) -> None:
        """Replace the owner's appointment, or with None cancel it."""
        self._current.pop(owner, None)
        if scan is not None:
            number = next(self._numbers)
            self._current[owner] = number, action
            heapq.heappush(self._queue, (scan, number, owner))

    def next_scan(self) -> int | None:
        while self._queue:
            scan, number, owner = self._queue[0]
            if owner in self._current and self._current[owner][0] == number:
                return scan
            heapq.heappop(self._queue)
        return None

    def keep(self, now: int) -> None:
        """Do whatever is due."""
        while (scan := self.next_scan()) is not None and scan <= now:
            self._current.pop(heapq.heappop(self._queue)[2])[1]()
