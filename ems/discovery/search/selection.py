"""Forward selection of motifs: list the best, adjust for it, and test the rest again."""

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
"""The length to which a list is filled with non-significant candidates, which may still be real."""
_EVIDENCE_FLOOR = -2
"""The -ln E below which further fitting will not make a candidate significant."""
_PATIENCE = 3
"""The number of candidates still non-significant after their final fit that ends a round."""
_LEAST_KEPT_FRACTION = 2 / 3
"""The fraction of its log-likelihood ratio that a motif must keep after adjustment to be new.

It applies to a motif of a score, or at fixed offsets, that resembles part of a listed motif.
"""
_MOST_SET_ASIDE = 10
"""The number of candidates set aside (mostly repeats) after which the search gives up."""
_MOST_NEAR_MISSES = 6
"""The maximum number of near misses from a subsample that are tested on the whole input."""


class Finding(NamedTuple):
    motif: Discoverable
    evidence: Evidence
    side: int
    """The index of the response that the motif is associated with."""
    effect: Effect
    form: Form
    threshold: int
    """The minimum score of a site among the form's matches, in points."""
    is_uninformative: bool
    """Whether the motif is not significant and has no informative position."""
    offset: int | None
    """For a fixed-offset motif, the 0-based position in the sequence at which every site starts."""


class _Verdict(Enum):
    """What becomes of a finished candidate."""

    LISTED = auto()
    SET_ASIDE = auto()
    """It is not listed, but is adjusted for, or it would be found again in every round."""
    DROPPED = auto()


class Selection:
    """The motifs listed so far. A run has one contrast, or one per cluster or end of a score."""

    def __init__(self, effects: list[Effects], space: MotifSpace, most: int) -> None:
        self.contrasts = [each.contrast for each in effects]
        """The contrasts, adjusted for the motifs so far."""
        self.findings: list[Finding] = []
        self._effects, self._space, self._most = effects, space, most
        self._shapes: list[Array] = []
        self._failed: list[Array] = []
        """The frequency matrices of candidates that failed after the final fit, and would again."""
        self._set_aside = 0

    def setting(self, side: int) -> Setting:
        """Return one contrast in its current state, with the motif space that the user allows."""
        return Setting(self.contrasts[side], self._space)

    @property
    def _significant(self) -> int:
        return sum(finding.evidence.is_significant for finding in self.findings)

    def _cluster(self, side: int) -> str:
        return self.contrasts[side].response.cluster

    @property
    def full_lists(self) -> set[str]:
        """The clusters whose lists of significant motifs are full. Other designs have one, ""."""
        counts = Counter(self._cluster(f.side) for f in self.findings if f.evidence.is_significant)
        return {cluster for cluster, count in counts.items() if count >= self._most}

    @property
    def is_full(self) -> bool:
        """Whether every list is full, or too many candidates were set aside to go on."""
        clusters = {*map(self._cluster, range(len(self.contrasts)))}
        return self.full_lists == clusters or self._set_aside >= _MOST_SET_ASIDE + len(clusters) - 1

    def ranked(self) -> list[Finding]:
        """Return the findings, best first, with the inflation measured again after adjustment."""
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
        """Return whether a candidate resembles all or part of a motif already adjusted for."""
        view, form = candidate.evidence.view, candidate.form
        shape = form.shape(self.contrasts[side].cases)
        if not any(self._is_part(shape, old) for old in self._shapes):
            return False
        if not self.contrasts[side].design.is_ranked and not form.is_fixed:
            return True
        # A short or degenerate motif resembles others whose sites are not its own.
        now, before = (
            contrast.separation(form.matches(contrast.pool), view).log_lr
            for contrast in (self.contrasts[side], self._effects[side].contrast)
        )
        return now < _LEAST_KEPT_FRACTION * before

    def _has_failed(self, shape: Array) -> bool:
        return any(self._is_part(shape, old) and self._is_part(old, shape) for old in self._failed)

    def _adjust_for(self, form: Form, sites: Thresholded, side: int) -> None:
        """Mask a motif's high-confidence sites, and add its remaining matches as covariates.

        Covariates alone would leave the cases that have its sites with no weight, and so lose its
        co-occurring motifs. For a score, true sites cannot be told from false ones, so all are
        covariates. Shuffles are made again from the masked cases instead, with no covariates.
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
            # The Markov chain was trained on the motif's k-mers, so mere noise would now beat it.
            left = left.in_context() if design.is_shuffled else left
            self.contrasts[number] = replace(each, pool=pool, cases=left)

    def _judged(
        self, candidate: Candidate, sites: Thresholded, side: int
    ) -> tuple[_Verdict, Finding]:
        """Return the verdict on a candidate, and its finding as tested at its site threshold."""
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
        """Test the findings from a subsample on all the data, and then its near misses."""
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
        if not self.findings and tested:  # List only one weak candidate, as each is slow here.
            self._accept(*max(tested, key=lambda each: each[0].evidence.log_e), may_list_weak=True)

    def take_from(self, candidates: list[tuple[Candidate, int]]) -> bool:
        """Accept the best candidates while they are significant, and return whether any was.

        Each comes with the index of its response, and one that is set aside counts as accepted.
        Listing one motif seldom strengthens another, so only the leading candidate is tested again
        (lazy greedy).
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
            # Non-significant candidates wait for the last round, as they might mask a real motif.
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
