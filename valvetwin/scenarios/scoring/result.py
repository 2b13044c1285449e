"""The result of a run, which is also the stored format."""

from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from valvetwin.scenarios.scoring import metrics
from valvetwin.scenarios.scoring.answer import FAILED, Answer
from valvetwin.scenarios.scoring.marking import Mark, loops, mark, vote
from valvetwin.scenarios.scoring.source import Source

Result = dict[str, Any]

VERSION_KEY, VERSION = "valvetwin_score", 1


def build(source: Source, algorithm: str, answers: Sequence[Answer]) -> Result:
    given = [answer for answer in answers if answer.said != FAILED]
    only_stiction = source.only_stiction or (bool(given) and all(answer.only_stiction for answer in given))
    marks = [mark(key, answer, only_stiction) for key, answer in zip(source.keys, answers, strict=True)]
    return {
        VERSION_KEY: VERSION,
        "valvetwin": version("valvetwin"),
        "algorithm": algorithm,
        "data": {"name": source.name, "fingerprint": source.fingerprint},
        "question": "stiction" if only_stiction else "fault",
        "per_record": metrics.figures(marks),
        "per_loop": _per_loop(marks, only_stiction),
        "labels": {label: metrics.label_figures(group) for label, group in metrics.by_label(marks).items()},
        "estimates": metrics.estimate_errors(marks),
        "delay_s": metrics.delays(marks),
        "cases": [_case(each) for each in marks],
    }


def _per_loop(marks: Sequence[Mark], only_stiction: bool) -> metrics.Figures | None:
    groups = loops(marks)
    if len(groups) == len(marks):
        return None
    votes = [vote(records, only_stiction) for records in groups]
    return metrics.figures(votes) | {
        "weighted_balanced_accuracy": metrics.weighted_accuracy(groups),
        "loops": [_case(each) | {"records": len(records)} for each, records in zip(votes, groups, strict=True)],
    }


def _case(each: Mark) -> dict[str, Any]:
    always = {"id": each.key.id, "label": each.key.label, "answer": each.answer.said, "outcome": each.outcome}
    optional = {
        "loop": each.key.loop,
        "size": each.key.truth.get("size"),
        "errors": each.errors or None,
        "delay_s": each.delay,
        "failure": each.answer.failure,
    }
    return always | {name: value for name, value in optional.items() if value is not None}
