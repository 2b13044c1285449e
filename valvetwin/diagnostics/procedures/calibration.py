"""Auto-calibration: find both stops, and make them read 0 and 100 % if that is plausible."""

from valvetwin.diagnostics.procedure import GaveUp, Move, Procedure, Samples
from valvetwin.diagnostics.procedures.stops import BROKEN_SENSOR, SHUT, WIDE, at_rest, beyond, load_stop
from valvetwin.diagnostics.results import Result, measured, unmeasured
from valvetwin.diagnostics.trace import Nameplate, Trace

SPAN_TOLERANCE = 5.0
"""Percent by which the stroke may differ from the rated travel. More is the valve's doing, not the sensor's."""

RUN_ON = 0.02
"""The share of the bench span by which the pressure must have passed its end, for the stem to be on the stop."""

READING = 5.0
"""Seconds over which each stop is read."""


def calibrate(plate: Nameplate) -> Procedure[None]:
    stops: list[Samples] = []
    for end, name in ((SHUT, "shut"), (WIDE, "wide")):
        yield from load_stop(plate, end, "seek")
        stops.append((yield Move(beyond(plate, end), READING, direct=True, mark=name)))
    shut, wide = (float(stop.travel.mean()) for stop in stops)
    if shut < BROKEN_SENSOR and wide < BROKEN_SENSOR:
        raise GaveUp("the travel sensor has failed")
    if abs(wide - shut - 100) > SPAN_TOLERANCE:
        raise GaveUp(f"the stops are {wide - shut:.1f} % of the rated travel apart; find what limits the stroke")
    _check_supply(plate, max(at_rest(stop.supply) for stop in stops))
    yield Move(beyond(plate, WIDE), 1.0, direct=True, calibration=(shut, wide), mark="calibrated")


def _check_supply(plate: Nameplate, supply: float) -> None:
    """A stem that ran out of air just short of its stop would pass for one that reached it."""
    if plate.bench_set and supply < plate.bench_set[1] + RUN_ON * (plate.bench_set[1] - plate.bench_set[0]):
        raise GaveUp(f"a supply of {supply / 1e5:.2f} bar is too low to be sure that the stem reached its stop")


def evaluate(trace: Trace) -> Result:
    applied = {"applied": bool(trace.phases("calibrated"))}
    if not trace.phases("wide"):
        return unmeasured("the test did not reach both stops", "shut_pct", "wide_pct", "span_pct") | applied
    shut, wide = (float(trace.travel[trace.phases(name)[0]].mean()) for name in ("shut", "wide"))
    return measured(shut_pct=shut, wide_pct=wide, span_pct=wide - shut) | applied
