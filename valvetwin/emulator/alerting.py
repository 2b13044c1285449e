"""The part of a datasheet that sets alerts, the watchdog and feedback, and how it reaches the kernel."""

from typing import Annotated, Literal

from pydantic import AfterValidator

from valvetwin import units
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.monitor import spring_span
from valvetwin.emulator.points import WATCHDOG_ACTIONS
from valvetwin.errors import InputError
from valvetwin.files.schema import Section, keyword, quantity


def _whole(seconds: float) -> float:
    if abs(seconds - round(seconds)) > 1e-9:
        raise InputError("must be a whole number of seconds")
    return round(seconds)


Delay = Annotated[float, quantity(units.TIME, "0 s", "3600 s"), AfterValidator(_whole)]
Travel = Annotated[float, quantity(units.PERCENT, "-25 %", "125 %")]


class DeviationAlert(Section):
    limit: Annotated[float, quantity(units.PERCENT, "0.1 %", "125 %")] = 5.0
    delay: Delay | None = None


class DriveAlert(Section):
    margin: Annotated[float, quantity(units.PERCENT, "0 %", "50 %")] = 10.0
    delay: Delay | None = None


class SupplyAlert(Section):
    limit: Annotated[float, quantity(units.PRESSURE, "-1 bar", "700 bar")] | None = None
    delay: Delay = 2.0


class TravelAlert(Section):
    low: Travel = -25.0
    high: Travel = 125.0
    delay: Delay = 0.0


class DelayedAlert(Section):
    delay: Delay = 1.0


class FrictionAlert(Section):
    limit: Annotated[float, quantity(units.FORCE, "0 N", "1000 kN")] | None = None


class Alerts(Section):
    friction: FrictionAlert = FrictionAlert()
    deviation: DeviationAlert = DeviationAlert()
    drive: DriveAlert = DriveAlert()
    low_supply: SupplyAlert = SupplyAlert()
    travel: TravelAlert = TravelAlert()
    cutoff: DelayedAlert = DelayedAlert()
    sensor: DelayedAlert = DelayedAlert()


class Watchdog(Section):
    time: Annotated[float, quantity(units.TIME, "0 s", "24 h")] = 0.0
    action: Annotated[Literal["hold", "preset", "fail"], keyword] = "fail"
    preset: Annotated[float, quantity(units.PERCENT, "0 %", "100 %")] = 0.0


class Feedback(Section):
    closed_below: Travel = 2.0
    open_above: Travel = 98.0
    on_failure: Annotated[Literal["low", "high"], keyword] = "low"
    counter_dead_band: Annotated[float, quantity(units.PERCENT, "0.1 %", "50 %")] = 1.0


def set_alerts(v: Lane, alerts: Alerts, droop: float, stroke_time: float) -> None:
    """By default a healthy valve raises nothing: the delays outlast its stroke, and the supply's limit its droop."""
    stroke = min(round(stroke_time), 3600)
    v.deviation_limit = alerts.deviation.limit
    v.deviation_delay = max(10, stroke) if alerts.deviation.delay is None else alerts.deviation.delay
    v.drive_margin = alerts.drive.margin
    v.drive_delay = max(20, stroke) if alerts.drive.delay is None else alerts.drive.delay
    usual = v.regulator_setting * (0.85 - droop / 100) if v.regulator_setting and not v.centre_unloads else -1e5
    v.supply_limit = round(usual, -3) if alerts.low_supply.limit is None else alerts.low_supply.limit
    usual = friction_limit(v.sliding_friction + v.drag_area * (v.inlet - v.outlet), spring_span(v))
    v.friction_limit = min(usual, 1e6) if alerts.friction.limit is None else alerts.friction.limit
    v.supply_delay = alerts.low_supply.delay
    v.travel_alert_low, v.travel_alert_high = alerts.travel.low, alerts.travel.high
    v.travel_alert_delay, v.cutoff_delay, v.sensor_delay = alerts.travel.delay, alerts.cutoff.delay, alerts.sensor.delay


def friction_limit(baseline: float, span: float) -> float:
    """Half as much again as the `baseline` friction, and clear of the estimate's error on a `span` of so many N."""
    return max(1.5 * baseline, baseline + 0.005 * span)


def set_watchdog(v: Lane, watchdog: Watchdog) -> None:
    v.watchdog_time, v.watchdog_preset = watchdog.time, watchdog.preset
    v.watchdog_action = WATCHDOG_ACTIONS.index(watchdog.action)


def set_feedback(v: Lane, feedback: Feedback) -> None:
    v.closed_below, v.open_above = feedback.closed_below, feedback.open_above
    v.failure_current = 3.5e-3 if feedback.on_failure == "low" else 21.5e-3
    v.counter_dead_band = feedback.counter_dead_band
