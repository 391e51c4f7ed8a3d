"""Hill climbing from a seed to the string and the d with the highest marginal likelihood.

A site is modelled as the string after e edits at random positions. Substitutions, insertions and
deletions are equally likely, and the fractions of sites with e = 0, 1 ... d are learnt.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ems.core import limits
from ems.core.alphabet import Array, Codes
from ems.discovery.data.aligned import align_sites, site_flanks
from ems.discovery.data.sample import SMALL_LETTERS, Sample, Sites
from ems.discovery.fitting.likelihood import (
    JEFFREYS,
    LIKELIHOOD_FLOOR,
    log_dirichlet,
    shape_cost,
)
from ems.discovery.fitting.neighbours import Screen, ascend, best_edited, conserved
from ems.discovery.fitting.site_prior import (
    Places,
    Posterior,
    SitePrior,
    fit_counts,
    fit_site_prior,
    weigh_sites,
)
from ems.discovery.fitting.space import MotifSpace
from ems.enrichment.statistics import dot
from ems.kernels.threads import checkpoint, side_by_side
from ems.models.hits import INSERTION, MISMATCH, Hits
from ems.models.strings.motif import StringMotif

_FLANK = 16
"""The number of positions beyond each end of its sites into which a string may grow in one step."""
_LEAP = 8
"""The number of letters that a *leap* adds to a string, copied from the flanks of one site."""
_LEAPING_SITES = 30
"""The number of best sites whose flanks are tried in leaps."""
_KINDS_OF_EDIT = 3
_COUNTING_STEPS = 3
"""The number of EM iterations that learn the numbers of sites and of their edits."""
_INITIAL_RATE = 0.5
"""The fraction of units with a site that those iterations start from."""
_LETTERS_PER_EDIT = 6
"""At a length outside the search space, d is l divided by this."""
_NEW_LETTERS_PER_EDIT = 4
"""The number of letters that a step must add to be allowed one more edit."""
_TRIED_DS = 3
"""The number of values of d, from the highest down, that are tried during a climb."""
_TRIED_EDITS = 3
"""The number of top strings from the screen whose likelihood is computed in full."""
_MIN_RATIO = 0.3
"""The fraction of the best site's posterior that a site needs to count in the consensus."""
_MIN_FRACTION_OF_RIVAL = 0.9
"""A climb stops if repeating its last gain would leave it below this fraction of `to_beat`."""


class StringFit(NamedTuple):
    likelihood: float
    """The log marginal likelihood ratio, or -inf for a length outside the search space."""
    motif: StringMotif
    prior: SitePrior
    likely: Hits


def _scored(hits: Hits, sample: Sample, l: int, indels: bool) -> Sites:
    """Return the hits as sites, scored by the log-odds in nats of the string against background."""
    size = sample.alphabet.size
    kinds = float(_KINDS_OF_EDIT if indels else 1)
    cost = np.log([math.comb(l, edits) * kinds**edits for edits in range(l)])[hits.edits]
    cost += (hits.steps == MISMATCH).sum(axis=1) * math.log(size - 1)
    cost += (hits.steps == INSERTION).sum(axis=1) * math.log(size)
    log_odds = sample.surprise[hits.ends] - sample.surprise[hits.starts] - cost
    return Sites(sample.units(hits.starts), hits.starts, hits.reverse, log_odds)


def _weigh(sites: Sites, hits: Hits, places: Places, d: int) -> Posterior:
    """Return the posterior, after EM has learnt the numbers of sites and of their edits."""
    prior = SitePrior(_INITIAL_RATE)
    rates: Array = np.ones(d + 1)
    for _ in range(_COUNTING_STEPS):
        log_odds = sites.scores + np.log(rates / rates.sum())[hits.edits]
        posterior = weigh_sites(sites, hits.ends, log_odds, places, prior)
        prior = fit_counts(posterior)[1]
        rates = np.bincount(hits.edits, posterior.probabilities, d + 1) + JEFFREYS / (d + 1)
    return posterior


def _last_edit_pays(edits: Array, units: Array, probabilities: Array, d: int) -> bool:
    """Return whether the units whose best site needs all d edits are mostly true positives."""
    gained = ~np.isin(units, units[edits < d])
    return bool(2 * probabilities[gained].sum() > len(np.unique(units[gained])))


@dataclass(frozen=True)
class StringFitter:
    """Runs hill climbing over strings on one sample."""

    sample: Sample
    space: MotifSpace
    leaping: bool = False

    def judge(
        self, letters: Codes, most_edits: int, indels: bool, final: bool = False
    ) -> StringFit:
        """Return a string's fit at its best d, up to `most_edits` if any allowed d is as low.

        During a climb, a d may admit more false sites than true ones. If `final`, it may not.
        """
        checkpoint()
        sample, l = self.sample, len(letters)
        choices = self.space.edits.get(l) or [l // _LETTERS_PER_EDIT]
        choices = [d for d in choices if d <= max(most_edits, choices[0])]
        name, places = sample.alphabet.decode(letters), Places(sample, l, sample.places(l))
        hits = sample.locate(StringMotif(name, choices[-1], indels))
        candidates = _scored(hits, sample, l, indels)
        cost = shape_cost(np.ones(l, bool)) - np.log(sample.background[letters]).sum()
        best = StringFit(-math.inf, StringMotif(name, choices[0], indels), SitePrior(), hits)
        for d in choices if final else choices[-_TRIED_DS:]:
            if not len(near := np.flatnonzero(hits.edits <= d)):
                continue
            sites, edits = candidates.take(near), hits.edits[near]
            posterior = _weigh(sites, hits.take(near), places, d)
            probabilities, (likelihood, prior) = posterior.probabilities, fit_site_prior(posterior)
            likelihood += dot(probabilities, sites.scores)
            likelihood += log_dirichlet(np.bincount(edits, probabilities, d + 1)) - cost
            likelihood -= math.log((d + 1) * (d + 2))
            if likelihood > best.likelihood and (
                not final
                or best.likelihood == -math.inf
                or _last_edit_pays(edits, sites.units, probabilities, d)
            ):
                likely = hits.take(near[probabilities >= _MIN_RATIO * probabilities.max()])
                best = StringFit(float(likelihood), StringMotif(name, d, indels), prior, likely)
        return best if l in self.space.edits else best._replace(likelihood=-math.inf)

    def best_from(self, start: StringFit, to_beat: float) -> StringFit:
        """Return the best string that a climb leads to. It may stop early if far below `to_beat`.

        If the model is "auto", this also chooses whether the string has indels.
        """
        fits = [self._climb(start, to_beat)]
        if self.space.model == "auto" and start.motif.indels and fits[0].motif.d:
            plain = self.judge(self._letters(fits[0]), fits[0].motif.d + 1, indels=False)
            fits.append(self._climb(plain, max(to_beat, fits[0].likelihood)))
            if fits[1].motif.name != fits[0].motif.name:
                again = self.judge(self._letters(fits[1]), fits[1].motif.d, indels=True)
                fits.append(self._climb(again, max(to_beat, fits[1].likelihood)))
        best = max(fits, key=lambda fit: fit.likelihood)
        return self.judge(self._letters(best), best.motif.d, best.motif.indels, final=True)

    def _letters(self, fit: StringFit) -> Codes:
        return self.sample.alphabet.encode_motif(fit.motif.name)

    def _climb(self, fit: StringFit, to_beat: float) -> StringFit:
        seen: set[object] = set()
        while True:
            best = self._best_of(fit, self._neighbours(fit), seen)
            if (
                best is fit
                and fit.motif.indels
                and self.leaping
                and fit.likelihood > LIKELIHOOD_FLOOR
            ):
                best = self._best_of(fit, self._leaps(fit), seen)
            if (
                best is fit
                or 2 * best.likelihood - fit.likelihood < _MIN_FRACTION_OF_RIVAL * to_beat
            ):
                return best
            fit = best

    def _best_of(self, fit: StringFit, words: Iterable[Codes], seen: set[object]) -> StringFit:
        """Return the likeliest of `fit` and the strings `words`, skipping those in `seen`."""
        l, d, unseen = len(fit.motif.name), fit.motif.d, []
        for letters in words:
            most_edits = d + 1 + max(0, len(letters) - l) // _NEW_LETTERS_PER_EDIT
            if (key := (letters.tobytes(), most_edits)) not in seen:
                seen.add(key)
                unseen.append((letters, most_edits))
        rivals = side_by_side(lambda word: self.judge(*word, fit.motif.indels), unseen)
        return max([fit, *rivals], key=lambda each: each.likelihood)

    def _leaps(self, fit: StringFit) -> Iterator[Codes]:
        """Yield much longer strings, taken from single sites because indels blur the consensus."""
        sample, letters = self.sample, self._letters(fit)
        lengths = [l for l in self.space.edits if l >= len(letters) + _LEAP // 2]
        if not lengths or len(letters) + _LEAP > limits.MOTIF_LENGTH:
            return
        hits = fit.likely.take(np.argsort(fit.likely.edits, kind="stable")[:_LEAPING_SITES])
        before, after = site_flanks(sample.codes, hits, _LEAP)
        cores, half = np.tile(letters, (len(before), 1)), _LEAP // 2
        sides = ([before, cores], [before[:, half:], cores, after[:, :half]], [cores, after])
        words = np.vstack([np.hstack(parts) for parts in sides])
        words, screen = words[(words < sample.alphabet.size).all(axis=1)], Screen(sample, True)
        for word in words[np.argsort(-screen.promise(words), kind="stable")[:_TRIED_EDITS]]:
            yield ascend(word, screen, lengths)

    def _neighbours(self, fit: StringFit) -> Iterator[Codes]:
        """Yield the string, substrings of its sites' consensus, and its most promising edits."""
        sample, letters, lengths = self.sample, self._letters(fit), self.space.edits
        size, l, sites = sample.alphabet.size, len(letters), len(fit.likely.starts)
        if not sites:
            return
        yield letters
        flank = max(_FLANK, min(lengths) - l)
        counts = align_sites(sample.codes, fit.likely, l, size, flank).counts
        yield from conserved(counts, sites, lengths, l)
        units = None
        if len(sample.codes) > SMALL_LETTERS:
            units = np.unique(sample.units(fit.likely.starts))
            units = units[: 1 + len(sample) * SMALL_LETTERS // len(sample.codes)]
        leaders = best_edited(letters, Screen(sample, fit.motif.indels, units), lengths)
        yield from (word for _, word in leaders[:_TRIED_EDITS])
