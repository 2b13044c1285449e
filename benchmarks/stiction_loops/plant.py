"""Loops on the emulator's own valves, whose friction, air and positioners share nothing with the plain loops."""

import numpy as np

from stiction_loops.chance import Chance
from stiction_loops.historian import Loop, as_stored
from stiction_loops.plain import HARMFUL, VISIBLE


def plant_loops(count, seed):
    """The emulator's valves, with and without a positioner, for 50 minutes."""
    from valvetwin import Plant

    chance = Chance(seed)
    rng = chance.rng
    kinds = {"fixed": "flow", "tank": "level", "header": "pressure", "exchanger": "temperature", "lag": None}
    valves, causes = (
        [],
        rng.choice(["stiction", "packing-friction", "quiet", "disturbance"], count, p=[0.4, 0.1, 0.25, 0.25]),
    )
    for n, cause in enumerate(causes):
        process = {
            "type": str(rng.choice([*kinds, "fixed"])),
            "transmitter": {"noise": f"{chance.spread(0.02, 0.3):.3f} %"},
        }
        process["disturbance"] = {
            "wander": f"{chance.spread(1, 6):.2f} %",
            "wander_time": f"{chance.spread(60, 600):.0f} s",
        }
        if cause == "disturbance":
            process["disturbance"] |= {
                "amplitude": f"{chance.spread(5, 20):.1f} %",
                "period": f"{chance.spread(60, 500):.0f} s",
            }
        cascade = process["type"] == "tank" and rng.random() < 0.4
        valve = {"tag": f"V-{n}", "setpoint": f"{rng.uniform(35, 65):.0f} %", "process": process}
        valve["controller"] = {"master": {}} if cascade else {"mode": "auto"}
        if cause in ("stiction", "packing-friction"):
            valve["faults"] = {
                str(cause): f"{chance.spread(3, 20):.1f} %" if cause == "stiction" else rng.uniform(2, 5)
            }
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
            trend = as_stored(chance, op, pv, None, kinds[valve["process"]["type"]])
            loops.append(Loop(*trend, "faults" in valve, str(cause)))
    return loops


def points(samples, *names):
    from valvetwin.emulator.points import POINTS

    table, order = np.array(samples), list(POINTS)
    return [table[:, :, order.index(name)].T for name in names]
