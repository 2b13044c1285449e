import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from valvetwin import InputError, Plant, load_dataset
from valvetwin.diagnostics.analysis import analyze
from valvetwin.diagnostics.tracefile import read_trace
from valvetwin.scenarios.bench import record
from valvetwin.scenarios.campaign.generate import generate
from valvetwin.scenarios.campaign.sheet import load_campaign
from valvetwin.units import LBF, PSI

SAMPLES = Path(__file__).parents[2] / "samples"
MIXED = {
    "preset": {"choice": ["globe", "small-globe", "piston", "ball"]},
    "setpoint": {"uniform": [20, 80]},
    "process": {"choice": ["none", "fixed", "tank", "exchanger"]},
}
FAULTY = {"healthy": {}, "actuator-leak": {}, "packing-friction": {"size": {"log": [1.5, 3]}}}


@pytest.mark.parametrize(
    "keys",
    [
        {"record": {"type": "signature", "baseline": True}},
        {"record": {"type": "step", "sizes": [5]}},
        {
            "record": {"type": "loop", "duration": "2 min", "settling": "10 s"},
            "valve": MIXED | {"process": {"choice": ["fixed", "tank", "exchanger"]}},
            "operator": {"step": 3, "every": "30 s"},
            "classes": FAULTY | {"tight": {"tuning": {"swing": 3}}, "stiction": {"onset": "20 s", "ramp": "30 s"}},
        },
    ],
    ids=["signature", "step", "loop"],
)
def test_the_batch_size_does_not_change_the_data(campaign, made, contents, keys):
    mixed = campaign(**{"valve": MIXED, "classes": FAULTY, "cases": 8} | keys)
    assert contents(made(mixed, part_size=1)) == contents(made(mixed))


def test_a_case_depends_on_the_seed_and_not_on_how_many_there_are(campaign, made, contents):
    few = campaign(valve=MIXED, cases=2)
    assert contents(made(few)) == contents(made(replace(few, cases=4)))[:2] != contents(made(replace(few, seed=9)))


def test_a_case_is_what_its_valve_gives_when_tested_alone(campaign, made):
    case = made(campaign(valve=MIXED, classes=FAULTY, seed=5))[-1]
    alone = record(Plant.from_dict({"seed": 5, "valves": [case.datasheet]}), case.id, "signature")
    assert np.array_equal(case.recording().columns["pressure"], alone.pressure.astype(np.float32))
    assert case.recording().trace().marks == alone.marks


def test_the_truth_has_the_fault_and_the_recording_has_only_its_symptoms(campaign, made, tmp_path):
    classes = {"bench-set-shift": {"size": "-1 psi"}}
    valve = {"process": "none", "packing": {"friction": "45 lbf", "breakaway_ratio": 1.2}}
    (case,) = made(campaign(cases=1, valve=valve, classes=classes, record={"type": "signature", "baseline": True}))
    expected = {"size": -PSI, "bench_set_low_pa": 5 * PSI, "bench_set_high_pa": 14 * PSI, "friction_n": 45 * LBF}
    expected |= {"stick_band_pct": 11, "slip_jump_pct": 1}  # of 900 lbf
    assert {key: case.truth[key] for key in expected} == pytest.approx(expected)
    case.recording().to_csv(tmp_path / "case.csv")
    trace = read_trace(tmp_path / "case.csv")
    assert trace.nameplate.bench_set == pytest.approx((6 * PSI, 15 * PSI))
    assert analyze(trace).bench_set_pa[0] == pytest.approx(5 * PSI, rel=0.03)
    assert analyze(case.recording().baseline.trace()).bench_set_pa[0] == pytest.approx(6 * PSI, rel=0.03)


def test_a_resume_remakes_only_what_is_missing_or_cut_short(campaign, made, contents):
    six = campaign(valve=MIXED)
    dataset = made(six, part_size=2)
    whole, cut = contents(dataset), dataset.folder / "recordings" / "part-000000.parquet"
    cut.write_bytes(cut.read_bytes()[:-100])
    (dataset.folder / "truth" / "part-000002.parquet").rename(scratch := dataset.folder / "truth" / ".abc.part")
    with pytest.raises(InputError, match="unfinished: 2 of its 3 parts"):
        load_dataset(dataset.folder)
    assert generate(six, dataset.folder, workers=1) == 4
    assert contents(load_dataset(dataset.folder)) == whole
    assert not scratch.exists()


def test_a_folder_that_holds_anything_else_is_refused(campaign, made, tmp_path):
    one = campaign(cases=1)
    folder = made(one).folder
    for other, why in (
        (replace(one, seed=1), "seed 0, not 1"),
        (replace(one, cases=2), "of 1 cases, not 2"),
        (campaign(cases=1, valve=MIXED), "another campaign"),
    ):
        with pytest.raises(InputError, match=why):
            generate(other, folder)
    with pytest.raises(InputError, match="neither an empty folder nor a data set"):
        generate(one, tmp_path)
    manifest = json.loads((folder / "manifest.json").read_text("utf-8"))
    manifest["versions"]["valvetwin"] = "0.0.1"
    (folder / "manifest.json").write_text(json.dumps(manifest), "utf-8")
    with pytest.raises(InputError, match=r"made by valvetwin 0\.0\.1"):
        generate(one, folder)


def test_version_1_of_a_data_set_loads_and_its_campaign_draws_the_same_valves(made):
    stored, again = load_dataset(SAMPLES / "dataset-v1"), made(load_campaign(SAMPLES / "campaign-v1.yaml"))
    assert [(c.id, c.label, c.truth["size"], c.datasheet["packing"]) for c in stored] == [
        (c.id, c.label, c.truth["size"], c.datasheet["packing"]) for c in again
    ]
    assert stored[0].recording().columns["time"].tolist() == list(range(0, 120, 2))


def test_a_recording_keeps_a_second_chamber_and_a_loss_of_power(campaign, made):
    valve = {"preset": {"choice": ["double-acting", "electric"]}}
    seen = set()
    for case in made(campaign(cases=6, record="step", valve=valve, classes={"supply-loss": {}})):
        trace = case.recording().trace()
        seen.add((trace.nameplate.actuator, trace.pressure_b is not None, trace.unpowered))
    assert seen == {("double-acting", True, False), ("electric", False, True)}


def test_reading_starts_no_thread_that_could_abort_the_exit():
    script = (
        "import sys, psutil, valvetwin; dataset = valvetwin.load_dataset(sys.argv[1]); threads = psutil.Process()"
        ".num_threads; before = threads(); [case.recording() for case in dataset]; print(threads() - before)"
    )
    assert int(subprocess.check_output([sys.executable, "-c", script, SAMPLES / "dataset-v1"])) == 0
