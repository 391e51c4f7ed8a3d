"""Render sequence logos as PDF or PNG, with matplotlib."""

import io
import re
import warnings
from collections.abc import Sequence
from functools import cache

import numpy as np
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from ems.report.canvas import image_bytes, styled
from ems.report.glyphs import OUTLINES
from ems.report.logo import Drawing, Logo, draw

_LOGOS_PER_PAGE = 7
_PIXELS_PER_INCH = 96
_PNG_DPI = 300
_FONT_POINTS = 8.25
_STEPS = {"M": Path.MOVETO, "L": Path.LINETO, "Q": Path.CURVE3, "Z": Path.CLOSEPOLY}
_ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}


@cache
def _outline(letter: str) -> Path:
    corners, steps = [], []
    for step, numbers in re.findall(r"([A-Z])([^A-Z]*)", OUTLINES[letter]):
        points = np.array(numbers.split() or [0, 0], float).reshape(-1, 2) / 100
        corners += points.tolist()
        steps += [_STEPS[step]] * len(points)
    return Path(corners, steps)


def _figure(shapes: Drawing) -> Figure:
    figure = Figure((shapes.width / _PIXELS_PER_INCH, shapes.height / _PIXELS_PER_INCH))
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, shapes.width), ylim=(shapes.height, 0))
    axes.set_axis_off()
    paths = [
        _outline(letter).transformed(Affine2D().scale(width, height).translate(x, y))
        for letter, _, x, y, width, height in shapes.glyphs
    ]
    colours = [glyph.colour for glyph in shapes.glyphs]
    axes.add_collection(PathCollection(paths, facecolors=colours, linewidths=0), autolim=False)
    corners, inks = zip(*shapes.lines, strict=True)
    axes.add_collection(LineCollection(corners, colors=inks, linewidths=0.75), autolim=False)
    for x, y, text, anchor, colour, is_upright in shapes.texts:
        turn = {"rotation": 90 * is_upright, "rotation_mode": "anchor"}
        axes.text(x, y, text, turn, color=colour, ha=_ALIGNMENTS[anchor], size=_FONT_POINTS)
    return figure


@styled
def logo_sheet(logos: Sequence[Logo], file_type: str) -> bytes:
    """Draw many logos. A PDF has as many pages as it needs, and a PNG is one picture."""
    if file_type != "pdf":
        return image_bytes(_figure(draw(logos)), file_type, _PNG_DPI)
    buffer = io.BytesIO()
    with warnings.catch_warnings(), PdfPages(buffer, metadata={"CreationDate": None}) as pages:
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for first in range(0, len(logos), _LOGOS_PER_PAGE):
            pages.savefig(_figure(draw(logos[first : first + _LOGOS_PER_PAGE])))
    return buffer.getvalue()
