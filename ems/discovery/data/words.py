"""Counts of k-mers and gapped k-mers, by the units that contain them."""

from typing import Any, NamedTuple

import numpy as np

from ems.core.alphabet import DNA, Array, Codes, numbered_words
from ems.discovery.data.pool import Pool
from ems.kernels.jit import inline, kernel
from ems.kernels.threads import checkpoint

_BLOCK = 1024
_RESIDUE_BITS = 5
_NARROW = 4
"""The number of columns of a table for up to three values.

The last column has 1 plus the index of the last unit counted, so that no unit counts twice.
"""
_WIDE = 8
"""The number of columns of a table for up to seven values."""


class WordShape(NamedTuple):
    """A gapped k-mer: `left` fixed positions, `gap` wildcards, `right` fixed positions."""

    left: int
    gap: int = 0
    right: int = 0


class _Counted(NamedTuple):
    """The units of a view that are counted. A k-mer belongs to the one that its middle is in."""

    starts: Array
    stops: Array
    values: Array
    """An array of shape (units, columns of the table), with zeros in the last column."""


class _Words(NamedTuple):
    shape: WordShape
    size: int
    """The size of the alphabet."""
    both_strands: bool


@inline
def _number_words(codes: Codes, first: int, stop: int, words: _Words, numbers: Array) -> int:
    """Write the code of each k-mer that starts in first:stop, and return the entries written.

    An entry is -1 where no complete k-mer of known letters ends. The latest letters are packed into
    `window`, and their reverse complement into `mirror`:

        text      ... G A c c T T        WordShape(2, 2, 2)
        window    ... G A c c T T        the code is that of GATT,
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


@inline
def _add_words(
    numbers: Array, count: int, values: Array, mark: Any, width: int, table: Array
) -> None:
    """Add a unit's values to the table row of each of its k-mers, once for each distinct k-mer."""
    for word in range(np.uint64(count)):
        if numbers[word] >= 0:
            row = np.uint64(numbers[word])
            # A branch here would often be mispredicted.
            is_new = np.float32(table[row, width - 1] != mark)
            for column in range(width - 1):
                table[row, column] += is_new * values[column]
            table[row, width - 1] = mark


@kernel
def _count_units(
    codes: Codes, words: _Words, units: _Counted, numbers: Array, table: Array
) -> None:
    """Sum the values of the units that contain each k-mer. `numbers` is scratch for one block."""
    half = (words.shape.left + words.shape.gap + words.shape.right) // 2
    for unit in range(len(units.starts)):
        values, mark, stop = units.values[unit], np.float32(unit + 1), units.stops[unit] - half
        for first in range(max(0, units.starts[unit] - half), stop, _BLOCK):
            count = _number_words(codes, first, min(stop, first + _BLOCK), words, numbers)
            if len(values) == _NARROW:  # A constant width lets the compiler unroll the sums.
                _add_words(numbers, count, values, mark, _NARROW, table)
            else:
                _add_words(numbers, count, values, mark, _WIDE, table)


def _base(pool: Pool) -> int:
    return DNA.size if pool.alphabet.is_nucleic else 1 << _RESIDUE_BITS


class WordCounter:
    """Sums up to seven per-unit values over the units of a view that contain each k-mer."""

    def __init__(self, pool: Pool, view: int, values: list[Array]) -> None:
        used = (pool.places(view, 1) > 0) & np.any(values, axis=0)
        rows = np.zeros((used.sum(), _NARROW if len(values) < _NARROW else _WIDE), np.float32)
        rows[:, : len(values)] = np.transpose(values)[used]
        starts, stops, *_ = pool.views[view]
        self._pool, self._units, self._columns = (
            pool,
            _Counted(starts[used], stops[used], rows),
            len(values),
        )

    def sums(self, shape: WordShape) -> Array:
        """Return a table with a row for each k-mer of a shape, and a column for each value."""
        checkpoint()
        pool, words = self._pool, _base(self._pool) ** (shape.left + shape.right)
        table = np.zeros((words, self._units.values.shape[1]), np.float32)
        scratch = np.empty(_BLOCK + sum(shape), np.int32)
        described = _Words(shape, pool.alphabet.size, pool.both_strands)
        _count_units(pool.text.codes, described, self._units, scratch, table)
        return table[:, : self._columns]


def word_letters(pool: Pool, shape: WordShape, row: int) -> Codes:
    """Return the k-mer of a row of `WordCounter.sums`, with unknown letters in its gap."""
    letters = numbered_words(np.array([row]), shape.left + shape.right, _base(pool))[0]
    return np.insert(letters, shape.left, np.full(shape.gap, pool.alphabet.size))
