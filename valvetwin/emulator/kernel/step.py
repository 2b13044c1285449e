"""The kernel's ways in, and the order in which things happen.

Air and stem advance every step. Once a scan, the positioner acts before the steps, and the line and the sensors
are updated after them. Each stage is its own loop over a block, so that those without table look-ups vectorise.
"""

from valvetwin.emulator.kernel.air import step_air, step_leak
from valvetwin.emulator.kernel.drives import step_drive
from valvetwin.emulator.kernel.fittings import override_relay, step_accessories, step_body
from valvetwin.emulator.kernel.jit import entry, stage
from valvetwin.emulator.kernel.layout import LANES, Array, lane
from valvetwin.emulator.kernel.monitor import estimate_friction
from valvetwin.emulator.kernel.piping import (
    any_process,
    controller_stage,
    flow_stage,
    process_stage,
    start_stage,
    transmitter_stage,
)
from valvetwin.emulator.kernel.positioner import (
    adapt_dead_zone,
    drive_relay,
    integral_action,
    proportional_action,
    watch_motion,
)
from valvetwin.emulator.kernel.rest import come_to_rest
from valvetwin.emulator.kernel.sensors import meter_air, sense
from valvetwin.emulator.kernel.setpoint import shape_target, take_input, watch_master
from valvetwin.emulator.kernel.status import count_travel, feed_back, grade, raise_alerts, time_conditions
from valvetwin.emulator.kernel.stem import step_grip, step_stem
from valvetwin.emulator.kernel.wear import step_wear

SCAN_PERIOD = 0.01
SCANS_PER_LOOP = 5
"""Transmitters and local controllers run every 50 ms."""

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
def _needs(blocks: Array, block: int, valves: int) -> tuple[bool, bool, bool]:
    """Whether any valve has a leak, a drive or fittings."""
    leaks = drives = fittings = 0.0
    for index in range(valves):
        v = lane(blocks, block, index)
        leaks, drives, fittings = leaks + v.leak_conductance, drives + v.needs_drive, fittings + v.needs_fittings
    return leaks > 0.0, drives > 0.0, fittings > 0.0


@stage
def _drive(blocks: Array, block: int, valves: int, dt: float) -> None:
    for index in range(valves):
        if lane(blocks, block, index).needs_drive:
            step_drive(lane(blocks, block, index), dt)


@stage
def _override(blocks: Array, block: int, valves: int) -> None:
    for index in range(valves):
        if lane(blocks, block, index).needs_fittings:
            override_relay(lane(blocks, block, index), SCAN_PERIOD)


@stage
def _fittings(blocks: Array, block: int, valves: int, curves: Array, period: float) -> None:
    for index in range(valves):
        v = lane(blocks, block, index)
        if v.needs_fittings:
            step_body(v, curves)
            step_accessories(v, period)


@stage
def _leak(blocks: Array, block: int, valves: int, dt: float) -> None:
    for index in range(valves):
        step_leak(lane(blocks, block, index), dt)


@stage
def _age(blocks: Array, block: int, valves: int) -> None:
    for index in range(valves):
        step_wear(lane(blocks, block, index))
        meter_air(lane(blocks, block, index), SCAN_PERIOD)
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
def _sense(blocks: Array, block: int, valves: int, scan: int) -> None:
    for index in range(valves):
        sense(lane(blocks, block, index), scan)


@stage
def _rest(blocks: Array, block: int, valves: int) -> None:
    for index in range(valves):
        come_to_rest(lane(blocks, block, index))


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
def advance(blocks: Array, count: int, curves: Array, delays: Array, first: int, steps: int, per_scan: int) -> None:
    """Run `steps` steps from step number `first`. Time runs inside each block, which therefore stays in cache."""
    dt = SCAN_PERIOD / per_scan
    for block in range(blocks.shape[0]):
        valves = min(LANES, count - block * LANES)
        leaks, drives, fittings = _needs(blocks, block, valves)
        processes = any_process(blocks, block, valves)
        scan, phase = divmod(first, per_scan)
        for _ in range(steps):
            if phase == 0:
                _aim(blocks, block, valves, curves, SCAN_PERIOD, SCAN_PERIOD)
                _control(blocks, block, valves)
                if fittings:
                    _override(blocks, block, valves)
            if leaks:
                _leak(blocks, block, valves, dt)
            if drives:
                _drive(blocks, block, valves, dt)
            _move(blocks, block, valves, dt)
            phase += 1
            if phase < per_scan:
                continue
            scan, phase = scan + 1, 0
            if fittings:
                _fittings(blocks, block, valves, curves, SCAN_PERIOD)
            flow_stage(blocks, block, valves, curves, processes)
            if processes:
                process_stage(blocks, block, valves, delays, scan, SCAN_PERIOD)
            _sense(blocks, block, valves, scan)
            if scan % SCANS_PER_LOOP == 0:
                transmitter_stage(blocks, block, valves, curves, scan, SCANS_PER_LOOP * SCAN_PERIOD)
                controller_stage(blocks, block, valves, scan, scan * SCAN_PERIOD, SCANS_PER_LOOP * SCAN_PERIOD)
            _age(blocks, block, valves)
            _report(blocks, block, valves, SCAN_PERIOD)


@entry
def settle(blocks: Array, count: int, curves: Array, delays: Array, scan: int) -> None:
    """Put every valve at rest at its setpoint."""
    for block in range(blocks.shape[0]):
        valves = min(LANES, count - block * LANES)
        processes = any_process(blocks, block, valves)
        flow_stage(blocks, block, valves, curves, processes)
        _aim(blocks, block, valves, curves, _FOR_EVER, 0.0)
        _, drives, fittings = _needs(blocks, block, valves)
        for _round in range(60 if processes or drives or fittings else 1):  # line and plug bear on each other
            _rest(blocks, block, valves)
            _fittings(blocks, block, valves, curves, 0.0)
            flow_stage(blocks, block, valves, curves, processes)
        _sense(blocks, block, valves, scan)
        start_stage(blocks, block, valves, curves, delays, scan)
        _control(blocks, block, valves)
        _report(blocks, block, valves, 0.0)
