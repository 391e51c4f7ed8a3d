"""The alignment of a motif's sites: letter counts by column, indels, flanks and consensus."""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import IUPAC, Alphabet, Array, Codes, reverse_complement
from ems.core.sequences import BREAK
from ems.models.hits import DELETION, END, INSERTION, Hits

_CODE_OF = {letters: code for code, letters in IUPAC.items()}
_ONE_LETTER = 0.5
"""The minimum frequency at which one letter is a column's consensus."""
_TWO_LETTERS = 0.75
"""The minimum total frequency of the bases of a two-base IUPAC code."""
_THREE_LETTERS = 0.95
"""The minimum total frequency of the bases of a three-base IUPAC code."""


class Aligned(NamedTuple):
    counts: Array
    """The letter counts, of shape (flank + l + flank, letters), in the motif's orientation."""
    deletions: Array
    """The number of sites in which each of the l columns is deleted."""
    insertions: Array
    """The number of letters inserted before each column and after the last (l + 1 values)."""


def _flank(text: Codes, positions: Array) -> Codes:
    """Return the letters that lead away from each site, up to the end of its sequence."""
    letters = np.where(positions >= 0, text.take(positions, mode="clip"), BREAK)
    return np.where(np.cumsum(letters == BREAK, axis=1) > 0, BREAK, letters).astype(np.uint8)


def site_flanks(text: Codes, hits: Hits, reach: int) -> tuple[Codes, Codes]:
    """Return the `reach` letters before and after each site, in the motif's orientation."""
    before = _flank(text, hits.starts[:, None] - 1 - np.arange(reach))[:, ::-1]
    after, reverse = _flank(text, hits.ends[:, None] + np.arange(reach)), hits.reverse
    before[reverse], after[reverse] = map(reverse_complement, (after[reverse], before[reverse]))
    return before, after


def aligned_letters(text: Codes, hits: Hits, l: int, flank: int) -> Codes:
    """Return the aligned sites, of shape (sites, flank + l + flank). A deletion is a BREAK."""
    steps = hits.steps
    in_text, in_motif = (steps != END) & (steps != DELETION), (steps != END) & (steps != INSERTION)
    positions = hits.starts[:, None] + np.cumsum(in_text, axis=1) - 1
    letters = np.where(in_text, text.take(positions, mode="clip"), BREAK).astype(np.uint8)
    cores = letters[in_motif].reshape(-1, l)
    cores[hits.reverse] = reverse_complement(cores[hits.reverse])
    before, after = site_flanks(text, hits, flank)
    return np.hstack([before, cores, after])


def align_sites(text: Codes, hits: Hits, l: int, size: int, flank: int = 0) -> Aligned:
    """Count the letters and the indels of the sites of a motif of l letters, by column."""
    steps, aligned = hits.steps, aligned_letters(text, hits, l, flank)
    in_motif = (steps != END) & (steps != INSERTION)
    passed = np.cumsum(in_motif, axis=1)
    reverse = hits.reverse[:, None]
    return Aligned(
        counts=np.stack([(aligned == code).sum(axis=0) for code in range(size)], axis=1),
        deletions=np.bincount(
            np.where(reverse, l - passed, passed - 1)[steps == DELETION], minlength=l
        ),
        insertions=np.bincount(
            np.where(reverse, l - passed, passed)[steps == INSERTION], minlength=l + 1
        ),
    )


def consensus(frequencies: Array, alphabet: Alphabet) -> str:
    """Return the IUPAC consensus (Cavener, 1987). For proteins, X means no residue has half."""
    symbols = []
    orders = np.argsort(-frequencies, kind="stable")
    for column, order in zip(frequencies.tolist(), orders.tolist(), strict=True):
        first, second, third, *_ = (column[code] for code in order)
        if first >= _ONE_LETTER and (first >= 2 * second or not alphabet.is_nucleic):
            symbols.append(alphabet.letters[order[0]])
        elif alphabet.is_nucleic:
            if first + second >= _TWO_LETTERS:
                order = order[:2]
            elif first + second + third >= _THREE_LETTERS:
                order = order[:-1]
            symbols.append(_CODE_OF["".join("ACGT"[code] for code in sorted(order))])
        else:
            symbols.append(alphabet.unknown)
    return "".join(symbols)
