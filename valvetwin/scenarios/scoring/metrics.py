"""The figures of a set of marked cases, under the keys of the JSON result."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import Any

import numpy as np

from valvetwin.scenarios.scoring.answer import FAILED, UNDECIDED
from valvetwin.scenarios.scoring.marking import EARLY, FALSE_ALARM, RIGHT, Mark
from valvetwin.scenarios.scoring.rates import balanced, rate

Figures = dict[str, Any]

NEIGHBOURS, RELIABLE = 10, 9
"""A size is reliably found where 9 of the 10 cases from it upwards are."""


def figures(marks: Sequence[Mark]) -> Figures:
    """Every case stays in its denominator, so neither a failure nor "cannot tell" can raise a score."""
    faulty, sound = [each for each in marks if each.positive], [each for each in marks if not each.positive]
    detection = rate(sum(each.detected for each in faulty), len(faulty))
    cleared = rate(_count(sound, RIGHT), len(sound))
    return {
        "cases": len(marks),
        "balanced_accuracy": balanced(detection, cleared),
        "detection_rate": detection,
        "isolation_rate": rate(_count(faulty, RIGHT), len(faulty)),
        "false_alarm_rate": rate(_count(sound, FALSE_ALARM), len(sound)),
        "specificity": cleared,
        "cannot_tell": _count(marks, UNDECIDED),
        "failed": _count(marks, FAILED),
        "early": _count(marks, EARLY),
        "confusion": {
            label: dict(Counter(each.answer.said for each in group).most_common())
            for label, group in by_label(marks).items()
        },
    }


def weighted_accuracy(loops: Sequence[Sequence[Mark]]) -> float | None:
    """Balanced accuracy with no vote: each loop scores the share of its records that are right."""
    shares = defaultdict(list)
    for records in loops:
        shares[records[0].positive].append(fmean(each.detected or each.outcome == RIGHT for each in records))
    return fmean(map(fmean, shares.values())) if len(shares) == 2 else None


def by_label(marks: Iterable[Mark]) -> dict[str, list[Mark]]:
    """Those that should be cleared come first."""
    groups = defaultdict(list)
    for each in sorted(marks, key=lambda each: (each.positive, each.key.label)):
        groups[each.key.label].append(each)
    return groups


def label_figures(marks: Sequence[Mark]) -> Figures:
    first = marks[0]
    return {
        "positive": first.positive,
        "alarms": rate(sum(each.detected or each.outcome == FALSE_ALARM for each in marks), len(marks)),
        "right": _count(marks, RIGHT),
        "delay_s": delays(marks),
        "smallest_size": smallest_found(marks),
        "size_unit": first.key.size_unit,
    }


def delays(marks: Iterable[Mark]) -> Figures | None:
    if not (values := [each.delay for each in marks if each.delay is not None]):
        return None
    median, most = np.percentile(values, [50, 90]).tolist()
    return {"count": len(values), "median": median, "p90": most, "max": max(values)}


def estimate_errors(marks: Iterable[Mark]) -> dict[str, Figures]:
    errors = defaultdict(list)
    for each in marks:
        for name, error in each.errors.items():  # each fault's size has a unit of its own
            errors[f"size of {each.key.label}" if name == "size" else name].append((error, each.key.truth[name]))
    return {name: _spread(*np.array(pairs).T) for name, pairs in sorted(errors.items())}


def _spread(errors: Any, true: Any) -> Figures:
    relative = np.abs(errors[true != 0] / true[true != 0])
    return {
        "count": errors.size,
        "bias": float(errors.mean()),
        "mean_absolute": float(np.abs(errors).mean()),
        "rms": float(np.sqrt(np.square(errors).mean())),
        "median_relative": float(np.median(relative)) if relative.size else None,
    }


def smallest_found(marks: Iterable[Mark]) -> float | None:
    """Down from the largest size for as long as every run of neighbours is reliable.

    A rate over all larger cases would let the easy ones carry the figure far below where detection ends.
    """
    sized = [each for each in marks if each.positive and "size" in each.key.truth]
    sized.sort(key=_departure, reverse=True)
    steps = [end for end in range(1, len(sized)) if _departure(sized[end]) < _departure(sized[end - 1])]
    smallest = None
    for start, end in zip([0, *steps], [*steps, len(sized)], strict=True):
        if end < NEIGHBOURS:
            continue
        run = sized[min(start, end - NEIGHBOURS) : end]  # cases of one size stand or fall together
        if not _reliable(run):
            break
        if _reliable(sized[start:end]):
            smallest = sized[start].key.truth["size"]
    return smallest


def _reliable(marks: Sequence[Mark]) -> bool:
    return NEIGHBOURS * sum(each.detected for each in marks) >= RELIABLE * len(marks)


def _departure(each: Mark) -> float:
    """Half the gain is as far from sound as twice the gain."""
    size, sound = each.key.truth["size"], each.key.sound_size
    if not sound:
        return abs(size)
    return abs(math.log(size / sound)) if size > 0 else math.inf


def _count(marks: Iterable[Mark], outcome: str) -> int:
    return sum(each.outcome == outcome for each in marks)
