"""Logos, and where a motif's indels and sites fall, as SVG."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from ems.core.alphabet import Alphabet, Array
from ems.report.canvas import BLUE, GREEN, GREY, ORANGE, RED, image_bytes, styled

_NUCLEOTIDE_COLOURS = {"A": GREEN, "C": BLUE, "G": ORANGE, "TU": RED}
_RESIDUE_COLOURS = {"GSTYC": GREEN, "KRH": BLUE, "DE": RED, "NQ": "#cc79a7", "AVLIPWFM": "#222222"}


@cache
def _glyph(letter: str) -> Path:
    """The letter's outline, stretched to the unit square. An I stays narrow."""
    outline = TextPath((0, 0), letter, prop=FontProperties(family="DejaVu Sans", weight="bold"))
    box = outline.get_extents()
    width = max(box.width, 0.6 * box.height)
    centred = Affine2D().translate(width / 2 - (box.x0 + box.x1) / 2, -box.y0)
    return outline.transformed(centred.scale(1 / width, 1 / box.height))


@styled
def logo(frequencies: Array, sites: int, alphabet: Alphabet) -> bytes:
    """Heights are information in bits, less the usual allowance for a small sample."""
    groups = _NUCLEOTIDE_COLOURS if alphabet.is_nucleic else _RESIDUE_COLOURS
    colours = {letter: colour for letters, colour in groups.items() for letter in letters}
    most, l = math.log2(alphabet.size), len(frequencies)
    allowance = min(most / 2, (alphabet.size - 1) / (2 * math.log(2) * sites))
    figure = Figure((0.7 + 0.3 * l, 1.7))
    axes = figure.subplots()
    for place, column in enumerate(frequencies):
        present = column[column > 0]
        bits, bottom = max(0, most + float(present @ np.log2(present)) - allowance), 0.0
        for code in np.argsort(column, kind="stable"):
            height, letter = column[code] * bits, alphabet.letters[code]
            if height > 0.005:
                placed = Affine2D().scale(0.92, height).translate(place + 0.54, bottom)
                axes.add_artist(
                    PathPatch(_glyph(letter).transformed(placed), fc=colours[letter], lw=0)
                )
            bottom += height
    axes.set(xlim=(0.4, l + 0.6), ylim=(0, most), xticks=range(1, l + 1), ylabel="bits")
    axes.set_yticks(range(int(most) + 1))
    axes.tick_params(axis="x", length=0, labelsize=8)
    return image_bytes(figure)


@styled
def site_plots(motif: str, deletions: Array, insertions: Array, places: Sequence[float]) -> bytes:
    figure = Figure((9.5, 1.9))
    indels, along = figure.subplots(1, 2, width_ratios=(3, 2))
    percent, letters = 100 / len(places), np.arange(len(motif))
    indels.bar(letters, deletions * percent, 0.42, color=RED, label="deleted")
    indels.bar(
        np.arange(len(motif) + 1) - 0.5, insertions * percent, 0.42, color=BLUE, label="inserted"
    )
    indels.set_xticks(letters, list(motif))
    top = 1.45 * max(3, percent * max(deletions.max(), insertions.max()))
    indels.set(title="Insertions and deletions", ylabel="per 100 sites", ylim=(0, top))
    indels.legend(ncols=2, loc="upper right", borderpad=0)
    along.hist(places, np.linspace(0, 1, 21).tolist(), color=GREY, rwidth=0.9)
    along.set_xticks([0, 0.5, 1], ["start", "middle", "end"])
    along.set(title="Sites along the sequences", ylabel="sites")
    along.locator_params(axis="y", integer=True)
    return image_bytes(figure)
