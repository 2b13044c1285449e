"""What an algorithm may say about one recording."""

import json
import math
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

HEALTHY, STICTION = "healthy", "stiction"
UNNAMED, UNDECIDED, FAILED = "unnamed fault", "cannot tell", "failed"

LIMIT = 2**20
"""Bytes in an answer, and in each of a command's two streams."""

_NO_FAULT = ("none", HEALTHY)
_LONGEST_NAME = 80
_VERDICTS = {"fault", "findings", STICTION}
_OBJECT = re.compile(r'\s*\{\s*(?:["}]|$)')


class Lost(Exception):
    """The algorithm gave no usable answer to a case. The message is the cause."""


@dataclass(frozen=True)
class Answer:
    said: str
    """A fault's name, or one of the constants above."""
    only_stiction: bool = False
    """It says nothing about any other fault."""
    estimates: dict[str, float] = field(default_factory=dict)
    detected_s: float | None = None
    failure: str | None = None

    @staticmethod
    def lost(cause: str) -> "Answer":
        printable = "".join(letter if letter.isprintable() else " " for letter in cause[:400])
        return Answer(FAILED, failure=" ".join(printable.split()))


def object_in(output: str) -> dict[str, Any]:
    """The last JSON object that starts a line and gives a verdict. Programs print banners and logs around it."""
    found: list[dict[str, Any]] = []
    decoder, offset, end = json.JSONDecoder(), 0, 0
    output = output.lstrip("\ufeff")
    for line in output.splitlines(keepends=True):
        if offset >= end and _OBJECT.match(line):
            try:
                printed, end = decoder.raw_decode(output, offset + line.index("{"))
            except (ValueError, RecursionError):  # it may be the answer cut short, so no other stands in for it
                raise Lost(f"bad JSON: {output[offset:].strip()[:60]!r}") from None
            found.append(printed)
        offset += len(line)
    if not found:
        raise Lost(f"bad JSON: no object in {output.strip()[:60]!r}" if output.strip() else "it printed nothing")
    return next((each for each in reversed(found) if each.keys() & _VERDICTS), found[-1])


def read_answer(given: object) -> Answer:
    if not isinstance(given, dict):
        raise Lost(f"bad answer: {given!r:.40} is not an object such as {{'fault': 'stiction'}}")
    detected = _number(given.get("detected_s"))
    if detected is None and not _blank(given.get("detected_s")):
        raise Lost("bad answer: 'detected_s' must be a number")
    only_stiction = "fault" not in given and "findings" not in given
    return Answer(_verdict(given), only_stiction, _estimates(given), detected)


def fault_name(text: str) -> str:
    name = "-".join(unicodedata.normalize("NFKC", text).casefold().replace("_", " ").rstrip(". ").split())
    return HEALTHY if name in _NO_FAULT else name


def _verdict(given: dict[str, Any]) -> str:
    if "fault" in given:
        return _fault(given["fault"])
    if "findings" in given:
        findings = given["findings"]
        findings = [findings] if isinstance(findings, dict) else findings  # MATLAB's array of one struct
        if findings == []:
            return HEALTHY
        if isinstance(findings, list) and isinstance(findings[0], dict) and findings[0].get("fault"):
            return _fault(findings[0]["fault"])
        raise Lost("bad answer: 'findings' must be a list of objects, each with a 'fault'")
    if STICTION not in given:
        raise Lost("bad answer: it has none of the keys 'fault', 'findings' and 'stiction'")
    if _blank(sticks := given[STICTION]):
        return UNDECIDED
    if sticks in (True, False):
        return STICTION if sticks else HEALTHY
    raise Lost(f"bad answer: 'stiction' must be true, false or null, not {sticks!r:.40}")


def _fault(value: object) -> str:
    if value is None or isinstance(value, bool):
        return UNNAMED if value else HEALTHY
    if not (isinstance(value, str) and 0 < len(value.strip()) <= _LONGEST_NAME and value.isprintable()):
        raise Lost(f"bad answer: a fault is a short name, true, false or null, not {value!r:.40}")
    name = fault_name(value)
    return UNDECIDED if name in ("unknown", "cannot-tell") else UNNAMED if name == FAILED else name


def _estimates(given: dict[str, Any]) -> dict[str, float]:
    """Numbers at the top level count too, so that the results of our own commands are answers as they stand."""
    listed = given.get("estimates") or {}
    if not isinstance(listed, dict) or any(_number(value) is None and not _blank(value) for value in listed.values()):
        raise Lost("bad answer: 'estimates' must be an object of finite numbers")
    return {key: number for key, value in (given | listed).items() if (number := _number(value)) is not None}


def _number(value: object) -> float | None:
    with suppress(OverflowError):
        if isinstance(value, int | float) and not isinstance(value, bool) and abs(float(value)) < 1e100:
            return float(value)
    return None


def _blank(value: object) -> bool:
    return value is None or value == [] or (isinstance(value, float) and math.isnan(value))
