"""Bar charts of a motif's indels, spacer lengths, site positions, pair spacing and score trend."""

import math
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from ems.core.alphabet import Array
from ems.report.colours import BLUE, GREY, RED
from ems.report.svg import axes, label, line, picture

_LEFT = 42
"""The x coordinate of the plotting area's left edge, in pixels."""
_TOP = 24
"""The y coordinate of the plotting area's top edge, in pixels."""
_BOTTOM = 104
"""The y coordinate of the plotting area's bottom edge, in pixels."""
_BINS = 20
"""The number of bins for relative positions along the sequences."""
_POSITION_BINS = 50
"""The maximum number of bins for absolute positions."""
_FEWEST_GAPS = 50
"""The minimum number of gap lengths that a spacing chart shows, if the data have them."""
Bar = tuple[float, float, str]
"""A bar's centre as a fraction of the chart's width, its height and its colour."""


def _bar(x: float, fraction: float, thickness: float, colour: str) -> str:
    tall = fraction * (_BOTTOM - _TOP)
    size = f'width="{thickness:.1f}" height="{tall:.1f}"'
    return f'<rect x="{x - thickness / 2:.1f}" y="{_BOTTOM - tall:.1f}" {size} fill="{colour}"/>'


def _chart(
    title: str, width: float, bars: list[Bar], thickness: float, names: Iterable[tuple[float, str]]
) -> list[str]:
    top = max(1, math.ceil(20 * max(height for _, height, _ in bars))) / 20
    parts = [label(4, 12, title, "start")]
    parts += [
        _bar(_LEFT + at * width, height / top, thickness, colour) for at, height, colour in bars
    ]
    parts += [label(_LEFT + position * width, _BOTTOM + 14, name) for position, name in names]
    return [*parts, axes(_LEFT, _TOP, _LEFT + width, _BOTTOM, {0: "0", 1: f"{top:.0%}"})]


def _framed(width: float, parts: list[str]) -> bytes:
    return picture(_LEFT + width + 16, _BOTTOM + 20, parts)


def indel_chart(motif: str, deletions: Array, insertions: Array) -> bytes:
    """Draw the indel rates along a motif. insertions[i] is the rate before position i."""
    slots, width = len(motif) + 1, max(200, 18 * len(motif))
    bars = [((i + 1) / slots, rate, RED) for i, rate in enumerate(deletions)]
    bars += [((i + 0.5) / slots, rate, BLUE) for i, rate in enumerate(insertions)]
    names = [((i + 1) / slots, letter) for i, letter in enumerate(motif)]
    parts = _chart("Sites with an indel", width, bars, 0.42 * width / slots, names)
    parts += [label(122, 12, "deleted", "start", RED), label(172, 12, "inserted", "start", BLUE)]
    return _framed(width, parts)


def spacer_chart(lengths: dict[int, float]) -> bytes:
    positions, width = (np.arange(len(lengths)) + 0.5) / len(lengths), max(140, 24 * len(lengths))
    bars = [
        (position, fraction, BLUE)
        for position, fraction in zip(positions, lengths.values(), strict=True)
    ]
    names = zip(positions, map(str, lengths), strict=True)
    return _framed(width, _chart("Sites by spacer length", width, bars, 18, names))


def place_chart(places: Array) -> bytes:
    """Draw a histogram of site positions, given as fractions of their sequences' lengths."""
    fractions, width = np.histogram(places, _BINS, (0, 1))[0] / max(1, len(places)), 260
    bars = [((i + 0.5) / _BINS, fraction, GREY) for i, fraction in enumerate(fractions)]
    names = [(0.03, "start"), (0.5, "middle"), (0.97, "end")]
    return _framed(width, _chart("Sites along the sequences", width, bars, 11.5, names))


def position_chart(
    middles: Array, extent: tuple[int, int], enriched_at: tuple[int, int] | None, origin: str
) -> bytes:
    """Draw a histogram of site centres over `extent`, highlighting the enriched interval."""
    (first, last), width = extent, 400
    step = math.ceil((last - first + 1) / _POSITION_BINS)
    edges = np.arange(first, last + step + 1, step)
    fractions, length = np.histogram(middles, edges)[0] / max(1, len(middles)), edges[-1] - first
    bars = [
        (
            (at - first + step / 2) / length,
            fraction,
            BLUE if enriched_at and at <= enriched_at[1] and at + step > enriched_at[0] else GREY,
        )
        for at, fraction in zip(edges, fractions, strict=False)
    ]
    tick = min(
        (each * 10**power for power in range(6) for each in (1, 2, 5)),
        key=lambda size: abs(length / size - 6),
    )
    names = [
        ((at - first + 0.5) / length, str(at))
        for at in range(-(-first // tick) * tick, last + 1, tick)
    ]
    title = f"Sites by distance from {origin}" if origin else "Sites by position"
    return _framed(width, _chart(title, width, bars, 0.88 * width * step / length, names))


def gap_chart(title: str, seen: Array, expected: Array, preferred: Collection[int]) -> bytes:
    """Draw the number of sequences with a motif pair at each gap, and the expected number."""
    count = min(len(seen), max(_FEWEST_GAPS, 2 * max(preferred)))
    width, top = 400, max(1, int(seen[:count].max()))
    parts = [label(4, 12, title, "start")]
    xs = _LEFT + (np.arange(count) + 0.5) * width / count
    for gap, x in enumerate(xs):
        parts.append(
            _bar(x, seen[gap] / top, 0.8 * width / count, BLUE if gap in preferred else GREY)
        )
        if gap % (10 if count <= 100 else 20) == 0:
            parts.append(label(x, _BOTTOM + 14, str(gap)))
    ys = _BOTTOM - np.minimum(1, expected[:count] / top) * (_BOTTOM - _TOP)
    parts.append(line("M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in zip(xs, ys, strict=True)), RED))
    parts.append(label(_LEFT + width / 2, _BOTTOM + 28, "gap between the two motifs"))
    parts.append(label(_LEFT + width, _TOP + 10, "expected", "end", RED))
    parts.append(axes(_LEFT, _TOP, _LEFT + width, _BOTTOM, {0: "0", 1: f"{top:,}"}))
    return picture(_LEFT + width + 16, _BOTTOM + 34, parts)


def ranking_chart(shares: Sequence[float], raises: bool) -> bytes:
    """Draw the fraction of sequences with a site in each quantile bin of score, lowest first."""
    width, colour = 260, BLUE if raises else RED
    bars = [((i + 0.5) / len(shares), fraction, colour) for i, fraction in enumerate(shares)]
    names = [(0.12, "lowest scores"), (0.88, "highest scores")]
    thickness = 0.88 * width / len(shares)
    return _framed(width, _chart("Sequences with a site", width, bars, thickness, names))
