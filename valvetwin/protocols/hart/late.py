"""Replies that a delay fault holds back."""

import heapq
import itertools
import time
from collections.abc import Iterator

MAX_HELD = 256
"""For one host. Any more are lost."""


class Late:
    def __init__(self) -> None:
        self._held: list[tuple[float, int, bytes]] = []
        self._order = itertools.count()

    def hold(self, data: bytes, seconds: float) -> None:
        if len(self._held) < MAX_HELD:
            heapq.heappush(self._held, (time.monotonic() + seconds, next(self._order), data))

    def due(self) -> Iterator[bytes]:
        while self._held and self._held[0][0] <= time.monotonic():
            yield heapq.heappop(self._held)[-1]
