"""What a motif's aligned sites look like, column by column."""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import IUPAC, Alphabet, Array, Codes, reverse_complement
from ems.core.sequences import BREAK
from ems.models.hits import DELETION, END, INSERTION, Hits

_CODE_OF = {letters: code for code, letters in IUPAC.items()}
_CONSENSUS_SHARE = 0.8


class Profile(NamedTuple):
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


def site_profile(text: Codes, hits: Hits, l: int, size: int, flank: int = 0) -> Profile:
    steps = hits.steps
    in_text, in_motif = (steps != END) & (steps != DELETION), (steps != END) & (steps != INSERTION)
    positions = hits.starts[:, None] + np.cumsum(in_text, axis=1) - 1
    letters = np.where(in_text, text.take(positions, mode="clip"), BREAK).astype(np.uint8)
    outward = np.arange(flank)
    aligned = np.hstack(
        [
            _flank(text, hits.starts[:, None] - 1 - outward)[:, ::-1],
            letters[in_motif].reshape(-1, l),
            _flank(text, hits.ends[:, None] + outward),
        ]
    )
    aligned[hits.reverse] = reverse_complement(aligned[hits.reverse])
    passed = np.cumsum(in_motif, axis=1)
    reverse = hits.reverse[:, None]
    return Profile(
        counts=np.stack([(aligned == code).sum(axis=0) for code in range(size)], axis=1),
        deletions=np.bincount(
            np.where(reverse, l - passed, passed - 1)[steps == DELETION], minlength=l
        ),
        insertions=np.bincount(
            np.where(reverse, l - passed, passed)[steps == INSERTION], minlength=l + 1
        ),
    )


def consensus(counts: Array, alphabet: Alphabet) -> str:
    """For nucleotides, the IUPAC code of the fewest letters that cover most of each column."""
    symbols = []
    for column in counts:
        order = np.argsort(-column, kind="stable")
        if not alphabet.is_nucleic:
            symbols.append(alphabet.letters[order[0]] if 2 * column.max() >= column.sum() else "X")
            continue
        covered = np.cumsum(column[order]) >= _CONSENSUS_SHARE * column.sum()
        codes = sorted(order[: covered.argmax() + 1])
        letters = "".join("ACGT"[code] for code in codes)
        symbols.append(_CODE_OF.get(letters, alphabet.letters[codes[0]]))
    return "".join(symbols)
