"""Cluster similar matrices greedily. Each group is those that resemble its first, the *founder*."""

from collections.abc import Sequence

import numpy as np

from ems.core.alphabet import Array
from ems.core.matrix import strands_of
from ems.kernels.jit import kernel

_SIMILAR = 0.8
"""The minimum cosine of two similar matrices, centred and at their best offset and strand."""


@kernel
def _add_products(shape: Array, letters: Array, sums: Array) -> None:
    """Add to sums[j] the dot product of the matrix `shape` with the columns of `letters` from j."""
    for column in range(len(shape)):
        for letter in range(len(letters)):
            weight, row = shape[column, letter], letters[letter, column:]
            for j in range(len(sums)):
                sums[j] += weight * row[j]


class _Row:
    """Centred matrices laid end to end, with enough zero columns that no query overlaps two."""

    def __init__(self, shapes: Sequence[Array], numbers: Array, blanks: int) -> None:
        self.numbers, self.blanks = numbers, blanks
        gap = np.zeros((blanks, shapes[0].shape[1]), np.float32)
        parts = [part for number in numbers for part in (gap, shapes[number])]
        self._letters = np.ascontiguousarray(np.vstack([*parts, gap]).T)
        self._firsts = np.cumsum([0, *map(len, parts)])[:-1:2]

    def cosines(self, query: Array) -> Array:
        sums = np.zeros(self._letters.shape[1] - self.blanks, np.float32)
        _add_products(np.ascontiguousarray(query), self._letters, sums)
        return np.maximum.reduceat(sums, self._firsts)


def founders(frequencies: Sequence[Array], order: Array, both_strands: bool) -> Array:
    """Return, for each matrix, the first founder in `order` that is similar, or else itself."""
    shapes = [(each - 1 / each.shape[1]).astype(np.float32) for each in frequencies]
    shapes = [shape / max(np.float32(1e-9), np.linalg.norm(shape)) for shape in shapes]
    found, row = np.full(len(shapes), -1), None
    for number in order.tolist():
        if found[number] >= 0:
            continue
        query, free = shapes[number], np.flatnonzero(found < 0)
        if row is None or len(query) > row.blanks or 2 * len(free) < len(row.numbers):
            row = _Row(shapes, free, max(len(query) + 2, row.blanks if row else 0))
        strands = strands_of(query, both_strands)
        similar = row.numbers[np.max([row.cosines(each) for each in strands], axis=0) >= _SIMILAR]
        found[similar[found[similar] < 0]] = found[number] = number
    return found
