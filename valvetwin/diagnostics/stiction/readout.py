"""The result in words."""

from typing import Any

Result = dict[str, Any]

HEADINGS = ("Evidence", "Value", "Points", "A high value means that")
_CLOSE = 0.5


def headline(result: Result) -> str:
    verdict = {True: "The valve sticks", False: "No stiction found", None: "Cannot tell"}[result["stiction"]]
    return f"{verdict}: {result['reason']}."


def details(result: Result) -> list[str]:
    if result["stiction"] is None:
        return []
    lines = ["The loop has no steady cycle."]
    if result["oscillating"]:
        period = f"{result['period_s']:g} s" if result["period_s"] else f"{result['period_samples']:g} samples"
        lines = [f"The loop oscillates with a period of {period}."]
    if result["stiction"]:
        lines.append(f"OP must turn back by about {result['band_op']:g}, in its own unit, before the valve follows.")
    elif result["oscillating"]:
        lines.append("Look at the tuning, the sensor and the loops upstream.")
    scores = [window["score"] for window in result["windows"]]
    above = sum(score > result["threshold"] for score in scores)
    lines.append(f"Score {result['score']:.2f}; above {result['threshold']:g} means stiction.")
    if len(scores) > 1:
        lines[-1] += f" {above} of {len(scores)} windows score above it."
    if abs(result["score"] - result["threshold"]) < _CLOSE:
        lines.append("This is a close call: look at the plot, or try a longer trend.")
    return lines


def evidence_rows(result: Result) -> list[tuple[str, str, str, str]]:
    return [
        (each["name"], f"{each['value']:.2f}", f"{each['points']:.1f}", each["meaning"]) for each in result["evidence"]
    ]


def describe(result: Result) -> str:
    lines = [headline(result), *details(result)]
    if rows := evidence_rows(result):
        lines += ["", *("{:<16}{:>6}{:>8}  {}".format(*row) for row in (HEADINGS, *rows))]
    return "\n".join(lines)
