"""Strings as numbers: two bits for a nucleotide or five for a residue, the first highest."""

import numpy as np

from ems.core.alphabet import Array, Motifs, numbered_words


def letter_bits(size: int) -> int:
    return (size - 1).bit_length()


def longest_packed(size: int) -> int:
    """Return the most letters that fit a signed 64-bit number."""
    return 63 // letter_bits(size)


def extended(prefixes: Array, letters: int, size: int) -> Array:
    """Return, in order, all strings that are some letters longer than one of the prefixes."""
    endings = np.zeros(1, np.int64)
    for _ in range(letters):
        endings = np.ravel(endings[:, None] << letter_bits(size) | np.arange(size))
    return np.ravel(prefixes[:, None] << letters * letter_bits(size) | endings)


def packed_range(ranks: range, size: int) -> Array:
    """Return the strings that have consecutive alphabetical ranks among those of their length."""
    if ranks.stop <= size:
        return np.arange(ranks.start, ranks.stop)
    stems = packed_range(range(ranks.start // size, -(-ranks.stop // size)), size)
    return extended(stems, 1, size)[ranks.start % size :][: len(ranks)]


def unpacked(numbers: Array, length: int, size: int) -> Motifs:
    return numbered_words(numbers, length, 1 << letter_bits(size))
