"""Derive from a prefix's occurrences those of each of its extensions by one letter.

`lists` has a row for each letter, with the range of the pool that holds that letter's occurrences.
"""

import numpy as np

from ems.core.alphabet import Array
from ems.kernels.jit import inline
from ems.kernels.simd import lowest_bit
from ems.search.index.places import AHEAD, EDITS, PLAIN, POSITION, TEXT, WHERE, Corpus, Shape

FIRST = 0
"""The column of `lists` with the start of a range."""
STOP = 1
"""The column of `lists` with the end of a range."""
CODES = 32
"""The number of rows of `lists`. Those past the alphabet are for unknown letters, and unused."""


@inline
def _letter_at(corpus: Corpus, where: int, ahead: int, offset: int) -> int:
    if where & PLAIN:
        return ahead >> 2 * offset & 3
    return np.int64(corpus.codes[(where >> POSITION & 0xFFFFFFFF) + offset])  # type: ignore[return-value]


@inline
def _count_next(corpus: Corpus, shape: Shape, places: Array, lists: Array) -> int:
    """Count into STOP the occurrences with no edits left, by their next letter.

    Return the number of the other occurrences.
    """
    others = 0
    for letter in range(shape.size):
        lists[letter, STOP] = 0
    for i in range(len(places)):
        where = places[i, WHERE]
        lists[np.uint64(_letter_at(corpus, where, places[i, AHEAD], 0)), STOP] += not where & EDITS
        others += where & EDITS != 0
    return others


@inline
def lay_out(
    corpus: Corpus, shape: Shape, places: Array, letters: int, top: int, lists: Array
) -> tuple[int, int]:
    """Allocate the pool from `top` on to those `letters` with enough occurrences for the quorum.

    Return those letters as a bitset, and the end of the allocation.
    """
    editable = _count_next(corpus, shape, places, lists)
    for letter in range(shape.size):
        spent = lists[letter, STOP]
        letters &= ~((spent + editable < shape.quorum) << letter)
        lists[letter, FIRST] = lists[letter, STOP] = top
        top += (spent + 3 * editable) * (letters >> letter & 1) + 1  # and a spare slot
    return letters, top


@inline
def _put(
    pool: Array, lists: Array, letter: int, where: int, ahead: int, moved: int, paid: int
) -> None:
    row = np.uint64(letter)
    at = np.uint64(lists[row, STOP])
    pool[at, WHERE], pool[at, AHEAD] = where + (moved << POSITION) - paid, ahead >> 2 * moved
    lists[row, STOP] = np.int64(at) + 1


@inline
def _put_edited(
    corpus: Corpus, shape: Shape, pool: Array, lists: Array, letter: int, where: int, ahead: int
) -> None:
    """Append the occurrences for a `letter` that differs from the text's next one.

    It is inserted, or substituted, or matched after skipping letters of the text.
    """
    stop = lists[letter, STOP]
    # The previous occurrence may already have produced this one.
    if shape.indel and (stop == lists[letter, FIRST] or pool[stop - 1, WHERE] != where - 1):
        _put(pool, lists, letter, where, ahead, 0, 1)
    _put(pool, lists, letter, where, ahead, 1, 1)
    for skipped in range(1, (where & EDITS & shape.indel) + 1):
        if _letter_at(corpus, where, ahead, skipped) == letter:
            _put(pool, lists, letter, where, ahead, skipped + 1, skipped)
            break


@inline
def narrow(
    corpus: Corpus, shape: Shape, places: Array, letters: int, pool: Array, lists: Array
) -> None:
    """Fill the lists that `lay_out` allocated.

    A letter that equals the text's next one is only matched, since no edit there could do better.
    """
    for i in range(len(places)):
        where, ahead = places[i, WHERE], places[i, AHEAD]
        own = _letter_at(corpus, where, ahead, 0)
        if where & (PLAIN | EDITS) == PLAIN:
            # With no branch: a letter that is not wanted keeps overwriting its spare slot.
            _put(pool, lists, own, where, ahead, 1, 0)
            lists[np.uint64(own), STOP] -= ~letters >> own & 1
            continue
        if letters >> own & 1:
            _put(pool, lists, own, where, ahead, 1, 0)
        others = letters & ~(1 << own) if where & EDITS else 0
        while others:
            _put_edited(corpus, shape, pool, lists, lowest_bit(others), where, ahead)
            others &= others - 1


@inline
def count_texts(places: Array) -> int:
    count = min(1, len(places))
    for i in range(np.uint64(max(0, len(places) - 1))):
        count += (places[i, WHERE] ^ places[i + np.uint64(1), WHERE]) >> TEXT != 0
    return count
