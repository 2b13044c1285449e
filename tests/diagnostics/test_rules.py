"""The rules against faults that act through the emulator's physics."""

from functools import cache

import pytest

from valvetwin import Plant
from valvetwin.diagnostics.analysis import analyze
from valvetwin.diagnostics.findings import diagnose
from valvetwin.diagnostics.findings.finding import ACTIONS
from valvetwin.emulator.faults import FAULTS
from valvetwin.scenarios.bench import record

PSI = 6894.757


@cache
def signature(*faults, action="air-to-open", inlet=125, flow="to-open", seed=0):
    valve = {
        "tag": "V",
        "setpoint": 40,
        "actuator": {"action": action},
        "body": {"flow_direction": flow},
        "process": {"type": "fixed", "inlet": f"{inlet} psig", "outlet": "110 psig"},
    }
    plant = Plant.from_dict({"seed": seed, "valves": [valve]})
    for fault in faults:
        name, _, size = fault.partition("=")
        plant["V"].inject(name, size or None)
    return record(plant, "V", "signature")


def causes(findings):
    """Without the twins, which follow the causes that they stand beside."""
    first_twin = next((n for n, each in enumerate(findings) if "cannot tell" in each.evidence), len(findings))
    return [each.fault for each in findings[: first_twin + 1]]


def test_every_physical_fault_has_an_action():
    unseen = {"wear", "transmitter-drift"}  # a rate, and an instrument that no test of the valve reads
    unseen |= {"burst-diaphragm", "solenoid-stuck"}  # a regulator takes no test, and no test trips a solenoid
    assert set(ACTIONS) == {name for name, fault in FAULTS.items() if fault.apply} - unseen


@pytest.mark.parametrize("fault", sorted(set(ACTIONS) - {"flashing", "bad-tuning", "piston-leak"}))
def test_a_signature_names_a_typical_fault_and_none_of_its_consequences(fault):
    assert causes(diagnose({"signature": signature(fault)}, {"signature": signature(seed=1)})) == [fault]


@pytest.mark.parametrize("fault", ["supply-loss", "stuck", "obstruction=3%", "travel-sensor-failure"])
def test_gross_faults_need_no_baseline(fault):
    assert causes(analyze(signature(fault, action="air-to-close")).findings) == [fault.partition("=")[0]]


def test_two_faults_at_once_are_both_named():
    findings = analyze(signature("packing-friction=10", "obstruction=30%"), signature(seed=1)).findings
    assert set(causes(findings)) == {"packing-friction", "obstruction"}


@pytest.mark.parametrize(("action", "flow"), [("air-to-open", "to-open"), ("air-to-close", "to-close")])
def test_the_corrected_bench_set_is_the_nameplates(action, flow):
    result = analyze(signature(action=action, flow=flow, inlet=160))
    assert result.bench_set_corrected_pa == pytest.approx((6 * PSI, 15 * PSI), abs=0.1 * PSI)
    assert result.bench_set_pa != pytest.approx((6 * PSI, 15 * PSI), abs=0.3 * PSI)


def test_another_line_pressure_neither_raises_nor_hides_a_shift():
    assert analyze(signature(inlet=160), signature(seed=1)).findings == []
    assert causes(analyze(signature("bench-set-shift=1psi", inlet=160), signature(seed=1)).findings) == [
        "bench-set-shift"
    ]


def test_friction_along_the_stroke_shows_a_bent_stem():
    along = analyze(signature("bent-stem=4")).friction_along_stroke
    assert along[8]["friction_n"] / along[1]["friction_n"] == pytest.approx((1 + 3 * 0.85**2) / 1.07, rel=0.1)


def test_a_leak_that_the_relay_makes_up_shows_in_drive_and_supply_together():
    leaking, sound = signature("actuator-leak=0.4mm"), signature(seed=1)
    assert causes(analyze(leaking, sound).findings) == ["actuator-leak"]
    assert analyze(signature("ip-drift=3%"), sound).findings == []
