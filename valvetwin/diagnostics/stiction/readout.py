"""The result in words."""

from typing import Any

from valvetwin.diagnostics.stiction.evidence import ONE_WAY

Result = dict[str, Any]

HEADINGS = ("Evidence", "Value", "Points", "A high value means that")
_CLOSE = 0.5
_TOO_FEW = 10


def headline(result: Result) -> str:
    verdict = {True: "The valve sticks", False: "No stiction found", None: "Cannot tell"}[result["stiction"]]
    return f"{verdict}: {result['reason']}."


def details(result: Result) -> list[str]:
    if result["score"] is None:
        return []
    lines = ["The loop has no steady cycle."]
    if result["oscillating"]:
        period = f"{result['period_s']:g} s" if result["period_s"] else f"{result['period_samples']:g} samples"
        lines = [f"The loop oscillates with a period of {period}."]
    lines += _advice(result)
    scores = [window["score"] for window in result["windows"]]
    above = sum(score > result["threshold"] for score in scores)
    lines.append(f"Score {result['score']:.2f}; above {result['threshold']:g} means stiction.")
    if len(scores) > 1:
        lines[-1] += f" {above} of {len(scores)} windows score above it."
    if result["stiction"] is not None and abs(result["score"] - result["threshold"]) < _CLOSE:
        lines.append("This is a close call: look at the plot, or try a longer trend.")
    return lines


def _advice(result: Result) -> list[str]:
    one_way = any(each["name"] == "winding" and each["value"] > ONE_WAY for each in result["evidence"])
    if result["stiction"] is None:
        return ["Step OP both ways in manual, or try a longer trend."]
    if result["stiction"] and one_way:
        return ["OP never turns back, so the band is a guess, and a blocked line or a drifting load could look alike."]
    if result["stiction"]:
        return [f"OP must turn back by about {result['band_op']:g}, in its own unit, before the valve follows."]
    if result["oscillating"] and result["period_samples"] < _TOO_FEW:
        return [f"A cycle has only {result['period_samples']:.0f} samples, which can hide stiction: record it faster."]
    return ["Look at the tuning, the sensor and the loops upstream."] if result["oscillating"] else []


def telling(result: Result) -> list[Result]:
    """The signs that count for or against, strongest first."""
    return sorted(
        (each for each in result["evidence"] if abs(each["points"]) >= 0.05), key=lambda each: -each["points"]
    )


def evidence_rows(result: Result) -> list[tuple[str, str, str, str]]:
    return [
        (each["name"], f"{each['value']:.2f}", f"{each['points']:.1f}", each["meaning"]) for each in telling(result)
    ]


def describe(result: Result) -> str:
    lines = [headline(result), *details(result)]
    if rows := evidence_rows(result):
        lines += ["", *("{:<16}{:>6}{:>8}  {}".format(*row) for row in (HEADINGS, *rows))]
    return "\n".join(lines)
