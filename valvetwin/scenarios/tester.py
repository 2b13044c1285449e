"""Runs tests inside a served plant, when a master writes a valve's `test` point."""

import logging
from collections import Counter
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

from valvetwin.diagnostics import verdict
from valvetwin.diagnostics.history import Entry, History
from valvetwin.diagnostics.results import Result
from valvetwin.diagnostics.trace import Nameplate, Trace
from valvetwin.emulator.kernel.fields import AUTO, MANUAL
from valvetwin.emulator.plant import Plant, Write
from valvetwin.emulator.valve import Valve
from valvetwin.errors import InputError, Refusal, WriteRefused
from valvetwin.scenarios.instrument import RunningTest, nameplate

log = logging.getLogger(__name__)

_POLL = 0.1
"""Simulated seconds between looks at whether a result has been saved."""


class Tester:
    """Requests and ticks come while the plant stands between two steps, so they never overlap.

    Judging and saving take a thread of their own, which touches no valve.
    """

    __test__ = False

    def __init__(self, plant: Plant, history: History) -> None:
        self._plant, self._history = plant, history
        self._running: dict[str, RunningTest] = {}
        self._results: dict[str, Result] = {}
        self.borrowed: dict[str, float] = {}  # valves taken out of service for a test, and the modes that they had
        self.finished: Counter[str] = Counter()  # by tag, counted once each is saved
        self._clerk = ThreadPoolExecutor(1, "test-results")
        for valve in plant:
            valve.access.on_request = partial(self._request, valve)
        self._set_friction_limits()

    def start(self, valve: Valve, kind: str, take_out_of_service: bool = False) -> None:
        """As a write of the `test` point. A valve taken out of service goes back to its mode however the test ends."""
        if valve.read("test"):
            raise WriteRefused(f"{valve.tag} is being tested; wait for that test, or abort it", Refusal.BUSY)
        mode = valve.read("mode")
        borrow = take_out_of_service and mode >= AUTO and kind != "partial-stroke"
        first: list[Write] = [(valve, "mode", MANUAL)] if borrow else []
        self._plant.write_all([*first, (valve, "test", kind)])
        if borrow:
            self.borrowed[valve.tag] = mode

    def samples(self, tag: str) -> Trace | None:
        """What a running test has recorded so far. Call it while the plant is held."""
        return test.trace() if (test := self._running.get(tag)) else None

    def last_result(self, tag: str) -> Result | None:
        """Of the valve's last test since the plant started."""
        return self._results.get(tag)

    def close(self) -> None:
        """Once the plant has stopped: abort what still runs, and wait until everything is saved."""
        for valve in self._plant:
            valve.access.abort()
            valve.access.on_request = None
        self._clerk.shutdown()

    def _request(self, valve: Valve, name: str) -> None:
        if name == "none":
            self._abort(valve)
            return
        test = self._running[valve.tag] = RunningTest(valve, name.replace(" ", "-"), {})
        valve.access.show(name, "running")
        self._plant.call_later((self, valve), test.period, partial(self._tick, test))

    def _abort(self, valve: Valve) -> None:
        if test := self._running.get(valve.tag):
            test.abort("operator")
            self._finish(test)
        self._show_end(valve, "aborted", "operator")

    def _tick(self, test: RunningTest) -> None:
        if test.tick():
            self._plant.call_later((self, test.valve), test.period, partial(self._tick, test))
            return
        saving = self._finish(test)
        if test.aborted:
            self._show_end(test.valve, "aborted", test.aborted)
        else:
            self._show_once_saved(test.valve, saving)

    def _finish(self, test: RunningTest) -> Future[str]:
        del self._running[test.valve.tag]
        test.valve.access.release()
        if test.valve.tag in self.borrowed:
            test.valve.write("mode", self.borrowed.pop(test.valve.tag))
        return self._clerk.submit(self._file, test)

    def _show_once_saved(self, valve: Valve, saving: Future[str]) -> None:
        if saving.done():
            self._show_end(valve, saving.result())
        else:
            self._plant.call_later((self, valve), _POLL, partial(self._show_once_saved, valve, saving))

    def _show_end(self, valve: Valve, state: str, cause: str = "none") -> None:
        self._plant.call_later((self, valve), None, lambda: None)
        valve.access.show("none", state, cause)

    def _file(self, test: RunningTest) -> str:
        """Judge and save a test, and give its outcome."""
        tag, trace = test.valve.tag, test.trace()
        try:
            result = verdict.judge(trace, self._baseline(tag, trace))
            self._save(tag, trace, result)
        except Exception:  # one test's trouble must not stop the plant's clock
            log.exception("the %s test of %s could not be evaluated", test.kind, tag)
            return "failed"
        finally:
            self.finished[tag] += 1
        self._results[tag] = result
        return str(result["outcome"])

    def _baseline(self, tag: str, trace: Trace) -> Trace | None:
        try:
            stored = self._history.baselines(tag).get(trace.test or "")
        except InputError as error:
            log.warning("no baseline was used for %s: %s", tag, error)
            return None
        return stored if stored and verdict.same_actuator(trace.nameplate, stored.nameplate) else None

    def _save(self, tag: str, trace: Trace, result: Result) -> None:
        try:
            if trace.time.size:
                self._history.save(trace, result)
        except InputError as error:
            log.warning("the %s test of %s was not saved: %s", trace.test, tag, error)

    def _set_friction_limits(self) -> None:
        try:
            for entry in self._history.entries(kind="signature"):
                if entry.baseline and entry.tag in self._plant:
                    set_friction_limit(self._plant[entry.tag], entry, self._history.trace(entry.id).nameplate)
        except InputError as error:
            log.warning("friction limits were not taken from the baselines: %s", error)


def set_friction_limit(valve: Valve, baseline: Entry, then: Nameplate) -> None:
    """From a baseline that measured this valve's friction. A limit in the plant file stands."""
    friction, given = baseline.result.get("friction_n"), valve.datasheet.alerts.friction.limit
    if friction is not None and given is None and verdict.same_actuator(nameplate(valve), then):
        valve.access.set_friction_baseline(friction)
