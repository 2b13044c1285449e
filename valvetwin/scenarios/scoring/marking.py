"""An answer against its label."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from valvetwin.scenarios.scoring.answer import FAILED, HEALTHY, STICTION, UNDECIDED, Answer

RIGHT, MISNAMED, MISSED, FALSE_ALARM, EARLY = "right", "misnamed", "missed", "false alarm", "early"
RANK = {FAILED: 0, MISSED: 1, FALSE_ALARM: 1, EARLY: 1, UNDECIDED: 2, MISNAMED: 3, RIGHT: 4}
"""A case whose outcome falls in rank has regressed."""
DETECTED = (RIGHT, MISNAMED)


@dataclass(frozen=True)
class Key:
    """What is known of a case, and kept from the algorithm."""

    id: str
    label: str
    faulty: bool
    """False for a look-alike too: its valve is sound."""
    truth: Mapping[str, float] = field(default_factory=dict)
    loop: str | None = None
    size_unit: str = ""
    sound_size: float = 0.0
    """The size that is no fault at all, which is 1 for a factor."""


@dataclass(frozen=True)
class Mark:
    key: Key
    answer: Answer
    positive: bool
    outcome: str

    @property
    def detected(self) -> bool:
        return self.positive and self.outcome in DETECTED

    @property
    def delay(self) -> float | None:
        return _delay(self.key, self.answer) if self.detected else None

    @property
    def errors(self) -> dict[str, float]:
        """A size is that of the fault named, so it is judged only where the name is right."""
        sized = self.positive and self.outcome == RIGHT
        return {
            name: estimate - self.key.truth[name]
            for name, estimate in self.answer.estimates.items()
            if name in self.key.truth and (name != "size" or sized)
        }


def mark(key: Key, answer: Answer, only_stiction: bool) -> Mark:
    """A stiction detector is asked one thing, so to it a valve with any other fault is one that does not stick."""
    positive = key.label == STICTION if only_stiction else key.faulty
    if answer.said in (FAILED, UNDECIDED):
        outcome = answer.said
    elif not positive:
        outcome = RIGHT if answer.said in (HEALTHY, key.label) else FALSE_ALARM
    elif answer.said == HEALTHY:
        outcome = MISSED
    elif (_delay(key, answer) or 0) < 0:
        outcome = EARLY
    else:
        outcome = RIGHT if answer.said == key.label else MISNAMED
    return Mark(key, answer, positive, outcome)


def _delay(key: Key, answer: Answer) -> float | None:
    onset = key.truth.get("onset_s")
    return None if onset is None or answer.detected_s is None else answer.detected_s - onset


def loops(marks: Sequence[Mark]) -> list[list[Mark]]:
    """The records of each loop. A loop that was mended counts once for each of its labels."""
    groups = defaultdict(list)
    for each in marks:
        groups[each.key.loop, None if each.key.loop else each.key.id, each.key.label].append(each)
    return list(groups.values())


def vote(records: Sequence[Mark], only_stiction: bool) -> Mark:
    """What more than half of a loop's records say. "Cannot tell" abstains; a failure does not."""
    votes = Counter(each.answer.said for each in records if each.outcome not in (UNDECIDED, EARLY))
    cast = sum(each.outcome != UNDECIDED for each in records)
    said = next((said for said, count in votes.items() if 2 * count > cast), UNDECIDED)
    first = records[0].key
    return mark(Key(first.loop or first.id, first.label, first.faulty), Answer(said), only_stiction)
