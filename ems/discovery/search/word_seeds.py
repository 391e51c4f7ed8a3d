"""Seeds from counts: the words and spaced pairs of words that most go with a high response."""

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
"""In each round. Motifs beyond these get their turn once the best are hidden."""
_LONGEST_SPAN = 25
"""Of a spaced pair of nucleotide words."""
_USUAL_LENGTHS, _LONG_LENGTHS = range(5, 10), range(10, 12)
"""A rare motif drowns among short words. Long ones count where a text can fill their table."""
_NUCLEOTIDE_HALVES = (3, 4)
"""The letters in either word of a spaced pair, as in the sites of most dimers."""
_PROTEIN_LENGTHS, _PROTEIN_GAPS = range(2, 5), range(1, 9)
_PROTEIN_HALVES = ((1, 1), (1, 2), (2, 1))
_CONTROLS_PER_CASE, _AMPLE_LETTERS = 15, 400_000
"""More controls would hardly change which words are seeds. The tests use them all."""


class Seed(NamedTuple):
    pattern: Codes
    """With unknown letters in any gap."""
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
    """Return a weight for each unit. Where controls abound, every kth stands for k of them."""
    controls = np.flatnonzero(response == 0)
    enough = max(_AMPLE_LETTERS, _CONTROLS_PER_CASE * int(lengths[response > 0].sum()))
    step, weights = max(1, int(lengths[controls].sum()) // enough), np.ones(len(response))
    weights[controls] = 0
    weights[controls[::step]] = step
    return weights


class _Cut:
    """Counts words for one view, and for the tails that have the same units."""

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
        """Return the best words of a shape in each view."""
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
    """Return the best by the log-likelihood ratio, less the log of the words like them.

    `sums` has each word's responses, units and expected responses.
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
    """Return where a word starts in units whose response is higher than expected."""
    pool = contrast.pool
    scores = np.eye(pool.alphabet.size + 1)[pattern, :-1]
    matches = pool.matrix_matches(scores, int(scores.sum()))
    units = pool.views[view].units_at(matches.middles)
    return np.asarray(matches.starts[(units >= 0) & contrast.is_above_expected(view)[units]])


def _are_palindromes(numbers: Array, length: int) -> Array:
    same = np.full(len(numbers), length % 2 == 0)
    for place in range(length // 2):
        left, right = (numbers >> 2 * at & DNA.size - 1 for at in (place, length - 1 - place))
        same &= left + right == DNA.size - 1
    return same


def word_seeds(contrast: Contrast, widest: int, threads: int) -> list[Seed]:
    """Return the best words, but for those that mostly overlap better ones."""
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
