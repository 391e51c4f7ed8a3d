"""Bar charts of a motif's indels, spacers and places, and of its presence along a ranking."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from ems.core.alphabet import Array
from ems.report.colours import BLUE, GREY, RED
from ems.report.svg import axes, label, picture

_LEFT, _TOP, _BOTTOM = 42, 24, 104
_BINS = 20
Bar = tuple[float, float, str]
"""Where its middle lies, from 0 to 1; its height; its colour."""


def _chart(
    title: str, width: float, bars: list[Bar], thickness: float, names: Iterable[tuple[float, str]]
) -> list[str]:
    top = max(1, math.ceil(20 * max(height for _, height, _ in bars))) / 20
    parts = [label(4, 12, title, "start")]
    for place, height, colour in bars:
        x, tall = _LEFT + place * width - thickness / 2, height / top * (_BOTTOM - _TOP)
        size = f'width="{thickness:.1f}" height="{tall:.1f}"'
        parts.append(f'<rect x="{x:.1f}" y="{_BOTTOM - tall:.1f}" {size} fill="{colour}"/>')
    parts += [label(_LEFT + place * width, _BOTTOM + 14, name) for place, name in names]
    return [*parts, axes(_LEFT, _TOP, _LEFT + width, _BOTTOM, {0: "0", 1: f"{top:.0%}"})]


def _framed(width: float, parts: list[str]) -> bytes:
    return picture(_LEFT + width + 16, _BOTTOM + 20, parts)


def indel_chart(motif: str, deletions: Array, insertions: Array) -> bytes:
    """insertions[i] is before letter i."""
    slots, width = len(motif) + 1, max(200, 18 * len(motif))
    bars = [((i + 1) / slots, rate, RED) for i, rate in enumerate(deletions)]
    bars += [((i + 0.5) / slots, rate, BLUE) for i, rate in enumerate(insertions)]
    names = [((i + 1) / slots, letter) for i, letter in enumerate(motif)]
    parts = _chart("Sites with a letter", width, bars, 0.42 * width / slots, names)
    parts += [label(116, 12, "deleted", "start", RED), label(166, 12, "inserted", "start", BLUE)]
    return _framed(width, parts)


def spacer_chart(lengths: dict[int, float]) -> bytes:
    places, width = (np.arange(len(lengths)) + 0.5) / len(lengths), max(140, 24 * len(lengths))
    bars = [(place, share, BLUE) for place, share in zip(places, lengths.values(), strict=True)]
    names = zip(places, map(str, lengths), strict=True)
    return _framed(width, _chart("Sites by spacer length", width, bars, 18, names))


def place_chart(places: Array) -> bytes:
    """Places run from 0 to 1."""
    shares, width = np.histogram(places, _BINS, (0, 1))[0] / max(1, len(places)), 260
    bars = [((i + 0.5) / _BINS, share, GREY) for i, share in enumerate(shares)]
    names = [(0.03, "start"), (0.5, "middle"), (0.97, "end")]
    return _framed(width, _chart("Sites along the sequences", width, bars, 11.5, names))


def ranking_chart(shares: Sequence[float], raises: bool) -> bytes:
    """Draw the share of sequences with a site, in equal parts of a ranking from the lowest up."""
    width, colour = 260, BLUE if raises else RED
    bars = [((i + 0.5) / len(shares), share, colour) for i, share in enumerate(shares)]
    names = [(0.12, "lowest scores"), (0.88, "highest scores")]
    thickness = 0.88 * width / len(shares)
    return _framed(width, _chart("Sequences with a site", width, bars, thickness, names))
