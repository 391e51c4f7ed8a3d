"""Seeds from counts: the k-mers and gapped k-mers most associated with a high response."""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import DNA, Array, Codes
from ems.discovery.data.contrast import Contrast
from ems.discovery.data.pool import Pool
from ems.discovery.data.words import WordCounter, WordShape, word_letters
from ems.enrichment.statistics import log_likelihood_ratio
from ems.kernels.threads import ordered_map

_SEEDS = 16
"""The number of seeds in each round. Further motifs get their turn once the best are masked."""
_LONGEST_SPAN = 25
"""The maximum span of a gapped k-mer, in bp."""
_USUAL_LENGTHS = range(5, 10)
"""The k-mer lengths that are always counted, in bp."""
_LONG_LENGTHS = range(10, 12)
"""Longer lengths, which reveal rare motifs. Each is counted if the text has at least 4^k bp."""
_NUCLEOTIDE_HALVES = (3, 4)
"""The lengths of either half of a gapped k-mer, in bp, as in the sites of most dimers."""
_PROTEIN_LENGTHS = range(2, 5)
_PROTEIN_GAPS = range(1, 9)
_PROTEIN_HALVES = ((1, 1), (1, 2), (2, 1))
"""The lengths of the left and right parts of a gapped k-mer, in residues."""
_CONTROLS_PER_CASE = 15
"""The ratio of control length to case length beyond which controls are subsampled.

More controls would hardly change which k-mers are seeds. The tests use them all.
"""
_AMPLE_LETTERS = 400_000
"""The total length, in bp or residues, below which controls are never subsampled."""


class Seed(NamedTuple):
    pattern: Codes
    """The seed's letters, with unknown ones in any gap."""
    view: int


class _Scored(NamedTuple):
    score: float
    shape: WordShape
    number: int
    view: int


def _shapes(pool: Pool) -> Iterator[WordShape]:
    if not pool.alphabet.is_nucleic:
        yield from map(WordShape, _PROTEIN_LENGTHS)
        for (left, right), gap in product(_PROTEIN_HALVES, _PROTEIN_GAPS):
            yield WordShape(left, gap, right)
        return
    yield from map(WordShape, _USUAL_LENGTHS)
    yield from (WordShape(l) for l in _LONG_LENGTHS if DNA.size**l <= len(pool.text.codes))
    for half in _NUCLEOTIDE_HALVES:
        yield from (WordShape(half, gap, half) for gap in range(1, _LONGEST_SPAN + 1 - 2 * half))


def _sampled(response: Array, lengths: Array) -> Array:
    """Return a weight for each unit. Where controls abound, every nth has weight n, the rest 0."""
    controls = np.flatnonzero(response == 0)
    enough = max(_AMPLE_LETTERS, _CONTROLS_PER_CASE * int(lengths[response > 0].sum()))
    step, weights = max(1, int(lengths[controls].sum()) // enough), np.ones(len(response))
    weights[controls] = 0
    weights[controls[::step]] = step
    return weights


class _Cut:
    """Counts k-mers for one view, and for the tails that have the same units."""

    def __init__(self, contrast: Contrast, cut: int) -> None:
        pool, self._contrast = contrast.pool, contrast
        self._views = [view for view in range(pool.fixed_views) if pool.cut_of(view) == cut]
        response, *of_tails = map(contrast.responses, self._views)
        expected = map(contrast.expected, self._views)
        weights = np.ones(len(response)) if of_tails else _sampled(response, pool.places(cut, 1))
        self._all = WordCounter(pool, cut, [weights, response, *(weights * e for e in expected)])
        # The few units of the tails are counted apart, which keeps the rows of both tables short.
        self._tails = WordCounter(pool, cut, of_tails) if of_tails else None

    def best(self, shape: WordShape) -> list[_Scored]:
        """Return the best k-mers of a shape in each view."""
        holders, response, *expected = self._all.sums(shape).T
        responses = [response, *(self._tails.sums(shape).T if self._tails else ())]
        return [
            scored
            for view, seen, mean in zip(self._views, responses, expected, strict=True)
            for scored in _best_words(self._contrast, shape, view, (seen, holders, mean))
        ]


def _best_words(
    contrast: Contrast, shape: WordShape, view: int, sums: tuple[Array, Array, Array]
) -> list[_Scored]:
    """Return the k-mers with the best log-likelihood ratio, less a multiple-testing penalty.

    The penalty is the log of the number of k-mers of that length and symmetry, and rises with the
    gap. `sums` has, for each k-mer, the summed response, the number of units and the summed
    expectation.
    """
    pool, length = contrast.pool, shape.left + shape.right
    numbers = np.flatnonzero(sums[0] > np.maximum(1, sums[2]))
    scores = log_likelihood_ratio(*(each[numbers].astype(float) for each in sums))
    scores /= contrast.dispersion(view)
    free_letters = np.full(len(numbers), float(length))
    if pool.both_strands:
        free_letters[_are_palindromes(numbers, length)] /= 2
    scores -= free_letters * math.log(pool.alphabet.size) + math.log1p(shape.gap)
    least = np.partition(scores, -_SEEDS)[-_SEEDS] if len(scores) > _SEEDS else -np.inf
    best = np.flatnonzero(scores >= least)
    best = best[np.argsort(-scores[best], kind="stable")[:_SEEDS]]
    return [_Scored(float(scores[i]), shape, int(numbers[i]), view) for i in best]


def _in_cases(contrast: Contrast, pattern: Codes, view: int) -> Array:
    """Return the start positions of a k-mer in the units whose response is higher than expected."""
    pool = contrast.pool
    scores = np.eye(pool.alphabet.size + 1)[pattern, :-1]
    matches = pool.matrix_matches(scores, int(scores.sum()))
    units = pool.views[view].units_at(matches.middles)
    return np.asarray(matches.starts[(units >= 0) & contrast.is_above_expected(view)[units]])


def _are_palindromes(numbers: Array, length: int) -> Array:
    same = np.full(len(numbers), length % 2 == 0)
    for column in range(length // 2):
        left, right = (numbers >> 2 * at & DNA.size - 1 for at in (column, length - 1 - column))
        same &= left + right == DNA.size - 1
    return same


def word_seeds(contrast: Contrast, widest: int, threads: int) -> list[Seed]:
    """Return the best k-mers, except those whose occurrences mostly overlap better ones."""
    pool, seeds = contrast.pool, list[Seed]()
    shapes = [shape for shape in _shapes(pool) if sum(shape) <= widest] or [WordShape(widest)]
    cuts = [_Cut(contrast, view) for view in range(pool.fixed_views) if pool.cut_of(view) == view]
    by_job = ordered_map(lambda job: job[1].best(job[0]), product(shapes, cuts), threads)
    scored = [each for some in by_job for each in some]
    taken = np.zeros(len(pool.text.codes), bool)
    for _, shape, number, view in sorted(scored, reverse=True)[: _SEEDS**2]:
        pattern = word_letters(pool, shape, number)
        starts = _in_cases(contrast, pattern, view)
        if 2 * np.count_nonzero(taken[starts + 1] | taken[starts + len(pattern) - 2]) < len(starts):
            taken[starts[:, None] + np.arange(len(pattern))] = True
            seeds.append(Seed(pattern, view))
        if len(seeds) == _SEEDS:
            break
    return seeds
