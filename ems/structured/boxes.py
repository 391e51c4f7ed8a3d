"""The frequent exact boxes of a given length, built by doubling.

A k-mer's position list is the join of those of its halves. Numbering the k-mers at every position
makes that join for all k-mers at once, and a k-mer with a rare half is pruned without being built.
"""

import numpy as np

from ems.core.alphabet import Array
from ems.structured.corpus import Corpus


def _join(
    corpus: Corpus, left: Array, right: Array, shift: int, least: int, by_sequence: bool
) -> Array:
    """Number the frequent k-mers that join a `left` k-mer to the `right` one `shift` positions on.

    Return the number of the k-mer at each position, or -1 where it is not frequent.
    """
    positions = np.flatnonzero((left[:-shift] >= 0) & (right[shift:] >= 0))
    pairs = left[positions].astype(np.int64) << 32 | right[positions + shift]
    order = np.argsort(pairs, kind="stable")
    pairs, positions = pairs[order], positions[order]
    new_kmer = np.diff(pairs, prepend=-1) != 0
    numbers = np.cumsum(new_kmer) - 1
    counted = new_kmer | (np.diff(corpus.owners(positions), prepend=-1) != 0) | (not by_sequence)
    frequent = np.bincount(numbers, counted)[numbers] >= least
    kmers = np.full(len(left), -1, np.int32)
    kmers[positions[frequent]] = numbers[frequent]
    return kmers


def frequent_box_starts(
    corpus: Corpus, size: int, length: int, least: int, by_sequence: bool
) -> Array:
    """Return, for each position, whether its k-mer of `length` has support of at least `least`."""
    power, width = np.where(corpus.codes < size, corpus.codes.astype(np.int32), -1), 1
    built, built_width = power, 0
    while width <= length:
        if length & width:
            built = (
                _join(corpus, built, power, built_width, least, by_sequence)
                if built_width
                else power
            )
            built_width += width
        if 2 * width <= length:
            power = _join(corpus, power, power, width, least, by_sequence)
        width *= 2
    return built >= 0
