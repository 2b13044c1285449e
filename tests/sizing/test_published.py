"""Sizing against figures from Baumann's Control Valve Primer, IEC 60534-2-1 and FCI 70-2."""

import pytest
from pytest import approx

from tests.sizing.support import at, sized, statuses, studied
from valvetwin.sizing.cavitation import damage_ratio, incipient_ratio
from valvetwin.sizing.forces import air_resistance, fluid_change
from valvetwin.sizing.proposal import built
from valvetwin.units import ATMOSPHERE, INCH, LBF, PSI

# gpm, the pump's psi, Cv needed, travel
INSTALLED = [
    (1250, 110, 495.5, 75.8), (1050, 121, 215.0, 43.3), (850, 131, 135.9, 31.0),
    (650, 140, 90.0, 22.0), (450, 146, 57.5, 15.3), (250, 150, 30.5, 9.5),
]  # fmt: skip
PUMPED = {
    "fluid": {"specific_gravity": 1.1},
    "system": {
        "curve": [[f"{gpm} gpm", f"{psi} psi"] for gpm, psi, _, _ in INSTALLED],
        "pipe_loss": ["1250 gpm", "28 psi"],
        "static_head": "23 psi",
        "backpressure": "52 psig",
    },
    "body": {"cv": [0, 32, 80, 130, 190, 265, 345, 440, 535, 680, 825], "port_diameter": "8 in"},
}
WATER = at("150 gpm", "60 psig", "45 psig")


@pytest.mark.parametrize(("gpm", "psi", "cv", "travel"), INSTALLED)
def test_installed_characteristic(gpm, psi, cv, travel):
    point = sized(conditions={"normal": f"{gpm} gpm"}, **PUMPED)["conditions"]["normal"]
    assert point["cv"] == approx(cv, rel=0.002)
    assert point["travel_pct"] == approx(travel, abs=0.1)


def test_a_valve_with_little_of_the_drop_is_warned_of_for_gain_and_authority():
    found = statuses(sized(conditions={"minimum": "250 gpm", "maximum": "1250 gpm"}, **PUMPED))
    assert (found["travel"], found["gain"], found["authority"]) == ("warn", "warn", "warn")


@pytest.mark.parametrize(("fl", "kv", "choked"), [(0.9, 165.0, False), (0.6, 238.1, True)])
def test_iec_water(fl, kv, choked):
    fluid = {"density": "965.4 kg/m3", "vapour_pressure": "70.1 kPa(a)", "critical_pressure": "22120 kPa(a)"}
    result = sized(fluid=fluid, conditions=at("0.1 m3/s", "680 kPa(a)", "220 kPa(a)"), body={"fl": fl})
    point = result["conditions"]["normal"]
    assert (point["kv"], point["regime"] == "choked") == (approx(kv, abs=0.05), choked)
    assert point["power_lost_w"] == approx(46_000)


def test_iec_carbon_dioxide_between_reducers():
    result = sized(
        fluid={"molar_mass": 44.01, "gamma": 1.3, "z": 0.988, "temperature": "433 K"},
        conditions=at("3800 Nm3/h", "680 kPa(a)", "310 kPa(a)"),
        pipe={"inlet": "80 mm", "outlet": "100 mm"},
        body={"port_diameter": "50 mm", "xt": 0.6, "fl": 0.85, "fd": 0.42, "kv": 100},
    )
    assert result["conditions"]["normal"]["kv"] == approx(72.6, abs=0.05)


def test_two_inch_globe_suits_25_to_150_gpm():
    conditions = {"minimum": WATER["normal"] | {"flow": "25 gpm"}, "maximum": WATER["normal"]}
    result = sized(conditions=conditions, body={"cv": {10: 1.66, 30: 4.66, 70: 25.4, 100: 59.7}})
    assert result["conditions"]["maximum"]["cv"] == approx(38.7, abs=0.05)
    assert result["passed"] and result["body"]["size_m"] == approx(2 * INCH)


def test_authority_of_four_tenths():
    system = {"curve": [["0 m3/h", "125 kPa"], ["20 m3/h", "125 kPa"]], "pipe_loss": ["13 m3/h", "75 kPa"]}
    result = sized(system=system, conditions={"maximum": "13 m3/h"}, body={"kv": 18.4})
    point = result["conditions"]["maximum"]
    assert (point["inlet_pa"] - point["outlet_pa"], point["kv"]) == approx((50e3, 18.4), rel=0.002)
    assert result["installed"]["authority"] == approx(0.4, abs=0.002)


@pytest.mark.parametrize(("capacity", "fp"), [(10, 0.96), (20, 0.85), (30, 0.74), (40, 0.63)])
def test_reducers_from_a_pipe_of_twice_the_size(capacity, fp):
    valve = studied(conditions=WATER, pipe="4 in", preset="globe").valve
    assert valve.piping_factor(capacity * 4 / 1.156) == approx(fp, abs=0.01)


def test_cavitation_ratios():
    assert incipient_ratio(200, 0.88, 0.46) == approx(0.194, abs=0.0005)
    assert damage_ratio(0.16, 0.75, 8 * INCH, 225 * PSI) == approx(0.22, abs=0.005)


@pytest.mark.parametrize(
    ("kind", "capacity", "fl"),
    [
        ("single-seat", 10, 0.9), ("double-seat", 12.5, 0.9), ("cage", 14, 0.9), ("eccentric-plug", 12, 0.85),
        ("butterfly", 27, 0.57), ("v-ball", 25, 0.6), ("angle", 22, 0.5),
    ],
)  # fmt: skip
def test_typical_bodies(kind, capacity, fl):
    body = studied(conditions=WATER, body={"type": kind, "port_diameter": "3 in"}).datasheet.body
    assert (1.156 * body.rated_kv / 9, body.fl) == approx((capacity, fl), rel=0.002)


def test_equal_percentage_travel():
    point = sized(conditions=WATER, body={"cv": 100, "rangeability": 30})["conditions"]["normal"]
    assert 100 * 30 ** (point["travel_pct"] / 100 - 1) == approx(point["cv"], rel=0.001)


def shutoff(name, inches):
    body = {"leakage_class": name, "port_diameter": f"{inches} in"}
    return sized(conditions=WATER, shutoff="100 psi", body=body, preset="globe")["shutoff"]


@pytest.mark.parametrize(("name", "share"), [("II", 0.005), ("III", 0.001), ("IV", 0.0001)])
def test_leakage_as_a_share_of_capacity(name, share):
    assert shutoff(name, 2)["leakage_share"] == share


@pytest.mark.parametrize(
    ("name", "inches", "ml_per_min"),
    [
        ("V", 2, 0.0005 * 2 * 100), ("VI", 1, 0.15), ("VI", 1.5, 0.3), ("VI", 2, 0.45), ("VI", 2.5, 0.6),
        ("VI", 3, 0.9), ("VI", 4, 1.7), ("VI", 6, 4), ("VI", 8, 6.75),
    ],
)  # fmt: skip
def test_leakage_on_test(name, inches, ml_per_min):
    assert shutoff(name, inches)["test_leakage_m3_s"] * 6e7 == approx(ml_per_min)


def test_shutting_against_140_psi_takes_491_lbf():
    keys = {"conditions": WATER, "shutoff": "140 psi", "preset": "globe", "packing": {"friction": "23 lbf"}}
    actuator = sized(**keys)["actuator"]
    assert (actuator["fluid_force_n"] + actuator["friction_n"]) / LBF == approx(491, abs=0.5)
    assert actuator["closing_spare_n"] / actuator["area_m2"] / PSI == approx(1.1, abs=0.02)
    assert not sized(**keys, positioner="none")["shutoff"]["shuts"]


@pytest.mark.parametrize(("bench_set", "rate", "status"), [("3-15 psi", 800, "fail"), ("6-30 psi", 1600, "pass")])
def test_flow_to_close_plug_against_its_spring(bench_set, rate, status):
    body = {"port_diameter": "2.5 in", "flow_direction": "to-close"}
    conditions = at("200 gpm", "135 psig", "0 psig")
    result = sized(conditions=conditions, preset="globe", body=body, actuator={"bench_set": bench_set})
    rates = [result["actuator"][key] * INCH / LBF for key in ("pull_n_m", "stiffness_n_m")]
    assert (rates, statuses(result)["slams"]) == (approx([1323, rate], rel=0.005), status)


def test_trapped_air_holds_a_ten_inch_butterfly():
    """From 65° to 55°, 75 in² at 65 psia resists with 1,560 in·lbf on a 2 in lever, and the flow asks 960."""
    actuator = {"type": "piston", "area": "75 in2", "travel": "4 in", "dead_volume": "22.5 in3"}
    body = {"type": "butterfly", "port_diameter": "10 in"}
    found = studied(conditions=at("9000 gpm", "600 psig", "513 psig"), body=body, actuator=actuator)
    v, _, curves = built(found.duty, found.hardware)
    start, end, ends = 65 / 90, 55 / 90, (ATMOSPHERE + 87 * PSI, ATMOSPHERE)
    assert fluid_change(v, curves, (start, ends), (end, ends)) * v.arm / LBF / INCH == approx(960, rel=0.01)
    v.air = 65 * PSI * (v.dead_volume + v.area * v.stroke * start)
    assert 2 * air_resistance(v, start * v.stroke, end * v.stroke) / LBF == approx(1560, rel=0.015)
    assert {rule.code: rule.status for rule in found.rules}["slams"] == "pass"

    v.air = v.second_air = 65 * PSI * (v.dead_volume + v.area * v.stroke / 2)
    both = air_resistance(v, 0.5 * v.stroke, 0.501 * v.stroke)
    v.second_air = 0.0
    assert both / air_resistance(v, 0.5 * v.stroke, 0.501 * v.stroke) == approx(2, rel=0.01)


@pytest.mark.parametrize(("viscosity", "flow_ratio"), [("5000 cSt", 4), ("0.01 cSt", 2)])
def test_laminar_flow_goes_with_the_drop_and_turbulent_with_its_root(viscosity, flow_ratio):
    def kv(flow, drop):
        conditions = {"normal": {"flow": f"{flow} l/h", "inlet": "19 barg", "drop": f"{drop} bar"}}
        body = {"port_diameter": "2 in", "kv": 1}
        return sized(conditions=conditions, viscosity=viscosity, body=body)["conditions"]["normal"]["kv"]

    assert kv(10 * flow_ratio, 4) == approx(kv(10, 1), rel=0.001)
