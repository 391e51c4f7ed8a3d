"""Test every known matrix against the controls, and find those that add something.

A matrix was fixed before the data were seen, so it is tested as it is, by the count of evalue.py.
All matrices of the collection have the same weight.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.core.matrix import Matrix
from ems.discovery.data.contrast import Contrast, Matches, sorted_matches
from ems.discovery.data.views import CASE
from ems.discovery.evalue import Evidence, counted_evidence
from ems.discovery.threshold import thresholds
from ems.kernels.threads import checkpoint, ordered_map
from ems.models.matrix.groups import founders
from ems.models.matrix.windows import good_windows, make_losses
from ems.models.profile.scores import UNITS_PER_BIT
from ems.models.query import Target

_LEAST_SCORE = 6 * UNITS_PER_BIT
_OWN_SHARE = 0.1
"""A matrix that keeps less of its evidence is only catching a stronger motif's weakest sites."""
_FEWEST_LEADERS = 3
"""So many are told apart from each other even if they are not significant, as guesses are."""
_LETTERS_PER_THREAD = 1_000_000
"""With fewer, a matrix takes so little time that threads only wait for the interpreter."""


class Tested(NamedTuple):
    evidence: Evidence
    threshold: int
    case_share: float
    control_share: float
    """With the controls weighted to the cases' GC content."""
    enrichment: float


class Group(NamedTuple):
    members: list[int]
    """The numbers of its matrices, best first."""
    founder: int
    """The one that they all resemble. It depends on the collection alone."""
    evidence: Evidence
    """Of whichever does best with the sites that better groups have left."""
    explained_by: int | None
    """The leader that took most of its sites, if it is significant only with those."""


class _Tester:
    def __init__(self, contrast: Contrast, matrices: Sequence[Matrix]) -> None:
        self.contrast, self._matrices = contrast, matrices
        self._target, self._log_weight = Target(contrast.text.codes), -math.log(len(matrices))

    def matches(self, number: int) -> Matches:
        checkpoint()
        counts, background = self._matrices[number].counts, self.contrast.cases.background
        frequencies = (counts + background) / (counts.sum(axis=1, keepdims=True) + 1)
        odds = 0.99 * frequencies / background + 0.01  # No letter is ruled out altogether.
        scores = np.rint(UNITS_PER_BIT * np.log2(odds)).astype(np.int64)
        losses, top = scores.max(axis=1, keepdims=True) - scores, int(scores.max(axis=1).sum())
        strands = (losses, losses[::-1, ::-1])[: 1 + self.contrast.cases.both_strands]
        allowed = max(0, top - _LEAST_SCORE)
        found = [good_windows(self._target, make_losses(each, allowed)) for each in strands]
        starts, lost = map(np.concatenate, zip(*found, strict=True))
        reverse = np.arange(len(starts)) >= len(found[0][0])
        return sorted_matches(starts, reverse, np.maximum(1, top - lost), len(scores))

    def test(self, matches: Matches, contrast: Contrast) -> Tested:
        rankings = [contrast.ranking(matches, view) for view in range(len(contrast.views))]
        wealths, thresholds = np.array([ranking.separation() for ranking in rankings]).T
        evidence = counted_evidence([(matches, wealths + self._log_weight)], contrast)
        (sites, is_case, _), threshold = rankings[evidence.view], int(thresholds[evidence.view])
        held = sites.scores >= threshold
        weights = contrast.unit_weights[evidence.view]
        cases = max(1, weights[contrast.views[evidence.view].kinds == CASE].sum())
        ours, theirs = (weights[sites.units[held & side]].sum() for side in (is_case, ~is_case))
        return Tested(evidence, threshold, ours / cases, theirs / cases, (ours + 1) / (theirs + 1))


def _members(
    tests: Sequence[Tested], matrices: Sequence[Matrix], both: bool
) -> dict[int, list[int]]:
    """By founder. Short matrices found groups, since they are the cores that longer ones share."""
    order = np.argsort([len(matrix.counts) for matrix in matrices], kind="stable")
    found, groups = founders([m.frequencies for m in matrices], order, both), dict[int, list[int]]()
    for number in sorted(range(len(tests)), key=lambda n: -tests[n].evidence.log_e):
        groups.setdefault(int(found[number]), []).append(number)
    return groups


def _covered(matches: Matches) -> Array:
    return np.asarray(matches.starts[:, None] + np.arange(matches.width))


class _Remainder:
    """The text without the sites of the groups that have been taken, on both sides."""

    def __init__(self, tester: _Tester) -> None:
        self._tester, self._contrast, self.taken = tester, tester.contrast, 0
        self._owners = np.full(len(tester.contrast.text.codes), -1, np.int32)

    def _free(self, number: int) -> Matches:
        matches = self._tester.matches(number)
        return matches.take(self._owners[_covered(matches)].max(axis=1) < 0)

    def evidence(self, number: int) -> Evidence:
        return self._tester.test(self._free(number), self._contrast).evidence

    def take(self, leader: int, member: int, view: int) -> None:
        for number in {leader, member}:
            matches = self._tester.matches(number)
            sites = matches.take(matches.scores >= thresholds(matches, view, self._contrast)[0])
            self._owners[_covered(sites)] = leader
        self._contrast, self.taken = self._contrast.hiding(self._owners >= 0), self.taken + 1

    def chief_rival(self, number: int, threshold: int) -> int | None:
        """The leader that has taken most of a matrix's sites in the cases."""
        matches = self._tester.matches(number)
        ours = (matches.scores >= threshold) & (matches.starts < len(self._contrast.cases.codes))
        owners = self._owners[_covered(matches.take(ours))]
        return int(np.bincount(owners[owners >= 0]).argmax()) if (owners >= 0).any() else None


def _ranked(
    groups: dict[int, list[int]], tests: Sequence[Tested], left: _Remainder
) -> Iterator[Group]:
    """Take the group of the best matrix, and judge the next by what is left.

    Evidence is never allowed to rise, so only the matrix in the lead is brought up to date.
    """
    queue = [(-tests[n].evidence.log_e, n, key, 0) for key, each in groups.items() for n in each]
    heapq.heapify(queue)
    waiting = dict(groups)
    while waiting:
        against, number, founder, judged_after = heapq.heappop(queue)
        if founder not in waiting:
            continue
        evidence, leader = Evidence(-against, tests[number].evidence.view), groups[founder][0]
        matters, rival = evidence.is_significant or left.taken < _FEWEST_LEADERS, None
        if matters and judged_after < left.taken:
            log_e = min(-against, left.evidence(number).log_e)
            log_e = log_e if log_e >= _OWN_SHARE * tests[number].evidence.log_e else min(0, log_e)
            heapq.heappush(queue, (-log_e, number, founder, left.taken))
            continue
        if tests[leader].evidence.is_significant and not evidence.is_significant:
            rival = left.chief_rival(leader, tests[leader].threshold)
        if matters:
            left.take(leader, number, evidence.view)
        yield Group(waiting.pop(founder), founder, evidence, rival)


def find_enriched(
    contrast: Contrast, matrices: Sequence[Matrix], threads: int
) -> tuple[list[Tested], list[Group]]:
    """A test for each matrix, and the groups, best first."""
    tester = _Tester(contrast, matrices)
    threads = min(threads, 1 + len(contrast.text.codes) // _LETTERS_PER_THREAD)
    tests = list(
        ordered_map(
            lambda n: tester.test(tester.matches(n), contrast), range(len(matrices)), threads
        )
    )
    groups = _members(tests, matrices, contrast.cases.both_strands)
    return tests, list(_ranked(groups, tests, _Remainder(tester)))
