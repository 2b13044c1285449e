"""The procedure against a valve with a known band and no dynamics, so that the answer is exact."""

import random

import pytest

from tests.diagnostics.procedures.rig import run


class StickyValve:
    """The stem stays put within `band` of setpoint, then jumps by `slip`. Travel is `gain` × setpoint + `zero`."""

    def __init__(self, band, slip=0.0, gain=1.0, zero=0.0):
        self.band, self.slip, self.gain, self.zero = band, slip, gain, zero
        self.setpoint = self.held = 0.0
        self.random = random.Random(0)

    def drive(self, percent):
        self.setpoint = percent
        if abs(error := percent - self.held) > self.band / 2:
            self.held = percent - (self.band / 2 - self.slip) * (1 if error > 0 else -1)

    def sample(self):
        travel = min(max(self.gain * self.held + self.zero, 0), 100)
        return travel + self.random.gauss(0, 0.01), 800 * self.setpoint + self.random.gauss(0, 30)


def measure(valve):
    def respond(move, start, times):
        valve.drive(move.target)
        return zip(*(valve.sample() for _ in times), strict=True)

    return run("deadband", respond)


@pytest.mark.parametrize("band", [0.0, 0.05, 0.3, 2.0, 12.0, 40.0])
@pytest.mark.parametrize("slip", [0.0, 0.3])
@pytest.mark.parametrize(("gain", "zero"), [(1.0, 0.0), (4 / 3, -100 / 3), (0.5, -12.5)])
def test_finds_the_band_whatever_the_slip_and_gain(band, slip, gain, zero):
    result = measure(StickyValve(band, slip * band, gain, zero))
    assert result["dead_band_pct"] == pytest.approx(band, rel=0.02, abs=0.025)


def test_a_stem_that_never_moves_has_no_figure():
    result = measure(StickyValve(band=500))
    assert result["dead_band_pct"] is None
    assert "stayed at 0 %" in result["reasons"]["dead_band_pct"]


def test_a_hunting_valve_has_no_figure():
    class Hunting(StickyValve):
        ticks = 0

        def sample(self):
            self.ticks += 1
            travel, pressure = super().sample()
            return travel + 0.2 * (self.ticks // 10 % 2), pressure

    assert "hunts" in measure(Hunting(band=0.1))["reasons"]["dead_band_pct"]


def test_a_slip_longer_than_half_the_band_does_not_mislead():
    assert measure(StickyValve(band=10, slip=7))["dead_band_pct"] == pytest.approx(10, rel=0.02)
