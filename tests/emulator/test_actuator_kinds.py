"""Two places cannot import the emulator's table of actuators, and so repeat its names."""

import re
from importlib.resources import files
from typing import get_args

import pytest

from valvetwin.diagnostics.trace import Nameplate
from valvetwin.emulator.parts.actuator import HYDRAULIC, PNEUMATIC, Type


@pytest.mark.parametrize("kind", get_args(Type))
def test_the_diagnostics_know_what_powers_it(kind):
    plate = Nameplate(actuator=kind)
    assert (plate.on_air, plate.on_oil) == (kind in PNEUMATIC, kind in HYDRAULIC)


def test_the_console_has_a_drawing_of_each():
    script = (files("valvetwin") / "console/static/js/cutaway/actuators.js").read_text(encoding="utf-8")
    drawings = script.partition("const DRAWINGS = {")[2].partition("}")[0]
    assert set(re.findall(r'(?m)^ +"?([\w-]+)', drawings)) == set(get_args(Type))
