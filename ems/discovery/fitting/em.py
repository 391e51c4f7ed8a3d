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

_PRICE = 0.02
"""Nats that a column must give each site. Many sites would else prove every faint trace."""
_LEAST_GAIN, _CONVERGED = 0.1, 0.002
"""A step is idle unless it adds so many nats, and this share of the log likelihood besides."""
_IDLE_STEPS = 2
LIKELY = 0.5
"""The probability from which a site is more likely true than not."""
_FLANKS_APART = 4
"""Sites that lie so many flanks apart are in no way each other's neighbours."""
_SEED_SITES = 2
"""A seed counts as so many sites with its letters, beside one of background."""
_DECISIVE = 1e6
"""Nats that outweigh any true gain, for a column that must stay or must go."""
_SPACER_PSEUDOCOUNTS = 2
"""In all, over the lengths of one stretch."""
_SHARPER = 5
"""The next E-step divides those by this, so that unused lengths soon fade."""
_MOST_STEPS, _TRIAL_STEPS = 20, 5
_SPARE_COLUMNS = 3
"""On either side of a seed. Few sites cannot yet show which columns pay."""
_FIRST_HEAT_STEPS, _RACE_THINNING, _FINALISTS = 2, 4, 3
"""A race gives every start so many steps. It then keeps one in so many, down to the finalists."""
_FEWEST_SITES = 4
"""A fit that is losing its sites has little to pay for, which would flatter it in a race."""


class ProfileFit(NamedTuple):
    likelihood: float
    """The log of the marginal likelihood ratio; see likelihood.py."""
    profile: Profile
    prior: SitePrior
    palindrome: bool = False
    """Whether each half is kept the mirror of the other, which halves what has to be learnt."""


def seed_columns(pattern: Codes, background: Array) -> Array:
    """Return soft columns for the letters of a seed. An unknown letter stands for any."""
    size = len(background)
    rows = np.vstack([(_SEED_SITES * np.eye(size) + background) / (_SEED_SITES + 1), background])
    return np.asarray(rows[pattern])


def seed_fit(
    pattern: Codes, background: Array, margin: int, palindrome: bool = False
) -> ProfileFit:
    """Return the fit to start from for a seed, with so many blank columns on either side."""
    pattern = np.pad(pattern, margin, constant_values=len(background))
    profile = Profile(seed_columns(pattern, background), background)
    return ProfileFit(-math.inf, profile, SitePrior(), palindrome)


def _columns(tally: Tally, background: Array, palindrome: bool) -> tuple[Array, Array, Array]:
    """Return each column's gain over the background, its frequencies, and what the chain adds."""
    context = tally.context * NATS_PER_POINT
    if not palindrome:
        return *column_likelihoods(tally.counts, background), context
    copies = np.full(len(context), 2.0)
    if len(copies) % 2 == 1:
        copies[len(copies) // 2] = 1  # A middle column is its own mirror.
    pooled = (tally.counts + tally.counts[::-1, ::-1]) * copies[:, None] / 2
    gains, frequencies = column_likelihoods(pooled, background)
    return gains / copies, frequencies, (context + context[::-1]) / 2


def _fit_lengths(counts: Array, width: int) -> tuple[float, tuple[float, ...]]:
    """Return the likelihood of a stretch's place and lengths, and the chance of each length."""
    pseudocounts = np.full(len(counts), min(JEFFREYS, _SPACER_PSEUDOCOUNTS / len(counts)))
    likelihood = log_dirichlet(counts, pseudocounts) - math.log(2 * width * len(counts))
    smoothed = counts + pseudocounts / _SHARPER
    return likelihood, tuple((smoothed / smoothed.sum()).tolist())


def _free_flanks(posterior: Posterior, flank: int) -> Array:
    """Return (2, sites): the letters before and after each site that it may grow into.

    Two neighbours share what lies between them, so one copy of a repeat never takes in the next.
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
    """Return, for each column, the sites that have room for the one before it but not for it."""
    present, lost = tally.counts.sum(axis=1), np.zeros(len(tally.counts))
    lost[:flank], lost[-flank:] = np.diff(present[: flank + 1]), -np.diff(present[-flank - 1 :])
    return lost


def _best_window(gains: Array, usual: Array, widths: tuple[int, ...]) -> Array:
    """Return the columns to keep, if the usual site must have one of these widths."""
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
    """Return how many columns beyond each end of a profile a step looks at."""
    return max(reach, max(space.lengths, default=0) - width)


def choose_columns(wide: Profile, gains: Array, sites: float, space: MotifSpace) -> Array:
    """Return which columns pay, given the log marginal likelihood of each from so many sites."""
    gains, spacer = gains - _PRICE * sites, wide.spacer
    if not space.lengths:
        optional = sum(s.stop - s.start for s in wide.stretches)
        kept = best_shape(np.where(spacer, -_DECISIVE, gains), min(WIDEST + optional, MOST_COLUMNS))
        if np.ptp(np.flatnonzero(kept)) + 1 >= space.shortest:
            return kept
    return _best_window(np.where(spacer, 0, gains), wide.usual, space.lengths or (space.shortest,))


@dataclass(frozen=True)
class ProfileFitter:
    """Takes the steps of EM on one sample."""

    sample: Sample
    space: MotifSpace
    reach: int = 8
    """The columns by which a profile can grow at either end in one step."""

    def step(self, fit: ProfileFit, loose: bool = False) -> ProfileFit:
        """Return the fit after one step of EM, with the columns that then pay.

        A loose step drops no column, so that those which do not pay yet still may.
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

        # The chain may at most double a gain, or columns would be kept just where it fits badly.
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
        """Return the best fit of some steps. They stop once two in a row gain next to nothing."""
        best, idle = fit._replace(likelihood=-math.inf), 0
        for steps_left in reversed(range(most_steps)):
            fit = self.step(fit, loose)
            gain = fit.likelihood - best.likelihood
            if gain > 0:
                best = fit
            idle = 0 if gain > _LEAST_GAIN + _CONVERGED * abs(fit.likelihood) else idle + 1
            if idle == _IDLE_STEPS or fit.likelihood == -math.inf:
                break
            if self._is_hopeless(fit, gain, steps_left):
                break
        return best

    def _is_hopeless(self, fit: ProfileFit, gain: float, steps_left: int) -> bool:
        """Return whether a fit would stay hopeless even if it kept its pace to the last step.

        A fit to few sequences may find its sites late, and costs little, so it is never given up.
        """
        if self.sample.is_small or gain <= 0:
            return False
        return fit.likelihood + gain * steps_left < LIKELIHOOD_FLOOR

    def try_out(self, fit: ProfileFit) -> ProfileFit:
        """Return the fit after enough steps to tell whether it is going anywhere."""
        return self.converge(fit, _TRIAL_STEPS)


def _nearly_palindromic(seed: Codes) -> bool:
    return bool(2 * (seed != reverse_complement(seed)).sum() <= (seed < DNA.size).sum())


def _starts(fitter: ProfileFitter, seeds: list[Codes]) -> Iterator[ProfileFit]:
    """Yield the fits to start from. A small sample gets wider ones too."""
    sample = fitter.sample
    for seed in seeds:
        yield seed_fit(seed, sample.background, 0)
        if sample.is_small:
            yield seed_fit(seed, sample.background, _SPARE_COLUMNS)
        if sample.is_small and sample.both_strands and _nearly_palindromic(seed):
            yield seed_fit(seed, sample.background, _SPARE_COLUMNS, palindrome=True)


def likeliest_fits(fitter: ProfileFitter, seeds: list[Codes], threads: int) -> list[ProfileFit]:
    """Race some seeds by likelihood, and return the fits of the best few, best first.

    The likelihood sees motifs that are too rare or too faint to stand out in counts.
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
