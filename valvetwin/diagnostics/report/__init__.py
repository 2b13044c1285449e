"""A valve's tests as one HTML file that prints well and needs nothing else."""

from valvetwin.diagnostics.report.document import render, render_latest

__all__ = ["render", "render_latest"]
