"""Sequence logos. Reports and `ems logo` both take their shapes from `draw`."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Alphabet, Array
from ems.report.colours import BLUE, GREEN, ORANGE, RED
from ems.report.glyphs import OUTLINES
from ems.report.svg import CHARACTER_WIDTH, INK, label, line, picture

_NUCLEOTIDE_COLOURS = {"A": GREEN, "C": BLUE, "G": ORANGE, "TU": RED}
_RESIDUE_COLOURS = {"GSTYC": GREEN, "KRH": BLUE, "DE": RED, "NQ": "#cc79a7", "AVLIPWFM": INK}
# The layout of one logo, in pixels.
_LEFT = 38
_TOP = 8
_BOTTOM = 108
_COLUMN_WIDTH = 24
_MARK_HEIGHT = 22
_TITLE_HEIGHT = 20
_MIN_GLYPH_HEIGHT = 0.3
"""The height in pixels that a letter must exceed to be drawn."""


class Mark(NamedTuple):
    """A bracket under the columns start:end, or a pointer between two columns."""

    start: int
    end: int
    text: str


class Logo(NamedTuple):
    """A motif to draw."""

    frequencies: Array
    alphabet: Alphabet
    marks: Sequence[Mark] = ()
    sites: int | None = None
    """The number of sites for the small-sample correction, or None for no correction."""
    margins: tuple[int, int] = (0, 0)
    """The numbers of empty columns before and after the motif."""
    title: str = ""


class Glyph(NamedTuple):
    """A letter that is stretched to fill a box."""

    letter: str
    colour: str
    x: float
    y: float
    width: float
    height: float


class Text(NamedTuple):
    """A label, with the position of its baseline."""

    x: float
    y: float
    text: str
    anchor: str = "middle"
    colour: str = INK
    is_upright: bool = False


class Drawing(NamedTuple):
    """Shapes in pixels, from the top left corner."""

    width: float
    height: float
    glyphs: list[Glyph]
    texts: list[Text]
    lines: list[tuple[list[tuple[float, float]], str]]
    """The vertices and the colour of each polyline."""


def _bits(logo: Logo) -> Array:
    """Return each letter's frequency times its column's information content, in bits."""
    frequencies, size = logo.frequencies, logo.alphabet.size
    most = math.log2(size)
    correction = min(most / 2, (size - 1) / (2 * math.log(2) * logo.sites)) if logo.sites else 0
    entropy = -(frequencies * np.log2(np.maximum(frequencies, 1e-12))).sum(axis=1, keepdims=True)
    return np.asarray(frequencies * np.maximum(0, most - entropy - correction))


def _stack(heights: Array, x: float, bottom: float, alphabet: Alphabet) -> Iterator[Glyph]:
    groups = _NUCLEOTIDE_COLOURS if alphabet.is_nucleic else _RESIDUE_COLOURS
    for code in np.argsort(heights, kind="stable").tolist():
        letter, bottom = alphabet.letters[code], bottom - heights[code]
        if heights[code] > _MIN_GLYPH_HEIGHT:
            colour = next(colour for letters, colour in groups.items() if letter in letters)
            yield Glyph(letter, colour, x + 1, bottom, _COLUMN_WIDTH - 2, heights[code])


def draw(logos: Sequence[Logo]) -> Drawing:
    """Return the shapes of some logos, one under another, with heights in bits."""
    shapes, width, y = Drawing(0, 0, [], [], []), 0.0, 0.0
    for logo in logos:
        if logo.title:
            shapes.texts.append(Text(_LEFT, (y := y + _TITLE_HEIGHT) - 2, logo.title, "start"))
        top, bottom, most = y + _TOP, y + _BOTTOM, math.log2(logo.alphabet.size)
        right = _LEFT + _COLUMN_WIDTH * (len(logo.frequencies) + sum(logo.margins))
        for position, heights in enumerate(_bits(logo) * (bottom - top) / most):
            x = _LEFT + (logo.margins[0] + position) * _COLUMN_WIDTH
            shapes.glyphs.extend(_stack(heights, x, bottom, logo.alphabet))
            shapes.texts.append(Text(x + _COLUMN_WIDTH / 2, bottom + 13, str(position + 1)))
        shapes.lines.append(([(_LEFT, top), (_LEFT, bottom), (right, bottom)], INK))
        for bits in range(int(most) + 1):
            level = bottom - bits / most * (bottom - top)
            shapes.lines.append(([(_LEFT - 4, level), (_LEFT, level)], INK))
            shapes.texts.append(Text(_LEFT - 7, level + 4, str(bits), "end"))
        shapes.texts.append(Text(12, (top + bottom) / 2, "bits", is_upright=True))
        y = bottom + 18
        for mark in logo.marks:
            a, b = _LEFT + mark.start * _COLUMN_WIDTH, _LEFT + mark.end * _COLUMN_WIDTH
            bracket = [(a + 1.0, y), (a + 1, y + 5), (b - 1, y + 5), (b - 1, y)]
            shapes.lines.append(
                (bracket if b > a else [(a - 4, y + 5), (a, y - 2), (a + 4, y + 5)], RED)
            )
            shapes.texts.append(Text((a + b) / 2, y + 17, mark.text, colour=RED))
            y += _MARK_HEIGHT
        width = max(width, right + 8, _LEFT + CHARACTER_WIDTH * len(logo.title))
    return shapes._replace(width=width, height=y)


def logo_svg(*logos: Logo) -> bytes:
    """Draw some logos as SVG."""
    shapes = draw(logos)
    letters = sorted({glyph.letter for glyph in shapes.glyphs})
    parts = [
        "<defs>",
        *(f'<path id="{each}" d="{OUTLINES[each]}"/>' for each in letters),
        "</defs>",
    ]
    for letter, colour, x, y, width, height in shapes.glyphs:
        link = f'href="#{letter}"'  # Some drawing programs know only the older xlink.
        transform = f"matrix({width / 100:g} 0 0 {height / 100:.3f} {x:g} {y:.1f})"
        parts.append(f'<use {link} xlink:{link} fill="{colour}" transform="{transform}"/>')
    for corners, colour in shapes.lines:
        parts.append(line("M" + "L".join(f"{x:g} {y:.1f}" for x, y in corners), colour))
    for x, y, text, anchor, colour, is_upright in shapes.texts:
        turned = f'<g transform="rotate(-90)">{label(-y, x, text)}</g>'
        parts.append(turned if is_upright else label(x, y, text, anchor, colour))
    return picture(shapes.width, shapes.height, parts)
