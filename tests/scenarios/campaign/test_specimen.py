import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from tests.support import cli_here
from valvetwin import InputError, Plant
from valvetwin.emulator.faults import FAULTS
from valvetwin.scenarios.campaign.generate import generate
from valvetwin.scenarios.campaign.sheet import load_campaign
from valvetwin.scenarios.campaign.specimen import check_campaign, specimen
from valvetwin.sizing.review import review

READY = Path(__file__).parents[3] / "configs" / "campaigns"


@pytest.mark.parametrize("name", sorted(path.stem for path in READY.glob("*.yaml")))
def test_a_ready_campaign_gives_each_of_its_classes(name):
    check_campaign(ready := load_campaign(READY / f"{name}.yaml"))
    assert {specimen(ready, number).of.name for number in range(150)} == {each.name for each in ready.classes}
    assert name in re.findall(r"[\w-]+", re.sub(r"-\n\s*", "-", cli_here("dataset", "--help").stdout))


@pytest.mark.parametrize("name", ["damadics", "damadics-loops"])
def test_a_damadics_campaign_has_all_19_faults_in_order(name):
    classes = load_campaign(READY / f"{name}.yaml").classes
    assert [FAULTS[each.fault].damadics for each in classes if each.fault] == list(range(1, 20))


def test_weights_hold_though_one_class_is_often_redrawn(campaign):
    valve = {
        "process": {"choice": ["none", "fixed"], "weights": [3, 1]},
        "packing": {"friction": {"log": ["0.001 kN", "100 N"]}},
    }
    drawn = campaign(valve=valve, classes={"healthy": {}, "clogging": {"weight": 3}})
    found = [specimen(drawn, number) for number in range(200)]
    assert Counter(each.of.label for each in found)["clogging"] == pytest.approx(150, abs=18)
    assert np.median([each.built["sliding_friction"] for each in found]) == pytest.approx(10, rel=0.4)


def test_valves_that_check_would_warn_of_are_redrawn(campaign):
    drawn = campaign(valve={"supply": {"uniform": ["8 psi", "20 psi"]}})
    assert not review(Plant.from_dict({"valves": [specimen(drawn, number).sheet for number in range(20)]}))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"version": 2}, "reads version 1, not 2"),
        ({"valve": {"supply": "10 psi"}}, "cannot open fully"),
        ({"valve": {"preset": {"choice": ["globe", "glob"]}}}, "valve.preset.choice[1]: there is no preset"),
        ({"valve": {"packing": {"fricton": "9 N"}}}, "valve.packing.fricton: unknown key"),
        ({"valve": {"setpoint": {"uniform": [50, 101]}}}, "valve.setpoint: must be between"),
        ({"valve": {"setpoint": {"log": [0, 50]}}}, "both ends above zero"),
        ({"valve": {"supply": {"uniform": ["1 bar", "3 m"]}}}, "units of the same kind"),
        ({"valve": {"supply": {"uniform": ["3 bar", "20 psi"]}}}, "low end first"),
        ({"valve": {"preset": {"choice": ["globe"], "weights": [1, 2]}}}, "one weight for each"),
        ({"valve": {"preset": "electric"}}, "cannot have a signature test"),
        ({"valve": {"count": 3}}, "valve.count: is not for a campaign"),
        ({"valve": {"process": "none"}, "classes": {"clogging": {}}}, "classes.clogging: fault clogging: needs a"),
        ({"classes": {"stictoin": {}}}, "did you mean 'stiction'"),
        ({"classes": {"comms-busy": {}}}, "communication fault"),
        ({"classes": {"stiction": {"size": {"uniform": [5, 120]}}}}, "classes.stiction.size: fault stiction: must be"),
        ({"classes": {"stiction": {"onset": "5 s"}}}, "is for 'record: loop'"),
        ({"record": "loop", "classes": {"stiction": {"onset": "1 h"}}}, "before the record ends"),
        ({"record": "loop", "historian": {"period": "0.7 s"}}, "historian.period: must be a multiple of 0.5 s"),
        ({"record": "loop", "valve": {"controller": "manual"}}, "must be in auto"),
    ],
)
def test_a_bad_campaign_is_refused_before_anything_is_written(campaign, tmp_path, keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        generate(campaign(**keys), tmp_path / "out")
    assert not (tmp_path / "out").exists()
