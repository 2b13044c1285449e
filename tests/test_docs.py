"""The docs agree with the code. Some tables come from it: set UPDATE_DOCS=1 to rewrite them."""

import os
import re
import shlex
from pathlib import Path

import pytest
import typer

from valvetwin.cli import app
from valvetwin.emulator.alerts import ALERTS
from valvetwin.emulator.faults import FAULTS
from valvetwin.emulator.parts.body import STYLES
from valvetwin.emulator.plantfile import load_plant_file
from valvetwin.emulator.points import CONTROLLED, HEALTHS, MEASURED, POINTS, Served
from valvetwin.units import FLOW, PERCENT

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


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


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / (file or page.name)
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def plants():
    """Whole plant files, and excerpts, which are indented as they would be in one."""
    for page in PAGES:
        for language, text in FENCED.findall(page.read_text(encoding="utf-8")):
            if language != "yaml":
                continue
            if re.search(r"^valves:", text, re.MULTILINE):
                yield pytest.param(text, id=page.name)
            elif text.startswith("  - tag:"):
                yield pytest.param(f"valves:\n{text}", id=page.name)
            elif text.startswith("    "):
                yield pytest.param(f"valves:\n  - tag: FV-1\n{text}", id=page.name)


@pytest.mark.parametrize("text", list(plants()))
def test_plant_loads(text, tmp_path):
    (tmp_path / "plant.yaml").write_text(text, encoding="utf-8")
    assert load_plant_file(tmp_path / "plant.yaml").entries


def command_lines(text):
    """The words after `valvetwin`, in shell blocks and in running text."""
    blocks = [block for language, block in FENCED.findall(text) if language in ("sh", "console")]
    lines = [line for block in blocks for line in block.replace("\\\n", " ").splitlines()]
    for line in lines + re.findall(r"`([^`]+)`", FENCED.sub("", text)):
        for part in re.split(r"&&| \| ", line):
            if found := re.match(r"\s*(?:\$ )?(?:\S*(?:bin/|Scripts\\))?valvetwin\s(.*)", part, re.DOTALL):
                yield shlex.split(found[1], comments=True)


def unknown_words(words, command):
    if words and words[0] in getattr(command, "commands", {}):
        return unknown_words(words[1:], command.commands[words[0]])
    if words and hasattr(command, "commands") and words[0][0].islower():
        return words[:1]
    flags = {"--help", *(flag for option in command.params for flag in option.opts + option.secondary_opts)}
    return [word for word in words if word.startswith("--") and word.partition("=")[0] not in flags]


def unknown_in(text):
    command = typer.main.get_command(app)
    return [word for words in command_lines(text) for word in unknown_words(words, command)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_command_lines_use_only_commands_and_flags_that_exist(page):
    assert unknown_in(page.read_text(encoding="utf-8")) == []


def test_a_wrong_command_or_flag_would_be_noticed():
    text = "Run `valvetwin history lst`.\n```sh\ncd x && .venv/bin/valvetwin serve --speed 2 --sped 2\n```\n"
    assert unknown_in(text) == ["--sped", "lst"]
