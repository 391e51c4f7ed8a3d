"""Plots of time or memory: for each instance, and as curves along each swept parameter."""

from collections import Counter
from itertools import islice
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from ems.report.sweep import drawing
from ems.report.sweep.cells import (
    MEMORY,
    SEARCH_SECONDS,
    SECONDS,
    Cell,
    Cells,
    Program,
    programs_of,
)
from ems.report.sweep.instances import Instance
from ems.report.table import Measured

COSTS = {
    SECONDS: "time of the whole process (s)",
    SEARCH_SECONDS: "time of the search alone (s)",
    MEMORY: "peak memory (MB)",
}
_AXES = {
    "l": "motif length l",
    "d": "errors allowed d",
    "ld": "instance (l,d)",
    "n": "number of sequences n",
    "m": "sequence length m",
}
_MOST_TICKS = 7
"""The maximum number of tick labels that are drawn unrotated."""
_NUDGE = 0.035
"""The horizontal offset between the markers of stopped runs, in inches."""
MOST_ROWS = 60
"""The maximum number of instances in a figure. The tables have the rest."""
Looks = dict[Program, dict[str, Any]]


def _typicals(cells: Cells, column: str) -> list[Measured]:
    figures = (cell.typical(column) for group in cells.values() for cell in group.values())
    return [figure for figure in figures if figure]


def _extremes(cells: Cells, column: str) -> list[float]:
    spreads = (cell.spread(column) for group in cells.values() for cell in group.values())
    ends = [end for spread in spreads if spread for end in spread]
    return ends + [figure.value for figure in _typicals(cells, column)]


def program_looks(cells: Cells) -> Looks:
    """Assign each program a colour, marker and line style to keep in every figure of a sweep.

    An engine has one colour. Its highest thread count is drawn solid, and others pale or dashed.
    """
    programs, looks = programs_of(cells), {}
    engines = list(dict.fromkeys(program.engine for program in programs))
    for program in programs:
        has_more = any(
            each.engine == program.engine and each.threads > program.threads for each in programs
        )
        look = drawing.look(engines.index(program.engine))
        looks[program] = {**look, "linestyle": "--" if has_more else "-"}
    return looks


def _drawn_looks(cells: Cells, looks: Looks) -> Looks:
    """Return the styles of the programs to draw: each engine at its fewest and most threads."""
    programs = programs_of(cells)
    by_engine = (
        [each for each in programs if each.engine == program.engine] for program in programs
    )
    return {each: looks[each] for own in by_engine for each in (own[0], own[-1])}


def _add_legend(figure: Figure, cells: Cells, looks: Looks, column: str, limit_marker: str) -> None:
    keys = []
    for program, look in looks.items():
        own = [group[program] for group in cells.values() if program in group]
        lacking = Counter(
            "wrong" if cell.is_wrong else "failed" for cell in own if not cell.typical(column)
        )
        faults = ", ".join(f"{fault} on {count}" for fault, count in lacking.items())
        label = program.label + (f" ({faults})" if faults else "")
        keys.append(drawing.key(label, look["marker"], look["color"], line=look["linestyle"]))
    drawing.add_legend(figure, keys + drawing.keys_of_marks(_typicals(cells, column), limit_marker))


def _draw_point(axes: Axes, height: float, cell: Cell, column: str, look: dict[str, Any]) -> None:
    colour = look["color"]
    if spread := cell.spread(column):
        axes.plot([spread.least, spread.most], [height, height], color=colour, linewidth=1)
    if typical := cell.typical(column):
        marker, is_hollow = (">", True) if typical.is_bound else (look["marker"], False)
        alpha = 1 if look["linestyle"] == "-" else 0.45
        axes.plot(
            typical.value,
            height,
            marker,
            color=colour,
            mfc="white" if is_hollow else colour,
            markersize=5,
            alpha=alpha,
        )
        drawing.draw_marks(axes, typical.value, height, typical)


def cost_plot(cells: Cells, looks: Looks, column: str) -> Figure | None:
    """Plot a row for each instance, with a point for each program, on one log scale."""
    cells = dict(islice(cells.items(), MOST_ROWS))
    if not (values := _extremes(cells, column)):
        return None
    looks = _drawn_looks(cells, looks)
    [axes] = drawing.panels([""], (5.5, 0.2 + len(cells) * max(0.2, 0.08 * len(looks) + 0.08)))
    for row, group in enumerate(cells.values()):
        for number, (program, look) in enumerate(looks.items()):
            if program in group:
                _draw_point(
                    axes,
                    row + 0.8 * ((number + 0.5) / len(looks) - 0.5),
                    group[program],
                    column,
                    look,
                )
        if row % 2 == 0:
            axes.axhspan(row - 0.5, row + 0.5, color="#f3f5f7", linewidth=0, zorder=0)
    drawing.log_scale(axes, "x", values)
    axes.set_yticks(range(len(cells)), [instance.label for instance in cells])
    axes.set(xlabel=COSTS[column], ylim=(len(cells) - 0.5, -0.5))
    axes.tick_params(left=False)
    axes.grid(True, axis="x")
    _add_legend(figure := drawing.figure_of(axes), cells, looks, column, ">")
    return figure


def _draw_curve(
    axes: Axes, points: dict[int, Cell], column: str, look: dict[str, Any], nudge: float
) -> None:
    """Draw one program's medians as a line, which breaks where a median is only a bound.

    Stopped runs would overlap at the limit, so their markers are moved `nudge` inches to the right.
    """
    nudged = offset_copy(axes.transData, drawing.figure_of(axes), nudge)
    colour, heights = look["color"], []
    for x, cell in points.items():
        typical = cell.typical(column)
        heights.append(typical.value if typical and not typical.is_bound else float("nan"))
        if spread := cell.spread(column):
            axes.plot([x, x], [spread.least, spread.most], "_-", color=colour, linewidth=0.8)
        if typical and typical.is_bound:
            axes.plot(
                x, typical.value, "^", color=colour, mfc="white", markersize=6, transform=nudged
            )
        if typical:
            drawing.draw_marks(axes, x, typical.value, typical)
    axes.plot(list(points), heights, markersize=4, linewidth=1.2, **look)


def _lay_out(axes: Axes, instances: list[Instance], axis: str) -> list[int]:
    """Label the horizontal axis, and return each instance's position on it."""
    if axis == "ld":
        positions, labels = list(range(len(instances))), [f"({i.l},{i.d})" for i in instances]
    else:
        positions = [instance.place(axis)[0] for instance in instances]
        labels = [f"{position:,}" for position in positions]
    if axis in ("n", "m"):
        axes.set_xscale("log")
        axes.minorticks_off()
    crowded = len(positions) > _MOST_TICKS or sum(map(len, labels)) > 4 * _MOST_TICKS
    axes.set_xticks(positions, labels, rotation=45 if crowded else 0)
    axes.set_xlabel(_AXES[axis])
    axes.margins(x=0.08)
    axes.update_datalim([(position, 1) for position in positions], updatey=False)
    axes.grid(True)
    return positions


def curve_plot(
    cells: Cells, looks: Looks, series: dict[str, list[Instance]], axis: str, column: str
) -> Figure | None:
    """Plot a panel for each series of instances, with a line for each program."""
    series = {
        title: kept
        for title, group in series.items()
        if len(kept := [each for each in group if each in cells]) > 1
    }
    drawn = {instance: cells[instance] for group in series.values() for instance in group}
    values = _extremes(drawn, column)
    if not values:
        return None
    looks = _drawn_looks(drawn, looks)
    panels = drawing.panels(list(series), (3.0, 2.4), sharey=True)
    drawing.log_scale(panels[0], "y", values)
    for axes, instances in zip(panels, series.values(), strict=False):
        positions = _lay_out(axes, instances, axis)
        for number, (program, look) in enumerate(looks.items()):
            points = {
                position: cells[instance][program]
                for position, instance in zip(positions, instances, strict=True)
                if program in cells[instance]
            }
            _draw_curve(axes, points, column, look, _NUDGE * (number - (len(looks) - 1) / 2))
    figure = drawing.figure_of(panels[0])
    figure.supylabel(COSTS[column], fontsize=9)
    _add_legend(figure, drawn, looks, column, "^")
    return figure
