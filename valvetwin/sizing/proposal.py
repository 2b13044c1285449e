"""Choosing what a datasheet leaves open: the smallest body and actuator that break fewest rules."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from valvetwin.emulator.curves import Curves
from valvetwin.emulator.datasheet import Datasheet
from valvetwin.emulator.hardware import build
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.layout import Array, view
from valvetwin.emulator.parts.actuator import GEARED, HYDRAULIC
from valvetwin.emulator.parts.body import CV_PER_KV, STYLES, Body
from valvetwin.sizing.actuation import actuator_rules, friction_band
from valvetwin.sizing.duty import Duty
from valvetwin.sizing.flow import Installation
from valvetwin.sizing.forces import Ends, Stroke, balance
from valvetwin.sizing.installed import operate
from valvetwin.sizing.rules import demerits
from valvetwin.sizing.selection import body_rules, suited_characteristic
from valvetwin.units import ATMOSPHERE, INCH

Keys = dict[str, Any]

_SIZES = (0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 24, 30, 36)
_PORTS = (
    0.0625,
    0.09375,
    0.125,
    0.1875,
    0.25,
    0.375,
    0.5,
    0.625,
    0.75,
    1,
    1.25,
    1.5,
    2,
    2.5,
    3,
    3.5,
    4,
    5,
    *_SIZES[7:],
)
_BY_PORT = ((1, 0.375, 0.75), (2, 0.5, 1.125), (4, 0.5, 1.5), (8, 0.75, 3), (14, 1, 4), (48, 1.25, 6))
"""Inches: up to this port, a globe's stem and travel. A shaft is thicker."""

_AREAS = {
    "spring-diaphragm": (26, 46, 69, 105, 156, 220, 320),
    "piston": (12, 28, 50, 79, 113, 154, 250, 450, 700),
    "double-acting": (12, 28, 50, 79, 113, 154, 250, 450, 700),
    **dict.fromkeys(HYDRAULIC, (1, 2, 3, 5, 8, 12, 20, 30, 50, 100)),
}
_BENCH_SETS = {"spring-diaphragm": ("3-15", "6-15", "6-30", "10-30", "14-30", "20-40"), "piston": ("20-45", "35-60")}
_THRUSTS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)

_MARGIN = 1.25
"""On the shut-off drop, which a proposed actuator meets if any does."""

_MOST_FRICTION = 25.0
"""Percent of the bench set that friction may span, likewise."""


def fixed(ends: Ends) -> Keys:
    """A plant file's process that holds these pressures."""
    inlet, outlet = (f"{(pressure - ATMOSPHERE) / 1e5:.9g} barg" for pressure in ends)
    return {"type": "fixed", "inlet": inlet, "outlet": outlet}


def built(duty: Duty, hardware: Keys) -> tuple[Lane, Datasheet, Array]:
    """The twin's own valve, shut against the shut-off pressure."""
    sheet, table = duty.sheet.datasheet(hardware, duty.sheet.process(fixed(duty.shutoff))), Curves()
    return view(build(sheet, table)), sheet, table.array()


def _section(hardware: Keys, name: str) -> Keys:
    given = hardware.get(name, {})
    return {"type": given} if isinstance(given, str) else dict(given)


def _by_port(port: float) -> tuple[float, float]:
    return next((stem, travel) for most, stem, travel in _BY_PORT if port <= most * INCH * 1.001)


def choose_body(duty: Duty, typed: Body) -> tuple[Keys, Installation]:
    """The hardware with its body complete. `typed` is the body as the datasheet and its preset give it."""
    sheet, hardware = duty.sheet, duty.sheet.hardware
    service, given, say = sheet.service, _section(hardware, "body"), sheet.wording
    if "preset" in hardware:
        return hardware, Installation(service, typed, service.size or typed.port_diameter)

    def install(option: tuple[Keys, float]) -> Installation:
        return Installation(service, sheet.document.validate(Body, option[0], ("body",)), option[1])

    def rank(option: tuple[Keys, float]) -> tuple[float, ...]:
        valve = install(option)
        points = [operate(valve, case) for case in duty.cases]
        short = max(0.0, max(point.kv or 1e12 for point in points) / valve.body.rated_kv - 1)
        return short, *demerits(body_rules(valve, points, say))

    best = min(_bodies(duty, typed, given), key=rank)
    return {"packing": {"material": "ptfe"}} | hardware | {"body": best[0]}, install(best)


def _bodies(duty: Duty, typed: Body, given: Keys) -> Iterator[tuple[Keys, float]]:
    """In order of preference. Only a body of which nothing is said may become multi-stage."""
    rated, suited = bool(given.keys() & {"cv", "kv"}), suited_characteristic(duty)
    is_open = not rated and "port_diameter" not in given
    kinds = [typed.type, *(["multi-stage"] if not given and duty.sheet.service.fluid.phase == "liquid" else [])]
    free = is_open and not typed.is_rotary and typed.type not in ("gate", "diaphragm")
    shapes = dict.fromkeys([suited, "equal-percentage", "linear"]) if free else [typed.characteristic]
    for kind, shape, (size, port) in product(kinds, shapes, _fits(duty, typed, given, reduced=free)):
        stem = min(max(port / INCH / 6, 0.625), 3.9) if typed.is_rotary else _by_port(port)[0]
        sizes = {"port_diameter": f"{port / INCH:g} in", "stem_diameter": f"{round(8 * stem) / 8:g} in"}
        sizes |= {} if rated else {"cv": f"{STYLES[kind].capacity * (port / INCH) ** 2:.4g}"}
        yield {"type": kind} | ({"characteristic": shape} if free else {}) | sizes | given, size


def _fits(duty: Duty, typed: Body, given: Keys, reduced: bool) -> list[tuple[float, float]]:
    """Pairs of a body's size and its port, the full ports first."""
    service = duty.sheet.service
    sizes = [service.size] if service.size else [size * INCH for size in _SIZES]
    if "port_diameter" in given:
        return [(service.size or typed.port_diameter, typed.port_diameter)]
    if given.keys() & {"cv", "kv"}:  # the size whose usual capacity is nearest
        port = (typed.rated_kv * CV_PER_KV / typed.style.capacity) ** 0.5 * INCH
        size = min(sizes, key=lambda each: max(each / port, port / each))
        return [(size, size)]
    smaller = [(size, port * INCH) for size in sizes for port in reversed(_PORTS) if port * INCH < size]
    return [(size, size) for size in sizes] + (smaller if reduced else [])


def choose_actuator(duty: Duty, hardware: Keys, body: Body, stroke: Stroke, reach: float) -> Keys:
    """The hardware with its actuator complete. A plug is balanced only where no diaphragm shuts it otherwise."""
    if "preset" in hardware:
        return hardware
    say, (inlet, outlet) = duty.sheet.wording, duty.shutoff
    ranked = []
    for option in _actuators(duty, hardware, body):
        v, sheet, curves = built(duty, option)
        rank = [
            demerits(actuator_rules(v, sheet, balance(v, sheet, curves, stroke, ends, reach), say))
            for ends in ((inlet, outlet), (outlet + _MARGIN * (inlet - outlet), outlet))
        ]
        rank.append((0, int(friction_band(v) > _MOST_FRICTION)))
        ranked.append((rank, option))
        if not any(map(any, rank)):
            break
    return min(ranked, key=lambda each: each[0])[1]


def _actuators(duty: Duty, hardware: Keys, body: Body) -> Iterator[Keys]:
    given = _section(hardware, "actuator")
    inches = body.port_diameter / INCH
    travel = min(max(2, round(inches / 2)), 12) if body.is_rotary else _by_port(body.port_diameter)[1]
    common = {"travel": f"{min(max(inches, 0.75), 23) if body.type == 'gate' else travel:g} in"}
    kind = duty.sheet.datasheet(hardware, "none").actuator.type
    if given.keys() & {"area", "bore", "thrust", "torque"}:
        yield hardware | {"actuator": common | given}
        return
    usual = ["piston", "double-acting"] if body.is_rotary else ["spring-diaphragm", "piston"]
    globe = body.type in ("single-seat", "angle") and "balanced" not in hardware["body"]
    plugs: list[Keys] = [{}, {"balanced": "true"}] if globe else [{}]
    for each, plug in product([kind] if "type" in given else usual, plugs):
        for strength in _strengths(each):
            yield hardware | {"body": hardware["body"] | plug, "actuator": {"type": each} | strength | common | given}


def _strengths(kind: str) -> list[Keys]:
    if kind in (*GEARED, "solenoid"):
        return [{"thrust": f"{thrust} kN"} for thrust in _THRUSTS]
    springs: list[Keys] = [{"bench_set": f"{span} psi"} for span in _BENCH_SETS.get(kind, ())] or [{}]
    return [{"area": f"{area} in2"} | spring for area in _AREAS[kind] for spring in springs]
