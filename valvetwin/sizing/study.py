"""From a sizing datasheet to everything that is reported of it."""

import math
from dataclasses import dataclass

from valvetwin.emulator.datasheet import Datasheet
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.flow import mass_flow
from valvetwin.emulator.parts.actuator import SELF_ACTING
from valvetwin.emulator.parts.trim import AIR_AT_50_PSI
from valvetwin.emulator.process.fluid import WATER_DENSITY
from valvetwin.files.document import Document
from valvetwin.sizing.actuation import actuator_rules
from valvetwin.sizing.duty import Duty, read_duty
from valvetwin.sizing.flow import Installation
from valvetwin.sizing.forces import Forces, balance
from valvetwin.sizing.installed import Installed, Point, install, operate
from valvetwin.sizing.proposal import Keys, built, choose_actuator, choose_body, fixed
from valvetwin.sizing.rules import Rule
from valvetwin.sizing.selection import body_rules, control_rules
from valvetwin.sizing.sheet import read_sheet


@dataclass(frozen=True)
class Study:
    duty: Duty
    hardware: Keys  # a plant file's keys
    datasheet: Datasheet
    lane: Lane  # the twin's valve, shut against the shut-off pressure
    valve: Installation
    points: list[Point]
    curve: Installed
    forces: Forces
    rules: list[Rule]

    @property
    def failed(self) -> bool:
        return any(rule.status == "fail" for rule in self.rules)

    @property
    def proposed(self) -> list[str]:
        """The keys that the datasheet left open."""
        typed, keys = self.duty.sheet.hardware, []
        for name in ("body", "actuator", "packing"):
            given, chosen = typed.get(name, {}), self.hardware.get(name, {})
            if chosen != given:
                keys += [
                    f"{name}.{key}" for key in chosen if key not in (["type"] if isinstance(given, str) else given)
                ]
        return keys

    @property
    def leakage(self) -> float:
        """kg/s of the service's fluid that a seat at the limit of its class passes at shut-off."""
        return mass_flow(self.lane, self.lane.class_leak, *self.duty.shutoff)

    @property
    def test_leakage(self) -> float | None:
        """m³/s that the class allows on test: water at the shut-off drop for V, air at 50 psi for VI."""
        area, (inlet, outlet) = self.lane.class_leak * self.lane.rated_flow_area, self.duty.shutoff
        allowed = {"v": area * math.sqrt((inlet - outlet) / WATER_DENSITY), "vi": area * AIR_AT_50_PSI}
        return allowed.get(self.datasheet.body.leakage_class)


def study(document: Document) -> Study:
    sheet = read_sheet(document)
    duty = read_duty(sheet)
    typed = sheet.datasheet(sheet.hardware, sheet.process(fixed(duty.shutoff)))
    if typed.actuator.type in SELF_ACTING:
        message = f"a {typed.actuator.type} device is not sized here, only a valve that takes a signal"
        raise document.error(("actuator" if "actuator" in sheet.hardware else "preset",), message)
    hardware, valve = choose_body(duty, typed.body)
    if valve.size < 0.9 * valve.body.port_diameter:
        raise document.error(("size",), "must not be less than body.port_diameter")
    points, curve = [operate(valve, case) for case in duty.cases], install(valve, duty)
    reach = max(0.8, *(1.0 if point.travel is None else point.travel / 100 + 0.06 for point in points))
    hardware = choose_actuator(duty, hardware, valve.body, curve.stroke, reach)
    v, datasheet, curves = built(duty, hardware)
    forces, say = balance(v, datasheet, curves, curve.stroke, duty.shutoff, reach), sheet.wording
    rules = [
        *body_rules(valve, points, say),
        *control_rules(valve, duty, points, curve),
        *actuator_rules(v, datasheet, forces, say),
    ]
    return Study(duty, hardware, datasheet, v, valve, points, curve, forces, rules)
