"""Fragments of cleaned sequence, which every parser yields."""

import re
import string
from typing import NamedTuple

from ems.core.errors import EmsError
from ems.core.region import Region

_NUCLEOTIDES = b"ACGTUNRYSWKMBDHVXacgtunryswkmbdhvx"
_SPACING = (string.whitespace + string.digits).encode()
_GAPS = b"-.~"
_UNUSUAL_SPACE = re.compile(r"[^\S\n]|\u200b")
_PADDING = re.compile(r"(?<![^\s])_+(?=[A-Za-z])|(?<=[A-Za-z])_+(?![^\s])|(?<=[A-Z])_+(?=[A-Z])")
"""An unknown residue of a window around a phosphosite, as where it runs past its protein's end."""
_STRAY = re.compile(r"[^A-Za-z*0-9\s\u200b.~-]")
_AMINO_ACID_ONLY = re.compile(r"(?i)[EFIJLOPQZ]|\*(?=[^\n]*[A-Z])")


class Fragment(NamedTuple):
    """A stretch of one sequence. A title starts a new sequence; None continues the last."""

    title: str | None
    letters: bytes = b""
    had_gaps: bool = False
    amino_acid: str = ""
    """The location of the first letter that is no nucleotide code, as the start of a message."""
    peak: Region | None = None
    cell: tuple[int, str] | None = None
    """The line number of the sequence's row, and its score or cluster as written."""
    listed_as: str = ""
    """The gene's name as the user wrote it."""


def clean_letters(text: str, origin: str, line: int | None, title: str | None = None) -> Fragment:
    """Drop spaces, digits and gaps from sequence text that starts on `line` of `origin`."""

    def locate(match: re.Match[str]) -> str:
        lines_down = text.count("\n", 0, match.start())
        place = f"position {match.start() + 1}" if line is None else f"line {line + lines_down}"
        return f"{origin}, {place}: {match.group()!r}"

    if "_" in text:
        text = _PADDING.sub(lambda run: "X" * len(run[0]), text)
    raw = (text if text.isascii() else _UNUSUAL_SPACE.sub(" ", text)).encode(errors="replace")
    others = raw.translate(None, _NUCLEOTIDES)
    if not others.strip(b"\n"):  # Nearly all of a genome is like this.
        return Fragment(title, raw.replace(b"\n", b""))
    unusual = others.translate(None, _SPACING + _GAPS)
    amino_acid = None
    if unusual:
        if stray := _STRAY.search(text):
            remedy = {
                ">": "start each title on a line of its own",
                ",": "if this is a table, name its column of sequences with --sequence-column",
            }.get(stray.group(), "remove it, or write N (X in a protein) for an unknown letter")
            raise EmsError(f"{locate(stray)} is not a sequence letter; {remedy}")
        amino_acid = _AMINO_ACID_ONLY.search(text)
    spaceless = raw.translate(None, _SPACING + b"\x1c\x1d\x1e\x1f")
    letters = spaceless.translate(None, _GAPS)
    had_gaps = len(letters) < len(spaceless)
    return Fragment(title, letters, had_gaps, locate(amino_acid) if amino_acid else "")
