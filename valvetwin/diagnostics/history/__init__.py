"""Every test kept per tag with its trace, the baselines among them, and their trends."""

from valvetwin.diagnostics.history.store import Entry, History

__all__ = ["Entry", "History"]
