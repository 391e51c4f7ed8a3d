"""Which motifs add something: take the best, allow for it, and judge the rest again."""

import heapq
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.allowed import Allowed
from ems.discovery.annotate.repeats import goes_on
from ems.discovery.candidates import finished
from ems.discovery.data.crowding import is_crowded
from ems.discovery.effect import Effect, Effects
from ems.discovery.evalue import Evidence, supported_by
from ems.discovery.forms.form import Candidate, Form, Setting, Thresholded
from ems.discovery.pwm.overlap import is_part_of
from ems.models.catalogue import Discoverable

_FEWEST_ROWS = 3
"""A shorter list is made up with the best guesses, which may be right though they prove nothing."""
_HOPELESS = -6
"""The log e-value below which more steps will not make a candidate significant."""
_PATIENCE = 3
"""Finishing may lift a candidate, so a round ends only when it has failed to for so many."""
_REPEAT_REACH = 300
"""Letters: the length of an Alu."""


class Finding(NamedTuple):
    motif: Discoverable
    evidence: Evidence
    side: int
    """The number of the response that it goes with."""
    effect: Effect
    form: Form
    threshold: int
    """Of the form's matches."""
    says_nothing: bool
    """It could well be chance, and no position of it is clear."""


class Selection:
    """The list so far. A run has one contrast, or one for each end of a score or each cluster."""

    def __init__(self, effects: list[Effects], allowed: Allowed, most: int) -> None:
        self.contrasts = [each.contrast for each in effects]
        """With the motifs so far allowed for."""
        self.findings: list[Finding] = []
        self._effects, self._allowed, self._most = effects, allowed, most
        self._shapes: list[Array] = []
        self._failed: list[Array] = []
        """The shapes of candidates that came to nothing once finished, and would again."""
        self._taken = 0
        """The significant motifs, and the repeats that were set aside."""

    def setting(self, side: int) -> Setting:
        """Return one of the contrasts as it now stands, with the motifs that the user allows."""
        return Setting(self.contrasts[side], self._allowed)

    @property
    def is_full(self) -> bool:
        """Whether there is no room for another significant motif."""
        return self._taken >= self._most

    def _is_leftover(self, candidate: Candidate, side: int) -> bool:
        """Return whether it is like a motif that was listed, or like a part of one."""
        cases = self.contrasts[side].cases
        shape = candidate.form.shape(cases)
        return any(
            is_part_of(shape, old, cases.background, cases.both_strands) for old in self._shapes
        )

    def _has_failed(self, shape: Array, side: int) -> bool:
        cases = self.contrasts[side].cases
        is_part = partial(is_part_of, background=cases.background, both_strands=cases.both_strands)
        return any(is_part(shape, old) and is_part(old, shape) for old in self._failed)

    def _allow_for(self, form: Form, sites: Thresholded, side: int) -> None:
        """Hide a motif's sure sites, and make covariates of what is left of it.

        Covariates alone would leave the cases with its sites no weight, and so lose its partners.
        But a score has no false sites to tell from true ones, so there all of them are covariates.
        """
        contrast, cases = self.contrasts[side], self.contrasts[side].cases
        is_long_repeat = goes_on(cases.locate(sites.sure), len(sites.sure.name), cases)
        margin = _REPEAT_REACH if is_long_repeat else 0
        pool = contrast.pool
        if contrast.response.kind != "score":
            pool = pool.without(sites.sure, margin)
        if not contrast.is_shuffled:
            pool = pool.allowing_for(form.matches(pool), sites.threshold.score)
        self._shapes.append(form.shape(cases))
        for number, each in enumerate(self.contrasts):
            left = each.cases.without(sites.sure, margin)
            # The Markov chain had learnt the motif's words, and would now be beaten by mere noise.
            left = left.in_context() if each.is_shuffled else left
            self.contrasts[number] = replace(each, pool=pool, cases=left)

    def _finding(self, candidate: Candidate, sites: Thresholded, side: int) -> Finding | None:
        """Return the row that a candidate would make, or None if its figures would belie it."""
        (evidence, form), contrast, effects = candidate, self.contrasts[side], self._effects[side]
        threshold = sites.threshold.score
        evidence = supported_by(evidence, sites.threshold.log_wealth, contrast)
        matches = form.matches(effects.contrast.pool)
        effect = effects.of(matches, evidence.view, threshold)
        if not effect.bears_out(contrast.response.sign):
            return None
        ranking = contrast.ranking(form.matches(contrast.pool), evidence.view)
        holders = np.count_nonzero(ranking.response[ranking.sites.scores >= threshold])
        if holders < 2 and len(contrast.cases.locate(sites.listed).starts) < 2:
            return None
        says_nothing = not evidence.is_significant and form.is_vague(contrast.cases)
        return Finding(sites.listed, evidence, side, effect, form, threshold, says_nothing)

    def _without_repeats(self, candidate: Candidate, sites: Thresholded, side: int) -> Candidate:
        """Where a few sequences hold most sites, test again with each sequence counted once."""
        contrast = self.contrasts[side]
        matches = candidate.form.matches(contrast.pool)
        if not is_crowded(contrast.pool, matches.take(matches.scores >= sites.threshold.score)):
            return candidate
        once = Setting(replace(contrast, whole_only=True), self._allowed)
        log_e = candidate.form.tested(once).evidence.log_e
        return candidate._replace(evidence=candidate.evidence.at_most(log_e))

    def _accept(self, candidate: Candidate, side: int, may_guess: bool) -> bool:
        """List a finished candidate if it holds up. Return whether the contrasts have changed."""
        sites = candidate.form.thresholded(self.contrasts[side], candidate.evidence.view)
        checked = self._without_repeats(candidate, sites, side)
        if candidate.evidence.is_significant and not checked.evidence.is_significant:
            self._taken += 1
        elif (finding := self._finding(checked, sites, side)) is None:
            return False
        elif finding.evidence.is_significant:
            self._taken += 1
            self.findings.append(finding)
        elif may_guess:
            self.findings.append(finding)
        else:
            return False
        self._allow_for(candidate.form, sites, side)
        return True

    def take_from(self, candidates: list[tuple[Candidate, int]]) -> bool:
        """Accept the best for as long as they are significant, and return whether any was.

        Each comes with its side. Listing one seldom helps another, so only the one in the lead is
        brought up to date.
        """
        queue = [(-c.evidence.log_e, n, c, side) for n, (c, side) in enumerate(candidates)]
        heapq.heapify(queue)
        current, before, misses = set[int](), self._taken, 0
        while queue and not self.is_full:
            _, number, candidate, side = heapq.heappop(queue)
            enough = len(self.findings) >= _FEWEST_ROWS
            if enough and candidate.evidence.log_e < _HOPELESS:
                break
            if number not in current:
                current.add(number)
                again = candidate.form.refitted(self.setting(side), candidate.evidence.view)
                heapq.heappush(queue, (-again.evidence.log_e, number, again, side))
                continue
            shape = candidate.form.shape(self.contrasts[side].cases)
            if self._is_leftover(candidate, side) or self._has_failed(shape, side):
                continue
            candidate = finished(self.setting(side), candidate)
            if self._is_leftover(candidate, side):
                self._failed.append(shape)
                continue
            may_guess = not enough and self._taken == before
            if not candidate.evidence.is_significant and not may_guess:
                if (misses := misses + 1) == _PATIENCE:
                    break
            elif self._accept(candidate, side, may_guess):
                current.clear()
            else:
                self._failed.append(shape)
        return self._taken > before
