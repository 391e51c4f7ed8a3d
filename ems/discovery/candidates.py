"""One round's search: from all seeds to the motif with the most evidence."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from operator import attrgetter

import numpy as np

from ems.core import limits
from ems.core.alphabet import DNA, Codes, Motifs, reverse_complement
from ems.discovery.data.sample import Sample
from ems.discovery.pwm.em import ProfileFit, ProfileFitter, seed_fit
from ems.discovery.pwm.indels import RAREST, indel_proposals
from ems.discovery.pwm.spacers import best_box, narrowed, spacer_proposals
from ems.discovery.seeds.windows import window_seeds
from ems.discovery.seeds.words import word_seeds
from ems.discovery.sizes import Allowed
from ems.discovery.strings.climb import StringFit, StringFitter
from ems.discovery.strings.screen import Screen
from ems.kernels.threads import ordered_map
from ems.models.profile.columns import Profile

Fit = ProfileFit | StringFit
by_likelihood = attrgetter("likelihood")

_WORDS, _WORDS_IF_SMALL, _WINDOWS = 6, 16, 10
_HEATS, _HEATS_IF_SMALL = ((2, 2),), ((2, 14), (4, 3))
"""The steps that each fit gets, and how many fits then go on."""
_SETTLING_STEPS, _TRIAL_STEPS = 20, 5
_SEED_MARGIN, _FEW_SITES = 3, 4
_MOST_INDELS = 3
_CLEAR_GAIN = 0.02
"""The share of the evidence that an indel or a spacer must add."""


def _nearly_palindromic(seed: Codes) -> bool:
    return bool(2 * (seed != reverse_complement(seed)).sum() <= (seed < DNA.size).sum())


@dataclass(frozen=True)
class Search:
    sample: Sample
    allowed: Allowed
    threads: int
    thorough: bool
    """Whether to start from windows too, and let strings leap."""

    @property
    def _profiles(self) -> ProfileFitter:
        return ProfileFitter(self.sample, self.allowed)

    def best(
        self, searched: Iterable[tuple[Motifs, int]], controls: Sequence[Sample]
    ) -> Fit | None:
        """From what exact searches found, with the d of each, and words that any controls lack."""
        exact = [(self._most_promising(motifs), d) for motifs, d in searched]
        starts = [seed_fit(letters, self.sample.background, 0) for letters, _ in exact]
        plain = self._plain_fits([*starts, *(self._word_starts(controls) if controls else ())])
        fits: list[Fit] = []
        if plain and self.allowed.model != "string":
            fits.append(self._with_gaps(plain[0]) if self.allowed.indels else plain[0])
        if self.allowed.model != "profile":
            fits[:0] = self._string_fits(exact, plain, fits[0].likelihood if fits else -math.inf)
        return max(
            (fit for fit in fits if fit.likelihood > -math.inf), key=by_likelihood, default=None
        )

    def _most_promising(self, motifs: Motifs) -> Codes:
        return np.asarray(motifs[Screen(self.sample, self.allowed.indels).promise(motifs).argmax()])

    def _word_starts(self, controls: Sequence[Sample]) -> Iterator[ProfileFit]:
        sample, background = self.sample, self.sample.background
        words = word_seeds(sample, controls, max(self.allowed.edits), self.threads)
        seeds = list(islice(words, _WORDS_IF_SMALL if sample.is_small else _WORDS))
        yield from (seed_fit(seed, background, 0) for seed in seeds[:_WORDS])
        seeds += window_seeds(sample, _WINDOWS) if self.thorough else ()
        for seed in seeds if sample.is_small else ():
            yield seed_fit(seed, background, _SEED_MARGIN)
            if sample.both_strands and _nearly_palindromic(seed):
                yield seed_fit(seed, background, _SEED_MARGIN, palindrome=True)

    def _plain_fits(self, starts: list[ProfileFit]) -> list[ProfileFit]:
        """Every start gets a few steps, and the best are followed to the end. Best first."""
        leaders = starts
        for steps, kept in _HEATS_IF_SMALL if self.sample.is_small else _HEATS:
            settle = partial(self._profiles.settle, most_steps=steps, loose=True)
            tried = ordered_map(settle, leaders, self.threads)
            leaders = sorted(tried, key=self._prospects, reverse=True)[:kept]
        leaders += [fit._replace(palindrome=False) for fit in leaders if fit.palindrome]
        return self._settled(leaders, _SETTLING_STEPS)

    def _prospects(self, fit: ProfileFit) -> tuple[bool, float]:
        """A fit that is losing its sites has little to pay for, which would flatter it."""
        sites = fit.prior.rate * len(self.sample)
        return fit.likelihood > 0 or (
            sites >= _FEW_SITES and fit.likelihood > -math.inf
        ), fit.likelihood

    def _settled(self, starts: Iterable[ProfileFit], steps: int) -> list[ProfileFit]:
        fits = ordered_map(lambda fit: self._profiles.settle(fit, steps), starts, self.threads)
        return sorted(
            (f for f in fits if f.likelihood > -math.inf), key=by_likelihood, reverse=True
        )

    def _with_gaps(self, fit: ProfileFit) -> ProfileFit:
        spaced = self._improved(fit, spacer_proposals(fit, self.sample))
        for _ in range(_MOST_INDELS):
            before, fit = fit, self._improved(fit, indel_proposals(fit, self.sample))
            if fit is before or spaced.likelihood > fit.likelihood:
                break
        return max(fit, spaced, key=by_likelihood)

    def _improved(self, fit: ProfileFit, proposals: Iterable[Profile]) -> ProfileFit:
        """The best proposal if it clearly pays, or else the fit as it was."""
        starts = [ProfileFit(-math.inf, profile, fit.prior) for profile in proposals]
        for best in self._settled(starts, _TRIAL_STEPS)[:1]:
            if best.likelihood < fit.likelihood - 0.1 * abs(fit.likelihood):
                break
            best = self._profiles.settle(best, _SETTLING_STEPS)
            best = self._profiles.settle(
                best._replace(profile=narrowed(best.profile)), _TRIAL_STEPS
            )
            common = all(max(s.chances) <= 1 - RAREST for s in best.profile.stretches)
            if common and best.likelihood > max(0, fit.likelihood) * (1 + _CLEAR_GAIN):
                return best
        return fit

    def _string_fits(
        self, seeds: list[tuple[Codes, int]], plain: list[ProfileFit], to_beat: float
    ) -> Iterator[StringFit]:
        fitter = StringFitter(self.sample, self.allowed, leaping=self.thorough)
        for fit in plain:
            start, stop = best_box(fit.profile)
            letters = fit.profile.likeliest
            letters = letters[start:stop] if stop - start >= self.allowed.shortest else letters
            seeds = [*seeds, (letters[: limits.MOTIF_LENGTH], len(letters) // 5)]
        distinct = {(letters.tobytes(), d): (letters, d) for letters, d in seeds}.values()
        starts = [fitter.judge(letters, d, self.allowed.indels) for letters, d in distinct]
        leaders = sorted(starts, key=by_likelihood, reverse=True)[: 1 + self.sample.is_small]
        return ordered_map(lambda fit: fitter.best_from(fit, to_beat), leaders, self.threads)
