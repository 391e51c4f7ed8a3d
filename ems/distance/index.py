"""A suffix array with longest-common-prefix queries, in place of the paper's suffix tree."""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.distance.pair import LAST_WALL, Pair
from ems.kernels.jit import inline, kernel
from ems.kernels.simd import load_word, lowest_bit

_BLOCK_BITS = 6
"""The base-2 logarithm of the block size for range-minimum queries."""
_DIRECT_LETTERS = 48
"""The number of letters that are compared directly before the LCP array is queried."""


class Index(NamedTuple):
    text: Codes
    split: int
    suffixes: Array
    ranks: Array
    shared: Array
    """The LCP array: shared[r] is the common prefix length of the suffixes ranked r - 1 and r."""
    minima: Array
    """A sparse table: minima[p, b] is the minimum of `shared` over 2 ** p blocks from block b."""


@kernel
def _kasai(text: Codes, suffixes: Array, ranks: Array, shared: Array) -> None:
    """Fill the inverse suffix array and the LCP array, by the method of Kasai et al. (2001).

    From one suffix of the text to the next, the LCP drops by at most one.
    """
    for rank in range(len(suffixes)):
        ranks[suffixes[rank]] = rank
    length = shared[0] = 0
    for position in range(len(suffixes) - 1):
        other = suffixes[ranks[position] - 1]
        while text[position + length] == text[other + length]:
            length += 1
        shared[ranks[position]] = length
        length = max(0, length - 1)


def _suffix_array(text: Codes) -> Array:
    """Return the suffix array, built on the calling thread alone.

    OpenMP's threads would ignore `threads`, and hang a forked child.
    """
    from pydivsufsort import divsufsort, dll

    # The setting holds for the calling thread. A build without OpenMP lacks the function.
    if set_threads := getattr(dll.libdivsufsort, "omp_set_num_threads", None):
        set_threads(1)
    return np.asarray(divsufsort(text), np.int32)


def build_index(pair: Pair) -> Index:
    suffixes = _suffix_array(pair.text[: pair.length])
    ranks, shared = np.empty((2, pair.length), np.int32)
    _kasai(pair.text, suffixes, ranks, shared)
    blocks = np.minimum.reduceat(shared, np.arange(0, pair.length, 1 << _BLOCK_BITS))
    minima = np.tile(blocks, (len(blocks).bit_length(), 1))
    for power in range(1, len(minima)):
        half = 1 << (power - 1)
        np.minimum(minima[power - 1, :-half], minima[power - 1, half:], out=minima[power, :-half])
    return Index(pair.text, pair.split, suffixes, ranks, shared, minima)


@kernel
def _by_ranks(index: Index, a: int, b: int) -> int:
    if a == b:
        return len(index.ranks) - a
    first, stop = min(index.ranks[a], index.ranks[b]) + 1, max(index.ranks[a], index.ranks[b]) + 1
    first_block, stop_block = (first >> _BLOCK_BITS) + 1, stop >> _BLOCK_BITS
    least = len(index.ranks)
    if first_block < stop_block:
        power = 0
        while 2 << power <= stop_block - first_block:
            power += 1
        least = min(
            index.minima[power, first_block], index.minima[power, stop_block - (1 << power)]
        )
        for length in index.shared[stop_block << _BLOCK_BITS : stop]:
            least = min(least, length)
        stop = first_block << _BLOCK_BITS
    for length in index.shared[first:stop]:
        least = min(least, length)
    return least


@inline
def common_prefix(index: Index, a: int, b: int) -> int:
    """Return the length of the common prefix of two suffixes.

    Most are short, and reading the text is then quicker than the index.
    """
    for offset in range(0, _DIRECT_LETTERS, 8):
        difference = load_word(index.text, a + offset) ^ load_word(index.text, b + offset)
        if difference:
            return int(offset + (lowest_bit(difference) >> 3))
    return _by_ranks(index, np.int64(a), np.int64(b))  # type: ignore[arg-type]


@inline
def match_length(index: Index, x: int, y: int, k: int) -> int:
    """Return the length of the match from a position of X and one of Y, with up to k mismatches."""
    length = common_prefix(index, x, y)
    for _ in range(k):
        if min(index.text[x + length], index.text[y + length]) <= LAST_WALL:
            break
        length += 1 + common_prefix(index, x + length + 1, y + length + 1)
    return length
