"""How well `valvetwin stiction` tells sticking valves from free ones, beside three simple rules.

python benchmarks/stiction.py            simulated loops that the weights were not chosen on
python benchmarks/stiction.py FOLDER     real loops: FOLDER/labels.csv has file, loop, loop_type and stiction
python benchmarks/stiction.py --fit      choose the weights of valvetwin/diagnostics/stiction/evidence.py
"""

import argparse
import csv
import os
from collections import defaultdict
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from stiction_loops.plain import plain_loop
from stiction_loops.plant import plant_loops

from valvetwin.diagnostics.stiction import judge, read_trend
from valvetwin.diagnostics.stiction.evidence import SIGNS
from valvetwin.diagnostics.stiction.record import NoEvidence, prepare
from valvetwin.diagnostics.stiction.windows import measure_windows

SHRINKAGE = 5e-4
LEAST_WEIGHT = 0.3
"""Both spread the weight over the signs of sticking, since real loops will not show each as the simulation does."""
RULES = {"triangularity": 0.6, "oddness": 0.5, "standstill": 0.24}
"""One sign alone. The first two are He's and Horch's methods; the last has the threshold that suits simulated loops."""


def families(seed, count):
    return {
        "Plain processes, collected while cycling": [plain_loop(seed, n, cycling=True) for n in range(count)],
        "Plain processes, any stretch of history": [plain_loop(seed, n, cycling=False) for n in range(count)],
        "Our plant": plant_loops(300, seed),
    }


def on_all_cores(function, loops):
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with get_context("spawn").Pool() as pool:
        return pool.map(function, loops, 20)


def verdicts(result):
    values = {each["name"]: each["value"] for each in result["evidence"]}
    return {"valvetwin": result["stiction"]} | {
        f"{name} alone": values[name] > limit if values else None for name, limit in RULES.items()
    }


def balanced(name, outcomes):
    """`outcomes` are pairs of truth and whether the verdict was right. Cannot tell is wrong."""
    sticky, free = ([right for truth, right in outcomes if truth == side] for side in (True, False))
    accuracy = (np.mean(sticky) + np.mean(free)) / 2
    print(f"{name}: {sum(sticky)}/{len(sticky)} sticky, {sum(free)}/{len(free)} free, balanced accuracy {accuracy:.3f}")


def judged(loop):
    return judge(loop.op, loop.pv, setpoint=loop.setpoint, loop_type=loop.loop_type)


def simulated():
    for name, loops in families(2, 1000).items():
        results = list(zip(loops, on_all_cores(judged, loops), strict=True))
        print(name)
        for method in verdicts(results[0][1]):
            balanced(f"  {method}", [(loop.sticks, verdicts(each)[method] == loop.sticks) for loop, each in results])
        for cause in sorted({loop.cause for loop in loops}):
            called = [result["stiction"] is True for loop, result in results if loop.cause == cause]
            print(f"  {cause}: {sum(called)}/{len(called)} called sticky")
        found = [(loop, result) for loop, result in results if loop.sticks and loop.turns and result["stiction"]]
        if sizes := [result["band_op"] / loop.band for loop, result in found]:
            centiles = np.percentile(sizes, [10, 50, 90]).round(2)
            print("  estimated over true band, 10th, 50th and 90th centile:", centiles)


def real(folder):
    with (folder / "labels.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    for bare in (False, True):
        methods = defaultdict(lambda: defaultdict(list))
        for row in rows:
            trend, truth = read_trend(folder / row["file"]), row["stiction"] == "1"
            given = {} if bare else {"time": trend.time, "setpoint": trend.setpoint, "loop_type": row["loop_type"]}
            for method, verdict in verdicts(judge(trend.op, trend.pv, **given)).items():
                methods[method][row["loop"], truth].append(verdict == truth)
        print("From OP and PV alone" if bare else "With time, setpoint and loop type")
        for method, loops in methods.items():
            votes = {key: 2 * sum(right) > len(right) for key, right in loops.items()}
            balanced(f"  {method}, per loop", [(truth, right) for (_, truth), right in votes.items()])
            if method == "valvetwin":
                balanced("    per record", [(truth, each) for (_, truth), right in loops.items() for each in right])
                print("    missed:", ", ".join(loop for (loop, _), right in votes.items() if not right))


def measured(loop):
    """For each view of the loop, a row for each window of how fully it shows each sign."""
    try:
        views = measure_windows(prepare(loop.op, loop.pv, None, loop.setpoint), loop.loop_type)
    except NoEvidence:
        return []
    return [
        np.array([[sign.share(each.measures[name]) for name, sign in SIGNS.items()] for each in view]) for view in views
    ]


def deciding(views, weights):
    halves = [view[np.argsort(-view @ weights)[: len(view) // 2 + 1]].mean(axis=0) for view in views]
    return max(halves, key=lambda half: half @ weights)


def fit():
    """A logistic regression in which no sign may count against its meaning, and both classes weigh alike."""
    drawn = [loop for family in families(1, 3000).values() for loop in family]
    loops = [(loop.sticks, views) for loop, views in zip(drawn, on_all_cores(measured, drawn), strict=True) if views]
    truth = np.array([sticks for sticks, _ in loops])
    side, counts = np.where(truth, 1, -1), np.where(truth, 0.5 / truth.sum(), 0.5 / (~truth).sum())
    sticking = np.array([sign.weight > 0 for sign in SIGNS.values()])
    bounds = [(LEAST_WEIGHT, None) if each else (None, 0) for each in sticking] + [(None, None)]

    def loss(x, table):
        return counts @ np.logaddexp(0, -side * (table @ x[:-1] - x[-1])) + SHRINKAGE * sticking @ x[:-1] ** 2

    chosen = np.append(np.where(sticking, 1.0, -1.0), 5)
    for _ in range(4):  # the weights decide which windows are the worse half
        table = np.array([deciding(views, chosen[:-1]) for _, views in loops])
        chosen = minimize(loss, chosen, args=(table,), bounds=bounds).x
    for name, value in zip([*SIGNS, "THRESHOLD"], chosen, strict=True):
        print(f"{name} {value:.1f}")
    print(f"Chosen on {truth.sum()} sticky loops and {(~truth).sum()} free ones")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--fit", action="store_true")
    options = parser.parse_args()
    if options.fit:
        fit()
    elif options.folder:
        real(options.folder)
    else:
        simulated()
