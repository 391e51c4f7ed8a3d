"""The matplotlib style of every plot, and reproducible image output."""

import io
import warnings

import matplotlib
from matplotlib.figure import Figure

STYLE = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.wspace": 0.06,
    "svg.hashsalt": "ems",  # the same plot gives the same bytes
    "svg.fonttype": "none",  # text can be edited
    "pdf.fonttype": 42,  # the same for PDF, and journals refuse the default Type 3
    "text.parse_math": False,  # a name with dollar signs stays text
}
styled = matplotlib.rc_context(STYLE)  # type: ignore[arg-type]
"""A decorator that applies `STYLE` to a function that builds and saves a figure."""


def image_bytes(figure: Figure, file_type: str = "svg", dpi: int = 150) -> bytes:
    buffer = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(file_type)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=file_type, dpi=dpi, metadata=undated)
    figure.set_layout_engine("none")  # The layout is done, and would slow a second format.
    return buffer.getvalue()
