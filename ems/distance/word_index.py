"""Longest exact matches between genomes, from one k-mer index per genome for all of its pairs.

An index lists a genome's positions by the k-mer that starts there (k is `word` here, not a number
of mismatches). Two indexes are compared bucket by bucket, reading both in order. Each entry holds
enough to settle most pairs without the text:

    | 12 bases after the k-mer | bases known, 5 bits | base before, 3 bits | position |

A match that also extends to the left is not followed, since the position before has it.
"""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes, reverse_complement
from ems.core.sequences import BREAK, join_sequences
from ems.distance.lengths import Genome, genome_length
from ems.kernels.jit import inline, kernel
from ems.kernels.simd import leading_zeros, lowest_bit

_AFTER = 12
"""The number of bases after the k-mer that an entry stores."""
_POSITION_MASK = (1 << 30) - 1
_BEFORE_SHIFT = 30
_KNOWN_SHIFT = 33
_AFTER_SHIFT = 38
_PAIRS_PER_LETTER = 100
"""The maximum number of position pairs that share a k-mer, per bp of the two texts.

With more, as in long repeats, a suffix array is quicker.
"""


class WordIndex(NamedTuple):
    word: int
    """The k-mer length in bp."""
    text: Codes
    """The contigs, then their reverse complements if both strands count; each with a BREAK."""
    forward: int
    """The position at which the reverse complements start."""
    starts: Array
    """Bucket bounds: k-mer w has entries[starts[w]:starts[w + 1]]. Short ones are A-padded."""
    entries: Array
    longest: Array
    """For each k-mer, the length of its longest prefix that occurs in the genome."""


def word_length(letters: int) -> int:
    """Return the k-mer length that leaves a few entries in each bucket, for a genome's length."""
    return min(12, max(2, letters.bit_length() // 2 - 1))


@kernel
def _fill_buckets(index: WordIndex, placing: bool) -> None:
    """Count each k-mer w into starts[w + 1] or, if `placing`, store its entries from there on."""
    text, span, window, known = index.text, index.word + _AFTER, 0, 0
    for j in range(len(text) - 1, -1, -1):
        code = int(text[np.uint64(j)])
        window = window >> 2 | code << 2 * (span - 1) if code < 4 else 0
        known = min(known + 1, span) if code < 4 else 0
        if known:
            word = np.uint64((window >> 2 * _AFTER) + 1)
            if placing:
                before = min(4, text[j - 1])  # The text ends with a BREAK, which serves for j = 0.
                entry = (
                    (window & (4**_AFTER - 1)) << _AFTER_SHIFT
                    | known << _KNOWN_SHIFT
                    | before << _BEFORE_SHIFT
                    | j
                )
                index.entries[np.uint64(index.starts[word])] = entry
            index.starts[word] += 1


@kernel
def _fill_longest(index: WordIndex) -> None:
    """Fill `index.longest`. A k-mer's longest prefix is shared with the nearest k-mer present."""
    words, longest, carried = len(index.longest), index.longest, 0
    for word in range(words):
        # Counting up to this k-mer changed the base of its lowest set bit, and those after it.
        carried = max(0, min(carried, index.word - 1 - (lowest_bit(word) >> 1)))
        for at in range(np.uint64(index.starts[word]), np.uint64(index.starts[word + 1])):
            carried = max(carried, min(index.word, index.entries[at] >> _KNOWN_SHIFT & 31))
        longest[word] = carried
    for word in range(words - 1, 0, -1):
        shared = min(longest[word], index.word - 1 - (lowest_bit(word) >> 1))
        longest[word - 1] = max(longest[word - 1], shared)


def build_word_index(genome: Genome, both_strands: bool, word: int) -> WordIndex:
    text, _ = join_sequences([*genome, *map(reverse_complement, genome if both_strands else ())])
    starts, entries = np.zeros(4**word + 1, np.int32), np.empty(len(text), np.int64)
    index = WordIndex(
        word,
        text,
        genome_length(genome) + len(genome),
        starts,
        entries,
        np.empty(4**word, np.uint8),
    )
    _fill_buckets(index, False)
    starts[1:] = np.cumsum(starts[:-1], dtype=np.int32)
    _fill_buckets(index, True)
    _fill_longest(index)
    return index


@inline
def _followed(x: Codes, y: Codes, i: int, j: int, length: int) -> int:
    while x[np.uint64(i + length)] == y[np.uint64(j + length)] < 4:
        length += 1
    return length


@kernel
def _match(x: WordIndex, y: WordIndex, lengths: Array) -> None:
    """Fill `lengths`, at first zeros, with the longest match in y of each forward position."""
    span = x.word + _AFTER
    for word in range(len(x.longest)):
        first, stop = np.uint64(y.starts[word]), np.uint64(y.starts[word + 1])
        for at in range(np.uint64(x.starts[word]), np.uint64(x.starts[word + 1])):
            ours, best = x.entries[at], np.int64(y.longest[word])
            if ours & _POSITION_MASK >= x.forward:
                continue
            for other in range(first, stop):
                theirs = y.entries[other]
                same = (
                    x.word + (leading_zeros((ours ^ theirs) >> _AFTER_SHIFT) >> 1) - (32 - _AFTER)
                )
                length = min(same, theirs >> _KNOWN_SHIFT & 31, ours >> _KNOWN_SHIFT & 31)
                if length == span and (
                    (ours ^ theirs) >> _BEFORE_SHIFT & 7 or ours >> _BEFORE_SHIFT & 4
                ):
                    length = _followed(
                        x.text, y.text, ours & _POSITION_MASK, theirs & _POSITION_MASK, span
                    )
                best = max(best, length)
            lengths[np.uint64(ours & _POSITION_MASK)] = (
                best if best > span else min(best, ours >> _KNOWN_SHIFT & 31)
            )
    for j in range(1, len(lengths)):
        lengths[j] = max(lengths[j], lengths[j - 1] - 1)


@kernel
def _sharing_pairs(x: WordIndex, y: WordIndex) -> int:
    pairs = 0
    for word in range(len(x.longest)):
        pairs += np.int64(x.starts[word + 1] - x.starts[word]) * (
            y.starts[word + 1] - y.starts[word]
        )
    return pairs


def exact_lengths(x: WordIndex, y: WordIndex) -> tuple[Array, Array] | None:
    """Return each position's longest match length in the other genome, or None if that is slow."""
    if _sharing_pairs(x, y) > _PAIRS_PER_LETTER * (len(x.text) + len(y.text)):
        return None

    def directed(ours: WordIndex, theirs: WordIndex) -> Array:
        _match(ours, theirs, lengths := np.zeros(ours.forward, np.int32))
        return np.asarray(lengths[ours.text[: ours.forward] != BREAK])

    return directed(x, y), directed(y, x)
