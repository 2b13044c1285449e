"""What a user says about a file that cannot speak for itself."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from valvetwin.errors import InputError, suggest


@dataclass(frozen=True)
class Hints:
    """The flags --column, --unit, --decimal, --date-order, --encoding and --sheet.

    Messages name these flags only to a caller that passes Hints; others are told how to mend the file.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    """By field name, a heading or a column number from 1."""
    units: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f"--decimal is point or comma, not {self.decimal!r}")
        if self.date_order not in (None, "dmy", "mdy", "ymd"):
            raise InputError(f"--date-order is dmy, mdy or ymd, not {self.date_order!r}")

    def check_names(self, known: Iterable[str]) -> None:
        names = list(known)
        for flag, given in (("--column", self.columns), ("--unit", self.units)):
            for name in given:
                if name not in names:
                    raise InputError(f"{flag} {name}: no such column is read; {suggest(name, names)}")

    @staticmethod
    def pairs(flag: str, options: Iterable[str] | None) -> dict[str, str]:
        """The values of a repeatable NAME=VALUE flag."""
        pairs: dict[str, str] = {}
        for option in options or ():
            name, _, value = (part.strip() for part in option.partition("="))
            if not value or name.lower() in pairs:
                raise InputError(f"{flag} {option}: write NAME=VALUE, and give each name once")
            pairs[name.lower()] = value
        return pairs


def remedy(hints: Hints | None, flag: str, edit: str) -> str:
    """The end of a message: the flag that settles the matter, where the command has flags."""
    return f"give {flag}, or {edit}" if hints else edit
