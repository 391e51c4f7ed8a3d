"""What a motif's aligned sites look like, column by column."""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import IUPAC, Alphabet, Array, Codes, reverse_complement
from ems.core.sequences import BREAK
from ems.models.hits import DELETION, END, INSERTION, Hits

_CODE_OF = {letters: code for code, letters in IUPAC.items()}


class Aligned(NamedTuple):
    counts: Array
    """(flank + l + flank, letters), along the motif."""
    deletions: Array
    """(l,): the sites that lack each letter."""
    insertions: Array
    """(l + 1,): the extra letters before each letter."""


def _flank(text: Codes, positions: Array) -> Codes:
    """Letters leading away from each site, up to the end of its sequence."""
    letters = np.where(positions >= 0, text.take(positions, mode="clip"), BREAK)
    return np.where(np.cumsum(letters == BREAK, axis=1) > 0, BREAK, letters).astype(np.uint8)


def site_flanks(text: Codes, hits: Hits, reach: int) -> tuple[Codes, Codes]:
    """(sites, reach) each: the letters before and after each site, as the motif reads."""
    before = _flank(text, hits.starts[:, None] - 1 - np.arange(reach))[:, ::-1]
    after, reverse = _flank(text, hits.ends[:, None] + np.arange(reach)), hits.reverse
    before[reverse], after[reverse] = map(reverse_complement, (after[reverse], before[reverse]))
    return before, after


def align_sites(text: Codes, hits: Hits, l: int, size: int, flank: int = 0) -> Aligned:
    steps = hits.steps
    in_text, in_motif = (steps != END) & (steps != DELETION), (steps != END) & (steps != INSERTION)
    positions = hits.starts[:, None] + np.cumsum(in_text, axis=1) - 1
    letters = np.where(in_text, text.take(positions, mode="clip"), BREAK).astype(np.uint8)
    cores = letters[in_motif].reshape(-1, l)
    cores[hits.reverse] = reverse_complement(cores[hits.reverse])
    before, after = site_flanks(text, hits, flank)
    aligned = np.hstack([before, cores, after])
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
    """IUPAC codes after Cavener (1987), or for proteins an X where no letter has half."""
    symbols = []
    orders = np.argsort(-frequencies, kind="stable")
    for column, order in zip(frequencies.tolist(), orders.tolist(), strict=True):
        first, second, third = (column[code] for code in order[:3])
        if first >= 0.5 and (first >= 2 * second or not alphabet.is_nucleic):
            symbols.append(alphabet.letters[order[0]])
        elif alphabet.is_nucleic:
            count = 2 if first + second >= 0.75 else 3 if first + second + third >= 0.95 else 4
            symbols.append(_CODE_OF["".join("ACGT"[code] for code in sorted(order[:count]))])
        else:
            symbols.append(alphabet.unknown)
    return "".join(symbols)
