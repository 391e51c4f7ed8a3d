"""The order and the colours of a heat map whose values are -log10 of E-values."""

import math

import numpy as np

from ems.core.alphabet import Array

_DARKEST = 100


def _order(values: Array) -> list[int]:
    """Of the rows, by average linkage on their cosines. Empty rows come last."""
    from Bio.Cluster import treecluster

    filled = np.flatnonzero(values.any(axis=1))
    if len(filled) > 2:
        filled = filled[treecluster(values[filled], method="a", dist="u").sort(filled * 1.0)]
    return [*filled.tolist(), *np.flatnonzero(~values.any(axis=1)).tolist()]


def clustered(strengths: Array) -> tuple[list[int], list[int]]:
    """The order of the rows, with alike ones together, and that of the columns.

    Columns follow the rows that they fill, so that a large map starts on its diagonal.
    Those of a single row come last.
    """
    rows = _order(values := np.log1p(strengths))
    filled = [np.flatnonzero(column) for column in values[rows].T]
    keys = [(len(each) < 2, float(np.median(each)) if len(each) else 0) for each in filled]
    return rows, sorted(range(len(keys)), key=keys.__getitem__)


def colours(strength: float) -> tuple[str, str] | None:
    """Of a cell and of its text. None for 0."""
    if strength <= 0:
        return None
    depth = min(1, math.log(max(1, strength)) / math.log(_DARKEST))
    return f"hsl(205 75% {90 - 66 * depth:.0f}%)", "#fff" if depth > 0.55 else "#1c2430"
