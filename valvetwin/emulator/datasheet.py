"""A valve's datasheet: what a plant file says of it, checked and in SI, with pressures gauge."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from valvetwin import units
from valvetwin.emulator.alerting import Alerts, Feedback, Watchdog
from valvetwin.emulator.parts.accessories import Accessories, check_accessories, listed
from valvetwin.emulator.parts.actuator import HYDRAULIC, PNEUMATIC, SELF_ACTING, Actuator
from valvetwin.emulator.parts.body import Body
from valvetwin.emulator.parts.common import Percent
from valvetwin.emulator.parts.packing import Packing
from valvetwin.emulator.parts.positioner import Positioner, check_positioner
from valvetwin.emulator.process.sheet import Controller, Process
from valvetwin.files.document import Problem
from valvetwin.files.schema import Section, quantity, shorthand


class Supply(Section):
    pressure: Annotated[float, quantity(units.PRESSURE, "0.5 bar", "12 bar")] | None = None
    droop: Annotated[float, quantity(units.PERCENT, "0 %", "50 %")] = 5.0


class TravelSensor(Section):
    noise: Annotated[float, quantity(units.PERCENT, "0 %", "5 %")] = 0.01
    resolution: Annotated[float, quantity(units.PERCENT, "0 %", "5 %")] = 0.01


class PressureSensor(Section):
    noise: Annotated[float, quantity(units.PRESSURE_DIFFERENCE, "0 bar", "0.2 bar")] = 40.0
    resolution: Annotated[float, quantity(units.PRESSURE_DIFFERENCE, "0 bar", "0.2 bar")] = 10.0


class FlowSensor(Section):
    noise: Annotated[float, quantity(units.PERCENT, "0 %", "20 %")] = 0.1
    resolution: Annotated[float, quantity(units.PERCENT, "0 %", "5 %")] = 0.0


class Sensors(Section):
    travel: TravelSensor = TravelSensor()
    pressure: PressureSensor = PressureSensor()
    flow: FlowSensor = FlowSensor()


def _ideal_sensors(given: Any) -> Any:
    if given != "ideal":
        return given
    return {
        "travel": {"noise": 0, "resolution": 0},
        "pressure": {"noise": "0 Pa", "resolution": "0 Pa"},
        "flow": {"noise": 0, "resolution": 0},
    }


class Datasheet(Section):
    """Everything about a valve but its tag. What is None here is derived when the valve is built."""

    preset: str
    description: Annotated[str, Field(max_length=500)] = ""
    setpoint: Percent = 0.0
    supply: Annotated[Supply, shorthand("pressure")] = Supply()
    actuator: Annotated[Actuator, shorthand("type")]
    packing: Packing
    body: Annotated[Body, shorthand("type")]
    accessories: Annotated[Accessories, BeforeValidator(listed)] = Accessories()
    positioner: Annotated[Positioner, shorthand("type")]
    process: Process
    controller: Annotated[Controller, shorthand("mode")] | None = None
    alerts: Alerts = Alerts()
    watchdog: Annotated[Watchdog, shorthand("time")] = Watchdog()
    feedback: Feedback = Feedback()
    sensors: Annotated[Sensors, BeforeValidator(_ideal_sensors)] = Sensors()

    def refuses_test(self, test: str) -> str | None:
        """Why a test, named as the `test` point names it, makes no sense on this valve."""
        kind = self.actuator.type
        if kind in SELF_ACTING:
            return f"a {kind} device takes no signal"
        if test in ("signature", "air leak") and kind not in PNEUMATIC:
            return f"it works from air pressure, and the actuator is {kind}"
        if test in ("step", "deadband", "error band") and self.positioner.on_off:
            return "an on/off valve does not throttle"
        if test == "calibration" and self.positioner.type in ("analog", "pneumatic"):
            return f"its positioner is {self.positioner.type}, and is calibrated by hand"
        return None

    @property
    def loop_kind(self) -> units.Kind:
        """What the local controller measures."""
        on_flow = self.controller and self.controller.measurement != "process"
        return self.process.fluid.flow_kind if on_flow else self.process.measured

    @model_validator(mode="after")
    def _parts_go_together(self) -> Self:
        if self.controller and self.process.type == "none":
            raise Problem("controller", "needs a process, and this valve is on the bench")
        kind = self.actuator.type
        if kind in SELF_ACTING and (self.process.type == "none" or self.body.is_rotary):
            raise Problem("actuator.type", f"a {kind} device needs a process to act on, and a sliding stem")
        if self.supply.model_fields_set and kind not in PNEUMATIC:
            advice = "; give actuator.relief_pressure" if kind in HYDRAULIC else ""
            raise Problem("supply", f"is instrument air, which a {kind} actuator does not use{advice}")
        turning = {"actuator.drive": self.actuator.drive, "actuator.torque": self.actuator.torque}
        for key, value in (turning | {"packing.torque": self.packing.torque}).items():
            if value and not self.body.is_rotary:
                raise Problem(key, f"is for a quarter-turn valve, and the body is a {self.body.type}")
        check_positioner(self)
        check_accessories(self)
        return self
