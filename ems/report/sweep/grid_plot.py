"""Time over (l,d) as a heat map, with the edge of chance."""

from typing import Any, NamedTuple

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import FuncFormatter, NullFormatter

from ems.report.colours import GREY, RED
from ems.report.sweep import drawing
from ems.report.sweep.cells import Cells, Program, programs_of
from ems.report.sweep.cost_plots import COSTS
from ems.report.sweep.instances import Instance
from ems.report.table import Measured

Edge = dict[int, int]
"""For each d, the shortest l at which fewer than one motif is expected by chance."""
_COLOURS = colormaps["YlGnBu"]
_CELL_INCHES = 0.42
_DARK = 0.55
"""The position on the colour scale, from 0 to 1, above which labels are white."""
_HATCH = "////"


class _Panel(NamedTuple):
    title: str
    instances: list[Instance]
    times: dict[Instance, Measured]
    edge: Edge


def _short(time: Measured) -> str:
    return time.marked(
        f"{time.value:.0f}"
        if time.value >= 10
        else f"{time.value:.2g}"
        if time.value >= 0.1
        else f"{time.value:.1g}"
    )


def _draw_edge(axes: Axes, edge: Edge) -> None:
    """Draw the edge of chance as a staircase between the cells.

    A step on the panel's border means that the edge lies there or beyond.
    """
    corners = [(l - 0.5, d + side) for d, l in edge.items() for side in (-0.5, 0.5)]
    axes.plot(*zip(*corners, strict=True), color=RED, linewidth=2, clip_on=False, zorder=4)


def _draw_panel(axes: Axes, panel: _Panel, scale: LogNorm) -> None:
    for instance, time in panel.times.items():
        shade = float(scale(time.value))
        corner, hatch = (instance.l - 0.5, instance.d - 0.5), _HATCH if time.is_bound else None
        axes.add_patch(Rectangle(corner, 1, 1, fc=_COLOURS(shade), ec="white", hatch=hatch))
        ink = "white" if shade > _DARK else "black"
        backing = {"fc": _COLOURS(shade), "ec": "none", "pad": 1}  # It covers the hatching.
        text_style: dict[str, Any] = {"ha": "center", "va": "center", "bbox": backing}
        axes.text(instance.l, instance.d, _short(time), color=ink, fontsize=7, **text_style)
    ls, ds = _span(panel.instances, "l"), _span(panel.instances, "d")
    axes.set(xticks=ls, xlim=(ls[0] - 0.5, ls[-1] + 0.5), xlabel="l")
    axes.set(yticks=ds, ylim=(ds[0] - 0.5, ds[-1] + 0.5), ylabel="d")
    axes.tick_params(length=0, labelsize=8)
    axes.spines[:].set(visible=True, color="#cccccc")
    if panel.edge:
        _draw_edge(axes, panel.edge)


def _span(instances: list[Instance], size: str) -> range:
    values = [getattr(instance, size) for instance in instances]
    return range(min(values), max(values) + 1)


def _times(
    cells: Cells, instances: list[Instance], program: Program, column: str
) -> dict[Instance, Measured]:
    ran = {each: cells[each][program] for each in instances if program in cells.get(each, ())}
    return {each: time for each, cell in ran.items() if (time := cell.typical(column))}


def grid_plot(
    cells: Cells, grids: dict[str, list[Instance]], edges: dict[str, Edge], column: str
) -> Figure | None:
    """Draw a panel for each grid and engine, at its most threads, with one scale of colours.

    A panel that would be mostly empty is left out.
    """
    programs = {program.engine: program for program in programs_of(cells)}.values()
    panels = [
        _Panel(f"{program.label}\n{title}", instances, times, edges.get(title, {}))
        for title, instances in grids.items()
        for program in programs
        if len(times := _times(cells, instances, program, column)) > 1
        and 2 * len(times) >= len(instances)
    ][: drawing.MOST_PANELS]
    if not panels:
        return None
    times_shown = [time for panel in panels for time in panel.times.values()]
    values = [max(time.value, 1e-3) for time in times_shown]
    scale = LogNorm(min(values) / 1.5, max(10 * min(values), max(values)), clip=True)

    width = max(2.6, 0.5 + _CELL_INCHES * max(len(_span(each.instances, "l")) for each in panels))
    height = 0.9 + 0.3 * max(len(_span(each.instances, "d")) for each in panels)
    across = max(1, min(3, int(9 / width)))
    all_axes = drawing.panels([panel.title for panel in panels], (width, height), across=across)
    for axes, panel in zip(all_axes, panels, strict=True):
        _draw_panel(axes, panel, scale)
    figure = drawing.figure_of(all_axes[0])
    bar = figure.colorbar(
        ScalarMappable(scale, _COLOURS),
        ax=all_axes,
        label=COSTS[column],
        shrink=min(1, 3 / figure.get_figheight()),
        ticks=drawing.log_ticks(min(values), max(values)),
        format=FuncFormatter(lambda value, _: f"{value:g}"),
    )
    bar.ax.yaxis.set_minor_formatter(NullFormatter())

    keys: list[object] = []
    if any(panel.edge for panel in panels):
        keys.append(drawing.key("edge of chance", "", RED, line="-"))
    if any(time.is_bound for time in times_shown):
        keys.append(Patch(fc=GREY, ec="white", hatch=_HATCH, label="stopped at a limit"))
    keys += drawing.keys_of_marks(times_shown, "")[any(time.is_bound for time in times_shown) :]
    if keys:
        drawing.add_legend(figure, keys)
    return figure
