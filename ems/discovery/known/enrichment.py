"""Test every known matrix for enrichment, and find those that are independently significant.

A matrix was fixed before the data were seen, so it is tested as it is, by the count test of
`evidence/evalue.py`. All matrices of the collection have the same Bonferroni weight.
"""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.core.matrix import Matrix
from ems.discovery.data.contrast import Contrast
from ems.discovery.data.matches import Matches
from ems.discovery.data.pool import Pool
from ems.discovery.data.views import INPUT, WHOLE
from ems.discovery.evidence.calibration import KNOWN
from ems.discovery.evidence.effect import Effect, Effects
from ems.discovery.evidence.evalue import (
    NO_EVIDENCE,
    Evidence,
    Hypothesis,
    evaluate,
    evaluate_count,
)
from ems.discovery.evidence.threshold import balanced_threshold, choose_threshold
from ems.discovery.fitting.likelihood import SMOOTHING
from ems.discovery.inputs.prepare import Prepared
from ems.discovery.known.batch import Batch
from ems.discovery.known.library import Library
from ems.kernels.threads import ordered_map, slices
from ems.models.profile.scores import POINTS_PER_BIT

_LEAST_SCORE = 6 * POINTS_PER_BIT
"""The minimum score of a match, in points. Weaker ones are many, slow, and seldom add evidence."""
_RETEST_LOG_LR = 1.5
"""The log-likelihood ratio in a subsample above which a matrix is tested on the whole input."""
_RETEST_MARGIN = POINTS_PER_BIT
"""The points below its threshold in the subsample down to which that test takes matches."""
_FEWEST_LEADERS = 3
"""The number of top groups that are adjusted for in turn even if they are not significant."""
_JUDGED_AT_ONCE = 8
"""The number of matrices retested together. It is fixed, so that threads change no result."""
_LETTERS_PER_THREAD = 200_000
"""The text length that justifies one more thread. With less, threads only wait for the GIL."""
_LETTERS_IN_A_BATCH = 8_000_000
"""The limit on the text's length times the number of matrices in a batch, to bound memory."""
_MOST_IN_A_BATCH = 1000
"""The maximum number of matrices in a batch, for the same reason."""


class Tested(NamedTuple):
    """The result of testing one matrix against one response."""

    evidence: Evidence
    depleted: Evidence
    """The evidence that it is depleted in the cases, or is associated with low scores."""
    view: int
    threshold: int
    effect: Effect
    """The effect size at `view` and `threshold`, which are those of the stronger test."""


OneWay = Callable[[Contrast, Effects], Tested]
"""A function that tests one matrix for enrichment where a contrast's response is high."""


class Group(NamedTuple):
    """A group of similar matrices."""

    members: list[int]
    """The indices of its matrices, best first."""
    founder: int
    """The index of the matrix that they all resemble. It depends on the collection alone."""
    evidence: Evidence
    """The evidence of its best member, after adjusting for the better groups."""
    explained_by: int | None
    """The leader that took most of its sites, if adjustment cost the group its significance."""


class KnownResults(NamedTuple):
    tests: list[list[Tested]]
    """The tests, by matrix and then by response."""
    groups: list[Group]
    """The groups, best first."""


def best_side(tests: Sequence[Tested]) -> int:
    """Return the index of the response for which a matrix has the most evidence."""
    return max(range(len(tests)), key=lambda side: tests[side].evidence.log_e)


def _scores(counts: Array, background: Array) -> Array:
    """Return the log-odds PWM, in points, of a count matrix or of a stack of them."""
    frequencies = (counts + background) / (counts.sum(axis=-1, keepdims=True) + 1)
    odds = (1 - SMOOTHING) * frequencies / background + SMOOTHING
    return np.asarray(np.rint(POINTS_PER_BIT * np.log2(odds)))


def known_matches(
    matrix: Matrix, pool: Pool, background: Array, least: int = _LEAST_SCORE
) -> Matches:
    """Return the matches of a known matrix in a pool that score `least` points or more."""
    return pool.matrix_matches(_scores(matrix.counts, background), least)


def _hypothesis(matrix: Matrix, count: int, matches: Matches, contrast: Contrast) -> Hypothesis:
    matches_in = partial(known_matches, matrix, background=contrast.cases.background)
    return Hypothesis(matches, matches_in, [(matches, -math.log(count))], KNOWN.at(count))


def known_evidence(contrast: Contrast, count: int, matrix: Matrix) -> Evidence:
    """Return the evidence for one of a collection's `count` matrices."""
    matches = known_matches(matrix, contrast.pool, contrast.cases.background)
    return evaluate(_hypothesis(matrix, count, matches, contrast), contrast)


def _depletion(contrast: Contrast) -> Contrast:
    """Return the contrast that tests for depletion, in whole sequences only.

    Near a summit, an enriched site displaces other motifs, which would then look depleted.
    """
    return contrast.opposite().in_view(WHOLE)


class _Tester:
    def __init__(
        self, effects: list[Effects], matrices: Sequence[Matrix], shows_depletion: bool
    ) -> None:
        self.contrasts = [each.contrast for each in effects]
        self.is_score = self.contrasts[0].design.is_ranked
        self._effects, self._matrices = effects, matrices
        self._offset = KNOWN.at(len(matrices))
        self.neutral = self.contrasts[0].log_weight - math.log(len(matrices)) + self._offset
        """The -ln E of a test whose likelihood ratio is 1."""
        self._least = [_LEAST_SCORE] * len(matrices)
        self._opposites = [_depletion(contrast) for contrast in self.contrasts]
        self._judges_depletion = shows_depletion and not self.is_score

    def matches(self, number: int, pool: Pool) -> Matches:
        background = self.contrasts[0].cases.background
        return known_matches(self._matrices[number], pool, background, self._least[number])

    def evidence(
        self, number: int, matches: Matches, contrast: Contrast, threshold: int | None = None
    ) -> Evidence:
        motif = _hypothesis(self._matrices[number], len(self._matrices), matches, contrast)
        return evaluate(motif, contrast, threshold)

    def _one_way(
        self, number: int, matches: Matches, contrast: Contrast, effects: Effects
    ) -> Tested:
        """Test a matrix at the threshold that its row will show."""
        evidence = self.evidence(number, matches, contrast)
        view = evidence.view
        threshold = choose_threshold(contrast, matches, view).score
        effect = effects.of(matches, view, threshold)
        if evidence.log_e > 0:
            evidence = self.evidence(number, matches, contrast.in_view(view), threshold)
            if not effect.bears_out(contrast.response.sign):
                evidence = Evidence(view)
        return Tested(evidence, NO_EVIDENCE, view, threshold, effect)

    def _both_ways(self, one_way: OneWay, side: int, view: int | None) -> Tested:
        contrast = self.contrasts[side] if view is None else self.contrasts[side].in_view(view)
        more = one_way(contrast, self._effects[side])
        if more.evidence.is_significant or not self._judges_depletion:
            return more
        fewer = one_way(self._opposites[side], self._effects[side])
        if fewer.evidence.log_e <= max(self.neutral, more.evidence.log_e):
            return more
        return fewer._replace(evidence=more.evidence, depleted=fewer.evidence)

    def _each_side(self, one_way: OneWay, views: Sequence[int | None]) -> list[Tested]:
        """Test a matrix against each response: in one view, or with None in every view."""
        tests = [self._both_ways(one_way, side, view) for side, view in enumerate(views)]
        if self.is_score:
            tests[1] = tests[1]._replace(depleted=tests[1].evidence)
        return tests

    def batches(self) -> Iterator[list[int]]:
        """Yield the matrices' numbers, in batches of one width."""
        size = min(_MOST_IN_A_BATCH, _LETTERS_IN_A_BATCH // len(self.contrasts[0].pool.text.codes))
        widths = np.array([len(matrix.counts) for matrix in self._matrices])
        for numbers in (np.flatnonzero(widths == width).tolist() for width in np.unique(widths)):
            yield from (numbers[part] for part in slices(len(numbers), size))

    def test_batch(self, numbers: list[int]) -> dict[int, list[Tested]]:
        """Count some matrices together, and then test any with E < 1 by itself."""
        pool, background = self.contrasts[0].pool, self.contrasts[0].cases.background
        scores = _scores(np.array([self._matrices[n].counts for n in numbers]), background)
        batch = Batch(pool, pool.matrix_matches(scores, _LEAST_SCORE), len(numbers))
        counted, matches = cache(batch.counted), lru_cache(1)(self.matches)
        log_weight = -math.log(len(self._matrices))

        def one_way(index: int, contrast: Contrast, effects: Effects) -> Tested:
            terms, view, threshold, effect = counted(contrast, effects)[index]
            evidence = evaluate_count(terms, log_weight, self._offset, contrast, view)
            if evidence.log_e < 0:
                return Tested(evidence, NO_EVIDENCE, view, threshold, effect)
            return self._one_way(numbers[index], matches(numbers[index], pool), contrast, effects)

        views = [None] * len(self.contrasts)
        return {n: self._each_side(partial(one_way, at), views) for at, n in enumerate(numbers)}

    def test_again(self, number: int, in_part: list[Tested]) -> list[Tested]:
        """Test a matrix on all the data, if it showed any sign of an effect in the subsample."""
        least = self.neutral + _RETEST_LOG_LR
        signs = [test for test in in_part if max(test.evidence.log_e, test.depleted.log_e) > least]
        if not signs:
            return in_part
        self._least[number] = max(_LEAST_SCORE, min(t.threshold for t in signs) - _RETEST_MARGIN)
        one_way = partial(self._one_way, number, self.matches(number, self.contrasts[0].pool))
        return self._each_side(one_way, [test.view for test in in_part])


def _members(tests: Sequence[Tested], found: Array) -> dict[int, list[int]]:
    """Return the members by founder, best first."""
    groups: dict[int, list[int]] = {}
    for number in sorted(range(len(tests)), key=lambda n: -tests[n].evidence.log_e):
        groups.setdefault(int(found[number]), []).append(number)
    return groups


def _covered(matches: Matches) -> Array:
    return np.asarray(matches.starts[:, None] + np.arange(matches.width))


class _Remainder:
    """The contrasts, adjusted for the groups that have been taken so far, as in discovery."""

    def __init__(self, tester: _Tester, sides: list[int], searched: Pool) -> None:
        self.contrasts, self.taken = tester.contrasts, 0
        self.beside_findings = tester.contrasts
        """The contrasts as they were after the last significant group was taken."""
        self._tester, self._sides, self._searched = tester, sides, searched
        view = searched.views[WHOLE]
        self._owners = np.full(view.stops[view.kinds == INPUT][-1], -1, np.int32)
        """For each position of the input that was searched, the leader that has a site there."""

    def evidence(self, number: int, view: int) -> Evidence:
        contrast = self.contrasts[self._sides[number]].in_view(view)
        return self._tester.evidence(number, self._tester.matches(number, contrast.pool), contrast)

    def _in_input(self, matches: Matches, threshold: int) -> Array:
        inside = matches.starts + matches.width <= len(self._owners)
        return _covered(matches.take(inside & (matches.scores >= threshold)))

    def take(self, leader: int, member: int, evidence: Evidence) -> None:
        """Adjust for a group: for its best matrix, and for the member that is now the strongest."""
        view = evidence.view
        for number in sorted({leader, member}):
            contrast = self.contrasts[self._sides[number]]
            pool, matches = contrast.pool, self._tester.matches(number, contrast.pool)
            threshold = choose_threshold(contrast, matches, view)
            if not self._tester.is_score:
                whole = contrast.ranking(matches, WHOLE)
                lower = [balanced_threshold(whole)] if len(whole.response) else []
                threshold = choose_threshold(contrast, matches, view, lower)
                starts = matches.starts[matches.scores >= threshold.sure]
                pool = pool.masking(starts, starts + matches.width)
            self._owners[self._in_input(matches, threshold.score)] = leader
            pool = pool.adjusted_for(self._tester.matches(number, pool), threshold.score)
            self.contrasts = [replace(each, pool=pool) for each in self.contrasts]
        self.taken += 1
        if evidence.is_significant:
            self.beside_findings = self.contrasts

    def chief_rival(self, number: int, threshold: int) -> int | None:
        """Return the leader that has taken most of a matrix's sites in the input."""
        owners = self._owners[
            self._in_input(self._tester.matches(number, self._searched), threshold)
        ]
        return int(np.bincount(owners[owners >= 0]).argmax()) if (owners >= 0).any() else None


class _Waiting(NamedTuple):
    """A matrix in the queue. These sort with the most evidence first."""

    against: float
    number: int
    founder: int
    judged_after: int
    """The number of groups that had been taken when its evidence was computed."""
    evidence: Evidence


def _ranked(
    groups: dict[int, list[int]],
    tests: Sequence[Tested],
    left: _Remainder,
    fewest: int,
    threads: int,
) -> Iterator[Group]:
    """Yield the groups by forward selection: each is tested after adjusting for those before it.

    Evidence is never allowed to rise, so only the leading matrices need to be tested again.
    """

    def matters(entry: _Waiting) -> bool:
        return entry.evidence.is_significant or left.taken < fewest

    def judged_again(entry: _Waiting) -> _Waiting:
        evidence = min(entry.evidence, left.evidence(entry.number, entry.evidence.view))
        return _Waiting(-evidence.log_e, entry.number, entry.founder, left.taken, evidence)

    queue = [
        _Waiting(-tests[number].evidence.log_e, number, founder, 0, tests[number].evidence)
        for founder in groups
        for number in groups[founder]
    ]
    heapq.heapify(queue)
    waiting = dict(groups)
    while waiting:
        stale: list[_Waiting] = []
        while queue and len(stale) < _JUDGED_AT_ONCE:
            if queue[0].founder not in waiting:
                heapq.heappop(queue)
            elif matters(queue[0]) and queue[0].judged_after < left.taken:
                stale.append(heapq.heappop(queue))
            else:
                break
        if stale:
            for entry in ordered_map(judged_again, stale, threads):
                heapq.heappush(queue, entry)
            continue
        entry = heapq.heappop(queue)
        evidence, leader, rival = entry.evidence, groups[entry.founder][0], None
        if tests[leader].evidence.is_significant and not evidence.is_significant:
            rival = left.chief_rival(leader, tests[leader].threshold)
        if matters(entry):
            left.take(leader, entry.number, evidence)
        yield Group(waiting.pop(entry.founder), entry.founder, evidence, rival)


def _confirm_depletion(tests: list[list[Tested]], tester: _Tester, left: _Remainder) -> None:
    """Test depletion again, adjusted for the enriched motifs, which displace others."""
    opposites = [_depletion(contrast) for contrast in left.beside_findings]
    for number, by_side in enumerate(tests):
        sides = [side for side, test in enumerate(by_side) if test.depleted.log_e > 0]
        if not sides:
            continue
        matches = tester.matches(number, opposites[0].pool)
        for side in sides:
            depleted = min(
                by_side[side].depleted, tester.evidence(number, matches, opposites[side])
            )
            by_side[side] = by_side[side]._replace(depleted=depleted)


def _useful_threads(prepared: Prepared, threads: int) -> int:
    """Return how many of the threads the tests of known motifs can keep busy."""
    letters = len(prepared.effects[0].contrast.pool.text.codes)
    return min(threads, 1 + letters // _LETTERS_PER_THREAD)


def find_enriched(prepared: Prepared, library: Library, threads: int) -> KnownResults:
    """Test each matrix against each response, and rank the groups of similar matrices."""
    effects, matrices = prepared.effects, library.matrices
    tester = _Tester(prepared.searched, matrices, prepared.shows_depletion)
    pool, numbers = effects[0].contrast.pool, range(len(matrices))
    threads = _useful_threads(prepared, threads)
    batches = ordered_map(tester.test_batch, tester.batches(), threads)
    tests = [each for _, each in sorted(item for batch in batches for item in batch.items())]
    if prepared.searched is not effects:
        tester, in_part = _Tester(effects, matrices, prepared.shows_depletion), tests
        tests = list(ordered_map(lambda n: tester.test_again(n, in_part[n]), numbers, threads))
    sides = [best_side(by_side) for by_side in tests]
    best = [by_side[side] for by_side, side in zip(tests, sides, strict=True)]
    left = _Remainder(tester, sides, prepared.searched[0].contrast.pool)
    fewest = _FEWEST_LEADERS if prepared.searched is effects else 0  # Each takes long there.
    members = _members(best, library.founders(pool.both_strands))
    groups = list(_ranked(members, best, left, fewest, threads))
    if len(effects) == 1:
        _confirm_depletion(tests, tester, left)
    return KnownResults(tests, groups)
