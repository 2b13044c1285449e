"""The docs' tables come from the code's. Set UPDATE_DOCS=1 to rewrite them."""

import os
import re
from pathlib import Path

import pytest

from valvetwin.emulator.alerts import ALERTS
from valvetwin.emulator.faults import FAULTS
from valvetwin.emulator.parts.body import STYLES
from valvetwin.emulator.points import CONTROLLED, HEALTHS, MEASURED, POINTS, Served
from valvetwin.units import FLOW, PERCENT

ROOT = Path(__file__).parent.parent


def points():
    units = Served({}, FLOW, PERCENT, PERCENT).units
    yield "Point", "Unit", "Write", "Modbus", "HART", "Meaning"
    for point in POINTS.values():
        unit = units[point.name]
        choices = ", ".join(f"{index} {choice}" for index, choice in enumerate(point.choices))
        low, high = (unit.from_si(limit) for limit in point.limits or (0, 0))
        written = ("yes" if choices or not point.limits else f"{low:g} to {high:g}") if point.writable else ""
        meaning = ": ".join(filter(None, [point.description, choices]))
        shown = unit.symbol if point.type.value == "analog" else f"{unit.symbol} {point.type.value}".strip()
        shown = "the process's" if point.kind in (MEASURED, CONTROLLED) else shown
        yield f"`{point.name}`", shown, written, point.register, "" if point.hart is None else point.hart, meaning


def alerts():
    yield "Bit", "Alert", "Health", "Meaning"
    for alert in ALERTS:
        yield alert.bit, f"`{alert.name}`", HEALTHS[alert.health], alert.message


def faults():
    yield "Fault", "f", "Size", "Cause", "Symptoms"
    for fault in FAULTS.values():
        if fault.apply:
            size = f"`{fault.size.typical}`: {fault.size.meaning}" if fault.size else ""
            yield f"`{fault.name}`", fault.damadics or "", size, fault.cause, fault.symptoms


def presets():
    yield "Preset", "Is"
    for path in sorted((ROOT / "valvetwin" / "emulator" / "presets").glob("*.yaml")):
        yield f"`{path.stem}`", path.read_text(encoding="utf-8").splitlines()[0].lstrip("# ")


def bodies():
    yield "`type`", "Cv/d²", "FL", "xT", "Characteristic", "Leakage class"
    for name, style in STYLES.items():
        yield f"`{name}`", style.capacity, style.fl, style.xt, style.characteristic, style.leakage_class.upper()


@pytest.mark.parametrize(
    ("page", "table"),
    [
        ("hardware.md", presets),
        ("hardware.md", bodies),
        ("faults.md", faults),
        ("points.md", points),
        ("points.md", alerts),
    ],
)
def test_table_is_current(page, table):
    head, *rows = (f"| {' | '.join(map(str, row))} |\n" for row in table())
    current = head + "|---" * (head.count("|") - 1) + "|\n" + "".join(rows)
    path = ROOT / "docs" / page
    if os.environ.get("UPDATE_DOCS"):
        updated = re.sub(re.escape(head) + r"(\|.*\n)*", lambda _: current, path.read_text(encoding="utf-8"))
        path.write_text(updated, encoding="utf-8")
    assert current in path.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
