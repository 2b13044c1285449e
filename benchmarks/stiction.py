"""How well `valvetwin stiction` tells sticking valves from free ones.

python benchmarks/stiction.py            simulated loops that the weights were not chosen on
python benchmarks/stiction.py FOLDER     real loops: FOLDER/labels.csv has file, loop, loop_type and stiction
python benchmarks/stiction.py --fit      choose the weights of valvetwin/diagnostics/stiction/evidence.py
"""

import argparse
import csv
from collections import defaultdict
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from stiction_loops import plain_loops, plant_loops

from valvetwin.diagnostics.stiction import judge, read_trend
from valvetwin.diagnostics.stiction.evidence import SIGNS
from valvetwin.diagnostics.stiction.record import NoEvidence, prepare
from valvetwin.diagnostics.stiction.windows import measure_windows

AGAINST = ("upset", "coarseness", "undersampling")
SHRINKAGE = 1e-3
"""Spreads the weight over the signs, since real loops will not show each as the simulation does."""


def balanced(name, outcomes):
    """`outcomes` are pairs of truth and whether the verdict was right. Cannot tell is wrong."""
    sticky, free = ([right for truth, right in outcomes if truth == side] for side in (True, False))
    accuracy = (np.mean(sticky) + np.mean(free)) / 2
    print(f"{name}: {sum(sticky)}/{len(sticky)} sticky, {sum(free)}/{len(free)} free, balanced accuracy {accuracy:.2f}")


def simulated():
    families = {
        "Plain processes, cycling": plain_loops(500, 2, cycling=True),
        "Plain processes, any record": plain_loops(500, 2),
        "Our plant": plant_loops(100, 2),
    }
    for name, loops in families.items():
        results = [(loop, judge(loop.op, loop.pv, setpoint=loop.setpoint, loop_type=loop.loop_type)) for loop in loops]
        balanced(name, [(loop.sticks, result["stiction"] == loop.sticks) for loop, result in results])
        for cause in sorted({loop.cause for loop in loops}):
            called = [result["stiction"] is True for loop, result in results if loop.cause == cause]
            print(f"  {cause}: {sum(called)}/{len(called)} called sticky")
        sizes = [
            result["band_op"] / loop.band
            for loop, result in results
            if loop.sticks and loop.band and result["stiction"]
        ]
        if sizes:
            print(
                "  estimated over true band, 10th, 50th and 90th centile:", np.percentile(sizes, [10, 50, 90]).round(2)
            )


def real(folder):
    with (folder / "labels.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    for bare in (False, True):
        loops = defaultdict(list)
        for row in rows:
            trend, truth = read_trend(folder / row["file"]), row["stiction"] == "1"
            given = {} if bare else {"time": trend.time, "setpoint": trend.setpoint, "loop_type": row["loop_type"]}
            loops[row["loop"], truth].append(judge(trend.op, trend.pv, **given)["stiction"] == truth)
        print("From OP and PV alone" if bare else "With time, setpoint and loop type")
        balanced("  per loop", [(truth, 2 * sum(right) > len(right)) for (_, truth), right in loops.items()])
        balanced("  per record", [(truth, each) for (_, truth), right in loops.items() for each in right])
        print("  missed:", ", ".join(loop for (loop, _), right in loops.items() if 2 * sum(right) <= len(right)))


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
    drawn = plain_loops(900, 1) + plain_loops(900, 1, cycling=True) + plant_loops(120, 1)
    loops = [(loop.sticks, views) for loop in drawn if (views := measured(loop))]
    truth = np.array([sticks for sticks, _ in loops])
    side, counts = np.where(truth, 1, -1), np.where(truth, 0.5 / truth.sum(), 0.5 / (~truth).sum())
    bounds = [(None, 0) if name in AGAINST else (0, None) for name in SIGNS] + [(None, None)]

    def loss(x, table):
        return counts @ np.logaddexp(0, -side * (table @ x[:-1] - x[-1])) + SHRINKAGE * x[:-1] @ x[:-1]

    chosen = np.ones(len(SIGNS) + 1)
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
