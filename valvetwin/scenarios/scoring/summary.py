"""A result as tables, for the terminal and the page alike."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from valvetwin.files.columns import aligned
from valvetwin.scenarios.scoring.metrics import NEIGHBOURS, RELIABLE, Figures
from valvetwin.scenarios.scoring.rates import Rate
from valvetwin.scenarios.scoring.result import Result

_NOTHING = "-"
_WIDEST_GRID = 6
_LISTED = 25
_EXAMPLES = 3
_TRADE_UNITS = {"m": ("mm", 1e3), "Pa": ("kPa", 1e-3)}


@dataclass(frozen=True)
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    of_cases: bool = False
    """It may be as long as the data."""


def describe(result: Result) -> str:
    parts = [subtitle(result), *map(_as_text, tables(result))]
    return "\n\n".join([*parts, *filter(None, [verdict(result)])])


def subtitle(result: Result) -> str:
    asked = "Does the valve stick?" if result["question"] == "stiction" else "Which fault has the valve?"
    return f"{result['algorithm']} on {result['data']['name']}, {len(result['cases'])} cases. {asked}"


def verdict(result: Result) -> str:
    if not (against := result.get("against")):
        return ""
    counts = Counter(change["change"] for change in against["changed"])
    grown = f"; figures worse: {len(against['grown'])}" if against["grown"] else ""
    word = "REGRESSION" if against["regression"] else "No regression"
    return f"{word}. Cases worse: {counts['worse']}, better: {counts['better']}, changed: {counts.total()}{grown}."


def tables(result: Result) -> list[Table]:
    every = [_rates(result), _labels(result), *_confusions(result), _estimates(result), *_lists(result)]
    return [table for table in every if table.rows]


def _rates(result: Result) -> Table:
    per_loop = result["per_loop"]
    columns = (
        {"Per loop": per_loop, "Per record": result["per_record"]} if per_loop else {"All cases": result["per_record"]}
    )
    rates = {"Balanced accuracy": "balanced_accuracy", "Detected": "detection_rate"}
    rates |= {"Detected and named": "isolation_rate"} if result["question"] == "fault" else {}
    rates |= {"False alarms": "false_alarm_rate", "Rightly cleared": "specificity"}
    counts = {"Cannot tell": "cannot_tell", "Failed": "failed"}
    counts |= {"Alarm before onset": "early"} if result["per_record"]["early"] else {}
    rows = [[name, *(_rate(each[key]) for each in columns.values())] for name, key in rates.items()]
    rows += [[name, *(f"{each[key]} of {each['cases']}" for each in columns.values())] for name, key in counts.items()]
    note = "In brackets, the 95 % confidence interval."
    if delay := result["delay_s"]:
        note += f" Detection delay: median {delay['median']:.4g} s, 90 % within {delay['p90']:.4g} s."
    if per_loop and (weighted := per_loop["weighted_balanced_accuracy"]) is not None:
        note += f" With no vote, and each loop weighing the same, balanced accuracy is {100 * weighted:.1f} %."
    return Table("Rates", ["", *columns], rows, note)


def _rate(rate: Rate | None) -> str:
    if not rate:
        return _NOTHING
    share = f"{100 * rate['value']:.1f} % ({100 * rate['low']:.1f} to {100 * rate['high']:.1f})"
    return f"{share}, {rate['count']} of {rate['of']}" if "of" in rate else share


def _labels(result: Result) -> Table:
    labels = result["labels"]
    columns = {
        "Label": list(labels),
        "Should": ["alarm" if each["positive"] else "clear" for each in labels.values()],
        "Alarms": [_rate(each["alarms"]) for each in labels.values()],
        "Right": [str(each["right"]) for each in labels.values()],
        "Median delay": [f"{each['delay_s']['median']:.4g} s" if each["delay_s"] else "" for each in labels.values()],
        "Smallest found": [_quantity(each["smallest_size"], each["size_unit"]) for each in labels.values()],
    }
    shown = {name: [cell or _NOTHING for cell in cells] for name, cells in columns.items() if any(cells)}
    note = (
        f"Smallest found: from this size up, at least {RELIABLE} of any {NEIGHBOURS} neighbouring cases are detected."
    )
    rows = list(zip(*shown.values(), strict=True))
    return Table("By label", list(shown), rows, note if "Smallest found" in shown else "")


def shown_as(unit: str) -> tuple[str, float]:
    """The unit in which people give such a size, and the factor from SI to it."""
    return _TRADE_UNITS.get(unit, (unit, 1.0))


def _quantity(value: float | None, unit: str = "") -> str:
    if value is None:
        return ""
    unit, factor = shown_as(unit)
    number = f"{float(f'{value * factor:.3g}'):g}"
    return f"x{number}" if unit == "factor" else f"{number} {unit}".strip()


def _confusions(result: Result) -> Iterator[Table]:
    if result["per_loop"]:
        yield _confusion("Confusion, per loop", result["per_loop"])
    yield _confusion("Confusion, per record" if result["per_loop"] else "Confusion", result["per_record"])


def _confusion(title: str, figures: Figures) -> Table:
    confusion = figures["confusion"]
    given = {said for row in confusion.values() for said in row}
    answers = [label for label in confusion if label in given] + sorted(given - confusion.keys())
    if len(answers) > _WIDEST_GRID:  # a grid of thirty faults is unreadable, and nearly empty
        listed = [[label, ", ".join(f"{said} {n}" for said, n in row.items())] for label, row in confusion.items()]
        return Table(title, ["Label", "Answers"], listed)
    rows = [[label, *(str(row.get(said, 0)) for said in answers)] for label, row in confusion.items()]
    return Table(title, ["Label \\ answer", *answers], rows)


def _estimates(result: Result) -> Table:
    rows = [
        [
            name,
            str(each["count"]),
            *(_quantity(each[key]) for key in ("bias", "mean_absolute", "rms")),
            _NOTHING if each["median_relative"] is None else f"{100 * each['median_relative']:.1f} %",
            _worst_label(result, name),
        ]
        for name, each in result["estimates"].items()
    ]
    headings = ["Estimate", "Cases", "Bias", "Mean absolute", "RMS", "Median relative", "Worst on"]
    note = "In SI. Worst on: the label with the largest mean absolute error."
    return Table("Error of estimates", headings, rows, note)


def _worst_label(result: Result, estimate: str) -> str:
    errors = defaultdict(list)
    for case in result["cases"]:
        if estimate in case.get("errors", {}):
            errors[case["label"]].append(abs(case["errors"][estimate]))
    if len(errors) < 2:
        return _NOTHING
    mean, label = max((fmean(each), label) for label, each in errors.items())
    return f"{label}, {_quantity(mean)}"


def _failures(result: Result) -> Table:
    """By cause, since one mistake in an algorithm tends to fail many cases."""
    causes = defaultdict(list)
    for case in result["cases"]:
        if "failure" in case:
            causes[case["failure"]].append(case["id"])
    rows = [
        [str(len(ids)), ", ".join(ids[:_EXAMPLES]), cause]
        for cause, ids in sorted(causes.items(), key=lambda each: -len(each[1]))
    ]
    return Table("Failed cases", ["Cases", "Such as", "Cause"], rows, of_cases=True)


def wrong_cases(result: Result) -> Table:
    """Where to start on making an algorithm better."""
    labels = result["labels"]
    order = {label: place for place, label in enumerate(labels)}
    rows = [
        [x["id"], x["label"], _quantity(x.get("size"), labels[x["label"]]["size_unit"]) or _NOTHING, _said(x)]
        for x in sorted(result["cases"], key=lambda x: (order[x["label"]], x.get("size", 0)))
        if x["outcome"] != "right"
    ]
    return Table("Cases that are not right", ["Case", "Label", "Size", "Answer"], rows, of_cases=True)


def _lists(result: Result) -> Iterator[Table]:
    loops = result["per_loop"]["loops"] if result["per_loop"] else []
    rows = [[x["id"], str(x["records"]), x["label"], _said(x)] for x in loops if x["outcome"] != "right"]
    yield Table("Loops that are not right", ["Loop", "Records", "Label", "Answer"], rows, of_cases=True)
    yield _failures(result)
    if against := result.get("against"):
        rows = [[x["id"], x["label"], _said(x["before"]), _said(x["now"]), x["change"]] for x in against["changed"]]
        yield Table("Changed cases", ["Case", "Label", "Before", "Now", "Change"], rows, of_cases=True)
        rows = [[x["figure"], _quantity(x["before"]), _quantity(x["now"]) or "not given"] for x in against["grown"]]
        yield Table("Figures that are worse", ["Mean", "Before", "Now"], rows)


def _said(case: dict[str, Any]) -> str:
    return str(case["answer"]) if case["answer"] == case["outcome"] else f"{case['answer']} ({case['outcome']})"


def _as_text(table: Table) -> str:
    rows = list(table.rows[:_LISTED] if table.of_cases else table.rows)
    more = (
        f"And {len(table.rows) - len(rows)} more; --json and --report list all." if len(rows) < len(table.rows) else ""
    )
    rows.insert(0, table.headings)
    return "\n  ".join([table.title, *aligned(rows), *filter(None, [more, table.note])])
