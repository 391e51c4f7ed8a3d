"""Which positions of a guide can finish a motif together with a given state of the anchor.

The anchor's state after t motif letters is (diagonal k, edits left r); it stands at text position
first + t + k - d, where `first` is the first start of the window. A guide's *row* e marks where the
motif's prefix ends in it with at most e edits used (kernels/rows.py). The entry for (t, k, r) and a
guide is d + 1 bit vectors, laid out like those rows: bit y of vector e is set if some string
of l - t letters is within r edits of a prefix of the anchor from that position, and within d - e
edits of a prefix of guide[y:]. So a prefix has a common completion exactly if one of the guide's
rows meets the vector of the same e. (An unknown guide letter may set a bit too many, never too
few; the rows themselves decide at the last letter.)
"""

from typing import NamedTuple

from ems.core.alphabet import Array
from ems.kernels.jit import inline, kernel
from ems.kernels.simd import WORDS, fill_block, load, shift_down, store


class Shape(NamedTuple):
    l: int
    d: int
    size: int
    indel: int
    """A mask that is -1 (all bits set) under edit distance, and 0 under Hamming distance."""
    starts: int
    """The number of anchor positions in a window."""


@inline
def entry_index(shape: Shape, t: int, k: int, r: int) -> int:
    diagonals = shape.starts + 2 * shape.d
    return (t * diagonals + k) * (shape.d + 1) + r


@inline
def _fill_entry(
    table: Array, shape: Shape, t: int, k: int, r: int, letters: Array, letter: int, words: int
) -> None:
    """Compute one guide's table entry (t, k, r) from the entries that follow it.

    `letter` is the offset of the guide's bit vector for the anchor's letter, or negative if that is
    unknown.
    """
    d, level = shape.d, (shape.d + 1) * words
    here = entry_index(shape, t, k, r) * level
    matched = entry_index(shape, t + 1, k, r) * level
    # The anchor's three edits. With none left they are masked out, and only need a valid address.
    replaced = entry_index(shape, t + 1, k, r - 1) * level if r else matched
    inserted = entry_index(shape, t + 1, k - 1, r - 1) * level if r else matched
    skipped = entry_index(shape, t, k + 1, r - 1) * level if r else matched
    known, editable = fill_block(-1 if letter >= 0 else 0), fill_block(-1 if r else 0)
    indel = fill_block(shape.indel)
    shiftable, letter = editable & indel, max(letter, 0)
    for e in range(d, -1, -1):
        row, guide_editable = e * words, fill_block(-1 if e < d else 0)
        dearer = row + words if e < d else row
        above_match = above_move = fill_block(0)
        for word in range(words - WORDS, -1, -WORDS):
            at, paid_at = row + word, dearer + word
            # The anchor's letter is the motif's, and the guide's must be too.
            match = load(table, matched + at) & known
            agreed = shift_down(match, above_match) & load(letters, letter + word)
            # The anchor pays, so the motif is free to take the guide's letter.
            free = (load(table, replaced + at) & editable) | (
                load(table, inserted + at) & shiftable
            )
            # The guide pays, whatever the anchor does.
            paid = guide_editable & (
                (load(table, matched + paid_at) & known)
                | (load(table, replaced + paid_at) & editable)
                | (load(table, inserted + paid_at) & shiftable)
            )
            move = free | paid | (load(table, here + paid_at) & guide_editable & indel)
            stay = (paid & indel) | (load(table, skipped + at) & shiftable)
            store(table, here + at, agreed | shift_down(move, above_move) | stay)
            above_match, above_move = match, move


@kernel
def fill_table(
    table: Array, shape: Shape, window: Array, letters: Array, letters_at: int, words: int
) -> None:
    """Fill one guide's table for a window; window[t + k] is the anchor's letter at (t, k).

    table     (l + 1, starts + 2d, d + 1, d + 1, words), flat: t, k, r, then the vector of each e
    letters   from `letters_at`, (size, words), flat: where the guide has each letter
    """
    l, d, level = shape.l, shape.d, (shape.d + 1) * words
    for t in range(l, -1, -1):
        for r in range(max(0, d - t), d + 1):
            drift = (d - r) & shape.indel
            for k in range(d - drift, d + shape.starts + drift):
                if t == l:
                    at = entry_index(shape, t, k, r) * level
                    for word in range(at, at + level, WORDS):
                        store(table, word, fill_block(-1))
                else:
                    code = window[t + k]
                    letter = letters_at + code * words if code < shape.size else -1
                    _fill_entry(table, shape, t, k, r, letters, letter, words)
