"""The errors that a user can cause. Anything else that escapes is a bug of ours."""

from collections.abc import Iterable
from difflib import get_close_matches
from enum import Enum


class InputError(ValueError):
    """Bad input. The message names the place and the cause, and nothing has been changed."""


class UnknownName(InputError, KeyError):
    """A tag, point or fault that does not exist."""

    def __init__(self, kind: str, name: object, known: Iterable[str]) -> None:
        super().__init__(kind, name, tuple(known))

    def __str__(self) -> str:
        kind, name, known = self.args
        return f"there is no {kind} {name!r}; {suggest(str(name), known)}"


class Refusal(Enum):
    """Why a write was refused, for each protocol to say in its own codes."""

    READ_ONLY = "read-only"
    NOT_A_NUMBER = "not a number"
    TOO_LOW = "too low"
    TOO_HIGH = "too high"
    BAD_CHOICE = "not a valid choice"
    WRONG_MODE = "wrong mode"
    BUSY = "busy"


class WriteRefused(InputError):
    """A write to a point that was not applied."""

    def __init__(self, message: str, reason: Refusal) -> None:
        super().__init__(message, reason)
        self.reason = reason

    def __str__(self) -> str:
        return str(self.args[0])


def suggest(name: str, known: Iterable[str], most: int = 20) -> str:
    """The end of a message about a wrong name: the nearest right one, or else the choices."""
    by_folded = {choice.casefold(): choice for choice in known}
    if near := get_close_matches(name[:100].casefold(), by_folded, n=1, cutoff=0.75):
        return f"did you mean {by_folded[near[0]]!r}?"
    choices = list(by_folded.values())
    return "choose from " + ", ".join(choices[:most]) + (", ..." if len(choices) > most else "")
