from dataclasses import replace

import numpy as np
import pytest

from tests.diagnostics.synthetic import HIGH, LOW, PLATE, PSI, signature
from valvetwin.diagnostics.analysis import analyze
from valvetwin.errors import InputError

NOISY = (0.2, 300.0)
SOFT_SPRING = (LOW, LOW + 0.8 * (HIGH - LOW))


def faults(trace, baseline):
    return [finding.fault for finding in analyze(trace, baseline).findings]


@pytest.mark.parametrize("air_to_close", [False, True])
@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, []),
        ({"sweep": (7 * PSI, 13 * PSI)}, []),
        ({"offset": 2.0}, []),
        ({"friction": 900}, ["packing-friction"]),
        ({"friction": 120}, ["packing-friction", "loose-packing"]),
        ({"bench_set": SOFT_SPRING}, ["spring-rate"]),
        ({"bench_set": (LOW - PSI, HIGH - PSI)}, ["bench-set-shift"]),
        ({"bench_set": (LOW + 7 * PSI, HIGH + 7 * PSI)}, ["bench-set-shift"]),
        ({"bench_set": SOFT_SPRING, "friction": 450}, ["spring-rate", "packing-friction"]),
    ],
)
def test_names_what_changed_and_nothing_else(change, expected, air_to_close):
    common = {"air_to_close": air_to_close, "noise": NOISY}
    assert faults(signature(seed=1, **common, **change), signature(**common)) == expected


@pytest.mark.parametrize("air_to_close", [False, True])
@pytest.mark.parametrize("stop", [3, 30])
def test_an_obstruction_is_not_also_blamed_on_the_spring(stop, air_to_close):
    sound, trace = signature(air_to_close=air_to_close, noise=NOISY), signature(air_to_close=air_to_close)
    blocked = replace(trace, travel=np.maximum(trace.travel, stop))
    assert faults(blocked, sound) == faults(blocked, None) == ["obstruction"]
    assert analyze(blocked).bench_set_pa is analyze(blocked).seat_load_n is None


def test_a_threshold_can_be_moved():
    now, then = signature(friction=360), signature()
    assert analyze(now, then).findings == []
    assert analyze(now, then, {"friction": 1.1}).findings[0].fault == "packing-friction"


def test_noise_alone_raises_no_finding():
    traces = [signature(friction=60, rows=200, noise=(1.0, 1500.0), seed=seed) for seed in range(41)]
    assert [faults(trace, traces[0]) for trace in traces[1:]] == [[]] * 40


def test_an_actuator_without_air_is_a_supply_loss_with_or_without_a_baseline():
    dead = signature(sweep=(0, 0), noise=NOISY)
    assert faults(dead, None) == faults(dead, signature()) == ["supply-loss", "signal-loss"]
    assert "cannot tell it from signal-loss" in analyze(dead).findings[0].evidence


def test_a_stem_that_withstands_the_sweep_is_stuck():
    trace = signature()
    assert faults(replace(trace, travel=np.zeros_like(trace.travel)), signature(friction=100)) == ["stuck"]
    assert faults(replace(trace, travel=np.zeros_like(trace.travel)), None) == ["stuck"]


def test_other_line_pressure_is_not_blamed_on_the_spring():
    live = signature(bench_set=(LOW - PSI, HIGH - PSI), nameplate=replace(PLATE, inlet=8e5, outlet=7e5))
    result = analyze(live, signature(nameplate=replace(PLATE, inlet=0.0, outlet=0.0)))
    assert result.findings == []
    assert "The spring was not compared" in result.notes[-1]


@pytest.mark.parametrize(
    ("trace", "baseline", "message"),
    [
        ({}, {"air_to_close": True}, "air-to-close one"),
        ({}, {"nameplate": replace(PLATE, area=0.03)}, "not of one valve"),
        ({}, {"cycles": 0.5}, "baseline holds no signature"),
        ({"cycles": 0.5}, {}, "no closing stroke"),
    ],
)
def test_refuses_what_cannot_be_compared(trace, baseline, message):
    with pytest.raises(InputError, match=message):
        analyze(signature(**trace), signature(**baseline))
