"""Which motifs add something: take the best, erase its sites, and judge the rest again."""

import heapq
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.allowed import Allowed
from ems.discovery.annotate.repeats import INTERSPERSED, repeat_kind
from ems.discovery.candidates import finished
from ems.discovery.data.contrast import Contrast
from ems.discovery.evalue import Evidence
from ems.discovery.forms.form import Candidate, Setting
from ems.models.catalogue import Discoverable

_FEWEST_ROWS = 3
"""A shorter list is made up with the best guesses, which may be right though they prove nothing."""
_HOPELESS = -6
"""The log e-value below which more steps will not make a candidate significant."""
_EXPLAINED = 0.75
"""A motif is a leftover if an earlier one gives its sites this share of their score."""
_REPEAT_REACH = 300
"""Letters: the length of an Alu."""


class Finding(NamedTuple):
    motif: Discoverable
    evidence: Evidence
    window: int
    """The letters round the summits in which it stood out most, or 0 for whole sequences."""
    says_nothing: bool
    """It could well be chance, and no position of it is clear."""


def _explained(new: Array, old: Array, background: Array) -> float:
    """The score that an older shape gives the new one's sites, as a share of their own score."""
    # A tenth of background in each column keeps one odd letter from deciding.
    scores, own = (np.log(0.9 * shape / background + 0.1) for shape in (old, new))
    by_offset = sum(np.correlate(x, y, "full") for x, y in zip(scores.T, new.T, strict=True))
    return float(np.max(by_offset) / ((new * own).sum() + 1e-9))


@dataclass
class Selection:
    contrast: Contrast
    """With the sites of the motifs so far erased."""
    allowed: Allowed
    most: int
    findings: list[Finding] = field(default_factory=list)
    _shapes: list[Array] = field(default_factory=list)

    @property
    def setting(self) -> Setting:
        return Setting(self.contrast, self.allowed)

    @property
    def significant(self) -> int:
        return sum(finding.evidence.is_significant for finding in self.findings)

    def _is_leftover(self, candidate: Candidate) -> bool:
        """Whether it is like a motif that was listed, or like a part of one."""
        shape = candidate.form.shape(self.contrast.cases)
        strands = (shape, shape[::-1, ::-1])[: 1 + self.contrast.cases.both_strands]
        pairs, background = product(strands, self._shapes), self.contrast.cases.background
        return any(_explained(new, old, background) >= _EXPLAINED for new, old in pairs)

    def _accept(self, candidate: Candidate) -> bool:
        """List it and erase its sites, if it has more than one."""
        cases, (evidence, form) = self.contrast.cases, candidate
        motif, surest = form.thresholded(self.contrast, evidence.view)
        if len((hits := cases.locate(motif)).starts) < 2:
            return False
        repeat = repeat_kind(hits, len(motif.name), cases)
        window = self.contrast.views[evidence.view].window * evidence.is_significant
        says_nothing = not evidence.is_significant and form.is_vague(cases)
        self.findings.append(Finding(motif, evidence, window, says_nothing))
        self._shapes.append(form.shape(cases))
        self.contrast = self.contrast.without(surest, _REPEAT_REACH * (repeat == INTERSPERSED))
        return True

    def take_from(self, candidates: list[Candidate]) -> bool:
        """Accept the best for as long as they are significant. Return whether any was.

        Erasing seldom helps a candidate, so only the one in the lead is brought up to date.
        """
        queue = [(-c.evidence.log_e, number, c) for number, c in enumerate(candidates)]
        heapq.heapify(queue)
        current, before = set[int](), self.significant
        while queue and self.significant < self.most:
            _, number, candidate = heapq.heappop(queue)
            enough = len(self.findings) >= _FEWEST_ROWS
            if enough and candidate.evidence.log_e < _HOPELESS:
                break
            if number not in current:
                current.add(number)
                again = candidate.form.refitted(self.setting, candidate.evidence.view)
                heapq.heappush(queue, (-again.evidence.log_e, number, again))
                continue
            if self._is_leftover(candidate):
                continue
            if self._is_leftover(candidate := finished(self.setting, candidate)):
                continue
            if not candidate.evidence.is_significant and (enough or self.significant > before):
                break
            if self._accept(candidate):
                current.clear()
        return self.significant > before
