"""From seeds to fitted motifs, each with its evidence, in the sequences as they now stand."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import NamedTuple

from ems.core import limits
from ems.core.alphabet import Codes, Motifs
from ems.discovery.allowed import Allowed
from ems.discovery.data.contrast import Contrast
from ems.discovery.evalue import Evidence, evidence
from ems.discovery.pwm.chimeras import parts
from ems.discovery.pwm.discriminative import discriminative_step
from ems.discovery.pwm.e_step import site_price
from ems.discovery.pwm.em import ProfileFit, ProfileFitter, seed_fit
from ems.discovery.pwm.gaps import with_gaps
from ems.discovery.pwm.likelihood import HOPELESS
from ems.discovery.pwm.spacers import best_box
from ems.discovery.pwm.starts import likeliest_fits
from ems.discovery.seeds.windows import recurring_seeds, window_seeds
from ems.discovery.seeds.words import Seed
from ems.discovery.strings.climb import StringFit, StringFitter
from ems.discovery.strings.screen import Screen
from ems.kernels.threads import ordered_map
from ems.models.profile.columns import Profile

Fit = ProfileFit | StringFit
_likelihood, _evidence = attrgetter("likelihood"), attrgetter("evidence")
_TOLERANCE = 0.1
"""The share of its evidence that a motif may lose by being fitted more truly to its sites."""


class Candidate(NamedTuple):
    evidence: Evidence
    fit: Fit
    """Its likelihood is -inf if it was fitted to the contrast."""


@dataclass(frozen=True)
class Fitter:
    contrast: Contrast
    allowed: Allowed
    threads: int

    def _tested(self, fit: Fit) -> Candidate:
        likelihood = fit.likelihood
        # Two sequences that share a string are more often homologues than a sign of a motif.
        if isinstance(fit, StringFit) and len(fit.likely.starts) < min(3, len(self.contrast.cases)):
            return Candidate(Evidence(-math.inf, 0), fit)
        if isinstance(fit, ProfileFit) and likelihood == -math.inf and self.contrast.is_shuffled:
            likelihood = self._profiles.step(fit).likelihood
        return Candidate(evidence(fit.model, likelihood, self.contrast, self.allowed), fit)

    @property
    def _profiles(self) -> ProfileFitter:
        return ProfileFitter(self.contrast.cases, self.allowed)

    @property
    def _strings(self) -> StringFitter:
        sample = self.contrast.cases
        return StringFitter(sample, self.allowed, leaping=sample.is_small)

    def _by_contrast(self, fit: ProfileFit, view: int, steps: int) -> Candidate:
        """Where there is little to learn from, steps may only add noise, and are then undone.

        Against shuffles there is no need, as the likelihood looks after such faint motifs.
        """
        profile: Profile | None = fit.profile
        for _ in range(steps):
            profile = profile and discriminative_step(profile, self.contrast, view, self.allowed)
        new = self._tested(fit._replace(profile=profile)) if profile else None
        if new and (new.evidence.is_significant or self.contrast.is_shuffled):
            return new
        old = self._tested(fit)
        if len(fit.profile) not in self.allowed.edits:
            old = old._replace(evidence=Evidence(-math.inf, view))
        return max(new or old, old, key=_evidence)

    def _by_likelihood(
        self, words: list[Codes], exact: list[tuple[Motifs, int]]
    ) -> Iterator[Candidate]:
        """The likeliest profile, and the likeliest string that an exact search or word leads to."""
        sample, indels = self.contrast.cases, self.allowed.indels
        strings = [(each[Screen(sample, indels).promise(each).argmax()], d) for each, d in exact]
        strings += [(word, 0) for word in recurring_seeds(sample)]
        seeds = words[: None if sample.is_small else len(words) // 3 + 1]
        seeds += window_seeds(sample, 10) if sample.is_small else ()
        seeds += [letters for letters, _ in strings]
        for fit in likeliest_fits(self._profiles, seeds, self.threads)[:1]:
            yield self._tested(fit)
        if strings and self.allowed.model != "profile":
            fitter = self._strings
            start = max((fitter.judge(*each, indels) for each in strings), key=_likelihood)
            yield self._tested(fitter.best_from(start, -math.inf))

    def from_seeds(self, seeds: list[Seed], exact: list[tuple[Motifs, int]]) -> list[Candidate]:
        """`exact` has the motifs of exact searches, with the d of each."""
        background = self.contrast.cases.background

        def start(seed: Seed) -> Candidate:
            return self._by_contrast(seed_fit(seed.pattern, background, 0), seed.view, 2)

        candidates = [*ordered_map(start, seeds, self.threads)]
        return [*candidates, *self._by_likelihood([seed.pattern for seed in seeds], exact)]

    def refitted(self, candidate: Candidate) -> Candidate:
        """Some more steps of the kind that it came by."""
        fit = candidate.fit
        if isinstance(fit, StringFit):
            letters = self.contrast.cases.alphabet.encode_motif(fit.motif.name)
            again = self._strings.judge(letters, fit.motif.d, fit.motif.indels, final=True)
            return self._tested(again)
        if fit.likelihood > -math.inf:
            return self._tested(self._profiles.try_out(fit))
        return self._by_contrast(fit, candidate.evidence.view, 3)

    def _as_string(self, profile: Profile, to_beat: float) -> StringFit:
        (start, stop), letters = best_box(profile), profile.likeliest
        letters = letters[start:stop] if stop - start >= self.allowed.shortest else letters
        strings, letters = self._strings, letters[: limits.MOTIF_LENGTH]
        return strings.best_from(
            strings.judge(letters, len(letters) // 5, self.allowed.indels), to_beat
        )

    def _parts(self, candidate: Candidate) -> list[Candidate]:
        """Of a chimera, if each is significant alone."""
        if isinstance(fit := candidate.fit, StringFit):
            return []
        price = site_price(fit.profile, self.contrast.cases, fit.prior)
        halves = parts(fit.profile, self.contrast, candidate.evidence.view, price)
        tested = [self._tested(ProfileFit(-math.inf, half, fit.prior)) for half in halves]
        return tested * all(each.evidence.is_significant for each in tested)

    def _forms(self, rough: ProfileFit) -> list[Fit]:
        """What likelihood makes of a matrix. The likeliest comes first."""
        # Over two turns of the helix, a box can find a second one across a spacer.
        fit = self._profiles.settle(replace(self._profiles, reach=22).settle(rough, 6, loose=True))
        forms = list[Fit]([fit])
        if self.allowed.model == "string":
            forms = [self._as_string(each.profile, -math.inf) for each in (rough, fit)]
        elif fit.likelihood > HOPELESS and self.allowed.indels:
            gapped = with_gaps(self._profiles, fit, self.contrast.is_shuffled)
            forms += [gapped] * (gapped is not fit)
        if self.allowed.model == "auto":
            forms.insert(0, self._as_string(fit.profile, forms[-1].likelihood))
        return sorted(forms, key=_likelihood, reverse=True)

    def finished(self, candidate: Candidate) -> Candidate:
        """In the form that explains its sites best: with gaps or without, or as a string.

        Likelihood knows nothing of real controls, and may drift to a commoner motif. So its answer
        stands only if it sets the cases apart about as well.
        """
        if isinstance(fit := candidate.fit, ProfileFit):
            fits = self._forms(fit)
        elif self.allowed.model == "auto":
            cases = self.contrast.cases
            letters = cases.alphabet.encode_motif(fit.motif.name)
            rivals = self._forms(seed_fit(letters, cases.background, 0))
            fits = [form for form in rivals if form.likelihood > fit.likelihood]
        else:
            return candidate
        forms = (self._tested(form) for form in fits)
        if self.allowed.model == "string":
            return max(forms, key=_evidence)
        least = candidate.evidence.log_e - _TOLERANCE * abs(candidate.evidence.log_e)
        chosen = next((form for form in forms if form.evidence.log_e >= least), candidate)
        if not (halves := self._parts(chosen)):
            return chosen
        # Gaps may only have served to blend the two. The lesser part gets its turn later.
        return max(halves + self._parts(candidate) * (chosen is not candidate), key=_evidence)
