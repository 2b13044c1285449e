import pytest

from valvetwin import Plant, run_test
from valvetwin.diagnostics.analysis import analyze
from valvetwin.scenarios.bench import record

PSI, LBF, INCH = 6894.757, 4.4482216, 0.0254
ON_THE_BENCH = {"type": "none"}


def plant_of(**valve):
    return Plant.from_dict({"version": 1, "valves": [{"tag": "V", **valve}]})


def signature_of(fault=None, value=None, **valve):
    plant = plant_of(**valve)
    if fault:
        plant["V"].inject(fault, value)
    return record(plant, "V", "signature")


@pytest.mark.parametrize("positioner", ["digital", "none"])
@pytest.mark.parametrize(
    ("area", "travel", "bench_set", "supply", "friction", "actuator"),
    [
        (100, 1.5, (6, 15), 20, 23, {}),
        (25, 0.75, (6, 30), 40, 38, {"action": "air-to-close"}),
        (220, 3, (10, 30), 40, 610, {}),
        (69, 1.125, (8, 22), 35, 230, {"action": "air-to-close"}),
        (46, 0.75, (3, 15), 20, 50, {"stroke_time": {"open": "150 s", "close": "200 s"}}),
    ],
)
def test_the_signature_gives_back_the_datasheet(area, travel, bench_set, supply, friction, actuator, positioner):
    low, high = bench_set
    trace = signature_of(
        supply=f"{supply} psi",
        actuator={"area": f"{area} in2", "travel": f"{travel} in", "bench_set": f"{low}-{high} psi", **actuator},
        packing={"friction": f"{friction} lbf"},
        positioner={"type": positioner},
        process=ON_THE_BENCH,
    )
    result = analyze(trace)
    assert result.friction_n == pytest.approx(friction * LBF, rel=0.05)
    assert result.bench_set_pa == pytest.approx((low * PSI, high * PSI), abs=0.01 * (high - low) * PSI)
    assert result.spring_rate_n_per_m == pytest.approx((high - low) * area * LBF / (travel * INCH), rel=0.02)
    assert result.action == actuator.get("action", "air-to-open")
    assert result.findings == result.notes == []


@pytest.mark.parametrize("action", ["air-to-open", "air-to-close"])
@pytest.mark.parametrize(
    ("fault", "value"),
    [(None, None), ("packing-friction", 3), ("spring-rate", 0.8), ("bench-set-shift", "-1 psi"), ("supply-loss", None)],
)
def test_each_fault_is_named_alone(fault, value, action):
    valve = {"actuator": {"action": action}, "setpoint": "40 %"}
    result = analyze(signature_of(fault, value, **valve), baseline=signature_of(**valve))
    assert [finding.fault for finding in result.findings] == ([fault] if fault else [])


def test_line_pressure_reaches_the_notes():
    trace = signature_of(process={"type": "fixed", "inlet": "125 psig", "outlet": "110 psig"})
    assert "8.62 bar in, 7.58 bar out" in analyze(trace).notes[0]


def test_the_laboratory_valve_has_its_published_stick_band():
    # A graphite-packed valve measured at the University of São Paulo: 2 × 780 N over 210,490 N/m × 29 mm.
    bench_set = [f"{force / 0.0445} Pa" for force in (2550, 2550 + 210_490 * 0.029)]
    plant = plant_of(
        supply="35 psi",
        actuator={"area": "0.0445 m2", "travel": "29 mm", "mass": "1.6 kg", "bench_set": bench_set},
        packing={
            "friction": "700 N",
            "breakaway_ratio": 780 / 700,
            "viscous": "125000 N*s/m",
            "stribeck_speed": "0.5 mm/s",
        },
        positioner={"type": "none", "output": bench_set},
        process=ON_THE_BENCH,
    )
    assert run_test(plant, "V", "deadband")["dead_band_pct"] == pytest.approx(25.3, abs=1)


@pytest.mark.parametrize(("friction", "action"), [(23, "air-to-open"), (160, "air-to-open"), (50, "air-to-close")])
def test_without_a_positioner_dead_band_is_twice_breakaway_over_the_signal_span(friction, action):
    plant = plant_of(
        actuator={"area": "100 in2", "bench_set": "6-15 psi", "action": action},
        packing={"friction": f"{friction} lbf", "breakaway_ratio": 1.5},
        positioner={"type": "none"},
        process=ON_THE_BENCH,
    )
    expected = 100 * 2 * 1.5 * friction / (100 * (15 - 3))
    assert run_test(plant, "V", "deadband")["dead_band_pct"] == pytest.approx(expected, rel=0.03)


def test_the_default_preset_has_at_most_half_a_percent_of_dead_band():
    assert run_test(plant_of(), "V", "deadband")["dead_band_pct"] <= 0.5


def test_the_valve_obeys_its_setpoint_again_after_a_test():
    plant = plant_of(setpoint="40 %")
    record(plant, "V", "signature")
    plant.advance(60)
    assert plant["V"].read("travel") == pytest.approx(40, abs=1)
