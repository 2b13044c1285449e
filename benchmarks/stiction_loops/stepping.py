"""A PID loop on a plain process, a step at a time. One unit of valve travel moves a settled PV by one unit."""

from typing import NamedTuple

import numpy as np
from numba import njit


class Process(NamedTuple):
    integrates: bool
    lag: float
    delay: int
    sensor_lag: float
    quantum: float
    sensor_hold: int
    """An analyser reports only so often."""
    bend: float


class Controller(NamedTuple):
    gain: float
    reset: float
    rate: float
    kick: float
    """The share of a setpoint move that the gain acts on."""
    gap: float
    limit: float
    master_gain: float
    """Of a controller that writes this one's setpoint, to hold a vessel that this PV fills."""
    master_reset: float


class Valve(NamedTuple):
    band: float
    """Static plus sliding friction."""
    jump: float
    """Static less sliding friction."""
    restick: float
    """The odds of sticking again at each step of a slide: 1 in the model of He, and near 0 in that of Kano."""
    creep: float
    """The share of OP's moves that get through while it sticks, as packing and linkage give."""
    lag: float


@njit(cache=True)
def run(process, controller, valve, wanted, load, noise, grip, dice):
    """OP, PV, setpoint, stem, and the control error without noise."""
    op, pv, setpoint, stem, truth = np.zeros((5, wanted.size))
    state = seen = integral = position = travel = heading = slope = vessel = master = 0.0
    pole, filtering, actuator = np.exp(-1 / process.lag), 1 - np.exp(-1 / process.sensor_lag), np.exp(-1 / valve.lag)
    for step in range(1, wanted.size):
        pv[step] = pv[step - 1]
        if step % process.sensor_hold == 0:
            pv[step] = np.round((seen + noise[step]) / process.quantum) * process.quantum
        if controller.master_gain:
            vessel += controller.master_gain * (state - wanted[step])
            master += vessel / controller.master_reset
            setpoint[step] = -vessel - master
        else:
            setpoint[step] = wanted[step]
        error = setpoint[step] - pv[step]
        error = np.sign(error) * max(abs(error) - controller.gap, 0)
        slope += (pv[step] - pv[step - 1] - slope) / (1 + controller.rate / 8)
        direct = controller.gain * (error - (1 - controller.kick) * setpoint[step] - controller.rate * slope)
        demand = direct + integral + controller.gain * error / controller.reset
        op[step] = min(max(demand, -controller.limit), 3 * controller.limit)
        integral = op[step] - direct

        pull = op[step] - position
        side, trail = np.sign(pull), (valve.band - valve.jump * (0.8 + 0.4 * dice[step, 0])) / 2 * grip[step]
        slips = abs(pull) > (valve.band + valve.jump) / 2 * grip[step]
        slides = heading != 0 and 0 < trail < pull * heading and dice[step, 1] > valve.restick
        position, heading = (op[step] - side * trail, side) if slips or slides else (position, 0.0)
        travel = actuator * travel + (1 - actuator) * (position + valve.creep * (op[step] - position))
        stem[step] = travel

        arrived = stem[max(step - process.delay, 0)]
        push = arrived + process.bend * min(abs(arrived), 3) ** 2 + load[step]
        state = state + push / process.lag if process.integrates else pole * state + (1 - pole) * push
        seen += filtering * (state - seen)
        truth[step] = setpoint[step] - seen
    return op, pv, setpoint, stem, truth
