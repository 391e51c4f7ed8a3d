"""Bit-parallel matching of a growing motif prefix against a whole text (Wu and Manber, 1992).

Position j is the boundary before text letter j. For a prefix, row e has bit j set if the prefix is
within e edits of a substring that ends at position j. A row is `words` int64s, a whole number of
SIMD blocks; the d + 1 rows of a prefix lie one after another. Arrays are addressed flat.

Positions past the text act as letters that match nothing. Under edit distance that changes no
answer, since substituting such a letter costs what an insertion would.
"""

from ems.core.alphabet import Array, Codes
from ems.core.sequences import BREAK
from ems.kernels.jit import inline
from ems.kernels.simd import BLOCK_BITS, WORDS, Vector, fill_block, load, shift_up, store


@inline
def row_words(length: int) -> int:
    return (length // BLOCK_BITS + 1) * WORDS


@inline
def set_bit(bits: Array, at: int, position: int) -> None:
    bits[at + (position >> 6)] |= 1 << (position & 63)


@inline
def mark_letters(text: Codes, size: int, letters: Array, at: int, words: int) -> None:
    """Write one bit vector a letter, from `at`: bit j is set if text[j] is that letter."""
    for word in range(size * words):
        letters[at + word] = 0
    for j in range(len(text)):
        if text[j] < size:
            set_bit(letters, at + text[j] * words, j)


@inline
def start_rows(text: Codes, l: int, d: int, indels: bool, rows: Array, at: int, words: int) -> None:
    """Write the rows of the empty prefix: every position where an occurrence may start."""
    for word in range(words):
        rows[at + word] = -1 if indels else 0
    if not indels:
        unbroken = 0
        for j in range(len(text)):
            unbroken = 0 if text[j] == BREAK else unbroken + 1
            if unbroken >= l:
                set_bit(rows, at, j + 1 - l)
    for word in range(words, (d + 1) * words):
        rows[at + word] = rows[at + word - words]


@inline
def extend_rows(
    rows: Array, old: int, new: int, letters: Array, letter: int, words: int, d: int, indel: Vector
) -> None:
    """Write at `new` the rows of a prefix with one more letter than that of the rows at `old`.

    `letter` is the offset of that letter's bit vector. `indel` is all ones, or zero for Hamming.
    """
    below = fill_block(0)
    for word in range(0, words, WORDS):
        matched = load(rows, old + word) & load(letters, letter + word)
        store(rows, new + word, shift_up(matched, below))
        below = matched
    for row in range(words, (d + 1) * words, words):
        below = fill_block(0)
        for word in range(0, words, WORDS):
            cheaper = load(rows, old + row - words + word)
            skipping = load(rows, new + row - words + word) & indel
            matched = load(rows, old + row + word) & load(letters, letter + word)
            moving = matched | cheaper | skipping
            store(rows, new + row + word, shift_up(moving, below) | (cheaper & indel))
            below = moving


@inline
def undominated(row: int, cheaper: int, indel: int) -> int:
    """Return the positions in one word of a row that the row with one edit less does not imply.

    That row, `cheaper`, implies its own positions, and with indels also the adjacent ones.
    """
    # The sign bit is cleared so that >> brings in a zero.
    neighbours = (cheaper << 1) | ((cheaper >> 1) & 0x7FFFFFFFFFFFFFFF)
    return row & ~(cheaper | (neighbours & indel))
