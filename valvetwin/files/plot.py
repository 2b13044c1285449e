"""Plots for a page, in its greys. Neither pyplot nor rcParams is touched, so any thread may draw."""

import io
import re
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from valvetwin.files.page import GREY, INK, PALE, WASH

WIDTH = 7.1
"""Inches between the margins of A4 or Letter."""
TEXT = 8
"""Points."""

_DRAWING = threading.Lock()


@contextmanager
def drawing(height: float, columns: int = 1) -> Iterator[tuple[Figure, list[Axes]]]:
    """A row of axes, one thread at a time, because matplotlib's figures share their text caches."""
    with _DRAWING:
        figure = Figure(figsize=(WIDTH, height), layout="constrained")
        row = [figure.add_subplot(1, columns, column + 1) for column in range(columns)]
        for axes in row:
            axes.grid(color=WASH, linewidth=0.6)
            axes.set_axisbelow(True)
            axes.spines[["top", "right"]].set_visible(False)
            axes.spines[:].set_color(PALE)
            axes.tick_params(labelsize=TEXT, color=PALE, labelcolor=GREY)
        yield figure, row


def label(axes: Axes, x: str, y: str, title: str = "") -> None:
    axes.set_xlabel(x, size=TEXT, color=GREY, parse_math=False)
    axes.set_ylabel(y, size=TEXT, color=GREY, parse_math=False)
    axes.set_title(title, size=TEXT + 0.5, color=INK, loc="left", parse_math=False)


def second_scale(axes: Axes, name: str, factor: float) -> None:
    """The y axis again on the right, in another unit."""
    right = axes.secondary_yaxis("right", functions=(lambda y: np.multiply(y, factor), lambda y: np.divide(y, factor)))
    right.set_ylabel(name, size=TEXT, color=GREY, parse_math=False)
    right.spines[:].set_color(PALE)
    right.tick_params(labelsize=TEXT, color=PALE, labelcolor=GREY)


def legend(figure: Figure) -> None:
    """Above the axes, where it can hide nothing."""
    named = {name: line for axes in figure.axes for line, name in zip(*axes.get_legend_handles_labels(), strict=True)}
    if named:
        figure.legend(named.values(), named, loc="outside upper right", ncols=5, frameon=False, fontsize=TEXT)


def thinned(x: NDArray[Any], y: NDArray[Any], runs: int = 500) -> tuple[NDArray[Any], NDArray[Any]]:
    """Fewer samples that draw the same curve: the extremes of each run of them, so that no spike is lost."""
    if x.size <= 4 * runs:
        return x, y
    starts = np.linspace(0, x.size, runs + 1).astype(int)
    kept = [
        start + int(pick(values[start:end]))
        for start, end in pairwise(starts)
        for values in (x, y)
        for pick in (np.argmin, np.argmax)
    ]
    order = np.unique(kept)
    return x[order], y[order]


def inline(figure: Figure, caption: str) -> Markup:
    """Letters are drawn as outlines, so they need no font and cannot be taken for markup."""
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = re.sub(r"<!--.*?-->", "", text.getvalue().partition("<svg")[2], flags=re.DOTALL)
    # All the figures of a page share one space of ids.
    svg = re.sub(r'( id="|href="#|url\(#)', rf"\1f{zlib.crc32(svg.encode()):x}-", svg)
    shape = Markup('<figure><svg role="img" aria-label="{0}"{1}<figcaption>{0}</figcaption></figure>')
    return shape.format(caption, Markup(re.sub(r"\s+", " ", svg)))
