"""The traffic log: each write and each refusal, with who sent it."""

from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

KEPT = 2000
KEPT_PER_VALVE = 50
"""Besides, so that one busy valve does not push out the history of a quiet one."""


@dataclass(frozen=True, slots=True)
class Exchange:
    at: datetime
    time: float  # simulated
    protocol: str
    peer: str
    tag: str | None  # None where the request reached no valve
    request: str  # such as "setpoint = 50"
    refused: str | None  # why

    def as_json(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in self.__slots__} | {
            "at": self.at.isoformat(timespec="milliseconds")
        }

    def __str__(self) -> str:
        outcome = f"refused: {self.refused}" if self.refused else "accepted"
        text = f"{self.protocol} {self.peer} {self.tag or '-'} {self.request}: {outcome}"
        return "".join(character if character.isprintable() else "?" for character in text)


class Traffic:
    """The latest exchanges, oldest first. Each is also passed to the `listeners`."""

    def __init__(self) -> None:
        self.listeners: list[Callable[[Exchange], None]] = []
        self._all: deque[Exchange] = deque(maxlen=KEPT)
        self._by_tag: dict[str | None, deque[Exchange]] = defaultdict(lambda: deque(maxlen=KEPT_PER_VALVE))

    def add(self, exchange: Exchange) -> None:
        self._all.append(exchange)
        self._by_tag[exchange.tag].append(exchange)
        for listener in self.listeners:
            listener(exchange)

    def latest(self, tag: str | None = None) -> list[Exchange]:
        return list(self._all if tag is None else self._by_tag.get(tag, ()))
