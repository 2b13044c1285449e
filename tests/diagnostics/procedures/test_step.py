import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.diagnostics.procedures.rig import run


def linear(unit_response, gain=1.0, noise=0.0, resolution=0.0):
    """An instrument that adds up its answers to every step so far, and ignores those below its resolution."""
    steps, random = [(-1e6, 0.0, 0.0)], np.random.default_rng(0)

    def respond(move, start, times):
        if abs(size := move.target - steps[-1][1]) > 0:
            steps.append((start, move.target, size if abs(size) >= resolution else 0.0))
        travel = sum(gain * size * unit_response(times - at) for at, _, size in steps)
        return travel + random.normal(0, noise, times.size), 0.0

    return respond


def first_order(dead, lag):
    return lambda t: 1 - np.exp(-np.maximum(t - dead, 0) / lag)


@settings(max_examples=12)
@given(dead=st.floats(0.05, 4), lag=st.floats(0.1, 8), gain=st.floats(0.5, 1.5))
def test_a_first_order_instrument_gives_its_dead_time_and_one_and_two_lags(dead, lag, gain):
    steps = run("step", linear(first_order(dead, lag), gain), sizes=[2, 10])["steps"]
    assert [step["direction"] for step in steps] == ["up", "up", "down", "down"] * 2
    for step in steps:
        assert step["dead_time_s"] == pytest.approx(dead, abs=0.021 + 0.02 * lag)
        assert step["t63_s"] == pytest.approx(dead + lag, rel=0.03)
        assert step["t86_s"] == pytest.approx(dead + 2 * lag, rel=0.03)
        assert step["overshoot_pct"] < 1


@pytest.mark.parametrize("damping", [0.2, 0.5, 0.7])
def test_a_second_order_instrument_gives_the_textbook_overshoot(damping):
    root = math.sqrt(1 - damping**2)
    respond = linear(lambda t: 1 - np.exp(-damping * 4 * t) * np.sin(root * 4 * t + math.acos(damping)) / root, 0.8)
    for step in run("step", respond, sizes=[1, 5])["steps"]:
        assert step["overshoot_pct"] == pytest.approx(100 * math.exp(-math.pi * damping / root), abs=0.3)


def test_noise_is_not_taken_for_overshoot_or_an_early_start():
    for step in run("step", linear(first_order(1, 0.5), noise=0.02), sizes=[1])["steps"]:
        assert step["overshoot_pct"] == 0
        assert (step["dead_time_s"], step["t86_s"]) == pytest.approx((1, 2), abs=0.15)


def test_steps_below_the_resolution_have_no_metrics():
    result = run("step", linear(first_order(0.1, 0.3), noise=0.01, resolution=0.4))
    assert result["resolution_pct"] == 0.5
    assert {step["size_pct"] for step in result["steps"] if step["t86_s"] is None and step["reason"]} == {0.1, 0.2}
