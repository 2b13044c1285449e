import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from valvetwin import InputError, units


@pytest.mark.parametrize(
    ("kind", "si", "spellings"),
    [
        (units.AREA, 0.064516, ["100 in2", "100 in²", "100in^2", "645.16 cm^2", "100 sq. in.", "100 sq in"]),
        (units.PRESSURE, 2e5, ["2 bar", "2 barg", "2 bar(g)", "3.01325 bara", "200 kPa", "301.325 kPa(a)", "0.2 MPa"]),
        (units.PRESSURE, 98066.5, ["1 kg/cm2", "1 kgf/cm²", "1 kg/cm2g", "14.223343 PSIG", "28.919292 psia"]),
        (units.PRESSURE_DIFFERENCE, -1e5, ["-1 bar", "−1 bar", "-1 barg"]),
        (units.PRESSURE_DIFFERENCE, 1e5, ["1 bard", "1 bar(d)", "100 kPad", "14.503774 psid", "14.503774 PSID"]),
        (units.LENGTH, 0.0381, ["1.5 in", "1 1/2 in", "1-1/2 in", '1½"', "38.1 mm", "3.81e-2 m"]),
        (units.FORCE, 44.482216, ["10 lbf", "10 lb", "44.482216 N"]),
        (units.FLOW, 0.01, ["36 m3/h", "36 m³/hr", "600 l/min", "158.50323 gpm"]),
        (units.PERCENT, 40, ["40 %", "40%", "40", 40]),
    ],
)
def test_spellings_agree(kind, si, spellings):
    assert [units.parse_quantity(text, kind) for text in spellings] == pytest.approx([si] * len(spellings))


@pytest.mark.parametrize("text", ["0.4-2 bar", "0.4 – 2 barg", "0.4 bar to 200 kPa", ["40 kPa", "2 bar"]])
def test_ranges(text):
    assert units.parse_range(text, units.PRESSURE) == pytest.approx((4e4, 2e5))


@pytest.mark.parametrize("text", ["1,5 mm", "1 500 mm", "5", "5 kg", "1e999 mm", "1/0 in", "1 mm**9**9**9", None])
def test_doubtful_quantity_is_refused(text):
    with pytest.raises(InputError):
        units.parse_quantity(text, units.LENGTH)


def test_a_difference_is_not_taken_for_a_pressure():
    with pytest.raises(InputError, match="not a unit of pressure"):
        units.parse_quantity("20 psid", units.PRESSURE)


@pytest.mark.parametrize(
    "given", ["1" + " " * 197 + "mm2", "0" * 200 + "5 mm", 10**5000], ids=["unit", "digits", "int"]
)
def test_a_long_quantity_is_refused_and_not_cut_short(given):
    with pytest.raises(InputError, match="at most 200 characters"):
        units.parse_quantity(given, units.LENGTH)


@given(st.text("0123456789 .-/*^()eabginmpsr²%", max_size=16))
def test_any_text_is_read_or_refused(text):
    with contextlib.suppress(InputError):
        assert math.isfinite(units.parse_quantity("1" + text, units.PRESSURE))
