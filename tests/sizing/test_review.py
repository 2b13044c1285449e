import pytest

from tests.support import one_valve
from valvetwin import Plant
from valvetwin.emulator.presets import presets
from valvetwin.sizing.review import review


def line(inlet, outlet, **keys):
    return {"process": {"inlet": f"{inlet} psi", "outlet": f"{outlet} psi", **keys}}


def codes(**keys):
    return [mistake.code for mistake in review(one_valve(**keys)[0], lasting=True)]


def test_no_preset_has_a_warning():
    assert (
        review(Plant.from_dict({"valves": [{"tag": name, "preset": name} for name in presets()]}), lasting=True) == []
    )


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"supply": "12 psi"}, ["cannot-open"]),
        ({"positioner": "none", **line(140, 30)}, ["cannot-shut", "cavitates"]),
        (line(300, 0), ["cannot-shut", "choked"]),
        (line(220, 110, fluid="air"), ["seat-load"]),
        (line(30, 20, fluid={"vapour_pressure": "25 psi"}), ["flashes"]),
        ({"body": {"flow_direction": "to-close"}, **line(400, 280)}, ["slams"]),
        ({"supply": "12 psi", "actuator": {"stroke_time": "5 s"}}, ["cannot-open", "stroke-time"]),
        ({"positioner": "none", "packing": {"friction": "25 lbf"}}, ["seat-load", "dead-band"]),
        ({"actuator": {"type": "electric", "thrust": "1 kN"}, **line(400, 300)}, ["cannot-shut"]),
        ({"preset": "gate", "actuator": {"thrust": "2 kN"}}, ["cannot-shut", "cannot-open"]),
        ({"preset": "butterfly", "body": {"seat_torque": "900 N*m"}}, ["cannot-shut", "cannot-open"]),
        ({"preset": "butterfly", **line(550, 0, fluid="air")}, ["cannot-open", "slams"]),
        ({"preset": "butterfly", "positioner": {"travel_limits": "0-70 %"}, **line(150, 0, fluid="air")}, []),
        ({"preset": "reducing", "process": {"type": "fixed", "inlet": "9 barg", "outlet": "1.8 barg"}}, ["cavitates"]),
    ],
)
def test_engineering_mistakes_are_named(keys, expected):
    assert codes(**keys) == expected


@pytest.mark.parametrize(("backpressure", "warned"), [(0.8, True), (3.5, False)])
def test_cavitation_on_a_pump_is_warned_of_where_the_twin_shows_it(backpressure, warned):
    pump = {
        "type": "pump",
        "curve": [["0 m3/h", "6 bar"], ["30 m3/h", "1 bar"]],
        "backpressure": f"{backpressure} barg",
    }
    plant, valve = one_valve(process=pump)
    regimes = set()
    for setpoint in range(10, 101, 10):
        valve.write("setpoint", setpoint)
        plant.advance(20)
        regimes.add(valve.read("flow_regime"))
    assert bool(review(plant, lasting=True)) == (regimes != {0}) == warned


def test_a_campaign_keeps_a_valve_that_only_leaks_or_wears():
    assert codes(**line(140, 30)) == ["seat-load", "cavitates"]
    assert review(one_valve(**line(140, 30))[0]) == []
