"""Whether a loop's valve sticks, from the history of its controller output (OP) and process value (PV)."""

from valvetwin.diagnostics.stiction.trend import Trend, read_trend
from valvetwin.diagnostics.stiction.verdict import judge

__all__ = ["Trend", "judge", "read_trend"]
