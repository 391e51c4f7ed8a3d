"""For each position of a text and each budget, the set of motif suffixes that can follow.

A set of suffixes is a bitset. The last `packed` letters choose the bit in a word and the letters
before them choose the word, so bits come in alphabetical order. In DNA, with 3 of 5 packed:

    suffix   C A | G T A      word = CA = 4, bit = GTA = 44
"""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.kernels.jit import inline, kernel

CHUNK_POSITIONS = 1024
"""The maximum positions in a chunk. Cutting texts into overlapping chunks bounds a table's size."""


class Layout(NamedTuple):
    size: int
    letters: int
    packed: int
    words: int


def suffix_layout(size: int, letters: int) -> Layout:
    packed = min(letters, 3 if size == 4 else 1)
    return Layout(size, letters, packed, size ** (letters - packed))


class SuffixTable(NamedTuple):
    """The non-empty words of each set: entries spans[r, j, 0] to spans[r, j, 1] of the lists."""

    spans: Array
    """(d + 1, positions, 2): the range of entries for each budget and position."""
    words: Array
    """(entries,): the index of each entry's word in the bitset."""
    masks: Array
    """(entries,): the bits of that word."""

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self)


@inline
def _grow_within_word(
    sets: Array, j: int, i: int, r: int, code: int, size: int, indel: int
) -> None:
    here, after = sets[j & 1], sets[~j & 1]
    width = size ** (i - 1)
    grown = after[r, i - 1, 0] << (code * width) if code < size else 0
    if r:
        paid = after[r - 1, i - 1, 0] | (here[r - 1, i - 1, 0] & indel)
        for first_letter in range(size):
            grown |= paid << (first_letter * width)
        grown |= after[r - 1, i, 0] & indel
    here[r, i, 0] = grown


@inline
def _grow_across_words(
    sets: Array, j: int, i: int, r: int, code: int, size: int, indel: int, width: int
) -> None:
    here, after = sets[j & 1], sets[~j & 1]
    edited = -1 if r else 0
    cheaper = max(r - 1, 0)
    matched, replaced, inserted = after[r, i - 1], after[cheaper, i - 1], here[cheaper, i - 1]
    for first_letter in range(size):
        grown, skipped = (
            here[r, i, first_letter * width :],
            after[cheaper, i, first_letter * width :],
        )
        equal = -1 if first_letter == code else 0
        for word in range(width):
            paid = replaced[word] | ((inserted[word] | skipped[word]) & indel)
            grown[word] = (matched[word] & equal) | (paid & edited)


@kernel
def _fill(
    text: Codes, layout: Layout, d: int, indels: bool, sets: Array, table: SuffixTable
) -> int:
    """Fill a text's table, working from its end to its start, and return the number of entries.

    `sets` is (2, d + 1, letters + 1, words): sets[j & 1, r, i] is the set of i-mers
    within r edits of a prefix of text[j:].
    """
    size, indel, entries = layout.size, -1 if indels else 0, 0
    # Starting past the end flushes out whatever the last text left in `sets`.
    for j in range(len(text) + layout.letters + d, -1, -1):
        code = text[j] if j < len(text) else size
        for r in range(d + 1):
            width = 1
            for i in range(1, layout.packed + 1):
                _grow_within_word(sets, j, i, r, code, size, indel)
            for i in range(layout.packed + 1, layout.letters + 1):
                _grow_across_words(sets, j, i, r, code, size, indel, width)
                width *= size
            if j <= len(text):
                table.spans[r, j, 0] = entries
                complete = sets[j & 1, r, layout.letters]
                for word in range(layout.words):
                    table.words[np.uint64(entries)] = word
                    table.masks[np.uint64(entries)] = complete[word]
                    entries += complete[word] != 0
                table.spans[r, j, 1] = entries
    return entries


@inline
def add_from_table(seen: Array, table: SuffixTable, r: int, positions: Array) -> None:
    for j in positions:
        for entry in range(np.uint32(table.spans[r, j, 0]), np.uint32(table.spans[r, j, 1])):
            seen[table.words[entry]] |= table.masks[entry]


class TableBuilder:
    """A builder of tables in one buffer, so each is valid only until the next is built."""

    def __init__(self, layout: Layout, d: int, indels: bool, longest: int) -> None:
        self._options = (layout, d, indels)
        self._sets = np.zeros((2, d + 1, layout.letters + 1, layout.words), np.int64)
        self._sets[:, :, 0, 0] = 1
        capacity = min(longest + 1, CHUNK_POSITIONS) * (d + 1) * layout.words + 1
        self._words, self._masks = np.empty(capacity, np.uint16), np.empty(capacity, np.int64)

    def build(self, chunk: Codes) -> SuffixTable:
        spans = np.empty((self._sets.shape[1], len(chunk) + 1, 2), np.int32)
        entries = _fill(
            chunk, *self._options, self._sets, SuffixTable(spans, self._words, self._masks)
        )
        return SuffixTable(spans, self._words[:entries], self._masks[:entries])
