"""What a trainee is told afterwards, and the score."""

from typing import Any, NamedTuple

from valvetwin.scenarios.training.attempt import Attempt
from valvetwin.scenarios.training.exercise import SAMPLE

PROMPT, LATE = 20.0, 120.0
"""Seconds to notice that earn all of the points for it, and none."""

NOTICING, CONTROL, VALVE, CAUSE = 20, 40, 10, 30


class Part(NamedTuple):
    name: str
    points: int
    most: int
    formula: str
    working: str


def _share(value: float) -> float:
    return min(max(value, 0.0), 1.0)


def time_to_notice(attempt: Attempt) -> float | None:
    """Zero or less for a call that came before anything was wrong."""
    return None if attempt.noticed is None else attempt.noticed - attempt.draw.onset


def _noticing(attempt: Attempt) -> Part:
    formula = f"{NOTICING} within {PROMPT:g} s of the fault, falling evenly to 0 at {LATE:g} s; 0 before the fault"
    delay = time_to_notice(attempt)
    if delay is None or delay <= 0:
        working = "Nothing was reported" if delay is None else "Reported before anything was wrong"
        return Part("Noticing", 0, NOTICING, formula, working)
    points = round(NOTICING * _share((LATE - delay) / (LATE - PROMPT)))
    return Part("Noticing", points, NOTICING, formula, f"Reported {delay:g} s after the fault")


def _control(attempt: Attempt, idle: Attempt) -> Part:
    formula = f"{CONTROL} \N{MULTIPLICATION SIGN} (1 \N{MINUS SIGN} time outside limits ÷ the same if nobody acts)"
    working = f"{attempt.outside:g} s outside limits, against {idle.outside:g} s"
    return Part("Control", round(CONTROL * _share(1 - attempt.outside / idle.outside)), CONTROL, formula, working)


def _diagnosis(attempt: Attempt) -> Part:
    formula = f"{VALVE} for the valve, and {CAUSE} more for its cause; 0 before the fault"
    given, case = attempt.diagnosis, attempt.case
    if given is None:
        points, working = 0, "None was given"
    elif given.time <= attempt.draw.onset:
        points, working = 0, "Given before anything was wrong"
    elif given.valve != case.valve:
        points, working = 0, "Wrong valve"
    elif given.cause != case.cause:
        points, working = VALVE, "Right valve, wrong cause"
    else:
        points, working = VALVE + CAUSE, "Right valve and cause"
    return Part("Diagnosis", points, VALVE + CAUSE, formula, working)


def debrief(attempt: Attempt, idle: Attempt) -> dict[str, Any]:
    """`idle` is the same exercise with nobody acting. While the attempt runs, this is how it stands so far."""
    keys, case, given = attempt.exercise.keys, attempt.case, attempt.diagnosis
    parts = [_noticing(attempt), _control(attempt, idle), _diagnosis(attempt)]
    count = len(attempt.shown)
    series = {"true": attempt.true, "shown": attempt.shown, "idle": idle.true}
    return {
        "score": sum(part.points for part in parts),
        "parts": [part._asdict() for part in parts],
        "onset_s": attempt.draw.onset,
        "time_to_notice_s": time_to_notice(attempt),
        "time_outside_s": attempt.outside,
        "time_outside_idle_s": idle.outside,
        "answer": {"valve": case.valve, "cause": keys.causes[case.cause]},
        "diagnosis": given and {"valve": given.valve, "cause": keys.causes[given.cause]},
        "explanation": case.explanation,
        "lesson": keys.lesson,
        "timeline": [entry._asdict() for entry in attempt.timeline()],
        "times_s": [row * SAMPLE for row in range(count)],
        "trends": [
            limit.as_json() | {name: [round(row[column], 4) for row in rows[:count]] for name, rows in series.items()}
            for column, limit in enumerate(attempt.exercise.limits)
        ],
    }
