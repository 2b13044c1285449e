"""The headings of an instrument index, and the datasheet's keys that they mean."""

import re
from collections import Counter
from difflib import get_close_matches
from functools import cache

from valvetwin.emulator.valvelist.keys import Target, targets
from valvetwin.files.table import Field
from valvetwin.files.table.fields import key


def _bench(ends: str) -> str:
    ranges = "bench", "bench set", "bench range", "spring", "spring range"
    return ", ".join(f"{name} {end}, {end} {name}" for name in ranges for end in ends.split())


ALIASES = {
    "tag": "tag no, tag number, tag name, tag id, tag nr, valve tag, valve tag no, valve no, valve id, instrument tag",
    "description": "service, service description, duty",
    "setpoint": "initial position, initial setpoint",
    "supply.pressure": "air supply, air supply pressure, supply air, instrument air",
    "actuator.type": "actuator, actuator style",
    "actuator.action": "action, air action, valve action, air to",
    "actuator.area": "diaphragm area, effective area, actuator effective area",
    "actuator.travel": "travel, stroke, rated travel, valve travel, valve stroke, stroke length, actuator stroke, lift",
    "actuator.bench_set": "bench, bench range, bench set range, spring range",
    "actuator.bench_set.low": _bench("low lo min lower"),
    "actuator.bench_set.high": _bench("high hi max upper"),
    "actuator.stroke_time": "stroking time",
    "actuator.stroke_time.open": "opening time, open time, time to open, stroke time open",
    "actuator.stroke_time.close": "closing time, close time, time to close, stroke time close",
    "packing.material": "packing, packing type, stem packing, gland packing",
    "packing.friction": "friction",
    "body.type": "body style, valve type, valve style",
    "body.cv": "cv, cv rated, valve cv, selected cv, cv100, cvs",
    "body.kv": "kv, kvs, rated kv, kv rated, kv100",
    "body.characteristic": "characteristic, char, flow characteristic, trim characteristic, inherent characteristic",
    "body.rangeability": "rangeability",
    "body.fl": "fl",
    "body.xt": "xt",
    "body.fd": "fd",
    "body.leakage_class": "leakage, leak class, seat leakage, seat leakage class, shutoff class",
    "body.port_diameter": "port, port size, port dia, seat diameter, orifice diameter, trim size",
    "body.stem_diameter": "stem dia, stem size",
    "body.flow_direction": "flow to, flow action, flow tends to",
    "body.balanced": "balanced, balanced trim, balanced plug, pressure balanced",
    "accessories.booster": "booster, volume booster",
    "accessories.trip_solenoid": "solenoid valve, sov",
    "accessories.lock_up": "lock up valve, air lock",
    "accessories.volume_tank": "air reservoir",
    "accessories.handwheel": "handwheel",
    "accessories.bellows": "bellows, bellows seal",
    "positioner.type": "positioner",
    "positioner.input": "input signal, control signal",
    "process.type": "process",
    "process.inlet": "p1, inlet, inlet pressure, upstream pressure, inlet pressure p1",
    "process.outlet": "p2, outlet, outlet pressure, downstream pressure, outlet pressure p2",
    "process.fluid": "fluid, medium, fluid name",
    "process.fluid.phase": "phase, fluid phase, fluid state",
    "process.fluid.specific_gravity": "sg",
    "process.fluid.density": "density",
    "process.fluid.molar_mass": "mw, molecular weight, mol wt",
    "process.fluid.vapour_pressure": "vapor pressure",
}
"""Case, spaces and punctuation do not count, so Actuator Area is already actuator.area."""

_FAIL_ALIASES = (
    "fail, fail position, fail pos, failure position, failure action, fail safe, fail safe position, fail mode, "
    "failure mode, air failure, air fail position, on air failure"
)
_FAIL = Field("fail action", tuple(_FAIL_ALIASES.split(", ")))
_RATED_CV = "rated cv"


@cache
def columns() -> dict[str, Target]:
    """By the name of their field. Air action and fail action often both have a column."""
    return targets() | {_FAIL.name: targets()["actuator.action"], _RATED_CV: targets()["body.cv"]}


@cache
def fields() -> list[Field]:
    short = Counter(name.rpartition(".")[2] for name in targets())
    found = [_FAIL]
    for name in targets():
        aliases = ALIASES[name].split(", ") if name in ALIASES else []
        last = name.rpartition(".")[2]
        aliases += [last] if "_" in last and short[last] == 1 else []  # one word, such as Type, could mean anything
        if name == "body.cv":  # a field's own name wins, and beside Rated Cv a plain Cv is the calculated one
            name, aliases = _RATED_CV, [name, *aliases]
        found.append(Field(name, tuple(aliases), required=name == "tag"))
    # The ends go first, or Bench Set Min would be a bench set in minutes.
    return sorted(found, key=lambda field: not columns()[field.name].end)


def near_miss(heading: str) -> str | None:
    """The known heading that an unknown one may have been meant as."""
    known = {key(name): name for field in fields() for name in (*field.aliases, field.name)}
    bare = key(re.sub(r"[\[(].*", "", heading[:100]))
    near = get_close_matches(bare, known, n=1, cutoff=0.85)
    return known[near[0]] if near else None
