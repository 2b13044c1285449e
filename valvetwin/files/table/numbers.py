"""Numbers with either decimal mark and any thousands separator."""

import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from valvetwin.errors import InputError

Floats = NDArray[np.float64]

_OTHER = {".": ",", ",": "."}
_SPACES = " '’\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}"
_EXPONENT = r"(?:[eE][-+]?\d+)?"
_GROUPED_OR_NOT = r"[-+−]?[1-9]\d{0,2}[.,]\d{3}"
_WHOLE = {mark: rf"(?:[1-9]\d{{0,2}}(?:[{other}{_SPACES}]\d{{3}})+|\d*)" for mark, other in _OTHER.items()}
_NUMBER = {m: re.compile(rf"[-+−]?(?=[{m}]?\d){_WHOLE[m]}(?:[{m}]\d*)?{_EXPONENT}") for m in _OTHER}
_PROOF = {m: re.compile(rf"(?m)^(?!{_GROUPED_OR_NOT} *$)[-+−]?{_WHOLE[m]}[{m}]\d+{_EXPONENT} *$") for m in _OTHER}
_PLAIN = {mark: str.maketrans(mark + "−", ".-", other + _SPACES) for mark, other in _OTHER.items()}


class Stored(str):
    """A number that a workbook kept as a number, so its point is a decimal point whatever the text cells use."""


class AmbiguousNumber(InputError):
    """A number that depends on a decimal mark which the file does not settle."""


def proven_marks(cells: Sequence[str]) -> set[str]:
    """The decimal marks that these cells prove: 0,5 and 1.234,5 prove the comma, and 1,234 proves nothing."""
    text = "\n".join(cell for cell in cells if type(cell) is str)
    return {mark for mark, proof in _PROOF.items() if mark in text and proof.search(text)}


def parse_number(text: str, mark: str | None, usual: str | None = None) -> float:
    """NaN for what is no number. Without a `mark`, 1.234 is ambiguous unless its mark is the `usual` one."""
    if isinstance(text, Stored):
        mark = "."
    text = text.strip()
    for each in [mark] if mark else [".", ","]:
        if _NUMBER[each].fullmatch(text):
            if not mark and re.fullmatch(_GROUPED_OR_NOT, text) and text[-4] != usual:
                whole, rest = text[:-4], text[-3:]
                raise AmbiguousNumber(f"{text!r} may be {whole}{rest} or have three decimals")
            value = float(text.translate(_PLAIN[each]))
            return value if math.isfinite(value) else math.nan
    if mark and _NUMBER[_OTHER[mark]].fullmatch(text):
        raise AmbiguousNumber(f"{text[:40]!r} does not have the file's decimal {'point' if mark == '.' else 'comma'}")
    return math.nan


def parse_plain(cells: Sequence[str], mark: str | None) -> Floats | None:
    """The quick way, for a column of nothing but finite numbers without thousands separators."""
    text = "\0".join(cells)
    if any(sign in text for sign in "_" + (_OTHER[mark] if mark else ".,")):
        return None
    try:
        values = np.array(text.replace(",", ".").split("\0") if mark == "," else cells, dtype=np.float64)
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None
