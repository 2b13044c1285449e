"""The processes. One that valves share is kept by the first of them, and the others follow it in the block."""

import math

from valvetwin.emulator.kernel.fields import EXCHANGER, HEADER, LAG, PUMP, TANK, Lane
from valvetwin.emulator.kernel.flow import mass_flow
from valvetwin.emulator.kernel.jit import physics
from valvetwin.emulator.kernel.layout import Array, lane
from valvetwin.emulator.kernel.maths import clip, lookup
from valvetwin.emulator.kernel.sensors import WANDER, noise

WATER_HEAT = 4186.0
"""J/(kg·K)."""

DELAY_SLOTS = 128
_LAST_OF_THE_TANK = 0.5
"""Percent of level over which the outflows die away."""


@physics
def loading(v: Lane) -> float:
    """The process's load as a share of the nominal: what has been written, and its own disturbance."""
    return clip(0.01 * (v.load + v.upset), 0.0, math.inf)


@physics
def step_upset(v: Lane, scan: int, time: float, period: float) -> None:
    """A sine, and a first-order random walk whose rms is `wander_size`."""
    fading = math.exp(-period / v.wander_time)
    v.wander = fading * v.wander + v.wander_size * math.sqrt(1.0 - fading * fading) * noise(v, scan, WANDER)
    v.upset = v.wander + v.swing * math.sin(2.0 * math.pi * time / v.swing_period)


@physics
def pump_rise(v: Lane, curves: Array, conductance: float) -> float:
    """The pump's head less the pipe's loss, where the valves pass Q² = `conductance`·Δp. `stock` keeps Q².

    Head is taken as straight in Q² about the last scan's flow, which makes the balance linear.
    """
    percent = clip(100.0 * v.stock / v.pump_flow_squared, 0.0, 99.5)
    head, further = lookup(curves, v.pump_curve, percent), lookup(curves, v.pump_curve, percent + 0.5)
    scale = loading(v) * v.pump_head
    fall = scale * (head - further) * 200.0 / v.pump_flow_squared
    at_no_flow = scale * head + fall * 0.01 * percent * v.pump_flow_squared
    resistance = fall + v.pipe_resistance
    driving = clip(v.line_inlet + at_no_flow - v.line_outlet, 0.0, math.inf)
    v.stock = conductance * driving / (1.0 + conductance * resistance)
    return at_no_flow - resistance * v.stock


@physics
def set_pressures(blocks: Array, block: int, first: int, curves: Array) -> None:
    """What the process adds to each of its valves' line pressures."""
    owner = lane(blocks, block, first)
    last = first + int(owner.members)
    rise = 0.0
    if owner.process_kind == PUMP:
        drop = clip(owner.line_inlet + owner.inlet_rise - owner.line_outlet, 1.0, math.inf)
        flow = 0.0
        for index in range(first, last):
            v = lane(blocks, block, index)
            flow += mass_flow(v, v.opening, owner.line_outlet + drop, owner.line_outlet) / v.density
        rise = pump_rise(owner, curves, flow * flow / drop)
    for index in range(first, last):
        v = lane(blocks, block, index)
        if owner.process_kind == PUMP:
            v.inlet_rise = owner.line_inlet + rise - v.line_inlet
        elif owner.process_kind == TANK and v.role < 0.0:
            v.inlet_rise = 0.01 * owner.stock * owner.full_head
            v.wetted = clip(owner.stock / _LAST_OF_THE_TANK, 0.0, 1.0)
        elif owner.process_kind == HEADER:
            v.inlet_rise, v.outlet_rise = (0.0, owner.stock) if v.role > 0.0 else (owner.stock, 0.0)
        elif owner.process_kind < PUMP:
            v.inlet_rise = (loading(owner) - 1.0) * (v.line_inlet - v.line_outlet)


@physics
def heat_duty(v: Lane, owner: Lane, stream: float) -> float:
    """W that a valve's medium gives the stream, whose capacity rate is `stream` W/K: effectiveness and NTU."""
    difference = v.medium_temperature - owner.process_bias
    if v.latent_heat:
        most = stream * (1.0 - math.exp(-owner.conductance / stream)) * difference
        return clip(v.true_flow * v.latent_heat, 0.0, max(most, 0.0))
    medium = v.true_flow * WATER_HEAT + 1e-9
    least, ratio = min(medium, stream), min(min(medium, stream) / max(medium, stream), 0.9999)
    unused = math.exp(-owner.conductance / least * (1.0 - ratio))  # counterflow
    return least * difference * (1.0 - unused) / (1.0 - ratio * unused)


@physics
def steady_value(blocks: Array, block: int, first: int) -> float:
    """Where an exchanger's temperature, or a lag's value, would end at the present flows."""
    owner = lane(blocks, block, first)
    stream = owner.stream_rate * clip(loading(owner), 0.01, math.inf)
    value = owner.process_bias + (100.0 * (loading(owner) - 1.0) if owner.process_kind == LAG else 0.0)
    for index in range(first, first + int(owner.members)):
        v = lane(blocks, block, index)
        if owner.process_kind == EXCHANGER:
            value += heat_duty(v, owner, stream) / stream
        elif v.full_flow > 0.0:
            value += 100.0 * v.process_gain * v.true_flow / v.full_flow
    return float(value)


@physics
def delayed(v: Lane, delays: Array, value: float, scan: int, period: float) -> float:
    """`value` as it was one dead time ago, from a ring of samples spread over that time."""
    row, scans = int(v.delay_row), v.dead_time / period
    stride = int(scans / (DELAY_SLOTS - 4)) + 1
    if scan % stride == 0:
        delays[row, scan // stride % DELAY_SLOTS] = value
    place = (scan - scans) / stride + DELAY_SLOTS
    before: float = delays[row, int(place) % DELAY_SLOTS]
    after: float = delays[row, (int(place) + 1) % DELAY_SLOTS]
    return before + (after - before) * (place - int(place))


@physics
def fill_vessel(blocks: Array, block: int, first: int, period: float) -> None:
    """A mass balance. A full tank overflows, and a header's users draw in proportion to its gauge pressure."""
    owner = lane(blocks, block, first)
    net = loading(owner) * owner.free_inflow
    for index in range(first, first + int(owner.members)):
        v = lane(blocks, block, index)
        if owner.process_kind == HEADER:  # in one scan a valve may close half of the gap between its two pressures
            v.true_flow = min(v.true_flow, 0.5 * abs(v.inlet - v.outlet) * owner.holdup / period)
        net += v.role * v.true_flow
    draw, per_kilogram = loading(owner) * owner.free_outflow, period / owner.holdup
    if owner.process_kind == TANK:
        net -= draw * clip(owner.stock / _LAST_OF_THE_TANK, 0.0, 1.0)
        owner.stock = clip(owner.stock + net * per_kilogram, 0.0, 100.0)
    else:
        owner.stock = (owner.stock + net * per_kilogram) / (1.0 + draw * per_kilogram / owner.design_pressure)


@physics
def step_process(blocks: Array, block: int, first: int, delays: Array, scan: int, period: float) -> None:
    owner = lane(blocks, block, first)
    if owner.process_kind in (TANK, HEADER):
        fill_vessel(blocks, block, first, period)
    elif owner.process_kind >= EXCHANGER:
        aim = steady_value(blocks, block, first)
        aim = delayed(owner, delays, aim, scan, period) if owner.dead_time >= period else aim
        owner.stock += (aim - owner.stock) * period / max(owner.process_lag + 0.5 * period, period)


@physics
def start_process(blocks: Array, block: int, first: int, delays: Array) -> None:
    """A lagging process starts in its steady state."""
    owner = lane(blocks, block, first)
    if owner.process_kind >= EXCHANGER:
        owner.stock = steady_value(blocks, block, first)
        for slot in range(DELAY_SLOTS):
            delays[int(owner.delay_row), slot] = owner.stock


@physics
def true_value(blocks: Array, block: int, first: int) -> float:
    """What the transmitter is exposed to: the process's own variable, or else the flow of all its valves."""
    owner = lane(blocks, block, first)
    flow = 0.0
    for index in range(first, first + int(owner.members)):
        flow += lane(blocks, block, index).true_flow
    return float(owner.stock if owner.process_kind >= TANK else flow * owner.flow_scale * (1.0 + owner.flow_error))
