"""PID loops on a lag or an integrator with dead time, with all that befalls them in a plant."""

import numpy as np
from scipy.signal import detrend

from stiction_loops.chance import Chance
from stiction_loops.historian import Loop, as_stored
from stiction_loops.stepping import Controller, Process, Valve, run

VISIBLE = 0.25
"""Of OP's swing. A band that is lost in the swing gives a label that no record could bear out."""
HARMFUL = 1.5
"""Control error over that of the same loop with a free valve. Loops get labelled sticky once they control badly."""
HARMLESS = 1.1
KINDS = {"flow": 42, "level": 24, "pressure": 16, "temperature": 11, "concentration": 7}
LOOK_ALIKES = {"tuning": 22, "disturbance": 40, "quantised": 7, "sensor": 7}


def plain_loop(seed, number, cycling):
    """Every other one sticks.

    `cycling` gives what an engineer collects to study an oscillation: several cycles, sampled well and not compressed.
    The rest are a stretch of history taken as it comes, which may be far shorter than a sticking valve's cycle.
    """
    chance, sticks = Chance(seed, number, cycling), number % 2 == 0
    kind = chance.one(KINDS)
    if sticks:
        cause = "seized" if not cycling and kind == "flow" and chance.at(0.15) else "stiction"
    else:
        cause = chance.one(LOOK_ALIKES | {"quiet": 15 if cycling else 110})
    while not (loop := _tried(chance, kind, cause, cycling)):
        pass
    return loop


def _tried(chance, kind, cause, cycling):
    sticks, seized = cause in ("stiction", "seized"), cause == "seized"
    process = _process(chance, kind, cause)
    controller, pace = _controller(chance, process, kind, cause)
    span = pace * (chance.spread(6, 60) if cycling else chance.spread(1.5, 150))
    samples = round(chance.spread(200, 2000))
    every = int(np.clip(min(span / samples, pace / 12 if cycling else span), 1, 60))
    start = round(min(pace * chance.uniform(5, 15), 8000))
    size = start + every * samples
    valve = _valve(chance, sticks, seized)
    wanted, load, noise = _surroundings(chance, kind, cause, cycling, start, size, pace)
    grip = np.exp(chance.spread(0.02, 0.35) * chance.wander(size, pace / 2).clip(-2, 2))  # no two slips are alike
    given = (wanted, load, noise, grip, chance.rng.random((size, 2)))
    op, pv, setpoint, stem, error = (each[start::every] for each in run(process, controller, valve, *given))
    mended = run(process, controller, valve._replace(band=0.0, jump=0.0), *given)[4][start::every]

    swing = _swing(op)
    if not swing or np.mean(np.diff(op) == 0) > 0.6:
        return None
    lost = min(1, valve.band / _swing(detrend(op)))
    blur = noise.std() / 3
    harm = (np.median(np.abs(error)) + blur) / (np.median(np.abs(mended)) + blur)
    moves = np.diff(stem)[np.abs(np.diff(stem)) > 0.02]
    turns = np.count_nonzero(np.diff(moves > 0))
    if sticks:
        # Under ten samples a cycle, or a tenth of the band, there is nothing to see.
        fits = lost > VISIBLE and harm > HARMFUL and swing > 0.1 and 6 * cycling <= turns < samples / 5
        if not moves.size:  # all that shows of a valve that never moves is an error that stays
            fits &= error.std() < max(abs(error.mean()), setpoint.std() * 1.2)
    else:
        fits = lost < 0.12 or harm < HARMLESS
    if not fits:
        return None
    return Loop(*as_stored(chance, op, pv, setpoint, kind, cycling), sticks, cause, valve.band, turns)


def _swing(values):
    return np.ptp(np.percentile(values, [3, 97]))


def _process(chance, kind, cause):
    lag, delay, sensor = {
        "flow": ((1, 6), (0.3, 2), (0.1, 1.5)),
        "level": ((5, 60), (0.03, 0.4), (0.02, 0.3)),
        "pressure": ((2, 60), (0.03, 0.5), (0.02, 0.3)),
        "temperature": ((10, 80), (0.05, 0.4), (0.05, 0.6)),
        "concentration": ((3, 40), (0.2, 2), (0.05, 0.6)),
    }[kind]
    lag = chance.spread(*lag)
    return Process(
        integrates=kind == "level" or (kind == "pressure" and chance.at(0.2)),
        lag=lag,
        delay=int(np.ceil(lag * chance.spread(*delay))),
        sensor_lag=lag * chance.spread(*sensor),
        quantum=_quantum(chance, cause),
        sensor_hold=int(np.ceil(lag * chance.spread(0.1, 1))) if kind == "concentration" and chance.at(0.4) else 1,
        bend=chance.normal(0, 0.05),
    )


def _quantum(chance, cause):
    if cause == "quantised":
        return chance.spread(0.2, 2)
    return chance.spread(0.003, 0.04) if chance.at(0.2) else 1e-9


def _controller(chance, process, kind, cause):
    """With the loop's pace: about the period at which it would ring."""
    late = process.delay + process.sensor_lag + process.sensor_hold / 2
    closed = late * chance.spread(1, 40 if kind == "flow" else 12)
    if process.integrates:
        reset, gain = (closed + late) * chance.spread(0.5, 8), process.lag / (closed + late)
    else:
        reset = process.lag * chance.spread(0.3, 5)
        gain = min(reset / (closed + late), process.lag / (2 * late) + 0.3)
    if cause == "tuning":
        gain, period = _ultimate(process, reset)
        gain, pace = gain * chance.uniform(0.8, 1.1), period
    else:
        pace = 2 * np.pi * (closed + late if process.integrates else max(reset / gain, late))
        reset *= chance.spread(2, 15) if chance.at(0.25) else 1  # many plants run on little more than gain
    cascade = kind == "flow" and cause != "tuning" and chance.at(0.2)
    master = pace * chance.spread(0.2, 2)
    tight = cause == "tuning"
    return Controller(
        gain=gain,
        reset=reset,
        rate=late * chance.uniform(0.2, 0.5) if kind == "temperature" and chance.at(0.4) else 0.0,
        kick=0.0 if chance.at(0.2) and not cascade else 1.0,
        gap=chance.spread(0.05, 0.6) if tight and chance.at(0.2) else 0.0,
        limit=chance.spread(2, 8) if tight else chance.uniform(0.7, 3) if chance.at(0.06) else 200.0,
        master_gain=cascade / master,
        master_reset=master * chance.spread(1, 10),
    ), min(pace, 1000)


def _ultimate(process, reset):
    s = 1j * np.geomspace(0.002, 3, 400)
    loop = (1 + 1 / (reset * s)) * np.exp(-s * (process.delay + process.sensor_hold / 2 + 1))
    loop /= (process.lag * s + (not process.integrates)) * (process.sensor_lag * s + 1)
    crossover = np.argmax(np.unwrap(np.angle(loop)) < -np.pi)
    return 1 / abs(loop[crossover]), 2 * np.pi / s[crossover].imag


def _valve(chance, sticks, seized):
    band = 1e3 if seized else 1.0 if sticks else chance.spread(0.005, 0.2)  # no real valve is free of friction
    return Valve(
        band=band,
        jump=0.0 if chance.at(0.15) else band * chance.uniform(0.05, 1.3),
        restick=1.0 if chance.at(0.5) else chance.spread(0.02, 0.5),
        creep=chance.spread(0.02, 0.25) if chance.at(0.3) else 0.0,
        lag=chance.spread(0.2, 4),
    )


def _surroundings(chance, kind, cause, cycling, start, size, pace):
    """Setpoint, load and sensor error. Operators, masters and drift befall sticky and free valves both."""
    sticks, length = cause in ("stiction", "seized"), size - start
    upset = chance.spread(0.01, 0.3) if sticks else chance.spread(0.05, 1)
    load = upset * chance.wander(size, pace * chance.spread(0.05, 10))
    load *= np.exp(chance.at(0.5) * 0.5 * chance.wander(size, pace))  # real upsets come in bursts
    if chance.at(0.3):
        load += upset * chance.spread(1, 8) * chance.wander(size, length / 2)
    if chance.at(0.15):
        load += upset * 3 * chance.moves(size, start, round(chance.spread(1, 6)), pace)
    if chance.at(0.12):  # fouling, a tank that empties, the day's heat: OP must wind on to hold PV
        load += upset * chance.spread(3, 60) * chance.one_way() * (np.arange(size) - start) / length

    wanted = np.zeros(size)
    if chance.at(0.3 if kind == "flow" else 0.12):
        wanted += chance.spread(0.2, 2) * chance.wander(size, pace * chance.spread(0.1, 6))
    elif chance.at(0.1 if cycling else 0.35):
        height = chance.spread(0.3, 3) if sticks else upset * chance.spread(2, 30)
        wanted += height * chance.moves(size, start, round(chance.spread(1, 4)), pace)
    wanted += sticks * chance.normal(0, 0.4)  # a valve seldom sticks just where it is wanted

    noise = chance.spread(0.004, 0.2) * (1 if kind == "flow" else 0.3) * chance.wander(size, chance.spread(0.1, 4))
    period = np.clip(pace * chance.spread(0.2, 4), 12, max(12, length / 4))
    cycle = chance.wave(size, period)
    if cause == "disturbance" and chance.at(0.65):
        load += chance.spread(1, 5) * cycle
    elif cause == "disturbance" or (sticks and chance.at(0.12)):
        wanted += chance.spread(0.5, 3) * cycle
    elif cause == "sensor":  # an impulse line that fills and drains, or a purge
        phase = np.cumsum(1 + 0.1 * chance.wander(size, period)) / period % 1
        noise += chance.spread(1, 4) * (phase if chance.at(0.4) else np.exp(-phase * chance.spread(4, 20)))
    return wanted, load, noise
