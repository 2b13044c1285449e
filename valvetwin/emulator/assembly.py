"""From a plant file to an engine."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence

from valvetwin.emulator.alerting import set_alerts, set_feedback, set_watchdog
from valvetwin.emulator.curves import Curves
from valvetwin.emulator.datasheet import Datasheet
from valvetwin.emulator.engine import Engine
from valvetwin.emulator.hardware import build
from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.layout import Array, view
from valvetwin.emulator.plantfile import Entry, PlantFile
from valvetwin.emulator.stroking import meet_stroke_times
from valvetwin.emulator.tuning import longest_stroke, tune
from valvetwin.errors import InputError
from valvetwin.files.document import Problem, combined


def assemble(source: PlantFile) -> Engine:
    table = Curves()
    built = _build_each_once(source.entries, table)
    curves = table.array()
    meet_stroke_times(list(built.values()), list(built), curves)
    for sheet, row in built.items():
        v = view(row)
        set_alerts(v, sheet.alerts, sheet.supply.droop, longest_stroke(v))
        set_watchdog(v, sheet.watchdog)
        set_feedback(v, sheet.feedback)

    valves = [(tag, entry) for entry in source.entries for tag in entry.tags]
    rows = [_seeded(built[entry.datasheet], tag, source.header.seed) for tag, entry in valves]
    sharing = defaultdict(list)
    for index, (_, entry) in enumerate(valves):
        sharing[entry.shares].append(index)
    groups = [[index, *sharing.get(tag, ())] for index, (tag, entry) in enumerate(valves) if not entry.shares]
    for group in groups:
        if len(group) > 1:
            _join([rows[index] for index in group], [valves[index][1].datasheet for index in group])
    groups.sort(key=lambda group: _stages(view(rows[group[0]])))
    return Engine(rows, curves, source.header.step, groups)


def _stages(v: Lane) -> tuple[float, ...]:
    """Valves that need the same stages share blocks, so that plain ones stay fast in a mixed plant."""
    return v.needs_drive, v.drive_kind, v.needs_fittings, v.process_kind


def _build_each_once(entries: Sequence[Entry], table: Curves) -> dict[Datasheet, Array]:
    built, problems = {}, []
    for entry in entries:
        if (sheet := entry.datasheet) not in built:
            try:
                built[sheet] = build(sheet, table)
            except Problem as problem:
                problems.append(InputError(f"{entry.locate(problem.key)}: {problem}"))
            else:
                tune(view(built[sheet]), sheet.positioner)
    if problems:
        raise combined(problems)
    return built


def _seeded(row: Array, tag: str, seed: int) -> Array:
    """Noise is seeded by tag, not by place in the file, so a valve keeps its trace when others come and go."""
    own = row.copy()
    view(own).noise_seed = int.from_bytes(hashlib.sha256(f"{seed}:{tag}".encode()).digest()[:6])
    return own


def _join(rows: list[Array], sheets: list[Datasheet]) -> None:
    """Make the first valve the keeper of a process that all of them share."""
    owner, *others = map(view, rows)
    owner.members = len(rows)
    for v, sheet in zip(others, sheets[1:], strict=True):
        v.members, v.swing, v.wander_size = 0, 0.0, 0.0
        v.range_low, v.range_high = owner.range_low, owner.range_high
        if not v.loop_measures:
            v.loop_low, v.loop_high = owner.range_low, owner.range_high
        v.split_with_owner = bool(sheet.positioner.split_range and sheets[0].controller and not sheet.controller)
    given = sheets[0].process.model_fields_set & {"inflow", "outflow"}
    if not given and any(v.role != owner.role for v in others):
        owner.free_inflow = owner.free_outflow = 0.0
