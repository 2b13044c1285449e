"""What a test may do to a valve that no master can."""

import math
from collections.abc import Callable

from valvetwin.emulator.alerting import friction_limit
from valvetwin.emulator.kernel.fields import NO_TEST, TEST_BLOCKED, TEST_BY_SETPOINT, TEST_DIRECT, Lane
from valvetwin.emulator.kernel.maths import clip
from valvetwin.emulator.kernel.monitor import spring_span
from valvetwin.emulator.points import TEST_CAUSES, TEST_STATES, TESTS


class TestAccess:
    """`on_request` is told the test's name whenever a write changes the `test` point; "none" asks for an abort."""

    __test__ = False

    def __init__(self, lane: Lane, as_built: Lane) -> None:
        self.on_request: Callable[[str], None] | None = None
        self._v, self._as_built = lane, as_built

    def drive(self, percent: float, rate: float = math.inf, direct: bool = False) -> None:
        """Take the valve, and ramp its setpoint to `percent` at `rate` %/s.

        A `direct` signal passes by the characteristic, limits and cutoffs, and may go beyond 0 and 100 %. On a
        bare I/P it spans the whole supply pressure, as a manual loader would.
        """
        v = self._v
        if v.test_access == NO_TEST:
            v.resume_setpoint = v.setpoint
        if direct and v.test_access < TEST_DIRECT:  # start from where the valve is
            loaded = 50 + v.air_sign * (100 * v.pressure / (self._as_built.regulator_setting or 1.0) - 50)
            v.setpoint = v.target if v.has_positioner else clip(loaded, 0.0, 100.0)
        v.isolated = v.isolated if v.test_access != TEST_BLOCKED else 0.0
        v.test_access = TEST_DIRECT if direct else TEST_BY_SETPOINT
        v.test_end, v.test_rate = percent if direct else clip(percent, 0.0, 100.0), abs(rate)

    def block(self) -> None:
        """Shut the actuator off from the relay, as a block valve does, until the next `drive` or `release`."""
        self.drive(0.0, 0.0, direct=True)
        self._v.test_access, self._v.isolated = TEST_BLOCKED, 1.0

    def release(self) -> None:
        """The valve returns to what it was following."""
        v = self._v
        if v.test_access != NO_TEST:
            v.isolated = v.isolated if v.test_access != TEST_BLOCKED else 0.0
            v.test_access, v.setpoint, v.target = NO_TEST, v.resume_setpoint, clip(v.travel, 0.0, 100.0)

    @property
    def wanted_setpoint(self) -> float:
        """What the valve will return to. A master may change it during a partial stroke."""
        return self._v.setpoint if self._v.test_access == NO_TEST else self._v.resume_setpoint

    def calibrate(self, shut: float, wide: float) -> None:
        """Make the travels that now read `shut` and `wide` read 0 and 100 %."""
        v = self._v
        v.travel_zero += shut * (1 + v.travel_stretch)
        v.travel_stretch = (1 + v.travel_stretch) * (wide - shut) / 100 - 1

    def set_friction_baseline(self, newtons: float) -> None:
        self._v.friction_limit = friction_limit(newtons, spring_span(self._v))

    def show(self, test: str, state: str, cause: str = "none") -> None:
        """Set the points `test`, `test_state` and `test_cause`."""
        v = self._v
        v.test, v.test_state, v.test_cause = TESTS.index(test), TEST_STATES.index(state), TEST_CAUSES.index(cause)

    def abort(self) -> None:
        if self._v.test and self.on_request:
            self.on_request("none")

    def finish_orphan(self) -> None:
        """A snapshot holds a test's grip on the valve, but not the test."""
        if self._v.test:
            self.show("none", "aborted", "operator")
        self.release()
