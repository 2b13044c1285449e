"""Rules on the flow: what the valve passes at each travel, against what it passed in the baseline."""

from collections.abc import Callable, Iterator

import numpy as np

from valvetwin.diagnostics import line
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


class Curve:
    """Flow over the root of the pressure drop, against true travel, on one stroke."""

    def __init__(self, sweep: Sweep, flow: Series, way: int) -> None:
        chosen = sweep.strokes.direction == way
        travel = sweep.strokes.travel[chosen] - sweep.ends.offset + way * sweep.ends.play / 2
        _, bins, count = np.unique(np.round(travel / 1.5), return_inverse=True, return_counts=True)
        self.travel = np.bincount(bins, travel) / count
        self.flow = np.bincount(bins, sweep.strokes.aligned(flow)[chosen]) / count

    def at(self, travel: Series) -> Series:
        return np.asarray(np.interp(travel, np.append(0.0, self.travel.clip(0)), np.append(0.0, self.flow)))


def _flow(sweep: Sweep | None) -> Series | None:
    if not sweep or not sweep.signature or sweep.trace.flow is None or sweep.trace.self_scaled:
        return None
    inlet, outlet = line.pressures(sweep.plate)
    flow: Series = sweep.trace.flow / (inlet - outlet if inlet > outlet else 1.0) ** 0.5
    return flow if flow.max() > 20 * noise(flow) else None


def flow_changes(now: Sweep, then: Sweep | None, limits: Thresholds, slack: bool) -> Iterator[Sign]:
    """`slack` says that friction has fallen, so that a small loss of flow points to the gland."""
    if (flow := _flow(now)) is None:
        return
    assert now.signature
    closing, before = Curve(now, flow, -1), _flow(then)
    if then and (now.plate.inlet is None) != (then.plate.inlet is None):
        before = None
    full = float((flow if before is None else before).max())
    shut = _shut_flow(now, flow)
    if before is not None or now.signature.top:
        old = _shut_flow(then, before) if then and before is not None else 0.0
        leak = 100 * (shut - old) / full
        names = ("open-bypass", "seat-leak")[:: 1 if leak > _BYPASS else -1]
        evidence = f"{leak:.1f} % of the full flow passes with the plug pressed on its seat."
        yield Sign(names[0], leak / limits.leakage, evidence, names[1:])
    lag = _lag(now, flow) - (_lag(then, before) if then and before is not None else 0.0)
    evidence = f"After a reversal the stem moves {lag:.1f} % before the flow does."
    yield Sign("lost-motion", lag / max(limits.play, 2 * now.travel_noise), evidence)
    if then and before is not None:
        reference = Curve(then, before - _shut_flow(then, before), -1)
        yield from _curve_change(closing, shut, reference, full, limits, slack)


def _shut_flow(sweep: Sweep, flow: Series) -> float:
    """Zero where the plug was not pressed on its seat, or the meter's noise could explain it."""
    assert sweep.signature
    stop = sweep.signature.turns[0]
    if not sweep.is_pressed(stop) or sweep.ends.seat > 0.5 + 2 * sweep.travel_noise:
        return 0.0
    push = np.sign(sweep.signature.slope) * sweep.strokes.pressure
    seated = sweep.strokes.aligned(flow)[push < push.min() + 0.2 * (stop.overrun or 0.0)]
    level = float(np.median(seated))
    return level if level > STANDARD_ERRORS * noise(seated) else 0.0


def _lag(sweep: Sweep, flow: Series) -> float:
    """The travel between equal flows on the two strokes."""
    opening, closing = Curve(sweep, flow, 1), Curve(sweep, flow, -1)
    shared = (opening.flow > closing.flow.min()) & (opening.flow < closing.flow.max())
    equal = np.interp(opening.flow[shared], np.maximum.accumulate(closing.flow), closing.travel)
    return float(np.median(opening.travel[shared] - equal)) if shared.sum() >= 5 else 0.0


def _curve_change(new: Curve, shut: float, old: Curve, full: float, limits: Thresholds, slack: bool) -> Iterator[Sign]:
    """Each cause bends the curve in its own way, by one number. The one that fits best is named."""
    shared = (new.travel >= old.travel[0]) & (new.travel <= old.travel[-1])
    if shared.sum() < 10:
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
        "external-leak": fit(lambda size: np.maximum(was - size / 100, 0), 0, 100),
    }
    name = min(fits, key=lambda each: fits[each][0])
    misfit, size = fits[name]
    alike = tuple(other for other in fits if other not in (name, "scale") and fits[other][0] < 1.3 * misfit + 0.1)
    if slack and _WEEP < (lost := fits["external-leak"][1]) < 4 * limits.leakage:
        yield Sign("loose-packing", 0.0, f"The meter downstream misses {lost:.2f} % of the full flow.")
    elif name == "scale":
        names = ("flow-sensor-drift",) if size > 0 else ("clogging", "flashing", "flow-sensor-drift")
        evidence = f"The flow is {abs(size):.0f} % {'higher' if size > 0 else 'lower'} at every travel."
        yield Sign(names[0], abs(size) / limits.capacity, evidence, names[1:])
    elif name == "deposits":
        yield Sign(name, size / (2 * limits.leakage), f"The flow is that of {size:.1f} % less travel.", alike)
    elif name == "erosion":
        evidence = f"Small openings pass {size:.1f} % of the full flow more than they did."
        yield Sign(name, size / (3 * limits.leakage), evidence, alike)
    else:
        evidence = f"The meter downstream misses {size:.1f} % of the full flow at every travel."
        yield Sign(name, size / (2 * limits.leakage), evidence, alike)
