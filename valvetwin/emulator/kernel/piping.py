"""The stages that concern a block's lines, processes and loops."""

from valvetwin.emulator.kernel.flow import step_line, step_trim
from valvetwin.emulator.kernel.jit import stage
from valvetwin.emulator.kernel.layout import Array, lane
from valvetwin.emulator.kernel.loop import (
    classify_flow,
    infer_flow,
    is_free,
    send,
    start_loop,
    step_controller,
    step_master,
    transmit,
)
from valvetwin.emulator.kernel.process import set_pressures, start_process, step_process, step_upset, true_value
from valvetwin.emulator.kernel.wear import step_fit


@stage
def any_process(blocks: Array, block: int, valves: int) -> bool:
    """Whether any valve has more behind it than two steady pressures."""
    total = 0.0
    for index in range(valves):
        v = lane(blocks, block, index)
        total += v.process_kind + v.swing + v.wander_size + abs(v.load - 100.0) + abs(v.inlet_rise)
    return total > 0.0


@stage
def flow_stage(blocks: Array, block: int, valves: int, curves: Array, processes: bool) -> None:
    for index in range(valves):
        step_fit(lane(blocks, block, index))
    for index in range(valves):
        step_trim(lane(blocks, block, index), curves)
    for index in range(valves if processes else 0):
        if lane(blocks, block, index).members:
            set_pressures(blocks, block, index, curves)
    for index in range(valves):
        step_line(lane(blocks, block, index))


@stage
def process_stage(blocks: Array, block: int, valves: int, delays: Array, scan: int, period: float) -> None:
    for index in range(valves):
        if lane(blocks, block, index).members:
            step_process(blocks, block, index, delays, scan, period)


@stage
def transmitter_stage(blocks: Array, block: int, valves: int, curves: Array, scan: int, period: float) -> None:
    for index in range(valves):
        lane(blocks, block, index).true_value = true_value(blocks, block, index)
    for index in range(valves):
        transmit(lane(blocks, block, index), scan, period)
    for index in range(valves):
        classify_flow(lane(blocks, block, index))
    owner = 0
    for index in range(valves):
        v = lane(blocks, block, index)
        owner = index if v.members else owner
        v.process_value = lane(blocks, block, owner).process_value
        infer_flow(v, curves)


@stage
def controller_stage(blocks: Array, block: int, valves: int, scan: int, time: float, period: float) -> None:
    for index in range(valves):
        v = lane(blocks, block, index)
        if v.swing or v.wander_size:
            step_upset(v, scan, time, period)
        if v.has_master:
            step_master(v, period)
        if v.has_controller and step_controller(v, period):
            send(v, v.loop_output)
            for other in range(index + 1, index + int(v.members)):
                partner = lane(blocks, block, other)
                if partner.split_with_owner and is_free(partner):
                    send(partner, v.loop_output)


@stage
def start_stage(blocks: Array, block: int, valves: int, curves: Array, delays: Array, scan: int) -> None:
    for index in range(valves):
        if lane(blocks, block, index).members:
            start_process(blocks, block, index, delays)
    transmitter_stage(blocks, block, valves, curves, scan, 1e12)  # long enough for any lag
    for index in range(valves):
        v = lane(blocks, block, index)
        v.sensed = v.true_value
        start_loop(v)
