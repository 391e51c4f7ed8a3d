"""Figures and tables on the stages of the friendhood route (`ems friendhood`, `ems intersect`)."""

from collections.abc import Mapping
from statistics import median_low
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ems.core.record import Record
from ems.report.sweep import drawing
from ems.report.sweep.instances import Instance
from ems.report.table import Table, Value

_STAGES = {
    "start-up": "#d0d0d0",
    "generate": "#d9b8e6",
    "sort": "#9c6bb5",
    "write": "#5e2f7d",
    "intersect": "#222222",
}
"""The colour of each stage. No program is drawn in any of these."""
_COUNT_COLOURS = [_STAGES[stage] for stage in ("generate", "sort", "intersect")]
_TIMED_STAGES = ("generate", "sort", "write", "intersect")


class Route(NamedTuple):
    """The measurements of the friendhood route on one instance, summed over its jobs."""

    seconds: dict[str, float]
    """The time of each stage."""
    compact_motifs: int
    compact_bytes: int
    motifs: int
    array_bytes: int
    survivors: list[int]
    """The number of motifs common to the first i sequences, for i = 1, 2 and so on."""


Routes = Mapping[Instance, Route]


def typical_route(replicates: list[list[Record]]) -> Route | None:
    """Summarise the replicate with the median time, from the records of its jobs.

    Return None if the records lack the times of the stages, as those of earlier releases do.
    """
    totals = [sum(record.seconds or 0 for record in records) for records in replicates]
    whole = median_low(totals)
    records = [record.stats for record in replicates[totals.index(whole)]]
    *making, intersecting = records
    if "survivors" not in intersecting or not all("sort_seconds" in each for each in making):
        return None

    def total(field: str) -> Any:
        return sum(record.get(field, 0) for record in records)

    seconds = {stage: float(total(f"{stage}_seconds")) for stage in _TIMED_STAGES}
    return Route(
        seconds={"start-up": whole - sum(seconds.values()), **seconds},
        compact_motifs=total("compact_motifs"),
        compact_bytes=total("compact_bytes"),
        motifs=total("motifs"),
        array_bytes=total("array_bytes"),
        survivors=intersecting["survivors"],
    )


def stages_table(routes: Routes) -> Table:
    rows: list[list[Value]] = []
    for instance, route in routes.items():
        sizes: dict[str, list[Value]] = {
            "start-up": [None, None],
            "generate": [route.compact_motifs, route.compact_bytes / 1e6],
            "sort": [route.motifs, None],
            "write": [route.motifs, route.array_bytes / 1e6],
            "intersect": [route.survivors[-1], route.survivors[-1] * (instance.l + 1) / 1e6],
        }
        rows += [[instance.label, stage, route.seconds[stage], *sizes[stage]] for stage in _STAGES]
    return Table(
        "The stages of the friendhood route, summed over its jobs, in the replicate of median "
        "time. Generation makes compact motifs in memory, sorting expands them and drops repeats, "
        "writing makes the arrays on disk, and the intersection writes the list of motifs.",
        ["Instance", "Stage", "Time (s)", "Motifs after it", "Size (MB)"],
        rows,
    )


def intersection_table(routes: Routes) -> Table:
    most = max((len(route.survivors) for route in routes.values()), default=0)
    rows: list[list[Value]] = [
        [number + 1, *(next(iter(route.survivors[number:]), None) for route in routes.values())]
        for number in range(most)
    ]
    return Table(
        "The motifs that the first sequence has, that the first two share, and so on.",
        ["Sequences", *(instance.label for instance in routes)],
        rows,
    )


def stages_plot(routes: Routes) -> Figure | None:
    if not routes:
        return None
    titles = ["Time", "Size"]
    times, sizes = drawing.panels(titles, (3.8, 0.6 + 0.3 * len(routes)), sharey=True)
    counts = {"compact": "s", "distinct": "o", "shared by all": "D"}
    every_count: list[int] = []
    for row, route in enumerate(routes.values()):
        left = 0.0
        for stage, colour in _STAGES.items():
            times.barh(row, route.seconds[stage], 0.6, left, color=colour)
            left += route.seconds[stage]
        found = (route.compact_motifs, route.motifs, route.survivors[-1])
        for count, marker, colour in zip(found, counts.values(), _COUNT_COLOURS, strict=True):
            sizes.plot(count, row, marker, color=colour, markersize=5)
        every_count += found
    times.set_yticks(range(len(routes)), [instance.label for instance in routes])
    times.set(xlabel="seconds, summed over the jobs", ylim=(len(routes) - 0.4, -0.6))
    drawing.log_scale(sizes, "x", every_count)
    sizes.set_xlabel("motifs, summed over the jobs")
    sizes.grid(True)
    keys: list[object] = [Patch(color=colour, label=stage) for stage, colour in _STAGES.items()]
    for (label, marker), colour in zip(counts.items(), _COUNT_COLOURS, strict=True):
        keys.append(drawing.key(label, marker, colour))
    drawing.add_legend(drawing.figure_of(times), keys)
    return drawing.figure_of(times)


def intersection_plot(routes: Routes) -> Figure | None:
    if not any(len(route.survivors) > 1 for route in routes.values()):
        return None
    [axes] = drawing.panels([""], (5.0, 2.4))
    for number, (instance, route) in enumerate(routes.items()):
        left = [count for count in route.survivors if count]  # The line ends where none is left.
        positions = range(1, len(left) + 1)
        axes.plot(positions, left, markersize=3, label=instance.label, **drawing.look(number))
    drawing.log_scale(axes, "y", (count for route in routes.values() for count in route.survivors))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="sequences intersected", ylabel="motifs left")
    axes.grid(True)
    drawing.add_legend(drawing.figure_of(axes), axes.get_legend_handles_labels()[0])
    return drawing.figure_of(axes)
