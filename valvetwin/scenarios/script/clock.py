"""A scenario's own time. It is counted in the positioner's scans, so that no result depends on a rounding."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import TypeVar

from valvetwin.emulator.kernel.step import SCAN_PERIOD

T = TypeVar("T")
Task = Generator[int, None, T]
"""Yields each moment at which it wants to go on."""


def scans(seconds: float) -> int:
    return round(seconds / SCAN_PERIOD)


def seconds(moment: int) -> float:
    return round(moment * SCAN_PERIOD, 6)


def show_time(moment: int) -> str:
    return f"{seconds(moment):.12g} s"


@dataclass
class Clock:
    sample: int
    end: int
    now: int = 0

    def next_sample(self, latest: int) -> int:
        """When to look again: at the next sample, or at `latest` if that is sooner."""
        return min(self.now - self.now % self.sample + self.sample, latest)
