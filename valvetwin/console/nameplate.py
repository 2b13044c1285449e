"""What a valve is made of, as the valve view draws and lists it."""

from typing import Any

from valvetwin.emulator.datasheet import Datasheet
from valvetwin.emulator.parts.actuator import HYDRAULIC, PNEUMATIC, SELF_ACTING
from valvetwin.emulator.parts.body import CV_PER_KV
from valvetwin.emulator.valve import Valve


def construction(sheet: Datasheet) -> dict[str, Any]:
    """`opens` says whether the actuator's power opens the valve, and `medium` what that power is."""
    actuator, body = sheet.actuator, sheet.body
    return {
        "actuator": actuator.type,
        "medium": _medium(actuator.type),
        "opens": _opens(sheet),
        "spring": actuator.has_spring,
        "double_acting": actuator.type == "double-acting" or (actuator.type in HYDRAULIC and not actuator.has_spring),
        "positioner": sheet.positioner.type != "none",
        "body": body.type,
        "rotary": body.is_rotary,
        "lever": actuator.drive == "lever",
        "flow_to_open": body.flow_direction == "to-open",
        "in_line": sheet.process.type != "none",
    }


def nameplate(valve: Valve) -> dict[str, str]:
    """In words and the plant's units, without what this valve does not have."""
    sheet = valve.datasheet
    actuator, body, pressure = sheet.actuator, sheet.body, valve.units["pressure"]

    def pressures(*values: float | None) -> str | None:
        given = [f"{pressure.from_si(value):.4g}" for value in values if value]
        return f"{' to '.join(given)} {pressure.symbol}" if given else None

    bench = actuator.bench_set and " to ".join(f"{pressure.from_si(end):.3g}" for end in actuator.bench_set)
    shape = "by table" if isinstance(body.cv or body.kv, tuple) else _words(body.characteristic)
    fitted = [_words(name) for name, accessory in sheet.accessories if accessory]
    rows = {
        "Body": f"{body.type}, {1000 * body.port_diameter:.4g} mm port{', balanced' * body.balanced}",
        "Capacity": f"Cv {body.rated_kv * CV_PER_KV:.4g}, Kv {body.rated_kv:.4g}, {shape}",
        "Flow": None if body.is_rotary else _words(body.flow_direction),
        "Leakage class": None if body.leakage_class == "none" else body.leakage_class.upper(),
        "Travel": "90°" if body.is_rotary else f"{1000 * actuator.travel:.4g} mm",
        "Actuator": actuator.type + (f", {1e4 * actuator.working_area:.4g} cm²" if actuator.working_area else ""),
        "Spring": ("closes the valve" if _opens(sheet) else "opens the valve") if actuator.has_spring else None,
        "Bench set": bench and f"{bench} {pressure.symbol}",
        "Set pressure": pressures(actuator.set_pressure),
        "Supply": pressures(valve.rated_supply),
        "Packing": sheet.packing.material and _words(sheet.packing.material).replace("ptfe", "PTFE"),
        "Positioner": None if actuator.type in SELF_ACTING else sheet.positioner.type,
        "Accessories": ", ".join(fitted),
        "Process": "none: on the bench" if sheet.process.type == "none" else _process(sheet),
    }
    return {name: words[0].upper() + words[1:] for name, words in rows.items() if words}


def _process(sheet: Datasheet) -> str:
    kind = "fixed pressures" if sheet.process.type == "fixed" else sheet.process.type
    return f"{kind}, {sheet.process.fluid.phase}"


def _opens(sheet: Datasheet) -> bool:
    return sheet.actuator.action == "air-to-open" and sheet.actuator.type != "reducing"


def _medium(kind: str) -> str:
    return "air" if kind in PNEUMATIC else "oil" if kind in HYDRAULIC else "line" if kind in SELF_ACTING else "power"


def _words(keyword: str) -> str:
    return keyword.replace("-", " ").replace("_", " ")
