"""The four tables, and the ways in which people write an address in them."""

import re
from enum import Enum

from valvetwin.errors import InputError, suggest

ADDRESSES = 65536
ZERO_BASED, ONE_BASED, MODICON = STYLES = "0-based", "1-based", "40001"


class Table(Enum):
    """The value is the first digit of a 40001-style address."""

    COIL = 0
    DISCRETE = 1
    INPUT = 3
    HOLDING = 4

    def __str__(self) -> str:
        return self.name.lower()

    @property
    def has_bits(self) -> bool:
        return self in (Table.COIL, Table.DISCRETE)

    @property
    def writable(self) -> bool:
        return self in (Table.COIL, Table.HOLDING)

    def reference(self, address: int) -> str:
        """The 40001-style address, which takes six digits where five do not reach."""
        return f"{self.value}{address + 1:0{4 if address < 9999 else 5}}"

    def describe(self, address: int) -> str:
        return f"{self} {address} ({self.reference(address)})"


_TABLES = {str(table): table for table in Table} | {f"{table.value}x": table for table in Table}
_TABLES |= {"discreteinput": Table.DISCRETE, "inputregister": Table.INPUT, "holdingregister": Table.HOLDING}
_STYLES = {style: style for style in STYLES} | {"zero-based": ZERO_BASED, "one-based": ONE_BASED}
_STYLES |= {"40001-style": MODICON, "modicon": MODICON}


def parse_table(text: str) -> Table:
    if (table := _TABLES.get(re.sub(r"[ _-]|s$", "", text.casefold()))) is None:
        raise InputError(f"{text!r} is not a table; {suggest(text, map(str, Table))}")
    return table


def parse_style(text: str) -> str:
    if (style := _STYLES.get("-".join(text.casefold().split()))) is None:
        raise InputError(f"{text!r} is not a style of address; choose from {', '.join(STYLES)}")
    return style


def locate(text: str, style: str, table: Table | None) -> tuple[Table, int]:
    """The table and the address on the wire."""
    if style == MODICON:
        table, address = _referenced(text, table)
    elif not re.fullmatch(r"[0-9]{1,9}|0[xX][0-9a-fA-F]{1,4}", text):
        raise InputError(f"{text!r} is not an address; write a whole number, like 100 or 0x64")
    elif table is None:
        raise InputError(f"a {style} address needs a table: {', '.join(map(str, Table))}")
    else:
        address = int(text, 16 if "x" in text.lower() else 10) - (style == ONE_BASED)
    if not 0 <= address < ADDRESSES:
        first = table.reference(0) if style == MODICON else int(style == ONE_BASED)
        raise InputError(f"{text} is outside the {table} table, which has {ADDRESSES} addresses from {first}")
    return table, address


def _referenced(text: str, table: Table | None) -> tuple[Table, int]:
    # A spreadsheet strips the zeros from coil 00001, but a short number alone may as well be a 0-based address.
    digits = text.zfill(5) if table is Table.COIL else text
    if not re.fullmatch(r"[0134][0-9]{4,5}", digits):
        raise InputError(f"{text!r} is not a 40001-style address, like 00001, 10001, 30001, 40001 or 400001")
    named = Table(int(digits[0]))
    if table not in (None, named):
        raise InputError(f"{text} is in the {named} table, but the row's table is {table}")
    return named, int(digits[1:]) - 1
