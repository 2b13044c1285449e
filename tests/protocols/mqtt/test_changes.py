"""Which states go out when the points of a process are noisy."""

import pytest

from tests.support import one_valve
from valvetwin.protocols.mqtt.changes import Changes


def published(plant, changes, seconds):
    count = 0
    for _ in range(10 * seconds):
        plant.advance(0.1)
        changes.learn(values := plant.read_all())
        for index in changes.due(values, plant.time):
            changes.sent(index, values[index], plant.time)
            count += 1
    return count


def settled(**keys):
    plant, valve = one_valve(setpoint=50, **keys)
    changes = Changes(plant, plant.read_all())
    published(plant, changes, 30)
    return plant, valve, changes


@pytest.mark.parametrize("process", ["fixed", "tank", "header", "exchanger", "lag"])
def test_the_noise_of_a_steady_process_is_not_news(process):
    plant, valve, changes = settled(process=process)
    assert published(plant, changes, 60) <= 30
    valve.write("setpoint", 50.01)
    assert published(plant, changes, 1) >= 1


@pytest.mark.parametrize("controller", [{"mode": "auto"}, {"master": {"setpoint": "50 %"}}])
def test_nor_is_the_noise_that_a_local_controller_passes_on(controller):
    plant, _, changes = settled(process="tank", controller=controller)
    assert published(plant, changes, 60) <= 150


def test_an_upset_of_the_process_is_news():
    plant, valve, changes = settled(process="exchanger")
    quiet = published(plant, changes, 20)
    valve.write("load", 150)
    published(plant, changes, 10)
    assert published(plant, changes, 20) >= quiet + 5
