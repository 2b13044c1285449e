"""The faults that one valve has been given, kept in step with the clock."""

from collections.abc import Callable

from valvetwin.emulator.engine import Engine
from valvetwin.emulator.faults.catalogue import FAULTS
from valvetwin.emulator.faults.timing import Injection
from valvetwin.emulator.kernel.layout import PARAMETERS, Array, view


class Condition:
    """Rebuilds the valve's parameters, from those it was built with, whenever a fault changes."""

    def __init__(self, engine: Engine, fields: Array, as_built: Array, changed: Callable[[], None]) -> None:
        self.injections: dict[str, Injection] = {}
        self.acting: dict[str, float] = {}
        self._engine, self._fields, self._as_built, self._changed = engine, fields, as_built, changed

    def set(self, injections: dict[str, Injection]) -> None:
        self.injections = injections
        self._refresh()

    def _refresh(self) -> None:
        now = self._engine.scan
        # In the catalogue's order, so that the result is the same to the last bit whichever came first.
        sizes = {name: self.injections[name].size_at(now) for name in FAULTS if name in self.injections}
        self.acting = {name: size for name, size in sizes.items() if size is not None}
        self._fields[PARAMETERS] = self._as_built[PARAMETERS]
        for name, size in self.acting.items():
            if apply := FAULTS[name].apply:
                apply(view(self._fields), size)
        self._changed()

        changes = [scan for each in self.injections.values() if (scan := each.next_change(now)) is not None]
        self._engine.agenda.set(self, min(changes, default=None), self._refresh)
