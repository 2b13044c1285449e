"""What its communication faults do between a valve and the masters of one protocol."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from valvetwin.emulator.faults.comms import EVERY, PROTOCOLS, SYMPTOMS
from valvetwin.emulator.kernel.layout import Array


@dataclass(frozen=True)
class Trouble:
    silent: bool = False
    delay: float = 0.0
    drop: float = 0.0  # percent of replies
    busy: bool = False
    frozen: Array | None = field(default=None, compare=False)  # the row of served values that is stuck


NO_TROUBLE = Trouble()


def troubles(
    faults: Mapping[str, float], before: Mapping[str, Trouble], row: Callable[[], Array]
) -> dict[str, Trouble]:
    """By protocol, for those that have any. Values that were frozen `before` stay so; others freeze as `row` is now."""
    result = {}
    for protocol in PROTOCOLS:
        sizes = (faults.get(f"{protocol}-{name}", faults.get(f"{EVERY}-{name}", 0.0)) for name in SYMPTOMS)
        silent, delay, drop, busy, frozen = sizes
        if silent or delay or drop or busy or frozen:
            stuck = before.get(protocol, NO_TROUBLE).frozen
            values = (row() if stuck is None else stuck) if frozen else None
            result[protocol] = Trouble(bool(silent), delay, drop, bool(busy), values)
    return result
