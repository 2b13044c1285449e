"""Faults of communication, which act between a valve and its masters and leave the physics alone."""

from valvetwin import units
from valvetwin.emulator.faults.catalogue import FAULTS, Fault, Size

PROTOCOLS = ("modbus", "opcua", "hart", "mqtt")
EVERY = "comms"

SYMPTOMS = {
    "silence": ("Requests are neither carried out nor answered", None),
    "delay": ("Replies come late", Size("delay, in real time", units.TIME, "2 s", "0 s", "600 s")),
    "drop": (
        "Requests are carried out, but some replies are lost",
        Size("share lost", units.PERCENT, "30 %", "0 %", "100 %"),
    ),
    "busy": ("Requests are refused as busy", None),
    "frozen": ("Values stay as they were, and look good; writes still act", None),
}

for _scope in (EVERY, *PROTOCOLS):
    for _symptom, (_text, _size) in SYMPTOMS.items():
        _where = "every protocol" if _scope == EVERY else _scope
        FAULTS[f"{_scope}-{_symptom}"] = Fault(f"{_scope}-{_symptom}", f"{_text}, on {_where}.", _size, None)
