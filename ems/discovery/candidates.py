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
from ems.discovery.pwm.em import ProfileFit, ProfileFitter, seed_fit
from ems.discovery.pwm.gaps import with_gaps
from ems.discovery.pwm.spacers import best_box
from ems.discovery.pwm.starts import likeliest_fits
from ems.discovery.seeds.windows import recurring_seeds, window_seeds
from ems.discovery.seeds.words import Seed
from ems.discovery.strings.climb import StringFit, StringFitter
from ems.discovery.strings.screen import Screen
from ems.kernels.threads import ordered_map
from ems.models.profile.columns import Profile
from ems.models.strings.motif import StringMotif

Fit = ProfileFit | StringFit
_likelihood, _evidence = attrgetter("likelihood"), attrgetter("evidence")
_TOLERANCE = 0.1
"""The share of its evidence that a motif may lose by being fitted more truly to its sites."""


class Candidate(NamedTuple):
    evidence: Evidence
    fit: Fit
    """Its likelihood is -inf if it was fitted to the contrast."""
    layout: int = 0
    """Of the cases, in which that likelihood was found."""

    @property
    def model(self) -> Profile | StringMotif:
        return self.fit.profile if isinstance(self.fit, ProfileFit) else self.fit.motif


@dataclass(frozen=True)
class Fitter:
    contrast: Contrast
    allowed: Allowed
    threads: int

    def _tested(self, fit: Fit, layout: int = 0) -> Candidate:
        model = fit.profile if isinstance(fit, ProfileFit) else fit.motif
        likelihood = fit.likelihood
        if isinstance(fit, ProfileFit) and likelihood == -math.inf and self.contrast.is_shuffled:
            likelihood = self._profiles(layout).step(fit).likelihood
        return Candidate(evidence(model, likelihood, self.contrast, self.allowed), fit, layout)

    def _profiles(self, layout: int) -> ProfileFitter:
        return ProfileFitter(self.contrast.cases.layouts[layout], self.allowed)

    def _strings(self, layout: int) -> StringFitter:
        sample = self.contrast.cases.layouts[layout]
        return StringFitter(sample, self.allowed, leaping=sample.is_small and not layout)

    def _by_contrast(self, fit: ProfileFit, view: int, steps: int) -> Candidate:
        """Where there is little to learn from, steps may only add noise, and are then undone."""
        profile: Profile | None = fit.profile
        for _ in range(steps):
            profile = profile and discriminative_step(profile, self.contrast, view, self.allowed)
        new = self._tested(fit._replace(profile=profile)) if profile else None
        if new and new.evidence.is_significant:
            return new
        return max(filter(None, (new, self._tested(fit))), key=_evidence)

    def _by_likelihood(
        self, words: list[Codes], exact: list[tuple[Motifs, int]], layout: int
    ) -> Iterator[Candidate]:
        """The likeliest profile, and the likeliest string that an exact search or word leads to."""
        sample, indels = self.contrast.cases.layouts[layout], self.allowed.indels
        strings = [(each[Screen(sample, indels).promise(each).argmax()], d) for each, d in exact]
        strings += [(word, 0) for word in recurring_seeds(sample)]
        seeds = words[: None if sample.is_small else len(words) // 3 + 1]
        seeds += window_seeds(sample, 10) if sample.is_small and not layout else ()
        seeds += [letters for letters, _ in strings]
        for fit in likeliest_fits(self._profiles(layout), seeds, self.threads)[:1]:
            yield self._tested(fit, layout)
        if strings and self.allowed.model != "profile":
            fitter = self._strings(layout)
            start = max((fitter.judge(*each, indels) for each in strings), key=_likelihood)
            yield self._tested(fitter.best_from(start, -math.inf), layout)

    def from_seeds(self, seeds: list[Seed], exact: list[tuple[Motifs, int]]) -> list[Candidate]:
        """`exact` has the motifs of exact searches, with the d of each."""
        background = self.contrast.cases.background

        def start(seed: Seed) -> Candidate:
            return self._by_contrast(seed_fit(seed.pattern, background, 0), seed.view, 2)

        candidates = [*ordered_map(start, seeds, self.threads)]
        for layout in range(len(self.contrast.cases.layouts)):
            candidates += self._by_likelihood([seed.pattern for seed in seeds], exact, layout)
        return candidates

    def refitted(self, candidate: Candidate) -> Candidate:
        """Some more steps of the kind that it came by."""
        fit, layout = candidate.fit, candidate.layout
        if isinstance(fit, StringFit):
            letters = self.contrast.cases.alphabet.encode_motif(fit.motif.name)
            again = self._strings(layout).judge(letters, fit.motif.d, fit.motif.indels, final=True)
            return self._tested(again, layout)
        if fit.likelihood > -math.inf:
            return self._tested(self._profiles(layout).try_out(fit), layout)
        return self._by_contrast(fit, candidate.evidence.view, 3)

    def _as_string(self, profile: Profile, layout: int, to_beat: float) -> StringFit:
        (start, stop), letters = best_box(profile), profile.likeliest
        letters = letters[start:stop] if stop - start >= self.allowed.shortest else letters
        strings, letters = self._strings(layout), letters[: limits.MOTIF_LENGTH]
        return strings.best_from(
            strings.judge(letters, len(letters) // 5, self.allowed.indels), to_beat
        )

    def _unblended(self, candidate: Candidate) -> Candidate:
        """The better part of a chimera. The other gets its turn once this one is erased."""
        if isinstance(fit := candidate.fit, StringFit):
            return candidate
        halves = parts(fit.profile, self.contrast, candidate.evidence.view)
        fits = (ProfileFit(-math.inf, half, fit.prior) for half in halves)
        tested = [self._tested(each, candidate.layout) for each in fits]
        if tested and all(each.evidence.is_significant for each in tested):
            return max(tested, key=_evidence)
        return candidate

    def _forms(self, rough: ProfileFit) -> list[tuple[Fit, int]]:
        """What likelihood makes of a matrix, each with its layout. The likeliest comes first."""
        layouts = range(len(self.contrast.cases.layouts))
        # Over two turns of the helix, a box can find a second one across a spacer.
        fits = [replace(self._profiles(layout), reach=22).settle(rough) for layout in layouts]
        fit = max(fits, key=_likelihood)
        layout, forms = next(n for n in layouts if fits[n] is fit), list[Fit]([fit])
        if self.allowed.model == "string":
            forms = [self._as_string(each.profile, layout, -math.inf) for each in (rough, fit)]
        elif fit.likelihood > -math.inf and self.allowed.indels:
            gapped = with_gaps(self._profiles(layout), fit)
            forms += [gapped] * (gapped is not fit)
        if self.allowed.model == "auto":
            forms.insert(0, self._as_string(fit.profile, layout, forms[-1].likelihood))
        return [(form, layout) for form in sorted(forms, key=_likelihood, reverse=True)]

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
            fits = [form for form in rivals if form[0].likelihood > fit.likelihood]
        else:
            return candidate
        forms = (self._tested(*form) for form in fits)
        if self.allowed.model == "string":
            return max(forms, key=_evidence)
        least = candidate.evidence.log_e - _TOLERANCE * abs(candidate.evidence.log_e)
        return self._unblended(next((f for f in forms if f.evidence.log_e >= least), candidate))
