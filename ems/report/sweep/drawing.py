"""Common parts of a sweep's figures: panels, log scales, markers and legends."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, Literal

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from ems.report.colours import BLUE, GREEN, GREY, ORANGE, RED
from ems.report.table import Mark, Measured

MOST_PANELS = 24
"""The maximum number of panels in a figure. The tables have the rest."""
_KEYS_PER_INCH = 0.62
"""The number of legend columns for each inch of a figure's width."""
_COLOURS = (BLUE, ORANGE, GREEN, RED, "#cc79a7", "#56b4e9", "#000000")
_MARKERS = "osDvP"
_LONGEST_TITLE = 40
_MARK_KEYS = {
    Mark.INCOMPLETE: "not all runs finished",
    Mark.UNVERIFIED: "answer not verified",
    Mark.ELSEWHERE: "another processor",
    Mark.COMPILED: "includes compiling",
}
_NARROW_RANGE = 30
"""The ratio of largest to smallest value below which a log axis also has ticks at 2 and 5."""
_MARGIN = 1.1
"""The factor by which a log axis extends beyond its values, at least."""
_PLAIN_NUMBER = FuncFormatter(
    lambda value, _: f"{value:,.10g}" if 1e-3 <= value < 1e7 else f"{value:.0e}"
)


def look(number: int) -> dict[str, Any]:
    """Return the colour and marker of line `number`. The markers tell lines apart in greyscale."""
    return {"color": _COLOURS[number % len(_COLOURS)], "marker": _MARKERS[number % len(_MARKERS)]}


def panels(
    titles: Sequence[str], size: tuple[float, float], across: int = 3, **sharing: bool
) -> list[Axes]:
    """Make a figure with a panel of `size` inches for each title, at most `across` in a row."""
    titles = titles[:MOST_PANELS]
    across = math.ceil(len(titles) / math.ceil(len(titles) / across))  # Fill the rows evenly.
    down = math.ceil(len(titles) / across)
    figure = Figure((1 + across * size[0], 0.7 + down * size[1]))
    grid = figure.subplots(down, across, squeeze=False, **sharing).ravel()  # type: ignore[call-overload]
    for axes, title in zip(grid, titles, strict=False):
        axes.set_title("\n".join(textwrap.fill(line, _LONGEST_TITLE) for line in title.split("\n")))
    for axes in grid[len(titles) :]:
        axes.set_visible(False)
    return list(grid[: len(titles)])


def figure_of(axes: Axes) -> Figure:
    assert isinstance(axes.figure, Figure)
    return axes.figure


def _round_numbers(least: float, most: float) -> tuple[int, ...]:
    """Return the multiples of each power of ten that get a tick."""
    return (1, 2, 5) if most < _NARROW_RANGE * least else (1,)


def log_ticks(least: float, most: float) -> LogLocator:
    """Return the ticks of a logarithmic axis that shows this range."""
    return LogLocator(subs=_round_numbers(least, most), numticks=8)


def log_scale(axes: Axes, side: Literal["x", "y"], values: Iterable[float]) -> None:
    """Make an axis logarithmic, from the round number below the values to the one above."""
    positive = [value for value in values if value > 0] or [1]
    least, most = min(positive) / _MARGIN, max(positive) * _MARGIN
    powers = range(math.floor(math.log10(least)), math.ceil(math.log10(most)) + 1)
    ends = [multiple * 10.0**power for power in powers for multiple in _round_numbers(least, most)]
    lowest = max((end for end in ends if end <= least), default=least)
    highest = min((end for end in ends if end >= most), default=most)
    axes.set(**{f"{side}scale": "log", f"{side}lim": (lowest, highest)})
    axis = axes.xaxis if side == "x" else axes.yaxis
    axis.set_major_locator(log_ticks(least, most))
    axis.set_major_formatter(_PLAIN_NUMBER)
    axis.set_minor_locator(NullLocator())  # They would take most of the time to draw.


def key(label: str, marker: str, color: str = GREY, hollow: bool = False, line: Any = "") -> Line2D:
    face = "white" if hollow else color
    return Line2D([], [], linestyle=line, marker=marker, color=color, mfc=face, label=label)


def draw_marks(axes: Axes, x: float, y: float, figure: Measured) -> None:
    """Write a measurement's footnote signs beside its point. A bound has a marker instead."""
    if signs := "".join(mark.sign for mark in Mark if mark in figure.marks and not mark.is_bound):
        axes.annotate(signs, (x, y), (4, 1), textcoords="offset points", fontsize=9, zorder=5)


def keys_of_marks(figures: Iterable[Measured], limit_marker: str) -> list[Line2D]:
    """Return the legend entries that explain the marks on these measurements."""
    marks = {mark for figure in figures for mark in figure.marks}
    keys = [key("stopped at a limit", limit_marker, hollow=True)] if Mark.AT_LEAST in marks else []
    return keys + [
        key(f"{mark.sign} {words}", "") for mark, words in _MARK_KEYS.items() if mark in marks
    ]


def add_legend(figure: Figure, keys: Sequence[Any]) -> None:
    """Add a legend above the panels, and make the figure taller to hold it."""
    columns = max(1, min(len(keys), int(figure.get_figwidth() * _KEYS_PER_INCH)))
    figure.set_figheight(figure.get_figheight() + 0.2 * math.ceil(len(keys) / columns))
    figure.legend(
        handles=keys, loc="outside upper center", ncols=columns, fontsize=8, handlelength=3
    )
