"""The EMS2 paper's two experiments on compact motifs: what wildcards and skip rules save."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from ems.report.colours import BLUE, ORANGE
from ems.report.sweep import drawing, ems2_paper
from ems.report.sweep.ems2_paper import Expansion
from ems.report.sweep.instances import Instance
from ems.report.table import Table, Value

_MOST_TIMES = 10
"""The last bin of the histogram of repeats, which also takes all higher counts."""


def expansion_table(expansions: Mapping[Instance, Expansion]) -> Table:
    def row(label: str, source: str, found: Expansion) -> list[Value]:
        return [label, source, *found, found.expanded_seconds / max(found.compact_seconds, 1e-4)]

    rows = [row(instance.label, "here", found) for instance, found in expansions.items()]
    return Table(
        "The motifs of one sequence, sorted in two ways: expanded first, or as compact motifs with "
        "wildcards. Here, numpy sorts the expanded ones. The last row is from "
        f"{ems2_paper.CITATION}, for another sequence of 600 letters, on their machine.",
        [
            *("Instance", "Source", "Expanded motifs", "Compact motifs", "Distinct motifs"),
            *("Expanded (s)", "Compact (s)", "Speed-up"),
        ],
        [*rows, row("(16,3)", "published", ems2_paper.EXPANSION_AT_16_3)],
    )


def _mean_repeats(table: Sequence[dict[str, str]], column: str) -> float:
    generated = sum(int(row["times"]) * int(row[column]) for row in table)
    return generated / sum(int(row[column]) for row in table)


def repeats_plot(table: Sequence[dict[str, str]]) -> Figure:
    [axes] = drawing.panels([""], (5.5, 2.1))
    for column, colour, shift in (("with_rules", BLUE, -0.2), ("without_rules", ORANGE, 0.2)):
        bars = [0.0] * _MOST_TIMES
        for row in table:
            bars[min(int(row["times"]), _MOST_TIMES) - 1] += int(row[column])
        label = f"{column.replace('_', ' ')} 1 to 9 (mean {_mean_repeats(table, column):.2f})"
        positions = [times + shift for times in range(1, _MOST_TIMES + 1)]
        axes.bar(positions, [100 * bar / sum(bars) for bar in bars], 0.4, color=colour, label=label)
    axes.set_xticks(
        range(1, _MOST_TIMES + 1), [*map(str, range(1, _MOST_TIMES)), f"{_MOST_TIMES}+"]
    )
    axes.set(xlabel="times generated", ylabel="compact motifs (%)")
    axes.legend()
    return drawing.figure_of(axes)
