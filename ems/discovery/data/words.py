"""Counts of k-mers and gapped k-mers, by the units that hold them."""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import DNA, Array, Codes, numbered_words
from ems.discovery.data.pool import Pool
from ems.kernels.jit import inline, kernel
from ems.kernels.threads import checkpoint

_BLOCK = 1024
_RESIDUE_BITS = 5
_FIRST, _UNITS, _SECOND, _LAST_UNIT = range(4)
"""The columns of a table of counts. The last has the unit that was counted last, plus 1."""


class WordShape(NamedTuple):
    """A gapped k-mer: `left` fixed positions, `gap` wildcards, `right` fixed positions."""

    left: int
    gap: int = 0
    right: int = 0


class _Counted(NamedTuple):
    """The units of a view that hold letters. A word belongs to the one that its middle is in."""

    starts: Array
    stops: Array
    first: Array
    second: Array


class _Words(NamedTuple):
    shape: WordShape
    size: int
    """Of the alphabet."""
    both_strands: bool


@inline
def _number_words(codes: Codes, first: int, stop: int, words: _Words, numbers: Array) -> int:
    """List the alphabetical rank of each word that starts in first:stop, and return how many.

    The latest letters are packed into `window`, and their reverse complement into `mirror`:

        text      ... G A c c T T        WordShape(2, 2, 2)
        window    ... G A c c T T        the number is that of GATT,
        mirror        A A g g T C        or that of AATC, which is lower
    """
    left, gap, right = words.shape.left, words.shape.gap, words.shape.right
    span, bits = left + gap + right, 2 if words.size == 4 else _RESIDUE_BITS
    left_mask, right_mask = ((1 << bits * left) - 1) << bits * right, (1 << bits * right) - 1
    window, mirror, known = 0, 0, 0
    for position in range(np.uint64(first), np.uint64(stop + span - 1)):
        letter = int(np.int64(codes[position]))
        known = known + 1 if letter < words.size else 0
        window = window << bits | letter & ((1 << bits) - 1)
        mirror = mirror >> 2 | (~letter & 3) << 2 * (span - 1)
        number = window >> bits * gap & left_mask | window & right_mask
        if words.both_strands:
            number = min(number, mirror >> bits * gap & left_mask | mirror & right_mask)
        numbers[np.uint64(position - np.uint64(first))] = number if known >= span else -1
    return stop + span - 1 - first


@kernel
def _count_units(
    codes: Codes, words: _Words, units: _Counted, numbers: Array, table: Array
) -> None:
    """Sum over the units that hold each word. `numbers` is scratch, for a block of the text."""
    half = (words.shape.left + words.shape.gap + words.shape.right) // 2
    for unit in range(len(units.starts)):
        one, other, mark = units.first[unit], units.second[unit], np.float32(unit + 1)
        stop = units.stops[unit] - half
        for first in range(max(0, units.starts[unit] - half), stop, _BLOCK):
            count = _number_words(codes, first, min(stop, first + _BLOCK), words, numbers)
            for word in range(np.uint64(count)):
                row = np.uint64(numbers[word])
                if numbers[word] >= 0 and table[row, _LAST_UNIT] != mark:
                    table[row, _FIRST] += one
                    table[row, _UNITS] += np.float32(1)
                    table[row, _SECOND] += other
                    table[row, _LAST_UNIT] = mark


def _base(pool: Pool) -> int:
    return DNA.size if pool.alphabet.is_nucleic else 1 << _RESIDUE_BITS


def count_words(pool: Pool, view: int, shape: WordShape, first: Array, second: Array) -> Array:
    """Sum two values of each unit over the units that hold each word.

    The result has a row for each word: the first sum, the number of units, and the second sum.
    """
    checkpoint()
    used, (starts, stops, *_) = pool.places(view, 1) > 0, pool.views[view]
    values = (np.asarray(each[used], np.float32) for each in (first, second))
    table = np.zeros((_base(pool) ** (shape.left + shape.right), _LAST_UNIT + 1), np.float32)
    words = _Words(shape, pool.alphabet.size, pool.both_strands)
    scratch = np.empty(_BLOCK + sum(shape), np.int32)
    units = _Counted(starts[used], stops[used], *values)
    _count_units(pool.text.codes, words, units, scratch, table)
    return table[:, :_LAST_UNIT]


def word_letters(pool: Pool, shape: WordShape, row: int) -> Codes:
    """Return the letters of a word of that table, with unknown ones in its gap."""
    letters = numbered_words(np.array([row]), shape.left + shape.right, _base(pool))[0]
    return np.insert(letters, shape.left, np.full(shape.gap, pool.alphabet.size))
