"""The kernel's ways in, and the order in which things happen.

Air and stem advance every step. Once a scan, the positioner acts before the steps, and the line and the sensors
are updated after them. Each stage is its own loop over a block, so that those without table look-ups vectorise.
"""

from valvetwin.emulator.kernel.air import step_air, step_leak
from valvetwin.emulator.kernel.flow import step_line, step_trim
from valvetwin.emulator.kernel.jit import entry, stage
from valvetwin.emulator.kernel.layout import LANES, Array, lane
from valvetwin.emulator.kernel.monitor import estimate_friction
from valvetwin.emulator.kernel.positioner import (
    adapt_dead_zone,
    drive_relay,
    integral_action,
    proportional_action,
    watch_motion,
)
from valvetwin.emulator.kernel.rest import come_to_rest
from valvetwin.emulator.kernel.sensors import sense
from valvetwin.emulator.kernel.setpoint import shape_target, take_input, watch_master
from valvetwin.emulator.kernel.status import count_travel, feed_back, grade, raise_alerts, time_conditions
from valvetwin.emulator.kernel.stem import step_grip, step_stem
from valvetwin.emulator.kernel.wear import step_fit, step_wear

SCAN_PERIOD = 0.01

_FOR_EVER = 1e9


@stage
def _aim(blocks: Array, block: int, valves: int, curves: Array, period: float, waited: float) -> None:
    for index in range(valves):
        take_input(lane(blocks, block, index), curves, period)
    for index in range(valves):
        watch_master(lane(blocks, block, index), waited)
        shape_target(lane(blocks, block, index), period)


@stage
def _control(blocks: Array, block: int, valves: int) -> None:
    for index in range(valves):
        watch_motion(lane(blocks, block, index))
    for index in range(valves):
        adapt_dead_zone(lane(blocks, block, index))
    for index in range(valves):
        proportional_action(lane(blocks, block, index))
    for index in range(valves):
        integral_action(lane(blocks, block, index), SCAN_PERIOD)
    for index in range(valves):
        drive_relay(lane(blocks, block, index))


@stage
def _any_leak(blocks: Array, block: int, valves: int) -> bool:
    total = 0.0
    for index in range(valves):
        total += lane(blocks, block, index).leak_conductance
    return total > 0.0


@stage
def _leak(blocks: Array, block: int, valves: int, dt: float) -> None:
    for index in range(valves):
        step_leak(lane(blocks, block, index), dt)


@stage
def _age(blocks: Array, block: int, valves: int) -> None:
    for index in range(valves):
        step_wear(lane(blocks, block, index))
    for index in range(valves):
        estimate_friction(lane(blocks, block, index))


@stage
def _move(blocks: Array, block: int, valves: int, dt: float) -> None:
    for index in range(valves):
        step_air(lane(blocks, block, index), dt)
    for index in range(valves):
        step_stem(lane(blocks, block, index), dt)
    for index in range(valves):
        step_grip(lane(blocks, block, index), dt)


@stage
def _measure(blocks: Array, block: int, valves: int, curves: Array, scan: int) -> None:
    for index in range(valves):
        step_fit(lane(blocks, block, index))
    for index in range(valves):
        step_trim(lane(blocks, block, index), curves)
    for index in range(valves):
        step_line(lane(blocks, block, index))
    for index in range(valves):
        sense(lane(blocks, block, index), scan)


@stage
def _report(blocks: Array, block: int, valves: int, period: float) -> None:
    for index in range(valves):
        time_conditions(lane(blocks, block, index), period)
    for index in range(valves):
        raise_alerts(lane(blocks, block, index))
    for index in range(valves):
        grade(lane(blocks, block, index))
        feed_back(lane(blocks, block, index))
    for index in range(valves):
        count_travel(lane(blocks, block, index))


@entry
def advance(blocks: Array, count: int, curves: Array, first: int, steps: int, steps_per_scan: int) -> None:
    """Run `steps` steps from step number `first`. Time runs inside each block, which therefore stays in cache."""
    dt = SCAN_PERIOD / steps_per_scan
    for block in range(blocks.shape[0]):
        valves = min(LANES, count - block * LANES)
        leaks = _any_leak(blocks, block, valves)
        scan, phase = divmod(first, steps_per_scan)
        for _ in range(steps):
            if phase == 0:
                _aim(blocks, block, valves, curves, SCAN_PERIOD, SCAN_PERIOD)
                _control(blocks, block, valves)
            if leaks:
                _leak(blocks, block, valves, dt)
            _move(blocks, block, valves, dt)
            phase += 1
            if phase == steps_per_scan:
                scan, phase = scan + 1, 0
                _measure(blocks, block, valves, curves, scan)
                _age(blocks, block, valves)
                _report(blocks, block, valves, SCAN_PERIOD)


@entry
def settle(blocks: Array, count: int, curves: Array, scan: int) -> None:
    """Put every valve at rest at its setpoint."""
    for block in range(blocks.shape[0]):
        valves = min(LANES, count - block * LANES)
        _measure(blocks, block, valves, curves, scan)  # the line pressures bear on the balance
        _aim(blocks, block, valves, curves, _FOR_EVER, 0.0)
        for index in range(valves):
            come_to_rest(lane(blocks, block, index))
        _measure(blocks, block, valves, curves, scan)
        _control(blocks, block, valves)
        _report(blocks, block, valves, 0.0)
