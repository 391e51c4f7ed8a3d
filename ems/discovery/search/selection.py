"""Which motifs add something: take the best, allow for it, and judge the rest again."""

import heapq
from collections import Counter
from dataclasses import replace
from enum import Enum, auto
from operator import attrgetter
from typing import NamedTuple

from ems.core.alphabet import Array
from ems.discovery.evidence.effect import Effect, Effects
from ems.discovery.evidence.evalue import Evidence, remeasured
from ems.discovery.fitting.parts import is_part_of
from ems.discovery.fitting.space import MotifSpace
from ems.discovery.search.candidates import finished, placed
from ems.discovery.search.columns import as_columns
from ems.discovery.search.forms import Candidate, Form, Setting, Thresholded
from ems.models.catalogue import Discoverable

_FEWEST_ROWS = 3
"""A shorter list is made up with the best guesses, which may be right though they prove nothing."""
_EVIDENCE_FLOOR = -2
"""The `log_e` below which more steps will not make a candidate significant."""
_PATIENCE = 3
"""Finishing may lift a candidate, so a round ends only when it has failed to for so many."""
_LEFT_OF_A_PART = 2 / 3
"""A score's motif that looks like a part of another, yet keeps this much evidence, is not."""
_MOST_SET_ASIDE = 10
"""After so many repeats, a search is unlikely to find a true motif."""
_MOST_NEAR_MISSES = 6
"""The near misses of a part of a large input that are tested on all of it."""


class Finding(NamedTuple):
    motif: Discoverable
    evidence: Evidence
    side: int
    """The number of the response that it goes with."""
    effect: Effect
    form: Form
    threshold: int
    """Of the form's matches."""
    is_uninformative: bool
    """It could well be chance, and no position of it is clear."""
    offset: int | None
    """The letter of its sequence, from 0, at which every site starts, if there is one."""


class _Verdict(Enum):
    """What becomes of a finished candidate."""

    LISTED = auto()
    SET_ASIDE = auto()
    """It is no row, but is allowed for, or it would come back in every round."""
    DROPPED = auto()


class Selection:
    """The list so far. A run has one contrast, or one for each end of a score or each cluster."""

    def __init__(self, effects: list[Effects], space: MotifSpace, most: int) -> None:
        self.contrasts = [each.contrast for each in effects]
        """With the motifs so far allowed for."""
        self.findings: list[Finding] = []
        self._effects, self._space, self._most = effects, space, most
        self._shapes: list[Array] = []
        self._failed: list[Array] = []
        """The shapes of candidates that came to nothing once finished, and would again."""
        self._set_aside = 0

    def setting(self, side: int) -> Setting:
        """Return one of the contrasts as it now stands, with the motifs that the user allows."""
        return Setting(self.contrasts[side], self._space)

    @property
    def _significant(self) -> int:
        return sum(finding.evidence.is_significant for finding in self.findings)

    def _cluster(self, side: int) -> str:
        return self.contrasts[side].response.cluster

    @property
    def full_lists(self) -> set[str]:
        """The clusters that have no room for another significant motif. Other designs have ""."""
        counts = Counter(self._cluster(f.side) for f in self.findings if f.evidence.is_significant)
        return {cluster for cluster, count in counts.items() if count >= self._most}

    @property
    def is_full(self) -> bool:
        """Whether there is no room for another significant motif, or no hope of one."""
        clusters = {*map(self._cluster, range(len(self.contrasts)))}
        return self.full_lists == clusters or self._set_aside >= _MOST_SET_ASIDE + len(clusters) - 1

    def ranked(self) -> list[Finding]:
        """Return the list, best first."""
        findings = (
            each._replace(evidence=remeasured(each.evidence, self.contrasts[each.side]))
            if each.evidence.is_significant
            else each
            for each in self.findings
        )
        listed, counts = [], Counter[str]()
        for finding in sorted(findings, key=attrgetter("evidence"), reverse=True):
            counts[cluster := self._cluster(finding.side)] += 1
            listed += [finding] if counts[cluster] <= self._most else []
        return listed

    def _is_part(self, shape: Array, other: Array) -> bool:
        cases = self.contrasts[0].cases
        return is_part_of(shape, other, cases.background, cases.both_strands)

    def _is_redundant(self, candidate: Candidate, side: int) -> bool:
        """Return whether it is like a motif that was listed, or like a part of one."""
        view, form = candidate.evidence.view, candidate.form
        shape = form.shape(self.contrasts[side].cases)
        if not any(self._is_part(shape, old) for old in self._shapes):
            return False
        if not self.contrasts[side].design.is_ranked and not form.is_fixed:
            return True
        # A short or soft motif resembles others whose sites are not its own.
        now, before = (
            contrast.separation(form.matches(contrast.pool), view).log_lr
            for contrast in (self.contrasts[side], self._effects[side].contrast)
        )
        return now < _LEFT_OF_A_PART * before

    def _has_failed(self, shape: Array) -> bool:
        return any(self._is_part(shape, old) and self._is_part(old, shape) for old in self._failed)

    def _adjust_for(self, form: Form, sites: Thresholded, side: int) -> None:
        """Hide a motif's sure sites, and make covariates of what is left of it.

        Covariates alone would leave the cases with its sites no weight, and so lose its partners.
        But a score has no false sites to tell from true ones, so there all of them are covariates.
        """
        contrast, cases = self.contrasts[side], self.contrasts[side].cases
        pool, design = contrast.pool, contrast.design
        if pool.shuffling:  # The old shuffles still hold the letters of those sites.
            pool = pool.reshuffled(sites.mask.in_sample(pool.shuffling.cases))
        else:
            pool = pool if design.is_ranked else sites.mask.in_pool(pool)
            pool = pool.adjusted_for(form.matches(pool), sites.threshold.score)
        self._shapes.append(form.shape(cases))
        for number, each in enumerate(self.contrasts):
            left = sites.mask.in_sample(each.cases)
            # The Markov chain had learnt the motif's words, and would now be beaten by mere noise.
            left = left.in_context() if design.is_shuffled else left
            self.contrasts[number] = replace(each, pool=pool, cases=left)

    def _judged(
        self, candidate: Candidate, sites: Thresholded, side: int
    ) -> tuple[_Verdict, Finding]:
        """Return the row that a candidate would make, and whether that row can be believed."""
        form, contrast, effects = candidate.form, self.contrasts[side], self._effects[side]
        view, threshold = candidate.evidence.view, sites.threshold.score
        evidence = form.tested(self.setting(side).in_view(view), threshold).evidence
        effect = effects.of(form.matches(effects.contrast.pool), view, threshold)
        is_uninformative = not evidence.is_significant and form.is_vague(contrast.cases)
        finding = Finding(
            sites.listed, evidence, side, effect, form, threshold, is_uninformative, sites.offset
        )
        if candidate.evidence.is_significant and not evidence.is_significant:
            return _Verdict.SET_ASIDE, finding
        if not effect.bears_out(contrast.response.sign):
            return _Verdict.DROPPED, finding
        return _Verdict.LISTED, finding

    def _accept(self, candidate: Candidate, side: int, may_list_weak: bool) -> bool:
        """List a finished candidate if it holds up. Return whether the contrasts have changed."""
        sites = candidate.form.thresholded(self.contrasts[side], candidate.evidence.view)
        verdict, finding = self._judged(candidate, sites, side)
        if verdict is _Verdict.SET_ASIDE:
            self._set_aside += 1
        elif verdict is _Verdict.LISTED and (may_list_weak or finding.evidence.is_significant):
            self.findings.append(finding)
        else:
            return False
        self._adjust_for(candidate.form, sites, side)
        return True

    def _tested_again(self, form: Form, view: int, side: int) -> Candidate:
        return form.tested(self.setting(side).in_view(view))

    def confirm(self, findings: list[Finding], near_misses: list[tuple[Candidate, int]]) -> None:
        """Test on all the data what was found in a part of it, and then the part's near misses."""
        weak_rows = [finding for finding in findings if not finding.evidence.is_significant]
        for finding in findings:
            if finding.evidence.is_significant:
                again = self._tested_again(finding.form, finding.evidence.view, finding.side)
                self._accept(again, finding.side, may_list_weak=False)
        near_misses = [
            (Candidate(weak_row.evidence, weak_row.form), weak_row.side) for weak_row in weak_rows
        ] + near_misses
        new = [
            (near_miss, side)
            for near_miss, side in sorted(near_misses, key=lambda each: -each[0].evidence.log_e)
            if not self._is_redundant(near_miss, side)
        ]
        tested = [
            (self._tested_again(form, evidence.view, side), side)
            for (evidence, form), side in new[:_MOST_NEAR_MISSES]
        ]
        self.take_from([each for each in tested if each[0].evidence.log_e > _EVIDENCE_FLOOR])
        if not self.findings and tested:  # One guess must do, as each takes long here.
            self._accept(*max(tested, key=lambda each: each[0].evidence.log_e), may_list_weak=True)

    def take_from(self, candidates: list[tuple[Candidate, int]]) -> bool:
        """Accept the best for as long as they are significant, and return whether any was.

        Each comes with its side. Listing one seldom helps another, so only the one in the lead is
        brought up to date.
        """
        queue = [(-c.evidence.log_e, n, c, side) for n, (c, side) in enumerate(candidates)]
        heapq.heapify(queue)
        current, before, misses = set[int](), (self._significant, self._set_aside), 0
        while queue and not self.is_full and misses < _PATIENCE:
            _, number, candidate, side = heapq.heappop(queue)
            if self._cluster(side) in self.full_lists:
                continue
            enough, cases = len(self.findings) >= _FEWEST_ROWS, self.contrasts[side].cases
            if enough and candidate.evidence.log_e < _EVIDENCE_FLOOR:
                break
            setting, view = self.setting(side), candidate.evidence.view
            if number not in current:
                current.add(number)
                again = candidate.form.refitted(setting.in_view(view), view)
                heapq.heappush(queue, (-again.evidence.log_e, number, again, side))
                continue
            shape = candidate.form.shape(cases)
            if self._has_failed(shape) or self._is_redundant(candidate, side):
                continue
            candidate = as_columns(setting, placed(setting, finished(setting, candidate)))
            # Guesses wait for the last round, as what they hide might be part of a finding.
            may_list_weak = not enough and (self._significant, self._set_aside) == before
            if self._is_redundant(candidate, side):
                self._failed.append(shape)
            elif not candidate.evidence.is_significant and not may_list_weak:
                misses += 1
            elif self._accept(candidate, side, may_list_weak):
                current.clear()
            else:
                self._failed.append(shape)
        return (self._significant, self._set_aside) != before
