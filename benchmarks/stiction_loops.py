"""Simulated loops with known answers, for benchmarks/stiction.py: plain processes, and our own plant."""

from dataclasses import dataclass

import numpy as np

STEPS = 9000
SETTLING = 1000
VISIBLE = 0.3
"""Of OP's swing. A band that is lost in the swing gives a label that no record could bear out."""
HARMFUL = 1.5
"""Control error over that of the same loop with a free valve. Loops get labelled sticky once they control badly."""


@dataclass
class Loop:
    op: np.ndarray
    pv: np.ndarray
    setpoint: np.ndarray | None
    loop_type: str | None
    sticks: bool
    cause: str
    band: float | None = None


def spread(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def wander(rng, memory):
    """Coloured noise of unit variance, a column for each loop."""
    frequency = 2 * np.pi * np.fft.rfftfreq(STEPS)[:, None]
    white = np.fft.rfft(rng.normal(size=(STEPS, memory.size)), axis=0)
    noise = np.fft.irfft(white / (1 + 1j * frequency * memory) ** rng.integers(1, 3, memory.size), axis=0)
    return (noise - noise.mean(axis=0)) / noise.std(axis=0)


def wave(rng, period):
    """Sines of unsteady period; some are flattened or peaked, as a neighbour's limit cycle is."""
    count = period.size
    phase = np.cumsum(2 * np.pi / period * (1 + rng.uniform(0, 0.25, count) * wander(rng, period)), axis=0)
    sine, form = np.sin(phase), rng.random(count)
    return np.where(form < 0.8, sine, np.where(form < 0.88, np.tanh(3 * sine), np.arcsin(sine) / 1.3))


def plain_loops(count, seed, cycling=False):
    """PI loops on a lag or an integrator with dead time. Valves stick as in the models of Kano and of He.

    `cycling` gives what an engineer collects to study an oscillation: several cycles, sampled well and not compressed.
    """
    rng = np.random.default_rng([seed, 1] if cycling else seed)

    def some(share):
        return rng.random(count) < share

    kind = rng.choice(["flow", "level", "pressure", "temperature"], count, p=[0.45, 0.25, 0.17, 0.13])
    shares = [0.65, 0.1, 0.16, 0.04, 0.05] if cycling else [0.6, 0.08, 0.11, 0.18, 0.03]
    cause = rng.choice(["stiction", "tuning", "disturbance", "quiet", "quantised"], count, p=shares)
    flow, level, sticks, tight = kind == "flow", kind == "level", cause == "stiction", cause == "tuning"
    lag = np.where(flow, spread(rng, 1, 6, count), spread(rng, 5, 60, count))
    delay = np.ceil(np.where(flow, spread(rng, 1, 4, count), lag * spread(rng, 0.05, 0.5, count))).astype(int)
    sensor = np.where(flow, spread(rng, 0.3, 4, count), lag * spread(rng, 0.02, 0.3, count))
    late = delay + sensor
    closed = late * spread(rng, 1, 15, count)
    reset = np.where(level, (closed + late) * spread(rng, 0.5, 8, count), lag * spread(rng, 0.4, 3, count))
    gain = np.where(level, lag, np.minimum(lag, reset)) / (closed + late)
    gain = np.where(tight, ultimate_gain(lag, delay, sensor, reset, level) * rng.uniform(0.8, 1.1, count), gain)
    pace = 2 * np.pi * np.where(level, closed + late, np.maximum(reset / gain, late))
    pace = np.minimum(pace, 600)
    reset *= np.where(some(0.4), spread(rng, 2, 20, count), 1)  # many plants run on little more than gain

    band = np.where(sticks, 1.0, spread(rng, 0.01, 0.2, count))  # no real valve is free of friction
    jump = band * np.where(some(0.2), 0, rng.uniform(0.05, 1.3, count))
    upset = np.where(sticks, spread(rng, 0.01, 0.25, count), spread(rng, 0.1, 1, count))
    load = upset * wander(rng, pace * spread(rng, 0.1, 10, count))
    load *= np.exp(some(0.5) * 0.5 * wander(rng, pace))  # real upsets come in bursts
    cycle, outside = wave(rng, np.clip(pace * spread(rng, 0.4, 5, count), 15, 1500)), cause == "disturbance"
    through_setpoint = some(0.4)
    load += outside * ~through_setpoint * cycle * spread(rng, 1, 5, count)
    load += (
        some(0.2) * upset * 3 * np.cumsum((rng.random((STEPS, count)) < 0.001) * rng.normal(size=load.shape), axis=0)
    )
    cascade = some(np.where(flow, 0.5, 0.15)) & ~tight
    setpoint = cascade * spread(rng, 0.2, 2, count) * wander(rng, pace * spread(rng, 0.3, 4, count))
    setpoint += (outside & through_setpoint | sticks & flow & some(0.2)) * cycle * spread(rng, 0.5, 3, count)
    setpoint += some(0.2) * np.cumsum((rng.random((STEPS, count)) < 0.001) * rng.normal(size=load.shape), axis=0)
    # An operator's one large move, as a step or a ramp, dwarfs all else in a healthy loop's record.
    since = np.arange(STEPS)[:, None] - SETTLING - pace * rng.uniform(1, 10, count)
    move = (
        some(0 if cycling else 0.5)
        * (cause == "quiet")
        * rng.choice([-1, 1], count)
        * spread(rng, 3, 30, count)
        * upset
    )
    setpoint += move * np.clip(since / (pace * spread(rng, 0.01, 3, count)), 0, 1)
    noise = spread(rng, 0.004, 0.15, count) * np.where(flow, 1, 0.3) * wander(rng, spread(rng, 0.1, 4, count))
    quantum = np.where(cause == "quantised", spread(rng, 0.2, 2, count), np.where(some(0.2), 0.01, 1e-9))
    limit = np.where(tight, spread(rng, 2, 8, count), np.where(some(0.08), rng.uniform(0.5, 2, count), 50))
    bend, actuator = rng.normal(0, 0.06, count), np.exp(-1 / spread(rng, 0.2, 3, count))
    restick = np.where(some(0.5), 1, spread(rng, 0.02, 0.5, count))
    grip = np.exp(
        rng.uniform(0.05, 0.3 if cycling else 0.6, count) * wander(rng, pace / 2).clip(-2, 2)
    )  # no two slips are alike

    def run(band, jump):
        op, pv, stem = (np.zeros((STEPS, count)) for _ in range(3))
        state, seen, integral, position, travel, heading = (np.zeros(count) for _ in range(6))
        each, pole, filtering = np.arange(count), np.exp(-1 / lag), 1 - np.exp(-1 / sensor)
        for step in range(STEPS):
            pv[step] = np.round((seen + noise[step]) / quantum) * quantum
            error = setpoint[step] - pv[step]
            integral = np.clip(integral + gain * error / reset, -limit, 3 * limit)
            op[step] = np.clip(gain * error + integral, -limit, 3 * limit)
            pull = op[step] - position
            # The band is static plus sliding friction, and the jump is their difference.
            side, trail = np.sign(pull), (band - jump * rng.uniform(0.8, 1.2, count)) / 2 * grip[step]
            slips = np.abs(pull) > (band + jump) / 2 * grip[step]
            slides = (heading != 0) & (trail > 0) & (pull * heading > trail) & (rng.random(count) > restick)
            position, heading = np.where(slips | slides, op[step] - side * trail, position), side * (slips | slides)
            travel = actuator * travel + (1 - actuator) * position
            stem[step] = travel + bend * np.clip(travel, -3, 3) ** 2
            push = stem[step - delay, each] + load[step]
            state = np.where(level, state + push / lag, pole * state + (1 - pole) * push)
            seen += filtering * (state - seen)
        return op, pv, stem

    op, pv, stem = run(band, jump)
    free = run(0 * band, 0 * jump)[1]
    loops = []
    for n in range(count):
        every = int(np.clip(pace[n] / spread(rng, 1.5 if not sticks[n] else 6, 150), 1, 30))
        rows = slice(SETTLING, SETTLING + every * int(spread(rng, 250, 1800)), every)
        if sticks[n] and rng.random() < 0.2:  # a slow loop, which slips only a few times in the whole record
            rows = slice(SETTLING, SETTLING + int(max(200, pace[n] * rng.uniform(2, 8))))
        if cycling:
            every = int(np.clip(pace[n] / spread(rng, 20, 200), 1, 30))
            rows = slice(SETTLING, SETTLING + int(max(200 * every, pace[n] * spread(rng, 8, 40))), every)
        swing = np.ptp(np.percentile(op[rows, n], [5, 95]))
        reversals = np.count_nonzero(np.diff(np.diff(stem[rows, n])[np.abs(np.diff(stem[rows, n])) > 0.02] > 0))
        error, mended = (np.std(each - setpoint[rows, n]) for each in (pv[rows, n], free[rows, n]))
        if (
            (band[n] > VISIBLE * swing and reversals >= (6 if cycling else 1) and error > HARMFUL * mended)
            if sticks[n]
            else band[n] < 0.15 * swing
        ):
            trend = as_stored(rng, op[rows, n], pv[rows, n], setpoint[rows, n], str(kind[n]), cycling)
            loops.append(Loop(*trend, bool(sticks[n]), str(cause[n]), float(band[n])))
    return loops


def ultimate_gain(lag, delay, sensor, reset, level):
    s = 1j * np.geomspace(0.002, 3, 400)[:, None]
    loop = (1 + 1 / (reset * s)) * np.exp(-s * (delay + 0.5)) / (lag * s + ~level) / (sensor * s + 1)
    crossover = np.argmax((loop.imag[1:] > 0) & (loop.imag[:-1] <= 0) & (loop.real[1:] < 0), axis=0)
    return 1 / np.abs(loop[crossover, np.arange(lag.size)])


def as_stored(rng, op, pv, setpoint, kind, raw=False):
    """Some historians compress, and setpoint and loop type are often not to be had."""
    if not raw and rng.random() < 0.5:
        op, pv = (compressed(each, each.std() * spread(rng, 0.01, 0.2)) for each in (op, pv))
    elif not raw and rng.random() < 0.3:
        every = rng.integers(10, 40)
        op, pv = (held(each, each.std() * spread(rng, 0.03, 0.4), every) for each in (op, pv))
    return op, pv, setpoint if rng.random() < 0.5 else None, kind if rng.random() < 0.5 else None


def held(values, deviation, every):
    """Exception reporting: the last value stands until it is out by `deviation`, or is due again."""
    stored = values.copy()
    for n in range(1, values.size):
        if n % every and abs(values[n] - stored[n - 1]) < deviation:
            stored[n] = stored[n - 1]
    return stored


def compressed(values, deviation):
    """Straight lines between the samples that a swinging door keeps."""
    kept, low, high, samples = [0], -np.inf, np.inf, values.tolist()
    for n in range(1, len(samples)):
        if not low <= (samples[n] - samples[kept[-1]]) / (n - kept[-1]) <= high:
            kept.append(n - 1)
            low, high = -np.inf, np.inf
        rise, run = samples[n] - samples[kept[-1]], n - kept[-1]
        low, high = max(low, (rise - deviation) / run), min(high, (rise + deviation) / run)
    kept.append(len(samples) - 1)
    return np.interp(np.arange(len(samples)), kept, values[kept])


def plant_loops(count, seed):
    """The emulator's valves, with and without a positioner, for 50 minutes."""
    from valvetwin import Plant

    rng = np.random.default_rng(seed)
    kinds = {"fixed": "flow", "tank": "level", "header": "pressure", "exchanger": "temperature", "lag": None}
    valves, causes = (
        [],
        rng.choice(["stiction", "packing-friction", "quiet", "disturbance"], count, p=[0.4, 0.1, 0.25, 0.25]),
    )
    for n, cause in enumerate(causes):
        process = {
            "type": str(rng.choice([*kinds, "fixed"])),
            "transmitter": {"noise": f"{spread(rng, 0.02, 0.3):.3f} %"},
        }
        process["disturbance"] = {
            "wander": f"{spread(rng, 1, 6):.2f} %",
            "wander_time": f"{spread(rng, 60, 600):.0f} s",
        }
        if cause == "disturbance":
            process["disturbance"] |= {
                "amplitude": f"{spread(rng, 5, 20):.1f} %",
                "period": f"{spread(rng, 60, 500):.0f} s",
            }
        cascade = process["type"] == "tank" and rng.random() < 0.4
        valve = {"tag": f"V-{n}", "setpoint": f"{rng.uniform(35, 65):.0f} %", "process": process}
        valve["controller"] = {"master": {}} if cascade else {"mode": "auto"}
        if cause in ("stiction", "packing-friction"):
            valve["faults"] = {str(cause): f"{spread(rng, 3, 20):.1f} %" if cause == "stiction" else rng.uniform(2, 5)}
            if cause == "packing-friction" or rng.random() < 0.5:
                valve["positioner"] = "none"
        valves.append(valve)
    twins = [
        {key: valve[key] for key in ("setpoint", "process", "controller")} | {"tag": f"T-{n}"}
        for n, valve in enumerate(valves)
    ]
    plant = Plant.from_dict({"seed": seed, "valves": valves + twins})
    plant.advance(300)
    samples = []
    for _ in range(900):
        plant.advance(3)
        samples.append(plant.read_all())
    loops, columns = [], points(samples, "setpoint", "process_value", "travel")
    for valve, cause, mended, op, pv, travel in zip(valves, causes, columns[1][count:], *columns, strict=False):
        behind, swing = (np.ptp(np.percentile(each, [5, 95])) for each in (op - travel, op))
        if "faults" not in valve or (behind > VISIBLE * swing and pv.std() > HARMFUL * mended.std()):
            trend = as_stored(rng, op, pv, None, kinds[valve["process"]["type"]])
            loops.append(Loop(*trend, "faults" in valve, str(cause)))
    return loops


def points(samples, *names):
    from valvetwin.emulator.points import POINTS

    table, order = np.array(samples), list(POINTS)
    return [table[:, :, order.index(name)].T for name in names]
