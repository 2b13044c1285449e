"""How often the first finding names the fault, over random valves; and the error of friction in service.

Run `python benchmarks/findings.py [SEED]`. The rules were developed on seed 0, and the default is another.
Each valve is tested twice with different noise: sound, for its baseline, and then with one fault or none.
"""

import math
import random
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from valvetwin import Plant
from valvetwin.diagnostics import kinds
from valvetwin.diagnostics.findings import BATTERY, Finding, diagnose
from valvetwin.diagnostics.findings.finding import ACTIONS
from valvetwin.diagnostics.trace import Trace
from valvetwin.emulator.faults import FAULTS
from valvetwin.emulator.faults.catalogue import LINE, LIQUID, POSITIONER
from valvetwin.scenarios.lockstep import record_all

PER_FAULT, HEALTHY = 16, 128
BATCH = 32
PHYSICAL = [name for name in FAULTS if name in ACTIONS and name != "piston-leak"]  # these valves have diaphragms
OPTIONS: dict[str, dict[str, kinds.Option]] = {"step": {"sizes": [10]}}  # the rules read only the largest steps

Sheet = dict[str, Any]
Tests = dict[str, Trace]


def random_process(draw: random.Random, fault: str | None, cv: float, inlet: float, outlet: float) -> Sheet:
    """`inlet` and `outlet` are psig."""
    types = ["fixed", "fixed", "pump", "pump", "exchanger"]
    types += [] if fault == "line-pressure" else ["tank"]  # a tank's level would explain it
    types += [] if fault and LIQUID in FAULTS[fault].needs else ["header"]
    kind, full = draw.choice(types), cv * math.sqrt(inlet - outlet)
    ends = {"type": kind, "inlet": f"{inlet:.1f} psig", "outlet": f"{outlet:.1f} psig"}
    if kind == "pump":
        curve = [["0 gpm", f"{inlet:.1f} psi"], [f"{full:.1f} gpm", f"{inlet - 0.3 * (inlet - outlet):.1f} psi"]]
        loss = [f"{full:.1f} gpm", f"{(inlet - outlet) * draw.uniform(0.2, 2):.1f} psi"]
        return {"type": kind, "curve": curve, "pipe_loss": loss, "backpressure": ends["outlet"]}
    if kind == "tank":
        return ends | {"diameter": f"{math.sqrt(full / 100) * draw.uniform(0.7, 2):.2f} m"}
    if kind == "header":
        fluid = draw.choice(["air", "steam"])
        return {"type": kind, "fluid": fluid, "inlet": ends["inlet"], "pressure": f"{(inlet + outlet) / 2:.1f} psig"}
    return ends


def random_valve(draw: random.Random, fault: str | None = None) -> Sheet:
    """A valve whose actuator can stroke it against its packing and its line, and on which `fault` can act."""
    needs = FAULTS[fault].needs if fault else ()
    while True:
        area = draw.choice([25, 32, 46, 54, 69, 100, 108, 156, 220])
        travel = draw.choice([0.5, 0.75, 1.125, 1.5, 2, 3, 4])
        low, high = draw.choice([(3, 15), (6, 15), (6, 30), (10, 30)])
        friction = draw.choice([18, 23, 38, 50, 75, 112, 190, 230, 320, 440, 610])
        ratio = 1.5 if friction < 150 else 1.12
        port, stem, balanced = travel * draw.uniform(1, 2), 0.375 if area < 100 else 0.5, draw.random() < 0.4
        outlet, drop = draw.uniform(10, 100), draw.uniform(5, 60)
        live = LINE in needs or fault == "lost-motion" or draw.random() < 0.6
        fluid = live * math.pi / 4 * (drop * port**2 * (0.05 if balanced else 1.1) + (outlet + drop) * stem**2)
        if travel <= area / 20 and (friction * ratio + fluid) / area < 0.8 * min(low, 4):
            break
    rough = draw.choice([1, 1, 3, 10])  # times the noise of a good positioner's sensors
    action = draw.choice(["air-to-open", "air-to-close"])
    bare = POSITIONER not in needs and draw.random() < 0.2
    return {
        "setpoint": draw.choice([0, 30, 50, 80]),
        "supply": f"{high + draw.choice([5, 10, 20])} psi",
        "actuator": {
            "area": f"{area} in2",
            "travel": f"{travel} in",
            "bench_set": f"{low}-{high} psi",
            "action": action,
        },
        "packing": {"friction": f"{friction} lbf", "breakaway_ratio": ratio},
        "body": {
            "cv": round(12 * port**2, 1),
            "characteristic": draw.choice(["linear", "equal-percentage", "equal-percentage", "quick-opening"]),
            "port_diameter": f"{port:.2f} in",
            "stem_diameter": f"{stem} in",
            "balanced": balanced,
            "flow_direction": draw.choice(["to-open", "to-open", "to-close"]),
        },
        "positioner": {"type": "none", "output": f"{low}-{high} psi"} if bare else {"type": "digital"},
        "process": random_process(draw, fault, 12 * port**2, outlet + drop, outlet) if live else {"type": "none"},
        "sensors": {
            "travel": {"noise": f"{0.01 * rough} %"},
            "pressure": {"noise": f"{0.4 * rough} mbar"},
            "flow": {"noise": f"{0.1 * rough} %"},
        },
    }


def moderate_size(draw: random.Random, fault: str) -> str | None:
    """0.7 to 1.4 times as far from health as the typical size, and either way where the fault has two."""
    if not (size := FAULTS[fault].size):
        return None
    number, _, unit = size.typical.partition(" ")
    value = size.healthy + (float(number) - size.healthy) * draw.uniform(0.7, 1.4)
    if size.low.startswith("-") and fault != "line-pressure":
        value *= draw.choice([1, -1])
    return f"{min(value, 99) if unit == '%' else value:.4g} {unit}".strip()


def plant_of(sheets: list[Sheet], seed: int) -> Plant:
    return Plant.from_dict({"seed": seed, "valves": [{"tag": f"V{n}", **sheet} for n, sheet in enumerate(sheets)]})


def battery(plant: Plant) -> list[Tests]:
    traces = [record_all(plant, kind, OPTIONS.get(kind, {})) for kind in BATTERY]
    return [dict(zip(BATTERY, each, strict=True)) for each in zip(*traces, strict=True)]


def cases(seed: int) -> Iterator[tuple[str | None, Tests, Tests]]:
    draw = random.Random(seed)
    faults = [name for name in PHYSICAL for _ in range(PER_FAULT)] + [None] * HEALTHY
    for start in range(0, len(faults), BATCH):
        batch = faults[start : start + BATCH]
        sheets = [random_valve(draw, fault) for fault in batch]
        sound, faulty = (plant_of(sheets, draw.randrange(10**6)) for _ in range(2))
        for valve in faulty:
            valve.write("setpoint", draw.uniform(10, 90))
        faulty.advance(30)  # so that the process is not as it was for the baseline
        for valve, fault in zip(faulty, batch, strict=True):
            if fault:
                valve.inject(fault, moderate_size(draw, fault))
        yield from zip(batch, battery(faulty), battery(sound), strict=True)


def is_named_twin(fault: str, findings: list[Finding]) -> bool:
    return bool(findings) and fault in findings[0].evidence.partition("cannot tell it from")[2].strip(" .").split(
        " or "
    )


def score_findings(seed: int) -> None:
    first: dict[str, Counter[str]] = defaultdict(Counter)
    counts: Counter[str] = Counter()
    for fault, now, baseline in cases(seed):
        findings = diagnose(now, baseline)
        first[fault or "healthy"][findings[0].fault if findings else "none"] += 1
        if fault:
            right = bool(findings) and findings[0].fault == fault
            counts["first finding right"] += right
            counts["or its named twin"] += right or is_named_twin(fault, findings)
            counts["with a false finding that is no twin"] += any(
                each.fault != fault and not is_named_twin(fault, [each]) for each in findings
            )
        else:
            counts["healthy, with a finding"] += bool(findings)
            counts["healthy, with a finding and no baseline"] += bool(diagnose(now, {}))
    for name, count in counts.items():
        total = HEALTHY if name.startswith("healthy") else PER_FAULT * len(PHYSICAL)
        print(f"{name}: {count} of {total} ({count / total:.1%})")
    for fault, named in first.items():
        print(f"  {fault}: {', '.join(f'{name} {count}' for name, count in named.most_common())}")


def score_friction_in_service(seed: int, seconds: int = 600) -> None:
    draw = random.Random(seed)
    sheets = [random_valve(draw) | {"setpoint": 50} for _ in range(128)]
    for movement in ("steps of 3 %", "steps of 15 %", "sine of 6 %", "random walk"):
        plant, offset = plant_of(sheets, seed), 0.0
        for second in range(seconds):
            if movement.startswith("sine"):
                offset = 6 * math.sin(second / 15)
            elif movement == "random walk":
                offset = 0.97 * offset + draw.gauss(0, 1)
            elif second % 8 == 0:
                offset = draw.gauss(0, float(movement.split()[2]))
            for valve in plant:
                valve.write("setpoint", min(max(50 + offset, 0), 100))
            plant.advance(1)
        good = [valve for valve in plant if valve.quality("friction") == "good"]
        errors = np.abs([valve.read_si("friction") / valve.datasheet.packing.friction - 1 for valve in good])
        print(
            f"friction in service, {movement}: {len(good)} of {len(plant)} have an estimate; "
            f"{np.mean(errors <= 0.15):.0%} within 15 %, median error {np.median(errors):.1%}, worst {errors.max():.0%}"
        )


if __name__ == "__main__":
    chosen = int(sys.argv[1]) if len(sys.argv) > 1 else 1
    score_findings(chosen)
    score_friction_in_service(chosen)
