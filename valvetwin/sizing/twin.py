"""The plant file that runs a valve just sized."""

import math
from dataclasses import replace
from typing import Any

import yaml

from valvetwin.emulator.parts.body import CV_PER_KV
from valvetwin.emulator.plantfile import VERSION
from valvetwin.sizing.duty import Duty
from valvetwin.sizing.installed import Point, flow_through
from valvetwin.sizing.proposal import Keys, fixed
from valvetwin.sizing.rules import US
from valvetwin.sizing.study import Study
from valvetwin.units import FORCE

_SUFFIXES = {"minimum": "-min", "maximum": "-max"}
_FOLDED = """\
# The twin has no reducers and no viscosity. Both are folded into body.cv, which is therefore less than the
# valve's rated Cv of {cv:.4g}, and holds for this fluid at these pressures only.
"""


class _Dumper(yaml.SafeDumper):
    """Our reader keeps scalars as text, so a number needs no quotes."""

    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        tag = super().resolve(kind, value, implicit)  # type: ignore[no-untyped-call]
        return self.DEFAULT_SCALAR_TAG if tag.endswith((":int", ":float", ":bool")) else tag

    def ignore_aliases(self, data: Any) -> bool:
        return True


def plant_file(found: Study) -> str:
    """The valve on its pump, or else once at each condition's pressures; and once more against the shut-off."""
    duty, sheet = found.duty, found.duty.sheet
    tag, usual = sheet.service.tag, next(point for point in found.points if point.case is duty.usual)
    if sheet.pump:
        valves = [_entry(found, tag, duty, usual, {"type": "pump"} | (sheet.service.system or {}))]
    else:
        valves = [
            _entry(found, name, replace(duty, cases=(point.case,)), point, fixed(point.case.ends))
            for name, point in [(tag, usual), *((tag + _SUFFIXES[p.case.name], p) for p in found.points if p != usual)]
        ]
    notes = f"# Written by `valvetwin size`. {tag} starts at its travel for the {usual.case.name} flow.\n"
    if sheet.service.shutoff or (not sheet.pump and len(valves) > 1):
        valves.append({"tag": f"{tag}-shutoff"} | found.hardware | {"process": sheet.process(fixed(duty.shutoff))})
        notes += f"# {tag}-shutoff is the same valve, told to shut against the shut-off pressure. Leave it shut.\n"
    notes += _FOLDED.format(cv=found.valve.body.rated_kv * CV_PER_KV) if _needs_folding(found) else ""
    system = "us" if sheet.wording.main[FORCE] == US[FORCE] else "metric"
    plant = {"version": str(VERSION), "units": system, "valves": valves}
    return notes + yaml.dump(
        plant, Dumper=_Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True, width=110
    )


def _needs_folding(found: Study) -> bool:
    valve = found.valve
    return valve.piping_factor(valve.body.rated_kv) != 1 or bool(valve.service.viscosity)


def _entry(found: Study, tag: str, duty: Duty, point: Point, process: Keys) -> Keys:
    setpoint = f"{100 if point.travel is None else point.travel:.3f} %"
    entry = {"tag": tag, "setpoint": setpoint} | found.hardware | {"process": duty.sheet.process(process)}
    if _needs_folding(found):
        body = entry.get("body", {})
        body = {"type": body} if isinstance(body, str) else {key: body[key] for key in body if key not in ("cv", "kv")}
        entry["body"] = body | {"cv": _folded(found, duty)}
    return entry


def _folded(found: Study, duty: Duty) -> dict[str, str]:
    """The Cv with which a bare valve in turbulent flow passes what this one does, exact about each condition."""
    travels = [point.travel for point in found.points if point.travel and point.case in duty.cases]
    percents = {*range(5, 101, 5), *(whole(travel) for travel in travels for whole in (math.floor, math.ceil))}
    table, kv = {}, 0.0
    for percent in sorted(percents):
        if flow := flow_through(found.valve, duty, float(found.valve.capacities[percent])):
            kv = max(kv, found.valve.turbulent(flow, duty.ends_at(flow), reducers=False)["Kv"])
        table[str(percent)] = f"{kv * CV_PER_KV:.5g}"
    return table
