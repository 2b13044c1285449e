"""A result against an earlier one of the same data."""

from collections import defaultdict
from pathlib import Path
from statistics import fmean
from typing import Any

from pydantic import BaseModel, Field, ValidationError, field_validator

from valvetwin.errors import InputError
from valvetwin.files.text import decode, read_bytes
from valvetwin.scenarios.scoring.marking import RANK
from valvetwin.scenarios.scoring.result import VERSION, Result
from valvetwin.scenarios.scoring.source import Source

GROWTH = 1.1
"""By how much a mean error or delay may grow."""

_ROUNDING = 1e-9
_LARGEST_FILE = 2**30


class _Case(BaseModel, allow_inf_nan=False):
    id: str
    answer: str
    outcome: str
    errors: dict[str, float] = Field(default_factory=dict)
    delay_s: float | None = None

    @field_validator("outcome")
    @classmethod
    def _known(cls, outcome: str) -> str:
        if outcome not in RANK:
            raise ValueError("is not an outcome")
        return outcome


class _Data(BaseModel):
    name: str
    fingerprint: str


class _Versioned(BaseModel):
    valvetwin_score: int


class Earlier(_Versioned):
    """What a comparison needs of a stored result."""

    algorithm: str
    data: _Data
    cases: list[_Case]


def read_earlier(path: Path, source: Source) -> Earlier:
    text = decode(read_bytes(path, _LARGEST_FILE), str(path))
    try:
        if (found := _Versioned.model_validate_json(text).valvetwin_score) != VERSION:
            raise InputError(f"{path}: the result has format {found}; this valvetwin reads format {VERSION}")
        earlier = Earlier.model_validate_json(text)
    except ValidationError:
        raise InputError(f"{path}: is not a result of `valvetwin score`, or is damaged") from None
    same_cases = {case.id for case in earlier.cases} == {key.id for key in source.keys}
    if earlier.data.fingerprint != source.fingerprint or not same_cases:
        raise InputError(
            f"{path}: is a result of other data ({earlier.data.name!r:.60}, {len(earlier.cases)} cases): "
            "the recordings or labels differ; score the earlier algorithm on this data first"
        )
    return earlier


def compare(result: Result, earlier: Earlier) -> dict[str, Any]:
    before = {case.id: case for case in earlier.cases}
    pairs = [(before[case["id"]], case) for case in result["cases"]]
    changed = [_change(old, new) for old, new in pairs if (old.answer, old.outcome) != (new["answer"], new["outcome"])]
    changed.sort(key=lambda change: ("worse", "better", "neither").index(change["change"]))
    grown = _grown(pairs)
    return {
        "algorithm": earlier.algorithm,
        "regression": bool(grown) or any(change["change"] == "worse" for change in changed),
        "changed": changed,
        "grown": grown,
    }


def _change(old: _Case, new: dict[str, Any]) -> dict[str, Any]:
    step = RANK[new["outcome"]] - RANK[old.outcome]
    return {
        "id": new["id"],
        "label": new["label"],
        "before": {"answer": old.answer, "outcome": old.outcome},
        "now": {"answer": new["answer"], "outcome": new["outcome"]},
        "change": "worse" if step < 0 else "better" if step else "neither",
    }


def _grown(pairs: list[tuple[_Case, dict[str, Any]]]) -> list[dict[str, Any]]:
    """Over the cases that have the figure both times, so that finding a harder case is not held against it."""
    sizes: dict[str, list[tuple[float, float | None]]] = defaultdict(list)
    for old, new in pairs:
        for name, error in old.errors.items():
            figure = f"error of size of {new['label']}" if name == "size" else f"error of {name}"
            sizes[figure].append((error, new.get("errors", {}).get(name)))
        if old.delay_s is not None:
            sizes["delay_s"].append((old.delay_s, new.get("delay_s")))
    grown = []
    for figure, values in sorted(sizes.items()):
        both = [(abs(old), abs(new)) for old, new in values if new is not None]
        then, now = map(fmean, zip(*both, strict=True)) if both else (fmean(abs(old) for old, _ in values), None)
        if now is None or now > GROWTH * then + _ROUNDING:
            grown.append({"figure": figure, "before": then, "now": now})
    return grown
