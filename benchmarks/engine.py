"""Simulated valve-seconds per CPU second: the engine, beside one valve's equations under SciPy's LSODA.

Run `python -m benchmarks.engine`. Every valve steps between 30 and 70 % each 5 s, unless a controller or the line
moves it. Rounds alternate between the cases, and each figure is the median of its rounds.

An adaptive solver's cost depends on how smooth its problem is, so SciPy is timed twice. "Sampled" is the engine's own
job: a digital PID that acts every 10 ms. "Continuous" makes the PID analog, so that the solver can stride over a
valve at rest, at the price of having no readings to serve and no moment at which to take a write.
"""

import math
import statistics
import time

from scipy.integrate import solve_ivp

from valvetwin import Plant
from valvetwin.files.document import read_document
from valvetwin.files.shipped import shipped_configs

ROUNDS = 3
DWELL, SCAN = 5.0, 0.01
SETPOINTS = (70, 30, 70, 30)
PRESETS = (
    "globe", "cage", "ball", "butterfly", "double-acting",
    "piston", "electric", "hydraulic", "three-way-mixing", "eccentric-plug",
)  # fmt: skip

# The default valve, as one would first write it for an ODE solver.
AREA, STROKE, DEAD_VOLUME, MASS = 0.064516, 0.0381, 6.1e-4, 4.2
PRELOAD, SPRING, FRICTION, VISCOUS = 2669.0, 105_076.0, 80.0, 1050.0
AMBIENT, SUPPLY, FILL, VENT, CRITICAL = 101_325.0, 239_220.0, 3.4e-9, 5.1e-9, 0.3
GAIN, RESET, RATE, PILOT_LAG = 20.0, 0.2, 0.2, 0.025


def packing(speed: float) -> float:
    """Breakaway at 1.5 times sliding. LSODA needs some slope at rest; this one creeps under 0.003 % a second."""
    return FRICTION * (1 + 0.5 / (1 + (speed / 3.8e-5) ** 2)) * math.tanh(speed / 1e-6)


def free_air(conductance: float, high: float, low: float) -> float:
    unchoked = max(0.0, (low / high - CRITICAL) / (1 - CRITICAL))
    return conductance * high * math.sqrt(max(0.0, 1 - unchoked**2))


def pid(state: list[float], setpoint: float) -> float:
    return GAIN * (setpoint - state[0] / STROKE) + state[4] - RATE * state[1] / STROKE


def slopes(_: float, state: list[float], setpoint: float, held: float | None) -> list[float]:
    position, speed, pressure, pilot, _ = state
    error = setpoint - position / STROKE
    asked = pid(state, setpoint) if held is None else held
    flow = pilot * (free_air(FILL, SUPPLY, pressure) if pilot > 0 else free_air(VENT, pressure, AMBIENT))
    friction = packing(speed) + VISCOUS * speed
    return [
        speed,
        (AREA * (pressure - AMBIENT) - PRELOAD - SPRING * position - friction) / MASS,
        (1e5 * flow - pressure * AREA * speed) / (DEAD_VOLUME + AREA * position),
        (max(-1.0, min(1.0, asked)) - pilot) / PILOT_LAG,
        RESET * error,
    ]


def scipy_rate(sampled: bool) -> float:
    state = [0.3 * STROKE, 0.0, AMBIENT + (PRELOAD + SPRING * 0.3 * STROKE) / AREA, 0.0, 0.0]
    start = time.process_time()
    for setpoint in SETPOINTS:
        tolerances = {"rtol": 1e-6, "atol": [1e-8, 1e-7, 0.1, 1e-6, 1e-6]}
        for _ in range(round(DWELL / SCAN) if sampled else 1):
            inputs = setpoint / 100, pid(state, setpoint / 100) if sampled else None
            span = 0, SCAN if sampled else DWELL
            state = solve_ivp(slopes, span, state, "LSODA", args=inputs, **tolerances).y[:, -1]
        if abs(100 * state[0] / STROKE - setpoint) > 3:
            raise SystemExit("SciPy's valve did not follow its setpoint")
    return len(SETPOINTS) * DWELL / (time.process_time() - start)


def engine_rate(plant: Plant) -> float:
    """A plant of one is run many times over, or the clock could not resolve it."""
    stepped = [valve for valve in plant if valve.tag.startswith("V")]
    setpoints = SETPOINTS * (50 if len(plant) == 1 else 1)
    start = time.process_time()
    for setpoint in setpoints:
        for valve in stepped:
            valve.write("setpoint", setpoint)
        plant.advance(DWELL)
        if abs(stepped[0].read("travel") - setpoint) > 0.5:
            raise SystemExit("our valve did not follow its setpoint")
    return len(plant) * len(setpoints) * DWELL / (time.process_time() - start)


def default_valves(count: int) -> Plant:
    return Plant.from_dict({"valves": [{"tag": "V-{n}", "count": count, "setpoint": 30}]})


def mixed_plant() -> Plant:
    """The demo's four loops, 150 of each, and 40 each of ten kinds of valve."""
    demo = read_document(shipped_configs() / "demo.yaml").data["valves"]
    loops = [loop | {"tag": f"L{index}-{{n}}", "count": 150} for index, loop in enumerate(demo)]
    loops[0]["controller"] = "auto"
    kinds = [{"tag": f"V{index}-{{n}}", "count": 40, "preset": preset} for index, preset in enumerate(PRESETS)]
    return Plant.from_dict({"valves": loops + kinds})


def main() -> None:
    plants = {
        "valvetwin, 1,000 valves": default_valves(1000),
        "valvetwin, 10,000 valves": default_valves(10_000),
        "valvetwin, 1,000 mixed": mixed_plant(),
        "valvetwin, one valve": default_valves(1),
    }
    rounds = [
        [scipy_rate(sampled=True), scipy_rate(sampled=False), *map(engine_rate, plants.values())] for _ in range(ROUNDS)
    ]
    rates = [statistics.median(column) for column in zip(*rounds, strict=True)]
    print(f"{'':<28}{'valve-s per CPU s':>18}{'x sampled':>12}{'x continuous':>14}")
    for name, rate in zip(["SciPy, sampled", "SciPy, continuous", *plants], rates, strict=True):
        print(f"{name:<28}{rate:>18,.0f}{rate / rates[0]:>12,.1f}{rate / rates[1]:>14,.1f}")


if __name__ == "__main__":
    main()
