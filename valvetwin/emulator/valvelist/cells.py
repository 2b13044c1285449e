"""From a cell, as an instrument index words it, to what a plant file would say."""

import re
from collections.abc import Iterable
from typing import Any

from valvetwin.emulator.valvelist.keys import Target
from valvetwin.errors import InputError
from valvetwin.files.document import parse_document
from valvetwin.files.table.fields import key
from valvetwin.files.table.numbers import AmbiguousNumber, Stored, parse_number, proven_marks

_BLANK = re.compile(r"(?i)[-–—]*|n/a|n\.a\.?|na|tbd|tba|tbc")
_FORMULA_ERROR = re.compile(r"#(?:N/A|[A-Z/0]+[!?]|##+)")
_PUNCTUATED = re.compile(
    r"(?<![\w^/.,])(?:\d{1,3}(?:[\s'’]\d{3})+(?![\d/])(?:[.,]\d+)?|\d+(?:[.,]\d+)+)(?:[eE][-+]?\d+)?"
)
_ENDS_IN_NUMBER = re.compile(r"(?<![\w^/.])(?:[\d./]+(?:[eE][-+]?\d+)?|\d*[¼½¾⅛⅜⅝⅞])$")

_WORDS = {
    "air-to-open": "ato fc failclose failclosed failtoclose springtoclose atofc fcato",
    "air-to-close": "atc fo failopen failtoopen springtoopen atcfo foatc",
    "equal-percentage": "eq eqp eqpct eqperc equal equalpercent equalpct eqpercent eqpercentage ep",
    "linear": "lin",
    "quick-opening": "qo quick quickopen",
    "to-open": "fto open flowtoopen",
    "to-close": "ftc close flowtoclose",
    "spring-diaphragm": "diaphragm springanddiaphragm pneumaticdiaphragm sd",
    "piston": "springreturn springreturnpiston pistonspringreturn singleacting singleactingpiston sr",
    "double-acting": "da doubleactingpiston pistondoubleacting doubleactingcylinder",
    "electric": "mov motor motoroperated motorised motorized electricmotor electrical",
    "stepper": "steppermotor",
    "electro-hydraulic": "eh eha ehov",
    "hydraulic": "hov hydrauliccylinder",
    "single-seat": "globe singleseatglobe globesingleseat singleseated",
    "double-seat": "doubleseatglobe globedoubleseat doubleseated doubleport",
    "cage": "cageguided cageglobe cageguidedglobe globecage globecageguided",
    "three-way-mixing": "3waymixing mixing",
    "three-way-diverting": "3waydiverting diverting",
    "diaphragm": "weir saunders",
    "v-ball": "segmentedball segmentball vnotch vnotchball vport vportball",
    "butterfly": "bfly bfv hpbv highperformancebutterfly",
    "eccentric-plug": "rotaryplug eccentricrotaryplug rotaryglobe",
    "analog": "analogue electropneumatic",
    "ptfe": "teflon tfe ptfevring ptfevrings singleptfe",
    "double-ptfe": "ptfedouble doubleteflon",
    "graphite": "grafoil graphoil flexiblegraphite",
    "digital": "yes y smart",
    "none": "no n",
    "4-20-ma": "420 420mahart",
    "gas": "vapour vapor",
    "ii": "2",
    "iii": "3",
    "iv": "4",
    "v": "5",
    "vi": "6",
}
"""The trade's words for each choice. They count only in a column that has that choice."""

_ACCESSORIES = {
    "booster": "volumebooster",
    "trip_solenoid": "solenoid sov sv",
    "lock_up": "airlock lockuprelay",
    "volume_tank": "tank reservoir airreservoir airtank",
    "handwheel": "hw",
    "bellows": "bellowsseal",
}

FAIL_LAST = "fail-last"
"""No action of the plant file's: the reader checks it against the rest of the row."""

_LAST = (
    "fl",
    "faillast",
    "faillastposition",
    "fip",
    "failinplace",
    "faillocked",
    "failfreeze",
    "failasis",
    "failfixed",
)

_FLAGS = dict.fromkeys(("yes", "y", "x", "true", "1", "balanced"), True)
_FLAGS |= dict.fromkeys(("no", "n", "false", "0", "unbalanced"), False)


def is_blank(cell: str) -> bool:
    return bool(_BLANK.fullmatch(cell))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The one that the numbers in these cells prove, if they prove just one."""
    typed = (cell for cell in cells if not isinstance(cell, Stored) and cell[:1] not in "[{")
    marks = proven_marks([number for cell in typed for number in _PUNCTUATED.findall(cell[:200])])
    return marks.pop() if len(marks) == 1 else None


def read_cell(cell: str, target: Target, heading: str, unit: str, mark: str | None) -> Any:
    """`unit` is the column's. `mark` settles a number such as 1,500."""
    if _FORMULA_ERROR.fullmatch(cell):
        raise InputError(f"holds the spreadsheet error {cell}")
    if target.path == ("faults",):
        return _nested(cell if cell.startswith("{") else "{" + cell.replace(";", ",") + "}")
    if target.path == ("accessories",) and cell[0] not in "[{":
        return [_accessory(name) for name in re.split(r"[,;+&\n]|\band\b", cell) if key(name) not in ("", "none", "no")]
    if target.path[0] == "accessories" and target.expand and key(cell) in _FLAGS:
        return _FLAGS[key(cell)]
    if target.holds == "text":
        return " ".join(cell.split())
    if target.holds == "flag":
        if key(cell) not in _FLAGS or cell.startswith("-"):
            raise InputError(f"must be yes or no, not {cell[:40]!r}")
        return _FLAGS[key(cell)]
    if target.holds == "choice":
        return _choice(cell, target, heading)
    if re.match(r"\d{4}-\d\d-\d\d", cell):
        raise InputError("is a date, as a spreadsheet makes of 3-15 or 3/4; format the column as text and retype it")
    if cell[0] in "[{":
        return _nested(cell)
    text = cell if isinstance(cell, Stored) else _PUNCTUATED.sub(lambda found: _plain(found[0], mark), cell)
    if target.holds == "number":
        return text.removesuffix(":1")  # as in a rangeability of 50:1
    return f"{text} {unit}" if unit and _ENDS_IN_NUMBER.search(text[-200:]) else str(text)


def _accessory(name: str) -> str:
    word = key(name).removesuffix("valve")
    return next((each for each, words in _ACCESSORIES.items() if word in (key(each), *words.split())), name.strip())


def _nested(text: str) -> Any:
    try:
        return parse_document(text, "").data
    except InputError as error:
        raise InputError(str(error).partition(": ")[2]) from None


def _plain(number: str, mark: str | None) -> str:
    try:
        value = parse_number(number, None)
    except AmbiguousNumber as error:
        if not mark:
            raise InputError(f"{error}; drop the thousands separator, or write {number}0") from None
        value = parse_number(number, mark)
    return number if value != value else f"{value:.15g}"


def _choice(cell: str, target: Target, heading: str) -> str:
    word = key(cell)
    if target.path[-1] == "leakage_class":
        word = re.sub(r"^(?:ansi|fci(?:702)?|iec)*(?:class|cl)?", "", word)
    elif target.path == ("body", "type"):
        word = word.removesuffix("valve")
    elif target.path == ("actuator", "action") and (word in _LAST or f"fail{word}" in _LAST):
        return FAIL_LAST
    elif target.path == ("actuator", "action") and word in ("open", "close", "closed"):
        # The same word means opposite valves under Fail Action and under Air To.
        word = ("fail" if "fail" in key(heading) else "airto" if key(heading) == "airto" else "") + word
    for choice in target.choices:
        if word == key(choice) or word in _WORDS.get(choice, "").split():
            return choice
    return "equal-percentage" if cell == "=%" else cell


def fluid_name(cell: str) -> str:
    """Cooling Water is water, and LP Steam is steam. Steam Condensate is water, so the last word decides."""
    last = cell.casefold().split()[-1]
    return {"condensate": "water", "bfw": "water", "feedwater": "water", "n2": "nitrogen"}.get(last) or (
        last if last in ("water", "steam", "air", "nitrogen") and "liquid" not in cell.casefold() else cell
    )
