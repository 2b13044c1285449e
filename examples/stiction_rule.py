"""A naive stiction detector, as a function and as a command.

    valvetwin score DIR --algorithm examples/stiction_rule.py:detect
    valvetwin score DIR --command "python examples/stiction_rule.py {trace}"

Behind a sticking valve the flow stands still and then jumps, so a few samples hold most of its movement.
Noise hides that, and a quantised sensor or a compressing historian imitates it, as a score will show.
"""

import json
import sys

import numpy as np

JUMPINESS = 1.5
"""The rms change between samples over the mean change. A sine gives 1.11, and white noise 1.25."""


def sticks(pv):
    changes = np.abs(np.diff(pv[np.isfinite(pv)]))
    if not changes.any():
        return None
    return bool(np.sqrt(np.mean(changes**2)) > JUMPINESS * changes.mean())


def detect(recording):
    return {"stiction": sticks(recording.columns["pv"])}


if __name__ == "__main__":
    pv = np.genfromtxt(sys.argv[1], delimiter=",", skip_header=1, usecols=2)
    print(json.dumps({"stiction": sticks(pv)}))
