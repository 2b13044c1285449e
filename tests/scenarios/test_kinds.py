"""Every kind of valve against every test."""

from functools import cache
from importlib.resources import files

import numpy as np
import pytest
from typer.testing import CliRunner

from tests.support import INCH, LBF, PSI, one_valve
from valvetwin import InputError, Plant
from valvetwin.cli import app
from valvetwin.diagnostics import kinds, verdict
from valvetwin.diagnostics.analysis import analyze
from valvetwin.diagnostics.findings import diagnose
from valvetwin.diagnostics.report import render
from valvetwin.diagnostics.tracefile import read_trace, write_trace
from valvetwin.emulator import presets
from valvetwin.scenarios.bench import record, run_test
from valvetwin.scenarios.instrument import RunningTest
from valvetwin.scenarios.lockstep import record_all

PRESETS = sorted(file.name.removesuffix(".yaml") for file in files(presets).iterdir() if file.name.endswith(".yaml"))
ACCESSORIES = ("booster", "trip-solenoid", "lock-up", "volume-tank", "handwheel", "bellows")
VALVES = (
    {name: {"preset": name} for name in PRESETS}
    | {name: {"positioner": name} for name in ("piezo", "analog", "pneumatic", "none")}
    | {name: {"accessories": [name]} for name in ACCESSORIES}
)
NO_FORCE_SENSOR = {"electric", "gate", "solenoid", "stepper"}


@cache
def refused(kind):
    return {tag for tag, keys in VALVES.items() if one_valve(**keys)[1].datasheet.refuses_test(kind.replace("-", " "))}


@cache
def traces(kind, fault=None, seed=0):
    tags = [tag for tag in VALVES if tag not in refused(kind)]
    if kind == "partial-stroke":
        return {tag: record(one_valve(**VALVES[tag])[0], "FV-101", kind, rate=1, pause=0) for tag in tags}
    plant = Plant.from_dict({"seed": seed, "valves": [{"tag": tag, **VALVES[tag]} for tag in tags]})
    for valve in plant if fault else ():
        valve.inject(*fault.split("="))
    return dict(zip(tags, record_all(plant, kind, {"sizes": [10]} if kind == "step" else {}), strict=True))


def signature(**keys):
    return record(one_valve(**keys)[0], "FV-101", "signature")


@pytest.mark.parametrize("kind", kinds.KINDS)
def test_a_healthy_valve_passes_with_no_finding_or_is_refused(kind):
    results = {tag: verdict.judge(trace, None) for tag, trace in traces(kind).items()}
    assert {tag: each for tag, each in results.items() if each["outcome"] != "passed" or each["findings"]} == {}
    for tag in refused(kind):
        with pytest.raises(InputError, match=f"cannot take the {kind} test: ."):
            record(one_valve(**VALVES[tag])[0], "FV-101", kind)


@pytest.mark.parametrize(
    "fault", [None, "packing-friction=3", "stuck", "obstruction", "supply-loss", "travel-sensor-failure"]
)
def test_a_fault_is_named_first_on_every_kind(fault):
    used = ["signature", "stroke-time"] + ["error-band"] * (fault in (None, "packing-friction=3"))
    tags = set(traces("stroke-time")) - (NO_FORCE_SENSOR if fault == "packing-friction=3" else set())
    first = {}
    for tag in tags:
        suited = [kind for kind in used if tag not in refused(kind)]
        found = diagnose({k: traces(k, fault, 1)[tag] for k in suited}, {k: traces(k)[tag] for k in suited})
        first[tag] = found[0].fault if found else None
    assert first == dict.fromkeys(tags, fault and fault.partition("=")[0])


@pytest.mark.parametrize("action", ["air-to-open", "air-to-close"])
@pytest.mark.parametrize("friction", [18, 200])
def test_a_double_acting_signature_gives_friction_and_no_spring(action, friction):
    trace = signature(actuator={"type": "double-acting", "action": action}, packing={"friction": f"{friction} lbf"})
    result = analyze(trace)
    assert (result.action, result.friction_n) == (action, pytest.approx(friction * LBF, rel=0.05))
    assert (result.bench_set_pa, result.spring_rate_n_per_m, result.findings) == (None, None, [])
    assert "no spring" in result.reasons["bench_set_pa"]


def test_a_double_acting_trace_survives_its_file_and_makes_a_report(tmp_path):
    trace = traces("signature")["butterfly"]
    write_trace(trace, tmp_path / "trace.csv")
    again = read_trace(tmp_path / "trace.csv")
    assert again.pressure == pytest.approx(trace.pressure, abs=1)
    assert analyze(again).breakaway_torque_n_m == pytest.approx(analyze(trace).breakaway_torque_n_m, rel=1e-3)
    assert "Differential pressure" in render({"signature": again}, {}, [])


@pytest.mark.parametrize("headings", ["Port A (psi),Port B (psi)", "Differential Pressure (psi)", "dP (psi)"])
def test_someone_elses_double_acting_file_is_read(tmp_path, headings):
    travel = np.concatenate([np.linspace(0, 100, 400), np.linspace(100, 0, 400)])
    across = np.repeat([5.0, -5.0], 400) - 2 + np.random.default_rng(0).normal(0, 0.05, 800)
    pressures = [50 + across / 2, 50 - across / 2] if "," in headings else [across]
    rows, header = np.column_stack([np.arange(800), travel, *pressures]), f"Time (s),Position (%),{headings}"
    np.savetxt(tmp_path / "theirs.csv", rows, "%.4f", ",", header=header, comments="")
    result = analyze(read_trace(tmp_path / "theirs.csv", area=28 * INCH**2))
    assert (result.friction_n, result.findings) == (pytest.approx(5 * 28 * LBF, rel=0.01), [])


@pytest.mark.parametrize("fault", ["piston-leak", "actuator-leak"])
def test_blocking_in_a_cylinder_shows_where_its_air_goes(fault):
    plant, valve = one_valve(preset="double-acting")
    valve.inject(fault)
    assert [each["fault"] for each in run_test(plant, "FV-101", "air-leak")["findings"]] == [fault]


def test_a_quarter_turn_signature_gives_torques():
    keys = {"packing": {"torque": "10 N*m"}, "actuator": {"seal_friction": "0 N"}, "process": {"type": "none"}}
    result = analyze(signature(preset="ball", body={"seat_torque": "20 N*m"}, **keys))
    assert result.friction_torque_n_m == pytest.approx(10, rel=0.05)
    assert 30 * 0.95 < result.breakaway_torque_n_m < 35 * 1.05  # the packing holds up to half as much again at rest


@pytest.mark.parametrize(("preset", "bench_set"), [("ball", (20, 45)), ("shutdown", (20, 45)), ("v-ball", (8, 30))])
def test_dynamic_torque_is_no_fault_and_leaves_the_bench_set(preset, bench_set):
    trace = signature(preset=preset, process={"inlet": "7 barg"})
    result = analyze(trace, traces("signature")[preset])
    assert result.findings == analyze(trace).findings == []
    assert np.array(result.bench_set_pa) / PSI == pytest.approx(bench_set, abs=0.5)


def test_a_trip_wins_over_a_partial_stroke():
    plant, valve = one_valve(preset="shutdown")
    test = RunningTest(valve, "partial-stroke", {})
    while test.tick():
        plant.advance(test.period)
        if valve.read("travel") < 95:
            valve.write("trip", 1)
    valve.access.release()
    plant.advance(30)
    assert (test.aborted, valve.read("travel")) == ("trip", pytest.approx(0, abs=0.5))


def test_a_stuck_shutdown_valve_aborts_its_partial_stroke():
    plant, valve = one_valve(preset="shutdown")
    assert run_test(plant, "FV-101", "partial-stroke")["start_pct"] == pytest.approx(100, abs=0.5)
    plant.advance(30)
    valve.inject("stuck")
    assert run_test(plant, "FV-101", "partial-stroke")["abort_cause"] == "pressure limit"


@pytest.mark.parametrize(
    ("preset", "words"),
    [("electric", "signature test was left out"), ("shutdown", "step test was left out"), ("hydraulic", "error-band")],
)
def test_diagnose_runs_the_tests_that_suit(tmp_path, preset, words):
    (tmp_path / "p.yaml").write_text(f"valves: [{{tag: V, preset: {preset}}}]", encoding="utf-8")
    options = ["--data-dir", str(tmp_path), "--report", str(tmp_path / "report.html")]
    done = CliRunner().invoke(app, ["diagnose", str(tmp_path / "p.yaml"), "V", *options], catch_exceptions=False)
    assert (done.exit_code, words in done.output) == (0, True)
