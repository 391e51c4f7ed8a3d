"""Overlapping sequences and near-duplicates are one piece of evidence, so one copy is kept.

A *copy* is a chain of long words that all came earlier. It is masked if it reaches an end of its
sequence, as an overlap does, or is long. But a stretch that many sequences share
amid different letters stays, since that is a finding.
"""

import math
import zlib

import numpy as np

from ems.core.alphabet import Alphabet, Array, Codes, reverse_complement
from ems.core.sequences import BREAK, join_sequences, split_text
from ems.discovery.data.sample import covered

_WORD_BITS = 32
"""Chance seldom repeats a word of so many bits: 16 nucleotides, or 8 amino acids."""
_LONG = 36
"""Letters. Different sites of a motif hardly ever agree over so many."""
_MANY = 0.05
"""Of the sequences."""


def _hashes(text: Codes, length: int) -> Array:
    hashes = np.zeros(max(0, len(text) - length + 1), np.uint64)
    for i in range(length):
        hashes += text[i : i + len(hashes)]
        hashes *= np.uint64(0x9E3779B97F4A7C15)
    return hashes


def recurring_words(text: Codes, length: int, size: int, both_strands: bool) -> tuple[Array, Array]:
    """Where each word starts that occurs again, and a number for it. By word, then by position."""
    hashes = _hashes(text, length)
    if both_strands:
        hashes = np.minimum(hashes, _hashes(reverse_complement(text), length)[::-1])
    unknown = np.append(np.int32(0), np.cumsum(text >= size, dtype=np.int32))
    starts = np.flatnonzero(unknown[length:] == unknown[: len(hashes)]).astype(np.uint64)
    # Positions take the place of the hashes' low bits, so that one plain sort orders both.
    bits = np.uint64(len(text).bit_length())
    keys = np.sort(hashes[starts] >> bits << bits | starts)
    again = np.append(False, keys[1:] >> bits == keys[:-1] >> bits)[: len(keys)]
    recurs = again | np.roll(again, -1)
    return (keys[recurs] % (1 << int(bits))).astype(np.int64), np.cumsum(~again[recurs]) - 1


def _chains(starts: Array, length: int, offsets: Array) -> tuple[Array, Array]:
    """The starts and ends of runs of words. Up to a word's length between two may differ."""
    starts = np.sort(starts)
    owners = np.searchsorted(offsets, starts, "right")
    opens = np.append(True, (np.diff(starts) > 2 * length) | (np.diff(owners) > 0))[: len(starts)]
    return starts[opens], starts[np.roll(opens, -1)] + length


def blind_order(sequences: list[Codes]) -> Array:
    """As good as random, but the same for every seed and every order of the input."""
    sums = np.array([zlib.crc32(codes.tobytes()) for codes in sequences], np.int64)
    # Of two equal sequences, the later one comes first half the time.
    return np.lexsort((np.arange(len(sums)) * (1 - 2 * (sums % 2)), sums))


def without_copies(sequences: list[Codes], alphabet: Alphabet, both_strands: bool) -> list[Codes]:
    """The copy to keep is chosen blindly, which favours neither cases nor controls."""
    order = blind_order(sequences)
    text, offsets = join_sequences([sequences[i] for i in order])
    length = math.ceil(_WORD_BITS / math.log2(alphabet.size))
    starts, words = recurring_words(text, length, alphabet.size, both_strands)
    later = np.diff(words, prepend=-1) == 0
    rare = np.bincount(words)[words] <= max(2, _MANY * len(sequences))

    first, stop = _chains(starts[later & rare], length, offsets)
    long = stop - first > _LONG
    copied = covered(len(text), first[long], stop[long])
    first, stop = _chains(starts[later], length, offsets)
    whole = np.diff(offsets, append=len(text))[np.searchsorted(offsets, first, "right") - 1]
    most = stop - first > np.maximum(_LONG, whole / 2)
    overlap = most | (text[first - 1] == BREAK) | (text[stop] == BREAK)
    text[copied | covered(len(text), first[overlap], stop[overlap])] = alphabet.size
    masked = split_text(text, offsets)
    return [masked[i] for i in np.argsort(order)]
