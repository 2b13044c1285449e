"""Communication faults: what goes wrong between a valve and the masters of one protocol."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from valvetwin import units
from valvetwin.emulator.faults import FAULTS, Fault, Size
from valvetwin.emulator.kernel.layout import Array

PROTOCOLS = ("modbus", "opcua", "hart", "mqtt")
_EVERY = "comms"

_SYMPTOMS = {
    "silence": ("Requests are neither carried out nor answered", None),
    "delay": ("Replies come late", Size("delay, in real time", units.TIME, "2 s", "0 s", "600 s")),
    "drop": (
        "Requests are carried out, but some replies are lost",
        Size("share lost", units.PERCENT, "30 %", "0 %", "100 %"),
    ),
    "busy": ("Requests are refused as busy", None),
    "frozen": ("Values stay as they were, and look good; writes still act", None),
}

for _scope in (_EVERY, *PROTOCOLS):
    for _symptom, (_text, _size) in _SYMPTOMS.items():
        _where = "every protocol" if _scope == _EVERY else _scope
        FAULTS[f"{_scope}-{_symptom}"] = Fault(f"{_scope}-{_symptom}", f"{_text}, on {_where}.", _size, None)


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
        sizes = (faults.get(f"{protocol}-{name}", faults.get(f"{_EVERY}-{name}", 0.0)) for name in _SYMPTOMS)
        silent, delay, drop, busy, frozen = sizes
        if silent or delay or drop or busy or frozen:
            stuck = before.get(protocol, NO_TROUBLE).frozen
            values = (row() if stuck is None else stuck) if frozen else None
            result[protocol] = Trouble(bool(silent), delay, drop, bool(busy), values)
    return result
