"""Small pictures written as SVG by hand: a report has dozens, and matplotlib would take seconds."""

from collections.abc import Iterable
from html import escape

INK = "#1c2430"
CHARACTER_WIDTH = 6.6
"""The approximate width of a character in the pictures' font, in pixels."""


def picture(width: float, height: float, parts: Iterable[str]) -> bytes:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{width:g}" height="{height:g}" '
        f'viewBox="0 0 {width:g} {height:g}" font-family="sans-serif" font-size="11">'
        f'<rect width="100%" height="100%" fill="#fff"/>{"".join(parts)}</svg>'
    ).encode()


def _printable(text: str) -> str:
    """Replace unprintable characters with spaces, since XML cannot hold control characters."""
    return "".join(character if character.isprintable() else " " for character in text)


def label(x: float, y: float, text: str, anchor: str = "middle", colour: str = INK) -> str:
    position = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"'
    return f'<text {position} fill="{colour}">{escape(_printable(text))}</text>'


def line(path: str, colour: str = INK) -> str:
    return f'<path d="{path}" fill="none" stroke="{colour}"/>'


def axes(left: float, top: float, right: float, bottom: float, ticks: dict[float, str]) -> str:
    """Draw a chart's axes. `ticks` maps fractions of the height to tick labels."""
    parts = [line(f"M{left} {top}V{bottom}H{right}")]
    for fraction, text in ticks.items():
        y = bottom - fraction * (bottom - top)
        parts += [line(f"M{left} {y:.1f}h-4"), label(left - 7, y + 4, text, "end")]
    return "".join(parts)
