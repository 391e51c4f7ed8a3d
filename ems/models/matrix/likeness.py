"""Compare a motif with known matrices, after Tomtom (Gupta et al. 2007; Tanaka et al. 2011).

Two columns score by the Euclidean similarity of their frequencies, minus the median over all known
columns. Two matrices score the sum, at their best offset and strand. The p-value is the probability
of at least that score from a matrix of equally many known columns, drawn at random.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.core.matrix import Matrix

_LEVELS = 100
"""The highest column similarity, which is rounded to an integer from 0."""
_FEWEST_COLUMNS = 5000
"""The minimum number of columns in the null. A small collection is filled up with random ones."""


class Match(NamedTuple):
    matrix: Matrix
    evalue: float
    """The expected number of known matrices that would match at least as well by chance."""
    offset: int
    """The motif's column that the matrix starts at. It may be negative."""
    reverse: bool

    @property
    def frequencies(self) -> Array:
        """The known matrix's frequencies, on the motif's strand."""
        return self.matrix.frequencies[::-1, ::-1] if self.reverse else self.matrix.frequencies

    def agreement(self, query: Array) -> tuple[float, float]:
        """Return the cosine with the motif's covered columns, and their fraction of the motif.

        Both are computed on centred frequencies, and the fraction is of the sum of squares.
        """
        theirs, whole = self.frequencies - 1 / query.shape[1], query - 1 / query.shape[1]
        width = len(theirs)
        ours = np.pad(whole, ((width, width), (0, 0)))[width + self.offset :][:width]
        cosine = (ours * theirs).sum() / max(1e-9, np.linalg.norm(ours) * np.linalg.norm(theirs))
        return float(cosine), float((ours**2).sum() / max(1e-9, (whole**2).sum()))


def _closeness(query: Array, columns: Array) -> Array:
    """Return the similarity, from 0 to _LEVELS, of each query column to each of `columns`."""
    squares = (query**2).sum(axis=1)[:, None] + (columns**2).sum(axis=1)
    for letter in range(query.shape[1]):
        squares -= 2 * query[:, letter, None] * columns[:, letter]
    return np.asarray(np.rint(_LEVELS * (1 - np.sqrt(squares.clip(0, 2) / 2))), np.int16)


def _log_chances_below(masses: Array, medians: Array) -> dict[tuple[int, int], Array]:
    """Return log P(score < s) under the null, for each run (first, stop) of the query's columns.

    Each array is indexed by s + _LEVELS * the query's width.
    """
    width, logs = len(masses), {}
    for first in range(width):
        total = np.ones(1)
        for stop in range(first + 1, width + 1):
            total = np.convolve(total, masses[stop - 1])
            lowest = _LEVELS * width - int(medians[first:stop].sum())
            below = np.log1p(-np.minimum(total[::-1].cumsum()[::-1], 1 - 1e-12))
            logs[first, stop] = run = np.zeros(2 * _LEVELS * width + 1)
            run[:lowest], run[lowest : lowest + len(below)] = below[0], below
    return logs


class Collection:
    def __init__(self, matrices: Sequence[Matrix], both_strands: bool) -> None:
        self._matrices, self._strands = matrices, 2 if both_strands else 1
        self._widths = np.array([len(matrix.counts) for matrix in matrices])
        counts = np.vstack([matrix.counts for matrix in matrices])
        self._columns = (counts / counts.sum(axis=1, keepdims=True)).astype(np.float32)
        size, missing = counts.shape[1], max(0, _FEWEST_COLUMNS - len(counts))
        self._filler = np.random.default_rng(0).dirichlet(np.full(size, 1.2 / size), missing)

    def _best_places(self, scores: Array) -> tuple[Array, Array]:
        """Return each matrix's best sum of column scores, and the offset that gives it."""
        width, ranks = len(scores), np.arange(len(self._widths))
        # Matrices lie end to end, with enough blanks between them that the query never joins two.
        firsts = np.cumsum(self._widths + width - 1) - self._widths - width + 1
        positions = np.arange(scores.shape[1]) + np.repeat(ranks + 1, self._widths) * (width - 1)
        sums = np.zeros(positions[-1] + 1, np.int64)
        for column, row in enumerate(scores):
            sums[positions - column] += row
        keys = np.maximum.reduceat(sums * len(sums) + np.arange(len(sums)), firsts)
        return keys // len(sums), firsts + width - 1 - keys % len(sums)

    def matches(self, query: Array, count: int) -> list[Match]:
        """Return the best matches of (columns, letters) frequencies, best first."""
        query, width = query.astype(np.float32), len(query)
        views = (query, query[::-1, ::-1])[: self._strands]
        closeness = [_closeness(view, self._columns) for view in views]
        null = np.hstack(
            [closeness[0], _closeness(query, self._filler), *(c[::-1] for c in closeness[1:])]
        )
        masses = np.array([np.bincount(row, minlength=_LEVELS + 1) for row in null]) / null.shape[1]
        medians = (masses.cumsum(axis=1) < 0.5).sum(axis=1)
        found = [
            self._best_places(each - medians[::way, None])
            for each, way in zip(closeness, (1, -1), strict=False)
        ]
        scores, offsets = np.array(found).transpose(1, 0, 2)
        best, reverse = scores.max(axis=0), scores.argmax(axis=0)

        logs, log_none = _log_chances_below(masses, medians), np.zeros(len(best))
        for length in np.unique(self._widths).tolist():
            same_width, offsets_tried = self._widths == length, range(1 - length, width)
            total = sum(logs[max(0, at), min(width, at + length)] for at in offsets_tried)
            log_none[same_width] = self._strands * np.take(
                total, best[same_width] + _LEVELS * width
            )
        evalues = -np.expm1(log_none) * len(best)

        matches = []
        for i in np.argsort(evalues, kind="stable")[:count].tolist():
            offset, matrix = int(offsets[reverse[i], i]), self._matrices[i]
            offset = width - offset - len(matrix.counts) if reverse[i] else offset
            matches.append(Match(matrix, float(evalues[i]), offset, bool(reverse[i])))
        return matches
