"""Detect a list of genes where sequences were expected. Most symbols would pass for peptides."""

import re
from itertools import islice
from pathlib import Path

from ems.core.errors import EmsError
from ems.io.text import PathLike, display_name, read_lines

_SAMPLED_LINES = 200
_WORD = re.compile(r"[A-Za-z0-9][\w.-]{0,24}")
_SYMBOL = re.compile(r"[A-Z][a-z]{2,}|[A-Za-z][A-Za-z-]*\d[\w.-]*")
"""What no sequence looks like: one capital before small letters, or digits among letters."""
_NUCLEOTIDES = re.compile(r"(?i)[ACGTUN]{6,}\d*")
_MIN_SYMBOL_FRACTION = 1 / 3
"""The fraction of words that must match _SYMBOL. It is low, as many, such as MYC, do not."""


def refuse_gene_names(path: PathLike) -> None:
    """Refuse a file with one short word a line, if many of them can only be names of genes."""
    if not Path(path).is_file():  # A pipe can be read only once.
        return
    lines = (line.strip(' \t,;"') for line in islice(read_lines(path), _SAMPLED_LINES))
    words = [line for line in lines if line and not line.startswith("#")][1:]  # Past any heading.
    if not words or not all(map(_WORD.fullmatch, words)):
        return
    symbols = [
        word for word in words if _SYMBOL.fullmatch(word) and not _NUCLEOTIDES.fullmatch(word)
    ]
    if len(symbols) > _MIN_SYMBOL_FRACTION * len(words):
        raise EmsError(
            f"{display_name(path)}: this looks like a list of genes, such as {symbols[0]}; add "
            "--annotation and --genome, or --alphabet protein if these are peptides"
        )
