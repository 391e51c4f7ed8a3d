"""The last steps of the compact radix sort, where motifs are dense: one bit for each string.

The letters that are left make a head of up to six, and a tail of ten. The compact motifs are
grouped by their heads, once, with a wildcard as a fifth letter. Then for each plain head in turn,
the tails of all groups that fit it are marked in a bitmap, which is read out in order:

    the head AC takes the groups   AC   A*   *C   **

The last three letters of a tail choose a bit within a word, so their wildcards are never expanded.
For the tail ...G*C, one word gets the bits of GAC, GCC, GGC and GTC at once:

    the bits of A*A                 ...0001000100010001
    shifted by GAC, which is 33     bits 33, 37, 41 and 45
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from ems.core.alphabet import Array
from ems.kernels.jit import inline, kernel
from ems.kernels.simd import lowest_bit, popcount
from ems.kernels.threads import checkpoint
from ems.search.friendhood.generator import Compact

_TAIL = 10
"""The letters in a tail. Its bitmap takes 128 KB, which stays in the processor's cache."""
_HEAD = 6
"""The maximum number of letters in a head."""
MOST_LETTERS = _HEAD + _TAIL
_TAIL_MASK = 4**_TAIL - 1
_BITS_AT_ONCE = 4
_FILLINGS = np.array(
    [sum(1 << bit for bit in range(64) if not bit & ~stars) for stars in range(64)], np.uint64
).view(np.int64)
"""For the wildcards of three letters, a word with a bit for each way to fill them."""


def _group_numbers(letters: Array, stars: Array) -> Array:
    """Read heads as numbers in base 5, with 4 for a wildcard."""
    numbers = np.zeros(np.broadcast(letters, stars).shape, np.int64)
    for position in range(_HEAD):
        is_wildcard, letter = stars >> 2 * position & 1, letters >> 2 * position & 3
        numbers += np.where(is_wildcard, 4, letter) * 5**position
    return numbers


@cache
def _half_numbers() -> Array:
    """Return the group numbers of three letters, indexed by wildcard bits and then letter bits."""
    return _group_numbers(np.arange(64), np.arange(64)[:, None])


@cache
def _groups_of_heads(length: int) -> Array:
    """Return, for each head without wildcards, the groups that match it."""
    heads = np.arange(4**length)
    patterns = heads[heads & 0xAAA == 0]  # Every choice of wildcards, with one bit for each.
    return _group_numbers(heads[:, None], patterns)


@inline
def _group(items: Compact, index: int, mask: int, halves: Array) -> int:
    letters, stars = (items[index, 0] & mask) >> 2 * _TAIL, (items[index, 1] & mask) >> 2 * _TAIL
    number: int = halves[stars >> 6, letters >> 6] * 5**3 + halves[stars & 63, letters & 63]
    return number


@kernel
def _group_tails(items: Compact, mask: int, halves: Array, bounds: Array, tails: Array) -> None:
    """Sort the items' tails by group, with a counting sort.

    `bounds` must be zeros on entry. On return, group g is tails[bounds[g] : bounds[g + 1]].

    A tail has its letters in the low half of a word, and its wildcards' bits in the high half.
    """
    for index in range(len(items)):
        bounds[np.uint64(_group(items, index, mask, halves))] += 1
    for group in range(1, len(bounds)):
        bounds[group] += bounds[group - 1]
    # Each bound is now its group's end, and moves down to its start as the group fills.
    for index in range(len(items)):
        slot = np.uint64(_group(items, index, mask, halves))
        bounds[slot] -= 1
        letters, stars = items[index, 0] & mask & _TAIL_MASK, items[index, 1] & mask & _TAIL_MASK
        tails[np.uint64(bounds[slot])] = letters | stars << 32


@kernel
def _mark(tails: Array, bounds: Array, groups: Array, fillings: Array, seen: Array) -> None:
    """Set the bit of every string that a tail of these groups stands for."""
    for group in groups:
        for tail in tails[bounds[group] : bounds[group + 1]]:
            letters, stars = tail & _TAIL_MASK, tail >> 32
            bits = fillings[stars & 63] << (letters & 63)
            word, word_stars, filling = letters >> 6, stars >> 6, 0
            while True:
                seen[np.uint64(word | filling)] |= bits
                filling = (filling - word_stars) & word_stars  # the next subset of their bits
                if not filling:
                    break


@kernel
def _list_marked(seen: Array, first: int, occupied: Array, out: Array) -> int:
    """List and clear the set bits, counting from `first`. `out` needs a few spare elements.

    Both loops write first and count afterwards, since no processor could predict their tests.
    """
    words = count = np.uint64(0)
    for word in range(len(seen)):
        occupied[words] = word
        words += np.uint64(seen[word] != 0)
    for word in occupied[:words]:
        bits, seen[np.uint64(word)] = seen[np.uint64(word)], 0
        slot, count = count, count + np.uint64(popcount(bits))
        while bits:
            for _ in range(_BITS_AT_ONCE):
                out[slot] = first + (word << 6) + lowest_bit(bits)
                bits &= bits - 1
                slot += np.uint64(1)
    return np.int64(count)  # type: ignore[return-value]


def sorted_by_bitmap(items: Compact, left: int, first: int) -> Iterator[Array]:
    """Sort by the last `left` letters, and add `first`, which holds the letters before them."""
    head_length = max(0, left - _TAIL)
    bounds, tails = np.zeros(5**head_length + 1, np.int64), np.empty(len(items), np.int64)
    _group_tails(items, 4**left - 1, _half_numbers(), bounds, tails)
    seen, occupied = np.zeros((2, 4**_TAIL // 64), np.int64)
    out = np.empty(4**_TAIL + _BITS_AT_ONCE, np.int64)
    for head, groups in enumerate(_groups_of_heads(head_length)):
        checkpoint()
        _mark(tails, bounds, groups, _FILLINGS, seen)
        if count := _list_marked(seen, first + (head << 2 * _TAIL), occupied, out):
            yield out[:count].view(np.uint64).copy()
