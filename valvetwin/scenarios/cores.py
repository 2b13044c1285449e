"""How many worker processes this machine can keep busy."""

import os

_MOST_ON_WINDOWS = 61
"""A process pool there cannot wait on more."""


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return min(os.cpu_count() or 1, _MOST_ON_WINDOWS)
