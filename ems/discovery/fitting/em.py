"""Fit a profile by EM (Bailey and Elkan, 1994), with the marginal likelihood choosing its width."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import DNA, Array, Codes, reverse_complement
from ems.discovery.data.sample import Sample
from ems.discovery.fitting.alignments import NATS_PER_POINT, Tally, tally_sites
from ems.discovery.fitting.e_step import e_step
from ems.discovery.fitting.likelihood import (
    JEFFREYS,
    LIKELIHOOD_FLOOR,
    best_shape,
    column_likelihoods,
    first_and_last,
    log_dirichlet,
    shape_cost,
)
from ems.discovery.fitting.site_prior import Posterior, SitePrior, fit_site_prior
from ems.discovery.fitting.space import WIDEST, MotifSpace
from ems.kernels.threads import ordered_map
from ems.models.profile.columns import Profile, Stretch
from ems.models.profile.scores import MOST_COLUMNS

_MIN_NATS_PER_SITE = 0.02
"""The nats per site that a column must add. Otherwise a large sample would keep any faint bias."""
_MIN_GAIN = 0.1
"""The gain in log likelihood, in nats, below which a step is idle."""
_MIN_RELATIVE_GAIN = 0.002
"""The fraction of the log likelihood that a step must gain on top of `_MIN_GAIN`."""
_IDLE_STEPS = 2
"""The number of consecutive idle steps after which EM stops."""
LIKELY = 0.5
"""The posterior probability above which a site is more likely true than false."""
_FLANKS_APART = 4
"""The distance, in flank lengths, at which two sites no longer limit each other's flanks."""
_SEED_SITES = 2
"""The number of exact sites that a seed counts as, beside one site of background."""
_DECISIVE = 1e6
"""A gain that outweighs any real one, which forces a column to be kept or dropped."""
_SPACER_PSEUDOCOUNTS = 2
"""The maximum total pseudocount over the lengths of one stretch of optional columns."""
_PSEUDOCOUNT_DIVISOR = 5
"""The divisor of those pseudocounts in the next E-step, so that unused lengths soon vanish."""
_MOST_STEPS = 20
_TRIAL_STEPS = 5
_SPARE_COLUMNS = 3
"""The background columns on either side of a seed in a small sample, whose width shows late."""
_FIRST_HEAT_STEPS = 2
"""The number of EM steps in the first round of the race among seeds. Each round doubles it."""
_RACE_THINNING = 4
"""The factor by which each round reduces the number of fits."""
_FINALISTS = 3
"""The number of fits that survive the race and are run to convergence."""
_FEWEST_SITES = 4
"""The sites that a fit with a negative log likelihood needs to be ranked with the others.

A fit that is losing its sites has little complexity penalty, which would flatter it in a race.
"""


class ProfileFit(NamedTuple):
    likelihood: float
    """The log of the marginal likelihood ratio; see likelihood.py."""
    profile: Profile
    prior: SitePrior
    palindrome: bool = False
    """Whether the profile is tied to its reverse complement, which halves its parameters."""


def seed_columns(pattern: Codes, background: Array) -> Array:
    """Return smoothed frequency columns for a seed. An unknown letter gets the background."""
    size = len(background)
    rows = np.vstack([(_SEED_SITES * np.eye(size) + background) / (_SEED_SITES + 1), background])
    return np.asarray(rows[pattern])


def seed_fit(
    pattern: Codes, background: Array, margin: int, palindrome: bool = False
) -> ProfileFit:
    """Return the initial fit for a seed, with `margin` background columns on either side."""
    pattern = np.pad(pattern, margin, constant_values=len(background))
    profile = Profile(seed_columns(pattern, background), background)
    return ProfileFit(-math.inf, profile, SitePrior(), palindrome)


def _columns(tally: Tally, background: Array, palindrome: bool) -> tuple[Array, Array, Array]:
    """Return each column's log marginal likelihood ratio, frequencies and Markov correction."""
    context = tally.context * NATS_PER_POINT
    if not palindrome:
        return *column_likelihoods(tally.counts, background), context
    copies = np.full(len(context), 2.0)
    if len(copies) % 2 == 1:
        copies[len(copies) // 2] = 1  # A middle column is its own reverse complement.
    pooled = (tally.counts + tally.counts[::-1, ::-1]) * copies[:, None] / 2
    gains, frequencies = column_likelihoods(pooled, background)
    return gains / copies, frequencies, (context + context[::-1]) / 2


def _fit_lengths(counts: Array, width: int) -> tuple[float, tuple[float, ...]]:
    """Return the log marginal likelihood of a stretch, and each length's probability."""
    pseudocounts = np.full(len(counts), min(JEFFREYS, _SPACER_PSEUDOCOUNTS / len(counts)))
    likelihood = log_dirichlet(counts, pseudocounts) - math.log(2 * width * len(counts))
    smoothed = counts + pseudocounts / _PSEUDOCOUNT_DIVISOR
    return likelihood, tuple((smoothed / smoothed.sum()).tolist())


def _free_flanks(posterior: Posterior, flank: int) -> Array:
    """Return (2, sites): the number of positions before and after each site that it may grow into.

    Two neighbours split the space between them, so one copy of a repeat never absorbs the next.
    """
    sure, far = posterior.probabilities > LIKELY, _FLANKS_APART * flank
    apart = posterior.sites.units * far  # Sites in different units are no neighbours.
    starts, ends = posterior.sites.starts + apart, posterior.ends + apart
    befores = np.append(-far, np.sort(ends[sure]))
    afters = np.append(starts[sure], ends.max() + far)
    before = starts - befores[np.searchsorted(befores, starts, "right") - 1]
    after = afters[np.searchsorted(afters, ends)] - ends
    return np.stack([before // 2, (after + 1) // 2]).clip(0, flank)


def lost_sites(tally: Tally, flank: int) -> Array:
    """Return, for each flank column, the expected number of sites that adding it would lose."""
    present, lost = tally.counts.sum(axis=1), np.zeros(len(tally.counts))
    lost[:flank], lost[-flank:] = np.diff(present[: flank + 1]), -np.diff(present[-flank - 1 :])
    return lost


def _best_window(gains: Array, usual: Array, widths: tuple[int, ...]) -> Array:
    """Return a mask of the best run of columns whose most likely site has one of `widths`."""
    columns, sums = np.flatnonzero(usual), np.cumsum([0, *gains])
    totals = {
        width: sums[columns[width - 1 :] + 1] - sums[columns[: len(columns) - width + 1]]
        for width in widths
    }
    width = max(totals, key=lambda width: totals[width].max() - shape_cost(np.ones(width, bool)))
    first, kept = int(totals[width].argmax()), np.zeros(len(gains), bool)
    kept[columns[first] : columns[first + width - 1] + 1] = True
    return kept


def flank_to_count(width: int, reach: int, space: MotifSpace) -> int:
    """Return the number of columns beyond each end of a profile that a step considers."""
    return max(reach, max(space.lengths, default=0) - width)


def choose_columns(wide: Profile, gains: Array, sites: float, space: MotifSpace) -> Array:
    """Return a mask of the columns to keep.

    `gains` is each column's log marginal likelihood ratio, and `sites` is the number of sites.
    """
    gains, spacer = gains - _MIN_NATS_PER_SITE * sites, wide.spacer
    if not space.lengths:
        optional = sum(s.stop - s.start for s in wide.stretches)
        kept = best_shape(np.where(spacer, -_DECISIVE, gains), min(WIDEST + optional, MOST_COLUMNS))
        if np.ptp(np.flatnonzero(kept)) + 1 >= space.shortest:
            return kept
    return _best_window(np.where(spacer, 0, gains), wide.usual, space.lengths or (space.shortest,))


@dataclass(frozen=True)
class ProfileFitter:
    """Runs EM for profiles on one sample."""

    sample: Sample
    space: MotifSpace
    reach: int = 8
    """The number of columns by which a profile can grow at either end in one step."""

    def step(self, fit: ProfileFit, loose: bool = False) -> ProfileFit:
        """Return the fit after one EM step, with its columns selected again.

        A `loose` step drops no column, so that uninformative ones may still become informative.
        """
        sample, old = self.sample, fit.profile
        posterior, width = e_step(old, sample, fit.prior), int(old.usual.sum())
        if (total := float(posterior.probabilities.sum())) < 1:
            return fit._replace(likelihood=-math.inf)
        flank = flank_to_count(width, self.reach, self.space)
        free = _free_flanks(posterior, flank)
        tally = tally_sites(
            old, sample.known_text, posterior.sites, posterior.probabilities, flank, free
        )
        gains, frequencies, context = _columns(tally, sample.background, fit.palindrome)

        likelihood, prior = fit_site_prior(posterior)
        likelihood += tally.entropy
        stretches = []
        for stretch, counts in zip(old.stretches, tally.lengths, strict=True):
            gain, chances = _fit_lengths(counts, width)
            likelihood += gain
            stretches.append(Stretch(stretch.start + flank, chances))
        wide = replace(old, frequencies=frequencies, stretches=tuple(stretches))

        # The Markov correction may at most double a gain. Otherwise columns would be kept merely
        # because the Markov background fits them badly.
        worth = gains + np.minimum(context, np.maximum(0, gains))
        worth -= lost_sites(tally, flank) * max(0, posterior.log_odds) / total
        if old.at_start:
            worth[flank] += _DECISIVE
        if old.at_end:
            worth[-flank - 1] += _DECISIVE
        kept = choose_columns(wide, worth, total, self.space)
        first, last = first_and_last(kept)
        if fit.palindrome and first + last == len(kept) - 1:
            kept &= kept[::-1]
        likelihood -= shape_cost(kept[first : last + 1])
        kept &= ~wide.spacer
        likelihood += (gains + context)[kept].sum()
        if loose and len(old) <= WIDEST:
            first, last = min(first, flank), max(last, flank + len(old) - 1)
        else:
            frequencies[~kept] = sample.background
        if (first, last) != (flank, flank + len(old) - 1):
            prior = prior.loosened()
        is_palindrome = fit.palindrome and first + last == len(kept) - 1
        return ProfileFit(likelihood, wide.part(first, last + 1), prior, is_palindrome)

    def converge(
        self, fit: ProfileFit, most_steps: int = _MOST_STEPS, loose: bool = False
    ) -> ProfileFit:
        """Return the best fit in up to `most_steps` EM steps, stopping at convergence."""
        best, idle = fit._replace(likelihood=-math.inf), 0
        for steps_left in reversed(range(most_steps)):
            fit = self.step(fit, loose)
            gain = fit.likelihood - best.likelihood
            if gain > 0:
                best = fit
            idle = 0 if gain > _MIN_GAIN + _MIN_RELATIVE_GAIN * abs(fit.likelihood) else idle + 1
            if idle == _IDLE_STEPS or fit.likelihood == -math.inf:
                break
            if self._is_hopeless(fit, gain, steps_left):
                break
        return best

    def _is_hopeless(self, fit: ProfileFit, gain: float, steps_left: int) -> bool:
        """Return whether a fit would end below LIKELIHOOD_FLOOR even if every step gained `gain`.

        A fit to a small sample may find its sites late, and is cheap, so it is never abandoned.
        """
        if self.sample.is_small or gain <= 0:
            return False
        return fit.likelihood + gain * steps_left < LIKELIHOOD_FLOOR

    def try_out(self, fit: ProfileFit) -> ProfileFit:
        """Return the fit after a few EM steps, which are enough to tell whether it is promising."""
        return self.converge(fit, _TRIAL_STEPS)


def _nearly_palindromic(seed: Codes) -> bool:
    return bool(2 * (seed != reverse_complement(seed)).sum() <= (seed < DNA.size).sum())


def _starts(fitter: ProfileFitter, seeds: list[Codes]) -> Iterator[ProfileFit]:
    """Yield the initial fits. A small sample also gets wider and palindromic ones."""
    sample = fitter.sample
    for seed in seeds:
        yield seed_fit(seed, sample.background, 0)
        if sample.is_small:
            yield seed_fit(seed, sample.background, _SPARE_COLUMNS)
        if sample.is_small and sample.both_strands and _nearly_palindromic(seed):
            yield seed_fit(seed, sample.background, _SPARE_COLUMNS, palindrome=True)


def likeliest_fits(fitter: ProfileFitter, seeds: list[Codes], threads: int) -> list[ProfileFit]:
    """Race the seeds in elimination rounds of EM, and return the best few fits, best first.

    The likelihood detects motifs that are too rare or too weak to stand out in k-mer counts.
    """

    def prospects(fit: ProfileFit) -> tuple[bool, float]:
        sites = fit.prior.rate * len(fitter.sample)
        has_sites = fit.likelihood > -math.inf and sites >= _FEWEST_SITES
        return fit.likelihood > 0 or has_sites, fit.likelihood

    leaders, steps = list(_starts(fitter, seeds)), _FIRST_HEAT_STEPS
    while len(leaders) > _FINALISTS:
        heat = partial(fitter.converge, most_steps=steps, loose=True)
        ranked = sorted(ordered_map(heat, leaders, threads), key=prospects, reverse=True)
        leaders = ranked[: max(_FINALISTS, len(leaders) // _RACE_THINNING)]
        steps *= 2
    leaders += [fit._replace(palindrome=False) for fit in leaders if fit.palindrome]
    finished = ordered_map(fitter.converge, leaders, threads)
    fits = [fit for fit in finished if fit.likelihood > -math.inf]
    return sorted(fits, key=lambda fit: fit.likelihood, reverse=True)
