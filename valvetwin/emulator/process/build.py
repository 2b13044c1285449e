"""From a datasheet's process to the kernel's numbers."""

import math

import numpy as np

from valvetwin import units
from valvetwin.emulator.curves import PERCENTS, Curves
from valvetwin.emulator.datasheet import Datasheet
from valvetwin.emulator.kernel import fields
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.flow import mass_flow
from valvetwin.emulator.kernel.maths import lookup
from valvetwin.emulator.kernel.process import WATER_HEAT, pump_rise
from valvetwin.emulator.process import sheet as sheets
from valvetwin.emulator.process.fluid import GAS_CONSTANT, WATER_DENSITY, latent_heat, saturation_temperature
from valvetwin.units import ATMOSPHERE

_DIAL_MARKS = (1, 1.6, 2.5, 4, 6, 10)


def round_up(value: float) -> float:
    """To the next number with which a dial would end."""
    decade = 10.0 ** math.floor(math.log10(value))
    return float(f"{next(mark for mark in _DIAL_MARKS if mark * decade >= value) * decade:.2g}")


def build_process(v: Lane, sheet: Datasheet, table: Curves) -> None:
    """The body must have been built. A valve is built as the only one of its process; sharing comes later."""
    process = sheet.process
    _fluid(v, sheet)
    v.inlet, v.outlet = (pressure + ATMOSPHERE for pressure in process.ends)
    v.line_inlet, v.line_outlet = process.inlet + ATMOSPHERE, v.outlet
    v.members, v.load, v.wetted = 1, 100.0, 1.0
    v.role = 1.0 if process.raises_value else -1.0
    v.full_flow = mass_flow(v, 1.0, v.inlet, v.outlet)
    usual = v.full_flow * lookup(table[int(v.flow_curve)][None], 0, sheet.setpoint if sheet.setpoint > 1 else 50.0)

    if isinstance(process, sheets.Pump):
        _pump(v, process, table)
    elif isinstance(process, sheets.Tank | sheets.Header):
        _vessel(v, process, usual)
    elif isinstance(process, sheets.Lagging):
        v.process_lag, v.dead_time = process.time_constant, process.dead_time
        if isinstance(process, sheets.Exchanger):
            _exchanger(v, process, usual)
        elif isinstance(process, sheets.Lag):
            v.process_kind, v.process_gain, v.process_bias = fields.LAG, process.gain, process.bias

    upset = process.disturbance
    v.swing, v.swing_period, v.wander_size, v.wander_time = (
        upset.amplitude,
        upset.period,
        upset.wander,
        upset.wander_time,
    )
    _transmitter(v, sheet)


def _fluid(v: Lane, sheet: Datasheet) -> None:
    fluid, inlet = sheet.process.fluid, sheet.process.ends[0] + ATMOSPHERE
    v.density = fluid.mass_density
    v.vapour_pressure = max(fluid.vapour_pressure + ATMOSPHERE, 0.0)
    v.critical_pressure = fluid.critical_pressure + ATMOSPHERE
    v.flow_scale = 1 / fluid.kilograms(fluid.flow_kind)
    v.choke_ratio = sheet.body.xt * fluid.heat_ratio / 1.4
    if fluid.phase != "liquid":
        temperature, z = fluid.gas_state(inlet)
        v.gas_density = fluid.kilograms_per_mole / (z * GAS_CONSTANT * temperature)


def _pump(v: Lane, pump: sheets.Pump, table: Curves) -> None:
    flows, heads = np.array(pump.heads).T
    squares = flows**2
    fall = (heads[-2] - heads[-1]) / (squares[-1] - squares[-2])
    end = squares[-1] + min(3 * squares[-1], heads[-1] / fall if fall else math.inf)  # runout, or twice the last flow
    squares, heads = np.append(squares, end), np.append(heads, heads[-1] - fall * (end - squares[-1]))
    v.process_kind, v.pump_head, v.pump_flow_squared = fields.PUMP, heads[0], end
    curve = np.interp(PERCENTS / 100 * end, squares, heads / heads[0])
    v.pump_curve = 0
    if pump.pipe_loss:
        v.pipe_resistance = pump.pressure_of(pump.pipe_loss[1]) / (pump.mass_flow(pump.pipe_loss[0]) / v.density) ** 2

    for _ in range(50):
        drop = max(v.line_inlet + v.inlet_rise - v.outlet, 1.0)
        wide_open = mass_flow(v, 1.0, v.outlet + drop, v.outlet) / v.density
        v.inlet_rise = pump_rise(v, curve[None], wide_open**2 / drop)
    v.full_flow = math.sqrt(v.stock) * v.density
    v.pump_curve = table.row(curve)


def _vessel(v: Lane, vessel: sheets.Tank | sheets.Header, usual: float) -> None:
    """With no stream given, one flows that the valve just balances where it starts."""
    if isinstance(vessel, sheets.Tank):
        v.process_kind, v.full_head = fields.TANK, v.density * sheets.GRAVITY * vessel.height
        v.holdup, v.stock = v.density * math.pi / 4 * vessel.diameter**2 * vessel.height / 100, vessel.level
    else:
        v.process_kind, v.design_pressure = fields.HEADER, vessel.pressure
        v.holdup, v.stock = v.gas_density * vessel.volume, vessel.pressure
        v.line_inlet, v.line_outlet = (v.inlet, ATMOSPHERE) if vessel.role == "inflow" else (ATMOSPHERE, v.outlet)
    if vessel.inflow or vessel.outflow:
        v.free_inflow, v.free_outflow = (vessel.mass_flow(f) if f else 0.0 for f in (vessel.inflow, vessel.outflow))
    else:
        v.free_inflow, v.free_outflow = (0.0, usual) if vessel.role == "inflow" else (usual, 0.0)


def _exchanger(v: Lane, exchanger: sheets.Exchanger, usual: float) -> None:
    """With no stream given, one flows that the valve brings about two fifths of the way to the medium's temperature."""
    v.process_kind, v.process_bias = fields.EXCHANGER, exchanger.stream_temperature
    if v.gas_density:
        v.medium_temperature = saturation_temperature(v.outlet)
        v.latent_heat = latent_heat(v.medium_temperature)
        typical = usual * v.latent_heat / (0.4 * max(v.medium_temperature - v.process_bias, 10.0))
    else:
        v.medium_temperature, typical = exchanger.medium_temperature, 2 * usual * WATER_HEAT
    stream = exchanger.stream
    given = stream and stream[0] * (WATER_DENSITY if stream[1] is units.FLOW else 1.0) * WATER_HEAT
    v.stream_rate = given or max(typical, 1.0)
    v.conductance = exchanger.ua or 1.5 * v.stream_rate


def _transmitter(v: Lane, sheet: Datasheet) -> None:
    process = sheet.process
    full = v.full_flow * v.flow_scale or sheet.body.rated_kv / 3600
    v.flow_span = round_up(1.05 * full * 3600) / 3600
    if process.transmitter.range:
        v.range_low, v.range_high = units.parse_range(process.transmitter.range, process.measured)
    elif process.measured is units.TEMPERATURE:
        hottest = max(v.medium_temperature, v.process_bias) - units.ZERO_CELSIUS
        coldest = min(v.medium_temperature, v.process_bias) - units.ZERO_CELSIUS
        v.range_low = units.ZERO_CELSIUS + min(0, 50 * math.floor(coldest / 50))
        v.range_high = units.ZERO_CELSIUS + max(50, 50 * math.ceil(hottest / 50))
    elif process.measured is units.PRESSURE:
        v.range_high = round_up(1.5 * v.design_pressure)
    else:
        v.range_high = 100.0 if process.measured is units.PERCENT else v.flow_span
    v.transmitter_lag, v.transmitter_resolution = process.transmitter.lag, process.transmitter.resolution / 100
    v.transmitter_noise = 0.0 if process.type == "none" else process.transmitter.noise / 100
    v.line_noise = 2e-4 * (v.inlet - ATMOSPHERE) if sheet.sensors.pressure.noise else 0.0
