"""The sizes that valvetwin's own diagnostics give when they are scored."""

import pytest

from valvetwin import Plant
from valvetwin.scenarios.campaign.recording import Recording
from valvetwin.scenarios.lockstep import record_all
from valvetwin.scenarios.scoring.builtin import diagnose


def answer(test, faults):
    valve = {"process": {"type": "fixed", "inlet": "3 barg", "outlet": "1.5 barg"}, "packing": {"friction": "200 N"}}
    plant = Plant.from_dict({"valves": [valve | {"tag": "A"}, valve | {"tag": "B", "faults": faults}]})
    then, now = record_all(plant, test, {"sizes": [2, 10]} if test == "step" else {})
    return diagnose(Recording.of_test(now, Recording.of_test(then)))


@pytest.mark.parametrize(
    ("test", "fault", "given", "size"),
    [
        ("step", "packing-friction", 2.5, 2.5),
        ("step", "lost-motion", "4 %", 4),
        ("step", "feedback-backlash", "2 %", 2),
        ("step", "stiction", "12 %", 12),
        ("signature", "bench-set-shift", "-7 kPa", -7000),
        ("signature", "spring-rate", 0.7, 0.7),
        ("signature", "seat-wear", "3 %", 3),
        ("signature", "clogging", "30 %", 30),
    ],
)
def test_the_size_is_in_the_catalogues_terms(test, fault, given, size):
    found = answer(test, {fault: given})
    assert (found["findings"][0]["fault"], found["size"]) == (fault, pytest.approx(size, rel=0.15))


def test_a_healthy_step_study_has_a_friction_and_no_size():
    assert answer("step", {}) == {"findings": [], "friction_n": pytest.approx(200, rel=0.05)}
