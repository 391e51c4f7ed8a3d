"""Mask overlaps and near-duplicates, which are one piece of evidence, so that one copy is left.

A *copy* is a chain of long k-mers that all occurred earlier. It is masked if it joins the ends of
two sequences, as an overlap does, or if it is long. But a segment that many sequences share in
different contexts is kept, since that is a motif.

Many variants of one sequence that differ in their responses are *designs* on one *background*, as
in a reporter library. Each is a separate measurement, so none is masked. The regression gives their
background its own intercept instead, so only the differences between them can be found.
"""

import math
import zlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Alphabet, Array, Codes
from ems.core.sequences import BREAK, join_sequences, split_text
from ems.discovery.data.matches import HASH_MULTIPLIER
from ems.discovery.data.sample import covered
from ems.kernels.jit import inline, kernel
from ems.kernels.simd import shift_right

_KMER_BITS = 32
"""The minimum k-mer size in bits (16 nt or 8 residues), which seldom recurs by chance."""
_SPARE_BITS = 10
"""In a large input, k grows until about one k-mer in 2 to this power recurs by chance."""
_SORTED_AT_ONCE = 1 << 24
_LONG_COPY = 36
"""The length, in bp or residues, over which independent sites of a motif hardly ever agree."""
_MAX_COPY_FRACTION = 0.05
"""The occurrences per sequence above which a k-mer is taken for a motif rather than a copy."""
_FEWEST_DESIGNS = 8
"""The minimum number of designs on one background. Fewer variants are more likely homologues."""
_COMPLEMENT = 3
"""The sum of a nucleotide's code and its complement's."""
_BATCH_SHIFT = 8
"""The number of low hash bits that are skipped in choosing a batch, since they are poorly mixed."""


class _Kmers(NamedTuple):
    length: int
    size: int
    """The size of the alphabet."""
    letter_bits: int
    both_strands: bool
    position_bits: int
    batches: int
    """The number of batches that the k-mers are sorted in, which is a power of two."""


@inline
def _hashed(word: int) -> int:
    """Return a hash of a packed k-mer, in which each bit depends on all its letters."""
    mixed = word * HASH_MULTIPLIER
    return int((mixed ^ shift_right(mixed, 32)) * HASH_MULTIPLIER)


@kernel
def _list_keys(text: Codes, words: _Kmers, batch: int, keys: Array) -> int:
    """Write a key for each k-mer of a batch, as far as there is room. Return how many there are.

    A key is `hash | position`, so one plain sort brings equal k-mers together, in text order.
    """
    word_bits = words.length * words.letter_bits
    word, mirror, known, count = 0, 0, 0, 0
    for end in range(len(text)):
        letter = int(np.int64(text[end]))
        known = known + 1 if letter < words.size else 0
        letter = min(letter, words.size - 1)
        word = (word << words.letter_bits | letter) & ((1 << word_bits) - 1)
        mirror = mirror >> 2 | (_COMPLEMENT - letter & _COMPLEMENT) << (word_bits - 2)
        mixed = _hashed(min(word, mirror) if words.both_strands else word)
        # Every key is written, and only those of the batch are kept. A branch would be slower.
        high = mixed >> words.position_bits << words.position_bits
        keys[np.uint64(min(count, len(keys) - 1))] = high | (end + 1 - words.length)
        count += (known >= words.length) & ((mixed >> _BATCH_SHIFT) & (words.batches - 1) == batch)
    return count


def _sorted_keys(text: Codes, words: _Kmers, batch: int) -> Array:
    keys = np.empty(len(text) // words.batches + 1, np.int64)
    while (count := _list_keys(text, words, batch, keys)) >= len(keys):
        keys = np.empty(count + 1, np.int64)
    keys = keys[:count]
    keys.sort()
    return keys


def recurring_words(text: Codes, length: int, size: int, both_strands: bool) -> tuple[Array, Array]:
    """Return the start of every occurrence of a repeated k-mer, and an id for its k-mer.

    They are grouped by k-mer, and then sorted by position. A k-mer must fit in 62 bits.
    """
    batches = 1 << (len(text) // _SORTED_AT_ONCE).bit_length()
    bits = len(text).bit_length()
    words = _Kmers(length, size, (size - 1).bit_length(), both_strands, bits, batches)
    starts, firsts = [], []
    for batch in range(batches):
        keys = _sorted_keys(text, words, batch)
        again = np.zeros(len(keys), bool)
        again[1:] = (keys[1:] ^ keys[:-1]).view(np.uint64) < 1 << bits
        recurs = again | np.roll(again, -1)
        starts.append(keys[recurs] & ((1 << bits) - 1))
        firsts.append(~again[recurs])
    return np.concatenate(starts), np.cumsum(np.concatenate(firsts)) - 1


def _chains(starts: Array, length: int, offsets: Array) -> tuple[Array, Array]:
    """Return the starts and ends of chains of k-mers, which may be up to k positions apart."""
    starts = np.sort(starts)
    owners = np.searchsorted(offsets, starts, "right")
    opens = np.append(True, (np.diff(starts) > 2 * length) | (np.diff(owners) > 0))[: len(starts)]
    return starts[opens], starts[np.roll(opens, -1)] + length


def blind_order(sequences: list[Codes]) -> Array:
    """Return a pseudorandom order by checksum, independent of the seed and of the input's order."""
    sums = np.array([zlib.crc32(codes.tobytes()) for codes in sequences], np.int64)
    # Of two equal sequences, the later one comes first half the time.
    numbers = np.arange(len(sums))
    return np.lexsort((np.where(sums % 2 == 1, -numbers, numbers), sums))


def _kmer_length(bits: float, alphabet: Alphabet) -> int:
    return math.ceil(bits / math.log2(alphabet.size))


def _duplicates(sequences: list[Codes], alphabet: Alphabet) -> Iterator[int]:
    """Yield the indices of exact duplicates of earlier sequences.

    Chains of k-mers miss them where their unmasked segments are shorter than k.
    """
    shortest, seen = _kmer_length(_KMER_BITS, alphabet), set[bytes]()
    for number, codes in enumerate(sequences):
        if len(codes) >= shortest:
            if (letters := codes.tobytes()) in seen:
                yield number
            seen.add(letters)


def _parents(copies: Array, origins: Array, offsets: Array) -> Array:
    """Return for each sequence the earlier one that has most of its k-mers at the same offsets.

    `copies` are the starts of repeated k-mers, and `origins` those of their first occurrences. A
    sequence that has no such parent is its own.
    """
    ours, theirs = (np.searchsorted(offsets, each, "right") - 1 for each in (copies, origins))
    in_register = (copies - offsets[ours] == origins - offsets[theirs]) & (ours != theirs)
    pairs, words = np.unique((ours * len(offsets) + theirs)[in_register], return_counts=True)
    children, fathers = np.divmod(pairs[np.argsort(words, kind="stable")], len(offsets))
    parents = np.arange(len(offsets))
    parents[children] = fathers  # The last of a child's, which has the most k-mers, stays.
    return parents


def _backgrounds(parents: Array, sequences: list[Codes], responses: Array) -> Array:
    """Return the number, from 1, of the background that each sequence is a design on, or 0.

    The designs on one background are the distinct descendants of one sequence. They count as such
    if they are many and their responses differ. That first sequence stands for the background.
    """
    roots = parents
    while (roots != roots[roots]).any():
        roots = roots[roots]
    backgrounds, count = np.zeros(len(roots), np.int64), 0
    for members in np.split(np.argsort(roots, kind="stable"), np.cumsum(np.bincount(roots))):
        if len(members) > _FEWEST_DESIGNS:
            designs = [*{sequences[n].tobytes(): n for n in members[::-1].tolist()}.values()]
            designs.remove(members[0])
            if len(designs) >= _FEWEST_DESIGNS and np.ptp(responses[designs]):
                backgrounds[designs] = count = count + 1
    return backgrounds


class Distinct(NamedTuple):
    sequences: list[Codes]
    backgrounds: Array
    """For each sequence, the number from 1 of the background that it is a design on, or 0."""


def without_copies(
    sequences: list[Codes], alphabet: Alphabet, both_strands: bool, responses: Array | None = None
) -> Distinct:
    """Return the sequences with later copies masked, unless their responses make them designs.

    The copy to keep is chosen by `blind_order`, which favours neither cases nor controls.
    """
    order = blind_order(sequences)
    sequences = [sequences[i] for i in order]
    text, offsets = join_sequences(sequences)
    length = _kmer_length(max(_KMER_BITS, math.log2(len(text)) + _SPARE_BITS), alphabet)
    starts, words = recurring_words(text, length, alphabet.size, both_strands)
    later = np.diff(words, prepend=-1) == 0
    rare = np.bincount(words)[words] <= max(2, _MAX_COPY_FRACTION * len(sequences))

    first, stop = _chains(starts[later & rare], length, offsets)
    long = stop - first > _LONG_COPY
    copied = covered(len(text), first[long], stop[long])
    first, stop = _chains(starts[later], length, offsets)
    owners = np.searchsorted(offsets, first, "right") - 1
    whole = np.diff(offsets, append=len(text))[owners]
    most = stop - first > np.maximum(_LONG_COPY, whole / 2)
    # The other sequence ends where a short overlap does. Common sites may lie at an end by chance.
    origins = starts[~later][words]
    ending = starts[later & ((text[origins - 1] == BREAK) | (text[origins + length] == BREAK))]
    long = stop - first > _LONG_COPY
    at_start = (text[first - 1] == BREAK) & (long | np.isin(stop - length, ending))
    at_end = (text[stop] == BREAK) & (long | np.isin(first, ending))
    overlap = most | at_start | at_end
    # Beyond a difference near its end, a near-duplicate has no room for another shared k-mer.
    begin = offsets[owners]
    first = np.where(most & (first - begin <= 2 * length), begin, first)
    stop = np.where(most & (begin + whole - stop <= 2 * length), begin + whole - 1, stop)
    text[copied | covered(len(text), first[overlap], stop[overlap])] = alphabet.size
    masked = split_text(text, offsets)
    for number in _duplicates(sequences, alphabet):
        masked[number][:] = alphabet.size
    backgrounds = np.zeros(len(sequences), np.int64)
    if responses is not None and most.any():
        in_copy = later & covered(len(text), first[most], stop[most])[starts]
        parents = _parents(starts[in_copy], origins[in_copy], offsets)
        backgrounds = _backgrounds(parents, sequences, responses[order])
        for number in np.flatnonzero(backgrounds).tolist():
            masked[number] = sequences[number]
    back = np.argsort(order)
    return Distinct([masked[i] for i in back], backgrounds[back])
