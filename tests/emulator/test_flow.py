import pytest
from fluids.control_valve import size_control_valve_l

from tests.support import one_valve

HOT_WATER = {"density": "965.4 kg/m3", "vapour_pressure": "70.1 kPa(a)", "critical_pressure": "22120 kPa(a)"}
QUIET = {"sensors": "ideal"}


@pytest.mark.parametrize(("kv", "fl"), [(165.0, 0.9), (238.1, 0.6)])
def test_iec_worked_examples_pass_their_flow(kv, fl):
    process = {"inlet": "680 kPa(a)", "outlet": "220 kPa(a)", "fluid": HOT_WATER}
    _, valve = one_valve(setpoint=100, body={"kv": kv, "fl": fl}, process=process, **QUIET)
    assert valve.read("flow") == pytest.approx(360, rel=0.001)


@pytest.mark.parametrize("outlet", [9.9e5, 8e5, 3e5, 1.5e5, 0.2e5])
@pytest.mark.parametrize("fl", [0.6, 0.9])
def test_fluids_sizes_our_flow_back_to_our_kv(outlet, fl):
    process = {"inlet": "10 bara", "outlet": f"{outlet} Pa(a)", "fluid": HOT_WATER}
    body = {"kv": 40, "fl": fl, "characteristic": "linear"}
    _, valve = one_valve(setpoint=60, body=body, process=process, **QUIET)
    kv = size_control_valve_l(965.4, 70.1e3, 22120e3, 3e-4, 10e5, outlet, valve.read_si("flow"), FL=fl)
    assert kv == pytest.approx(24, rel=0.002)


def gallons_at(travel, **body):
    _, valve = one_valve(setpoint=travel, body=body, process={"inlet": "16 psig", "outlet": "15 psig"}, **QUIET)
    return valve.read("flow") * 4.402868


@pytest.mark.parametrize(
    ("characteristic", "share"), [("linear", 0.25), ("equal-percentage", 50**-0.75), ("quick-opening", 0.5)]
)
def test_cv_is_gallons_a_minute_at_one_psi(characteristic, share):
    assert gallons_at(100, cv=48, characteristic=characteristic) == pytest.approx(48, rel=0.001)
    assert gallons_at(25, cv=48, characteristic=characteristic) == pytest.approx(48 * share, rel=0.001)
    assert gallons_at(0, cv=48, characteristic=characteristic) == pytest.approx(48e-4, rel=0.001)  # class IV


@pytest.mark.parametrize(("travel", "cv"), [(5, 16), (20, 80), (60, 452.5), (100, 825)])
def test_cv_table_is_followed_in_straight_lines(travel, cv):
    assert gallons_at(travel, cv={10: 32, 20: 80, 100: 825}) == pytest.approx(cv, rel=0.001)


def test_nothing_flows_on_the_bench():
    assert one_valve(setpoint=50, process="none")[1].read("flow") == 0
