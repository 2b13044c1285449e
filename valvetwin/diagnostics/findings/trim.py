"""Rules on the flow: what the valve passes at each travel, against what it passed in the baseline."""

from collections.abc import Callable, Iterator

import numpy as np

from valvetwin.diagnostics import line
from valvetwin.diagnostics.capacity import Capacity, capacity
from valvetwin.diagnostics.findings.curve import Curve, known
from valvetwin.diagnostics.findings.finding import STANDARD_ERRORS, Sign
from valvetwin.diagnostics.findings.sweep import Sweep
from valvetwin.diagnostics.findings.thresholds import Thresholds
from valvetwin.diagnostics.strokes import noise
from valvetwin.diagnostics.trace import Series

_BYPASS = 7.0
"""Percent of capacity above which an open bypass is likelier than a damaged seat."""

_WEEP = 0.04
"""Percent of capacity: the least loss to the outside that counts as a weeping gland."""

_TRAVEL_DOUBT = 0.2
"""Percent by which two recordings' travels may disagree."""


_LEAST_BINS = 10
"""Readings that make a curve."""


def _flow(sweep: Sweep | None) -> Capacity | None:
    if not sweep or not sweep.signature or (flow := sweep.trace.flow) is None or sweep.trace.self_scaled:
        return None
    found = capacity(sweep.trace) if flow.max() > 20 * noise(flow) else None
    return found if found and found.values.max() > 0 else None


def _comparable(now: Sweep, then: Sweep) -> bool:
    return len({(each.plate.phase or "liquid", bool(line.gauges(each.trace))) for each in (now, then)}) == 1


def flow_changes(now: Sweep, then: Sweep | None, limits: Thresholds, slack: bool) -> Iterator[Sign]:
    """`slack` says that friction has fallen, so that a small loss of flow points to the gland."""
    if (flow := _flow(now)) is None:
        return
    assert now.signature
    before = _flow(then) if then and _comparable(now, then) else None
    full = float((before or flow).values.max())
    shut = _shut_flow(now, flow)
    # Without a baseline, the full flow is known only if the line still drove it with the valve wide open.
    if before or (now.signature.top and flow.known[now.trace.travel > 90].any()):
        old = _shut_flow(then, before) if then and before else 0.0
        leak = 100 * (shut - old) / full
        names = ("open-bypass", "seat-leak")[:: 1 if leak > _BYPASS else -1]
        evidence = f"{leak:.1f} % of the full flow passes with the plug pressed on its seat."
        yield Sign(names[0], leak / limits.leakage, evidence, names[1:], leak)
    lag = _lag(now, flow) - (_lag(then, before) if then and before else 0.0)
    evidence = f"After a reversal the stem moves {lag:.1f} % before the flow does."
    yield Sign("lost-motion", lag / max(limits.play, 2 * now.travel_noise), evidence, extent=lag)
    if then and before:
        reference = Curve(then, before, -1, _shut_flow(then, before))
        yield from _curve_change(Curve(now, flow, -1), shut, reference, full, limits, slack)


def _shut_flow(sweep: Sweep, flow: Capacity) -> float:
    """Zero where the plug was not pressed on its seat, or the meter's noise could explain it."""
    assert sweep.signature
    stop = sweep.signature.turns[0]
    if not sweep.is_pressed(stop) or sweep.ends.seat > 0.5 + 2 * sweep.travel_noise:
        return 0.0
    push = np.sign(sweep.signature.slope) * sweep.strokes.pressure
    pressed = push < push.min() + 0.2 * (stop.overrun or 0.0)
    if not (seated := sweep.strokes.aligned(flow.values)[pressed & known(sweep, flow)]).size:
        return 0.0
    level = float(np.median(seated))
    return level if level > STANDARD_ERRORS * noise(seated) else 0.0


def _lag(sweep: Sweep, flow: Capacity) -> float:
    """The travel between equal flows on the two strokes."""
    opening, closing = Curve(sweep, flow, 1), Curve(sweep, flow, -1)
    if min(opening.travel.size, closing.travel.size) < _LEAST_BINS:
        return 0.0
    shared = (opening.flow > closing.flow.min()) & (opening.flow < closing.flow.max())
    shared &= closing.covers(opening.travel)
    equal = np.interp(opening.flow[shared], np.maximum.accumulate(closing.flow), closing.travel)
    return float(np.median(opening.travel[shared] - equal)) if shared.sum() >= 5 else 0.0


def _curve_change(new: Curve, shut: float, old: Curve, full: float, limits: Thresholds, slack: bool) -> Iterator[Sign]:
    """Each cause bends the curve in its own way, by one number. The one that fits best is named."""
    shared = old.covers(new.travel)
    if shared.sum() < _LEAST_BINS:
        return
    travel, flow = new.travel[shared], (new.flow[shared] - shut) / full
    was = old.at(travel) / full
    doubt = 0.001 + 0.005 * was + _TRAVEL_DOUBT * np.abs(np.gradient(was, travel))

    def fit(shape: Callable[[Series], Series], low: float, high: float) -> tuple[float, float]:
        for _ in range(3):
            sizes = np.linspace(low, high, 41)
            misfit = np.mean(np.abs(shape(sizes[:, None]) - flow) / doubt, axis=1)
            best = int(misfit.argmin())
            low, high = sizes[max(best - 1, 0)], sizes[min(best + 1, 40)]
        return float(misfit[best]), float(sizes[best])

    fits = {
        "scale": fit(lambda size: was * (1 + size / 100), -100, 200),
        "deposits": fit(lambda size: old.at(travel - size) / full, 0, 60),
        "erosion": fit(lambda size: was + size / 100 * (1 - was), 0, 60),
        "external-leak": fit(lambda size: np.maximum(was - size / 100 * new.leak()[shared], 0), 0, 100),
    }
    name = min(fits, key=lambda each: fits[each][0])
    misfit, size = fits[name]
    # Only a pressure drop that varies along the stroke tells choking from a smaller opening.
    if new.gauges and new.plate.phase in (None, "liquid"):
        hot, share = fit(lambda size: was * new.choked(size)[:, shared], 0, 100)
        if hot < misfit / 2 - 0.1:
            lost = 100 * (1 - float(new.choked(np.array(share))[shared].min()))
            evidence = f"The flow no longer follows the pressure drop: it chokes, and is up to {lost:.0f} % lower."
            yield Sign("flashing", lost / limits.capacity, evidence)
            return
    alike = tuple(other for other in fits if other not in (name, "scale") and fits[other][0] < 1.3 * misfit + 0.1)
    if slack and _WEEP < (lost := fits["external-leak"][1]) < 4 * limits.leakage:
        yield Sign("loose-packing", 0.0, f"The meter downstream misses {lost:.2f} % of the full flow.")
    elif name == "scale":
        names = ("flow-sensor-drift",) if size > 0 else ("clogging", "flashing", "flow-sensor-drift")
        evidence = f"The flow is {abs(size):.0f} % {'higher' if size > 0 else 'lower'} at every travel."
        yield Sign(names[0], abs(size) / limits.capacity, evidence, names[1:], abs(size))
    elif name == "deposits":
        yield Sign(name, size / (2 * limits.leakage), f"The flow is that of {size:.1f} % less travel.", alike, size)
    elif name == "erosion":
        evidence = f"Small openings pass {size:.1f} % of the full flow more than they did."
        yield Sign(name, size / (3 * limits.leakage), evidence, alike, size)
    else:
        evidence = f"The meter downstream misses {size:.1f} % of the full flow at every travel."
        yield Sign(name, size / (2 * limits.leakage), evidence, alike, size)
