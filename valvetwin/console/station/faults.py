"""The faults that a valve could be given, and those that it has, in the words that a user would type."""

from typing import Any

from valvetwin import units
from valvetwin.emulator.faults import FAULTS, Fault, Size
from valvetwin.emulator.faults.timing import Injection
from valvetwin.emulator.kernel.step import SCAN_PERIOD
from valvetwin.emulator.valve import Valve

_GROUPS = {"body": "Stem, trim and line", "actuator": "Actuator and supply", "instruments": "Positioner and sensors"}
_COMMUNICATION = "Communication"


def offered(valve: Valve) -> list[dict[str, Any]]:
    """Those that suit the valve, group by group."""
    order = [*_GROUPS.values(), _COMMUNICATION]
    suited = (fault for fault in FAULTS.values() if not fault.lacks(valve.datasheet))
    return [
        fault.as_json() | {"group": _group(fault), "unit": _symbol(fault.size) if fault.size else None}
        for fault in sorted(suited, key=lambda fault: order.index(_group(fault)))
    ]


def present(valve: Valve, time: float) -> list[dict[str, Any]]:
    """With those that are yet to start, or are between two spells."""
    return [_given(valve, FAULTS[name], injection, time) for name, injection in valve.condition.injections.items()]


def _given(valve: Valve, fault: Fault, injection: Injection, time: float) -> dict[str, Any]:
    now = valve.condition.acting.get(fault.name)
    return {
        "tag": valve.tag,
        "name": fault.name,
        "acting": now is not None,
        "size": _typed(fault.size, injection.size),
        "size_now": _typed(fault.size, now),
        "starts_in_s": max(0.0, injection.start * SCAN_PERIOD - time),
        "period_s": injection.period * SCAN_PERIOD or None,
    }


def _group(fault: Fault) -> str:
    return _GROUPS[fault.apply.__module__.rpartition(".")[2]] if fault.apply else _COMMUNICATION


def _symbol(size: Size) -> str:
    return size.typical.partition(" ")[2]


def _typed(size: Size | None, value: float | None) -> str | None:
    if size is None or value is None:
        return None
    if size.kind is None:
        return f"{value:.6g}" if value >= 1000 else f"{value:.3g}"
    return f"{units.parse_unit(_symbol(size), size.kind).from_si(value):.4g} {_symbol(size)}"
