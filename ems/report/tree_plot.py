"""A tree beside the heat map of its distances."""

import copy
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ems.core.alphabet import Array
from ems.report.canvas import image_bytes, styled

_LONGEST_LABEL = 40


def _draw_branches(axes: Axes, tree: Any) -> list[str]:
    """Draw a tree's branches, and return the names of its leaves from top to bottom."""
    depths, leaves = tree.depths(), tree.get_terminals()
    rows = {leaf: float(row) for row, leaf in enumerate(leaves)}
    for clade in reversed(tree.get_nonterminals(order="level")):
        spread = [rows[child] for child in clade]
        rows[clade] = (min(spread) + max(spread)) / 2
        axes.vlines(depths[clade], min(spread), max(spread), "black", linewidth=1)
        axes.hlines(spread, depths[clade], [depths[child] for child in clade], "black", linewidth=1)
    reach = 1.02 * max(depths.values()) or 1
    axes.hlines(
        range(len(leaves)), [depths[leaf] for leaf in leaves], reach, "#bbbbbb", ":", linewidth=0.6
    )
    axes.set_xlim(-0.02 * reach, reach)
    return [leaf.name for leaf in leaves]


@styled
def tree_plot(tree: Any, names: list[str], distances: Array, file_type: str) -> bytes:
    """Draw a tree, rooted at its midpoint, beside a heat map of the distances."""
    tree = copy.deepcopy(tree)
    if len(names) > 2 and tree.total_branch_length() > 0:
        tree.root_at_midpoint()
    tree.ladderize()
    row_height = min(0.2, 24 / len(names))
    side = max(2.2, row_height * len(names))
    figure = Figure((5 + side, 1.4 + side))
    branches, heat = figure.subplots(1, 2, width_ratios=(3, side))
    leaves = _draw_branches(branches, tree)
    branches.set(ylim=(len(names) - 0.5, -0.5), yticks=[], xlabel="distance from the root")
    branches.spines["left"].set_visible(False)

    order = [names.index(leaf) for leaf in leaves]
    image = heat.imshow(
        distances[np.ix_(order, order)], "viridis_r", aspect="auto", interpolation="none"
    )
    labels = [leaf[:_LONGEST_LABEL] for leaf in leaves]
    size = min(8, 55 * row_height)
    heat.set_yticks(range(len(names)), labels, fontsize=size)
    heat.set_xticks(range(len(names)), labels, fontsize=size, rotation=90)
    heat.tick_params(length=0)
    figure.colorbar(image, label="distance", shrink=0.7)
    return image_bytes(figure, file_type)
