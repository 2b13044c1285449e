"""What the instruments make of the truth."""

import math

import numpy as np

from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.jit import physics
from valvetwin.units import ATMOSPHERE

_NORMAL = 273.15 / 293.15 / ATMOSPHERE
"""Normal m³ in each J of air at 20 °C."""

_CHANNELS = 16
_TRAVEL, _PRESSURE, _SUPPLY, _FLOW, TRANSMITTER, INLET, OUTLET, WANDER = range(8)

OPEN_TRAVEL, OPEN_PRESSURE = -25.0, -100_000.0
"""What a sensor with a broken wire reads. Anything past four fifths of that is taken for a failure."""


@physics
def travel_is_plausible(v: Lane) -> bool:
    return abs(v.travel - 50.0) < 50.0 - 0.8 * OPEN_TRAVEL


@physics
def pressure_is_plausible(v: Lane) -> bool:
    return v.pressure > 0.8 * OPEN_PRESSURE


@physics
def noise(v: Lane, scan: int, channel: int) -> float:
    """Near-normal noise of unit variance that depends only on the valve's seed, the time and the channel.

    SplitMix64 hashes the three; the sum of the hash's four quarters is bell-shaped, and ends at ±3.46.
    """
    z = np.uint64(np.int64(v.noise_seed)) + np.uint64(scan * _CHANNELS + channel) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    z ^= z >> np.uint64(31)
    pairs = (z & np.uint64(0x0000FFFF0000FFFF)) + ((z >> np.uint64(16)) & np.uint64(0x0000FFFF0000FFFF))
    total = np.int32(pairs) + np.int32(pairs >> np.uint64(32))
    return (float(np.int32(total)) - 2 * 65535) * (math.sqrt(3.0) / 65536)


@physics
def quantise(value: float, resolution: float) -> float:
    rounded: float = np.rint(value / resolution) * resolution + 0.0  # adding zero turns -0.0 into 0.0
    return rounded if resolution > 0.0 else value


@physics
def read_gauge(v: Lane, pressure: float, scan: int, channel: int) -> float:
    return quantise(pressure - ATMOSPHERE + v.pressure_noise * noise(v, scan, channel), v.pressure_resolution)


@physics
def net_pressure(v: Lane) -> float:
    """What the gauges say pushes on the piston."""
    return v.pressure - v.pressure_b


@physics
def meter_air(v: Lane, period: float) -> None:
    """The positioner's bleed and what it has put into the actuator, in normal m³/s, smoothed over two seconds."""
    bleed = v.bleed * v.regulator_pressure if v.regulator_pressure > 1.1 * ATMOSPHERE else 0.0
    v.air_consumption += (bleed + v.air_drawn * (_NORMAL / period) - v.air_consumption) * (period / 2.0)
    v.air_drawn = 0.0


@physics
def sense(v: Lane, scan: int) -> None:
    travel = (v.linkage + v.travel_offset - v.travel_zero) / (1.0 + v.travel_stretch)
    travel = quantise(travel + v.travel_noise * noise(v, scan, _TRAVEL), v.travel_resolution)
    pressure = read_gauge(v, v.chamber_pressure + v.load_pressure + v.pressure_offset, scan, _PRESSURE)
    v.travel = OPEN_TRAVEL if v.travel_sensor_open else travel
    v.pressure = OPEN_PRESSURE if v.pressure_sensor_open else pressure
    v.supply_pressure = read_gauge(v, v.regulator_pressure - v.unloading, scan, _SUPPLY)
    v.pressure_b = quantise(v.second_pressure, v.pressure_resolution)
    v.flow = quantise(
        v.true_flow * v.flow_scale * (1.0 + v.flow_error + v.flow_noise * noise(v, scan, _FLOW)), v.flow_resolution
    )
