"""Matrix files: MEME, JASPAR, HOMER, TRANSFAC, CIS-BP and plain counts, detected by content."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from ems.core.alphabet import Array
from ems.core.errors import EmsError, warn
from ems.core.matrix import Matrix
from ems.io.matrices.blocks import Block, cisbp_blocks, meme_blocks, transfac_blocks
from ems.io.matrices.columns import without_other_columns
from ems.io.matrices.kinds import refuse_labelled_dinucleotides
from ems.io.matrices.rows import read_row
from ems.io.matrices.tables import make_matrix, orient_squares
from ems.io.matrices.titled import titled_blocks, uniprobe_blocks
from ems.io.text import file_stem

_FORMATS: tuple[tuple[str, Callable[[list[str], str], Iterator[Block]]], ...] = (
    (r'(?m)^[\s"]{0,9}(MEME version|letter-probability matrix)', meme_blocks),
    (r'(?m)^"?Probability matrix', uniprobe_blocks),
    (r'(?m)^[\s"]{0,9}(P[0O]\b|DE\b.*\n\s{0,9}\d|//\s*\nNA\s)', transfac_blocks),
    (r'(?m)^"?(TF Name|Motif)"?[\t,; ]+"?\S.*\n(.*\n){0,3}"?Pos\b', cisbp_blocks),
)
"""A pattern that identifies each format, and its reader. Other files have titles above numbers."""


def holds_matrices(text: str) -> bool:
    """Return whether a text has a line of numbers, with at most a letter at each end."""
    lines = text.split("\n", 500)[:500]
    rows = filter(None, map(read_row, without_other_columns(lines)))
    return "MEME version" in text[:2000] or any(len(row.numbers) > 1 for row in rows)


def refuse_markup(text: str, origin: str) -> None:
    if re.match(r"\s*<(\?xml|!doctype|html|MEME|STREME|dreme)", text[:200], re.IGNORECASE):
        raise EmsError(
            f"{origin}: this is XML or a web page, which ems does not read; give the text report "
            "that lies beside it, such as meme.txt or streme.txt"
        )


def stated_background(text: str, letters: str) -> Array | None:
    """Return the background of a MEME file, or of a list such as `A 0.3 C 0.2 G 0.2 T 0.3`."""
    text = re.split(r"Background letter frequencies.*\n|\nMOTIF\s", text, maxsplit=2)[
        "Background letter frequencies" in text
    ]
    pairs = re.findall(r"(?<![^\s,;\"])([A-Z])[\s:=,;\"]+(\d*\.?\d+(?:[eE]-?\d\d?)?)", text)
    frequencies = {letter.replace("U", "T"): float(value) for letter, value in reversed(pairs)}
    if frequencies.keys() != set(letters.replace("U", "T")):
        return None
    return np.array([frequencies[letter] for letter in letters.replace("U", "T")])


def parse_matrices(text: str, origin: str) -> list[Matrix]:
    refuse_markup(text, origin)
    refuse_labelled_dinucleotides(text, origin)
    read = next((read for pattern, read in _FORMATS if re.search(pattern, text)), titled_blocks)
    lines = text.split("\n")
    if read is not meme_blocks:  # Its columns are fixed, and a report has other tables of letters.
        lines = [*without_other_columns(lines)]
    blocks = list(read(lines, origin))
    orient_squares(blocks)
    stem = file_stem(origin)
    unnamed = (f"{stem}_{n + 1}" if len(blocks) > 1 else stem for n in range(len(blocks)))
    matrices, faults = [], []
    for pair in zip(blocks, unnamed, strict=True):
        try:
            matrices.append(make_matrix(*pair, origin))
        except EmsError as fault:
            faults.append(fault)
    # Real collections have a few odd matrices. With more, the file is not what it seems.
    if len(faults) > len(matrices):
        raise faults[0]
    if faults:
        warn(f"{len(faults):,} of {len(blocks):,} matrices are left out; the first is {faults[0]}")
    if not matrices:
        raise EmsError(
            f"{origin}: no matrix found; give MEME, JASPAR, HOMER or TRANSFAC format, plain "
            "counts, or discover's motifs.tsv"
        )
    if len({matrix.alphabet.size for matrix in matrices}) > 1:
        raise EmsError(f"{origin}: has matrices for nucleotides and for proteins; split the file")
    return matrices
