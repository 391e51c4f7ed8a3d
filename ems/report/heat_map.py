"""Order, colour and draw heat maps of -log10 E-values or of effect sizes."""

import colorsys
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.report.svg import CHARACTER_WIDTH, INK, label, picture

_DARKEST = 100
"""The -log10 E-value at which the colour saturates."""
_DARKEST_EFFECT = 3
"""The absolute log2 ratio at which the colour saturates."""
_BLUE_HUE = 205
_RED_HUE = 25
_ROW = 18
"""The height of a cell, in pixels."""
_LONGEST_NAME = 40
"""The maximum number of characters shown of a row's or column's name."""


class Tile(NamedTuple):
    text: str
    colours: tuple[str, str] | None
    """The fill colour and the text colour, or None for a blank cell."""


def _order(values: Array) -> list[int]:
    """Return the row order from average-linkage clustering by cosine, with all-zero rows last."""
    from Bio.Cluster import treecluster

    filled = np.flatnonzero(values.any(axis=1))
    if len(filled) > 2:
        filled = filled[treecluster(values[filled], method="a", dist="u").sort(filled * 1.0)]
    return [*filled.tolist(), *np.flatnonzero(~values.any(axis=1)).tolist()]


def clustered(strengths: Array) -> tuple[list[int], list[int]]:
    """Return a row order that puts similar rows together, and a column order.

    Columns are sorted by the median position of their non-zero rows, so that a large map is roughly
    diagonal. Columns with fewer than two non-zero rows come last.
    """
    rows = _order(values := np.log1p(strengths))
    filled = [np.flatnonzero(column) for column in values[rows].T]
    keys = [(len(each) < 2, float(np.median(each)) if len(each) else 0) for each in filled]
    return rows, sorted(range(len(keys)), key=keys.__getitem__)


def _shade(hue: int, depth: float) -> tuple[str, str]:
    depth = min(1, depth)
    # As plain RGB, which every drawing program reads.
    levels = colorsys.hls_to_rgb(hue / 360, 0.9 - 0.66 * depth, 0.75)
    return "#" + bytes(
        round(255 * level) for level in levels
    ).hex(), "#fff" if depth > 0.55 else "#1c2430"


def colours(strength: float, lowers: bool = False) -> tuple[str, str] | None:
    """Return the fill and text colours for a -log10 E-value, or None if that is not positive.

    The fill is red for a motif that `lowers` the score, and otherwise blue.
    """
    if strength <= 0:
        return None
    return _shade(
        _RED_HUE if lowers else _BLUE_HUE, math.log(max(1, strength)) / math.log(_DARKEST)
    )


def effect_colours(effect: float) -> tuple[str, str]:
    """Return the colours of a cell and its text for a log2 ratio: blue above 0, and red below."""
    return _shade(_BLUE_HUE if effect > 0 else _RED_HUE, abs(effect) / _DARKEST_EFFECT)


def _tile(tile: Tile, x: float, y: float, width: float) -> str:
    fill, ink = tile.colours or ("#f5f7f9", INK)
    box = (
        f'<rect x="{x:.1f}" y="{y:.1f}" width="{width - 1:.1f}" height="{_ROW - 1}" fill="{fill}"/>'
    )
    return box + (label(x + width / 2, y + 13, tile.text, colour=ink) if tile.text else "")


def heat_map_picture(
    columns: Sequence[str],
    rows: Sequence[tuple[str, Sequence[Tile]]],
    key: str,
    scale: Sequence[Tile],
) -> bytes:
    """Draw named rows of tiles as SVG, above a legend with the title `key` and tiles `scale`."""

    def room(texts: Sequence[str]) -> float:
        return 10 + CHARACTER_WIDTH * min(_LONGEST_NAME, max(map(len, texts), default=0))

    left, top = room([name for name, _ in rows]), room(columns)
    width = max(_ROW, room([tile.text for _, tiles in rows for tile in tiles]))
    parts = []
    for number, name in enumerate(columns):
        upright = label(5 - top, left + (number + 0.5) * width + 4, name[:_LONGEST_NAME], "start")
        parts.append(f'<g transform="rotate(-90)">{upright}</g>')
    for number, (name, tiles) in enumerate(rows):
        y = top + number * _ROW
        parts.append(label(left - 5, y + 13, name[:_LONGEST_NAME], "end"))
        parts += [_tile(tile, left + column * width, y, width) for column, tile in enumerate(tiles)]
    bottom, key_end, step = (
        top + (len(rows) + 0.5) * _ROW,
        room([key]),
        room([t.text for t in scale]),
    )
    parts.append(label(4, bottom + 13, key, "start"))
    parts += [
        _tile(tile, key_end + column * step, bottom, step) for column, tile in enumerate(scale)
    ]
    right = max(left + len(columns) * width, key_end + len(scale) * step)
    return picture(right + 6, bottom + _ROW + 6, parts)
