"""From the places of a prefix, those of each prefix that is a letter longer.

`lists` has a row for each letter, and says where that letter's places go.
"""

import numpy as np

from ems.core.alphabet import Array
from ems.kernels.jit import inline
from ems.kernels.simd import lowest_bit
from ems.search.index.places import AHEAD, EDITS, PLAIN, POSITION, TEXT, WHERE, Corpus, Shape

FIRST, STOP = 0, 1
"""The columns of `lists`."""
CODES = 32
"""Its rows. Those past the alphabet are for unknown letters, and are never read."""


@inline
def _letter_at(corpus: Corpus, where: int, ahead: int, offset: int) -> int:
    if where & PLAIN:
        return ahead >> 2 * offset & 3
    return np.int64(corpus.codes[(where >> POSITION & 0xFFFFFFFF) + offset])  # type: ignore[return-value]


@inline
def _count_next(corpus: Corpus, shape: Shape, places: Array, lists: Array) -> int:
    """Count into STOP the places that allow just one letter, and return the number of others."""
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
    """Give each of some letters room from `top` on, unless it has too few places for the quorum.

    Return the letters that got room, as bits, and where that room ends.
    """
    editable = _count_next(corpus, shape, places, lists)
    for letter in range(shape.size):
        spent = lists[letter, STOP]
        letters &= ~((spent + editable < shape.quorum) << letter)
        lists[letter, FIRST] = lists[letter, STOP] = top
        top += (spent + 3 * editable) * (letters >> letter & 1) + 1  # and a spare place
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
    """For a letter that the text lacks here: it is extra, replaces the text's, or comes later."""
    stop = lists[letter, STOP]
    # The place before may have led to this very one.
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
    """Fill the lists that `lay_out` made. Where the text has a letter, matching it is no loss."""
    for i in range(len(places)):
        where, ahead = places[i, WHERE], places[i, AHEAD]
        own = _letter_at(corpus, where, ahead, 0)
        if where & (PLAIN | EDITS) == PLAIN:
            # With no branch: a letter that is not wanted keeps overwriting its spare place.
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
