"""Strings packed into integers: 2 bits a nucleotide or 5 a residue, the first letter highest."""

import numpy as np

from ems.core.alphabet import Array, Motifs, numbered_words


def letter_bits(size: int) -> int:
    return (size - 1).bit_length()


def longest_packed(size: int) -> int:
    """Return the maximum length of a string that fits in a signed 64-bit integer."""
    return 63 // letter_bits(size)


def extended(prefixes: Array, letters: int, size: int) -> Array:
    """Return every extension of each packed prefix by `letters` letters, in order."""
    endings = np.zeros(1, np.int64)
    for _ in range(letters):
        endings = np.ravel(endings[:, None] << letter_bits(size) | np.arange(size))
    return np.ravel(prefixes[:, None] << letters * letter_bits(size) | endings)


def packed_range(ranks: range, size: int) -> Array:
    """Return the packed strings of one length that have the lexicographic `ranks`."""
    if ranks.stop <= size:
        return np.arange(ranks.start, ranks.stop)
    stems = packed_range(range(ranks.start // size, -(-ranks.stop // size)), size)
    return extended(stems, 1, size)[ranks.start % size :][: len(ranks)]


def unpacked(numbers: Array, length: int, size: int) -> Motifs:
    return numbered_words(numbers, length, 1 << letter_bits(size))
