"""The rules by which a body is selected."""

from collections.abc import Iterator, Sequence

from valvetwin import units
from valvetwin.emulator.parts.body import CV_PER_KV
from valvetwin.sizing.cavitation import cavitation_rule
from valvetwin.sizing.duty import Duty
from valvetwin.sizing.flow import Installation
from valvetwin.sizing.installed import LEAST_TRAVEL, Installed, Point
from valvetwin.sizing.rules import Rule, Wording, figure, judged

_NOMINAL = 0.02
"""By how much a size in mm may differ from the same in inches."""


def body_rules(valve: Installation, points: Sequence[Point], say: Wording) -> Iterator[Rule]:
    yield _travel(valve, points)
    if pipe := valve.service.pipe:
        wide, narrow = max(pipe.inlet, pipe.outlet), min(pipe.inlet, pipe.outlet)
        large, small = valve.size > narrow * (1 + _NOMINAL), valve.size < pipe.inlet / 2 * (1 - _NOMINAL)
        line = " to ".join(dict.fromkeys(say(size, units.LENGTH) for size in (narrow, wide)))
        finding = f"the valve's size is {say(valve.size, units.LENGTH)}, in a pipe of {line}"
        remedy = "use no body larger than its pipe" if large else "use half the pipe's size or more, with reduced trim"
        yield judged("pipe-size", finding, remedy, fail=small or large)
    if liquid := [(f"at {point.case.name} flow", point.cavitation) for point in points if point.cavitation]:
        yield cavitation_rule(liquid, valve.vapour_pressure, say)
    if heard := [(point.noise, point.case.name) for point in points if point.noise is not None]:
        noise, name = max(heard)
        finding = f"{noise:.0f} dBA at {name} flow, against 85 for hearing and 110 for the pipe"
        remedy = "use low-noise trim, a heavier pipe wall, or two drops in series"
        yield judged("noise", finding, remedy, warn=noise > 85, fail=noise > 110)


def _travel(valve: Installation, points: Sequence[Point]) -> Rule:
    for point in reversed(points):
        if point.travel is None:
            needs = f"Cv {figure(point.kv * CV_PER_KV)}" if point.kv else "more than its reducers pass"
            finding = (
                f"the {point.case.name} flow needs {needs}; the valve has Cv {figure(valve.body.rated_kv * CV_PER_KV)}"
            )
            return Rule("travel", "fail", finding, "use a larger valve, or give it more of the drop")
    travels = [point.travel for point in points if point.travel is not None]
    low, high = min(travels), max(travels)
    span = f"from {low:.1f} to {high:.1f}" if len(points) > 1 else f"at {low:.1f}"
    remedy = "use a larger valve" if low >= 10 else "use a smaller valve or reduced trim"
    remedy = "use a trim of wider range, or two valves in split range" if low < 10 and high > 80 else remedy
    finding = f"it works {span} % of travel, and should stay within 10 to 80 %"
    return judged("travel", finding, remedy, warn=low < 10 or high > 80, fail=low < LEAST_TRAVEL or high > 90)


def drop_ratio(duty: Duty) -> float:
    drops = [case.drop for case in duty.cases]
    return max(drops) / min(drops)


def suited_characteristic(duty: Duty) -> str:
    return "linear" if drop_ratio(duty) < 2 and len(duty.cases) > 1 else "equal-percentage"


def control_rules(valve: Installation, duty: Duty, points: Sequence[Point], curve: Installed) -> Iterator[Rule]:
    """Those that take more than one condition to judge."""
    if working := curve.working_gains(points):
        gains = working[1]
        low, high = (100 * float(gain / (gains.mean() or 1.0) - 1) for gain in (gains.min(), gains.max()))
        finding = f"the installed gain runs from {low:+.0f} to {high:+.0f} % of its mean, and should stay within ±50 %"
        remedy = "use another characteristic, or a curve in the positioner"
        yield judged("gain", finding, remedy, warn=low < -50 or high > 50)
        if not isinstance(valve.body.kv or valve.body.cv, tuple):
            suited, has = suited_characteristic(duty), valve.body.characteristic
            finding = f"the drop varies {drop_ratio(duty):.1f}:1, which calls for {suited} trim, and it is {has}"
            yield judged("characteristic", finding, f"use {suited} trim", warn=has != suited)
    if (authority := curve.authority) is not None:
        wanted = "0.2 to 0.5" if valve.is_liquid else "0.2 or more"
        finding = f"wide open, the valve keeps {authority:.2f} of its drop when shut, and should keep {wanted}"
        weak = "use a smaller valve, or raise the head ahead of it"
        remedy = weak if authority < 0.2 else "it controls well, but where a pump gives the head, less would save power"
        yield judged("authority", finding, remedy, warn=authority < 0.2 or (valve.is_liquid and authority > 0.5))
