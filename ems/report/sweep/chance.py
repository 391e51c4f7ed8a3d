"""The figure and tables on planted motifs recovered and on motifs expected by chance."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from ems.report.colours import BLUE, ORANGE
from ems.report.sweep import drawing, ems2_paper
from ems.report.sweep.instances import Instance
from ems.report.table import Table, Value

_NEGLIGIBLE = 0.01
"""The smallest expected number of motifs that is printed. Smaller estimates are imprecise."""


class Recovery(NamedTuple):
    instance: Instance
    replicates: int
    recovered: int
    others: list[int]
    """The number of motifs besides the planted one, in each replicate that was solved."""
    expected: float
    standard_error: float


def _expected(motifs: float) -> Value:
    return motifs if motifs >= _NEGLIGIBLE else f"<{_NEGLIGIBLE}"


def recovery_table(recoveries: Sequence[Recovery], setting: str) -> Table:
    def others(counts: list[int]) -> Value:
        if len(set(counts)) > 1:
            return f"{min(counts):,} to {max(counts):,}"
        return next(iter(counts), None)

    rows: list[list[Value]] = [
        [
            each.instance.label,
            f"{each.recovered} of {each.replicates}",
            others(each.others),
            _expected(each.expected),
            each.standard_error if each.expected >= _NEGLIGIBLE else None,
        ]
        for each in recoveries
    ]
    headings = ["Instance", "Recovered", "Other motifs", "Expected by chance", "Standard error"]
    kept = len(headings) - all(row[-1] is None for row in rows)
    return Table(
        "The replicates in which the planted motif was recovered, the other motifs that were found "
        f"in them, and the number that ems expect gives for random sequences. {setting}",
        headings[:kept],
        [row[:kept] for row in rows],
    )


def expectation_table(expected: Mapping[Instance, float]) -> Table:
    """Return the expected motif counts for each setting, laid out as the EMS2 paper's Table 1."""
    ds = sorted({instance.d for instance in expected})
    grids: dict[tuple[str, int, bool], dict[int, Value]] = {}
    for instance, motifs in expected.items():
        row = (instance.all_but("ld"), instance.l, instance.is_the_papers)
        grids.setdefault(row, {})[instance.d] = _expected(motifs)
    settings = list(dict.fromkeys(setting for setting, _, _ in grids))
    rows: list[list[Value]] = []
    for (setting, l, has_theirs), ours in sorted(grids.items()):
        start: list[Value] = [l, setting] if len(settings) > 1 else [l]
        rows.append([*start, "ems expect", *map(ours.get, ds)])
        theirs = {d: ems2_paper.expected_motifs(l, d) for d in ours}
        if has_theirs and any(value is not None for value in theirs.values()):
            rows.append([*start, "published", *map(theirs.get, ds)])
    caption = "The motifs that random sequences share by chance"
    caption += f", for {settings[0]}." if len(settings) == 1 else "."
    if any("published" in row for row in rows):
        caption += (
            f" The published rows are from Table 1 of {ems2_paper.CITATION}, whose formula gives "
            "far more than searches of random sequences find."
        )
    start_headings = ["l", "Setting"] if len(settings) > 1 else ["l"]
    return Table(caption, [*start_headings, "Source", *(f"d = {d}" for d in ds)], rows)


def chance_plot(recoveries: Sequence[Recovery]) -> Figure | None:
    """Plot the motifs found against those expected, where there are any.

    Counts are shown plus one, so that zero can be drawn on the log scale.
    """
    recoveries = [each for each in recoveries if each.expected >= _NEGLIGIBLE or any(each.others)]
    if len(recoveries) < 2:
        return None
    [axes] = drawing.panels([""], (5.5, 0.3 + 0.28 * len(recoveries)))
    counts = [10.0]
    for row, each in enumerate(recoveries):
        found = [1 + count for count in each.others]
        axes.plot(1 + each.expected, row, "|", color=ORANGE, markersize=15, mew=2.5)
        axes.plot(found, [row] * len(found), "o", color=BLUE, markersize=4, alpha=0.75)
        counts += [1 + each.expected, *found]
    axes.set_yticks(range(len(recoveries)), [each.instance.label for each in recoveries])
    drawing.log_scale(axes, "x", counts)
    axes.set(xlabel="1 + motifs other than the planted one", ylim=(len(recoveries) - 0.4, -0.6))
    axes.set_xlim(left=0.7)
    axes.grid(True)
    keys = [
        drawing.key("expected by chance", "|", ORANGE),
        drawing.key("found, in each replicate", "o", BLUE),
    ]
    drawing.add_legend(drawing.figure_of(axes), keys)
    return drawing.figure_of(axes)
