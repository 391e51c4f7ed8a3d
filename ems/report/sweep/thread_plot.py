"""Speed-up by threads, beside that of the EMS2 paper."""

from matplotlib.figure import Figure

from ems.report.colours import GREY
from ems.report.sweep import drawing, ems2_paper
from ems.report.sweep.cells import Cells, thread_times
from ems.report.sweep.instances import Instance

Seconds = dict[Instance, dict[int, float]]
"""The time for each instance and thread count."""
_RESOLUTION = 1e-4
"""The resolution of recorded times, in seconds."""


def _papers_seconds(cells: Cells) -> Seconds:
    return {
        instance: seconds
        for instance in cells
        if instance.is_the_papers and (seconds := ems2_paper.thread_seconds(instance.l, instance.d))
    }


def thread_plot(cells: Cells) -> Figure | None:
    """Plot speed-up against threads, with a panel per program and a line per instance."""
    curves: dict[str, Seconds] = {
        name: {
            instance: {threads: time.value for threads, time in times.items()}
            for instance, times in by_instance.items()
        }
        for name, by_instance in thread_times(cells).items()
    }
    if not curves:
        return None
    if theirs := _papers_seconds(cells):
        curves["EMS2P, published"] = theirs
    drawn = [each for each in cells if any(each in seconds for seconds in curves.values())]
    panels = drawing.panels(list(curves), (2.9, 2.4))
    for axes, seconds in zip(panels, curves.values(), strict=False):
        counts = sorted({count for times in seconds.values() for count in times})
        axes.plot(counts, [count / counts[0] for count in counts], "--", color=GREY, linewidth=0.8)
        for instance, times in seconds.items():
            # An instance that lacks the fewest threads has nothing to be compared with.
            if counts[0] in times:
                gains = [times[counts[0]] / max(time, _RESOLUTION) for time in times.values()]
                axes.plot(list(times), gains, markersize=4, **drawing.look(drawn.index(instance)))
        axes.set(xlabel="threads", xticks=counts, ylim=(0, None))
        axes.grid(True)
    figure = drawing.figure_of(panels[0])
    figure.supylabel("speed-up", fontsize=9)
    keys = [
        drawing.key(instance.label, line="-", **drawing.look(number))
        for number, instance in enumerate(drawn)
    ]
    drawing.add_legend(figure, [*keys, drawing.key("ideal", "", line="--")])
    return figure
