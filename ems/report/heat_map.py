"""The order and the colours of a heat map, of -log10 of E-values or of effects."""

import math

import numpy as np

from ems.core.alphabet import Array

_DARKEST = 100
_DARKEST_EFFECT = 3
_BLUE_HUE, _RED_HUE = 205, 25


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


def _shade(hue: int, depth: float) -> tuple[str, str]:
    depth = min(1, depth)
    return f"hsl({hue} 75% {90 - 66 * depth:.0f}%)", "#fff" if depth > 0.55 else "#1c2430"


def colours(strength: float, lowers: bool = False) -> tuple[str, str] | None:
    """Return the colours of a cell and its text, or None for 0. What lowers a score is red."""
    if strength <= 0:
        return None
    return _shade(
        _RED_HUE if lowers else _BLUE_HUE, math.log(max(1, strength)) / math.log(_DARKEST)
    )


def effect_colours(effect: float) -> tuple[str, str]:
    """Return the colours of a cell and its text for a log2 ratio: blue above 0, and red below."""
    return _shade(_BLUE_HUE if effect > 0 else _RED_HUE, abs(effect) / _DARKEST_EFFECT)
