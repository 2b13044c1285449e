"""A study in words and in the user's own units, for the terminal and the report alike."""

import textwrap
from collections.abc import Callable

from valvetwin import units
from valvetwin.emulator.parts.body import CV_PER_KV
from valvetwin.sizing.actuation import effort_text
from valvetwin.sizing.flow import SOUND_IN_LIQUID
from valvetwin.sizing.forces import bench_set_limit
from valvetwin.sizing.installed import LEAST_TRAVEL, Point
from valvetwin.sizing.rules import POWER, Rule, demerits, figure
from valvetwin.sizing.study import Study
from valvetwin.units import ATMOSPHERE, LENGTH, PRESSURE

Facts = list[tuple[str, str]]

_TITLES = {"cannot-shut": "shutting", "cannot-open": "opening", "slams": "stiffness"}
_TITLES |= dict.fromkeys(("cavitates", "choked", "flashes"), "cavitation")


def title(rule: Rule) -> str:
    return _TITLES.get(rule.code, rule.code.replace("-", " "))


def flow_unit(found: Study) -> units.Unit:
    """The user's unit of flow, as it converts kg/s."""
    unit = found.duty.sheet.wording.main[units.FLOW]
    return units.Unit(unit.symbol, unit.scale * found.valve.service.fluid.kilograms(unit.kind or units.MASS_FLOW))


def _flow(found: Study, flow: float) -> str:
    unit = flow_unit(found)
    return f"{figure(unit.from_si(flow))} {unit.symbol}"


def verdict(found: Study) -> str:
    failed, warned = demerits(found.rules)
    return f"{len(found.rules)} rules: {len(found.rules) - failed - warned} pass, {warned} warn, {failed} fail"


def why_silent(point: Point) -> str | None:
    """Why there is no figure for the noise."""
    return None if point.noise is not None else "valve too small" if point.travel is None else "unknown when flashing"


def valve_facts(found: Study) -> Facts:
    say, body, actuator, v = found.duty.sheet.wording, found.datasheet.body, found.datasheet.actuator, found.lane
    shape = "by table" if isinstance(body.kv or body.cv, tuple) else body.characteristic
    plug = "" if body.is_rotary else f", {'balanced' if body.balanced else 'unbalanced'}, flow-{body.flow_direction}"
    drive = [actuator.type, actuator.action, f"{say(v.stroke, LENGTH)} of travel"]
    drive += [say(actuator.working_area, units.AREA) if actuator.working_area else effort_text(v, v.rated_thrust, say)]
    drive += [f"bench set {' to '.join(map(say, actuator.bench_set))}"] if actuator.bench_set else []
    drive += [f"supply {say(v.regulator_setting)}"] if v.area else []
    capacity = f"Cv {figure(body.rated_kv * CV_PER_KV)} (Kv {figure(body.rated_kv)})"
    return [
        ("Body", f"{say(found.valve.size, LENGTH)} {body.type}, {say(body.port_diameter, LENGTH)} port{plug}"),
        ("Trim", f"{capacity}, {shape}, FL {body.fl:g}, xT {body.xt:g}, Fd {body.fd:g}"),
        ("Actuator", ", ".join(drive)),
        *([("Proposed", ", ".join(found.proposed))] if found.proposed else []),
    ]


def condition_table(found: Study) -> list[list[str]]:
    """Its first row is the headings."""
    say, valve = found.duty.sheet.wording, found.valve
    rows: dict[str, Callable[[Point], str]] = {
        "": lambda p: p.case.name,
        "Flow": lambda p: _flow(found, p.case.flow),
        "Inlet": lambda p: say(p.case.ends[0] - ATMOSPHERE, PRESSURE),
        "Drop": lambda p: say(p.case.drop),
        "Cv needed": lambda p: figure(p.kv * CV_PER_KV) if p.kv else "out of reach",
        "Kv needed": lambda p: figure(p.kv) if p.kv else "out of reach",
        "Travel": lambda p: "over 100 %" if p.travel is None else f"{p.travel:.1f} %",
        "Installed gain": lambda p: "-" if p.travel is None else f"{found.curve.gains[round(p.travel)]:.2f}",
    }
    if valve.service.pipe:
        rows["Reducers, Fp"] = lambda p: f"{p.piping_factor:.3f}"
    if valve.service.viscosity:
        rows["Viscosity, FR"] = lambda p: f"{p.viscous_factor:.3f}"
    rows["Regime"] = lambda p: p.regime
    if valve.is_liquid:
        rows["Damage from"] = lambda p: say(p.cavitation.damage) if p.cavitation else ""
        rows["Chokes from"] = lambda p: say(p.cavitation.choking) if p.cavitation else ""
    rows["Noise"] = lambda p: why_silent(p) or f"{p.noise:.0f} dBA"
    rows["Power lost"] = lambda p: say(p.power, POWER)
    return [[name, *map(cell, found.points)] for name, cell in rows.items()]


def further_facts(found: Study) -> Facts:
    say, v, forces, curve = found.duty.sheet.wording, found.lane, found.forces, found.curve
    inlet, outlet = (say(pressure - ATMOSPHERE, PRESSURE) for pressure in found.duty.shutoff)
    facts = [("Wide open", _flow(found, curve.flows[-1]))]
    if curve.rangeability:
        facts.append(("Rangeability", f"{figure(curve.rangeability)}:1 installed, from {LEAST_TRAVEL} % of travel"))
    facts += [("Shut-off", f"{inlet} against {outlet}"), ("Leakage", _leakage(found))]
    loads = {"fluid": forces.fluid, "friction": forces.friction, "seat": forces.seat_load_needed or 0.0}
    parts = " + ".join(f"{effort_text(v, load, say)} {name}" for name, load in loads.items() if load)
    facts.append(("To shut", f"{effort_text(v, sum(loads.values()), say)} = {parts}" if parts else "nothing"))
    if (limit := bench_set_limit(v, forces)) is not None:
        bound = f"start at {say(max(limit, 0))} or more" if v.air_sign > 0 else f"end at {say(limit)} or less"
        facts.append(("Bench set", f"must {bound}"))
    return facts


def _leakage(found: Study) -> str:
    name = found.datasheet.body.leakage_class.upper()
    if name == "NONE":
        return "no class is asked for"
    allowed = f"{100 * found.lane.class_leak:g} % of capacity"
    if found.test_leakage is not None:
        allowed = f"{figure(found.test_leakage * 6e7)} ml/min of {'water' if name == 'V' else 'air at 50 psi'}"
    return f"class {name} allows {allowed}: {_flow(found, found.leakage)} at shut-off"


def assumptions(found: Study) -> list[str]:
    valve, duty, say = found.valve, found.duty, found.duty.sheet.wording
    method = f"8-4, with sound at {SOUND_IN_LIQUID:.0f} m/s in the liquid" if valve.is_liquid else "8-3"
    notes = [
        f"Noise is an estimate following IEC 60534-{method}: single-stage trim with the method's general coefficients, "
        f"heard in the open 1 m from a bare steel outlet pipe of {say(valve.pipes[1], LENGTH)} bore and "
        f"{say(valve.wall, LENGTH)} wall. It gives no credit for low-noise stages or insulation."
    ]
    if not duty.knows_system:
        notes.append("With one condition and no system the pressures are taken as constant, and authority is unknown.")
    elif not duty.sheet.pump:
        notes.append("Between and beyond the conditions, the pressures are taken to go with the square of the flow.")
    if not valve.service.shutoff:
        source = "the pump's at no flow" if duty.sheet.pump else "the highest inlet against the lowest outlet"
        notes.append(f"No shut-off pressure is given, so it is {source}. An empty line downstream would ask more.")
    return [*notes, "Coefficients that the datasheet does not give are typical of the type, and no maker's."]


def as_text(found: Study) -> str:
    def hanging(head: str, text: str) -> str:
        return textwrap.fill(text, 110, initial_indent=head, subsequent_indent=" " * len(head), break_on_hyphens=False)

    blocks = [
        [": ".join(filter(None, (found.valve.service.tag, found.datasheet.description)))],
        [hanging(f"{name:16}", text) for name, text in valve_facts(found)],
        [f"{row[0]:16}" + "".join(f"{cell:23}" for cell in row[1:]).rstrip() for row in condition_table(found)],
        [hanging(f"{name:16}", text) for name, text in further_facts(found)],
        [hanging(f"{rule.status.replace('fail', 'FAIL'):6}{title(rule):16}", rule.message) for rule in found.rules],
        [hanging("note: ", note) for note in assumptions(found)],
        [verdict(found)],
    ]
    return "\n\n".join("\n".join(block) for block in blocks)
