"""Faults. Each is a change to a valve's hardware; whatever follows comes from the physics."""

from valvetwin.emulator.faults import actuator, body, comms, instruments  # noqa: F401  (they fill the catalogue)
from valvetwin.emulator.faults.catalogue import FAULTS, Fault, Size, find_fault

__all__ = ["FAULTS", "Fault", "Size", "find_fault"]
