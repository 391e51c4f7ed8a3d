"""Fit a profile by expectation maximisation, letting it grow and shrink as the likelihood says."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.discovery.data.sample import Sample
from ems.discovery.pwm.e_step import NATS_PER_UNIT, Tally, e_step, tally_sites
from ems.discovery.pwm.likelihood import (
    best_shape,
    column_likelihoods,
    log_dirichlet,
    shape_cost,
)
from ems.discovery.pwm.site_prior import SitePrior, fit_site_prior
from ems.discovery.sizes import Allowed
from ems.models.profile.columns import Profile, Stretch

WIDEST = 36
"""Columns that every site has. Optional ones come on top."""
_FLANK = 8
"""Columns beyond each end that a step looks at."""
_SEED_WEIGHT = 0.7
_PRICE = 0.02
"""Nats that a column must give each site. Many sites would else prove every faint trace."""
_SETTLED = 0.002


class ProfileFit(NamedTuple):
    likelihood: float
    profile: Profile
    prior: SitePrior
    palindrome: bool = False
    """Whether each half is kept the mirror of the other, which halves what has to be learnt."""
    sharpened: bool = False
    """Whether it was last fitted to its strongest sites, and not by likelihood."""


def seed_columns(pattern: Codes, background: Array) -> Array:
    """From letters, among which an unknown one stands for any."""
    size = len(background)
    rows = np.vstack([_SEED_WEIGHT * np.eye(size) + (1 - _SEED_WEIGHT) * background, background])
    return np.asarray(rows[pattern])


def seed_fit(
    pattern: Codes, background: Array, margin: int, palindrome: bool = False
) -> ProfileFit:
    pattern = np.pad(pattern, margin, constant_values=len(background))
    profile = Profile(seed_columns(pattern, background), background)
    return ProfileFit(-math.inf, profile, SitePrior(), palindrome)


def _judge(tally: Tally, background: Array, palindrome: bool) -> tuple[Array, Array]:
    """Each column's likelihood and frequencies."""
    context = tally.context * NATS_PER_UNIT
    if not palindrome:
        gains, frequencies = column_likelihoods(tally.counts, background)
        return gains + context, frequencies
    copies = np.full(len(context), 2.0)
    copies[len(copies) // 2] -= len(copies) % 2  # A middle column is its own mirror.
    pooled = (tally.counts + tally.counts[::-1, ::-1]) * copies[:, None] / 2
    gains, frequencies = column_likelihoods(pooled, background)
    gains = gains / copies + context
    return (gains + gains[::-1]) / 2, frequencies


def _length_counts(stretch: Stretch, skipped: Array, sites: float) -> Array:
    """The sites with 0, 1, 2 ... of the stretch's columns."""
    lacking = skipped[stretch.start : stretch.stop][::-1]
    return np.asarray(np.maximum(0, np.diff([0, *lacking, sites])))


def _best_window(gains: Array, usual: Array, widths: tuple[int, ...]) -> Array:
    """Which columns to keep, if they must number one of these widths in the usual site."""
    columns, sums = np.flatnonzero(usual), np.cumsum([0, *gains])
    totals = {
        width: sums[columns[width - 1 :] + 1] - sums[columns[: len(columns) - width + 1]]
        for width in widths
    }
    width = max(totals, key=lambda width: totals[width].max() - shape_cost(np.ones(width, bool)))
    first, kept = int(totals[width].argmax()), np.zeros(len(gains), bool)
    kept[columns[first] : columns[first + width - 1] + 1] = True
    return kept


@dataclass(frozen=True)
class ProfileFitter:
    sample: Sample
    allowed: Allowed

    def step(self, fit: ProfileFit, loose: bool = False) -> ProfileFit:
        """A loose step drops no column, so that those with little likelihood yet can gather more."""
        sample, old = self.sample, fit.profile
        sites, shares = e_step(old, sample, fit.prior)
        if (total := float(shares.sum())) < 1:
            return fit._replace(likelihood=-math.inf)
        width = int(old.usual.sum())
        flank = max(_FLANK, max(self.allowed.lengths, default=0) - width)
        tally = tally_sites(old, sample.known_text, sites, shares, flank)
        gains, frequencies = _judge(tally, sample.background, fit.palindrome)

        likelihood, prior = fit_site_prior(sites, shares, sample, width)
        stretches = []
        for stretch in (Stretch(s.start + flank, s.chances) for s in old.stretches):
            counts = _length_counts(stretch, tally.skipped, total)
            likelihood += log_dirichlet(counts) - math.log(2 * width * len(counts))
            chances = (counts + 0.1) / (counts + 0.1).sum()
            stretches.append(Stretch(stretch.start, tuple(chances.tolist())))
        wide = Profile(frequencies, sample.background, tuple(stretches))

        kept = self._shape(wide, gains - _PRICE * total)
        first, last = np.flatnonzero(kept)[[0, -1]].tolist()
        if fit.palindrome and first + last == len(kept) - 1:
            kept &= kept[::-1]
        likelihood -= shape_cost(kept[first : last + 1])
        kept &= ~wide.spacer
        likelihood += gains[kept].sum()
        if loose and len(old) <= WIDEST:
            first, last = min(first, flank), max(last, flank + len(old) - 1)
        else:
            frequencies[~kept] = sample.background
        palindrome = first + last == len(kept) - 1
        return ProfileFit(
            likelihood, wide.part(first, last + 1), prior, fit.palindrome and palindrome
        )

    def _shape(self, wide: Profile, gains: Array) -> Array:
        """Which columns to keep."""
        widths, spacer = self.allowed.lengths, wide.spacer
        if not widths:
            optional = sum(s.stop - s.start for s in wide.stretches)
            kept = best_shape(np.where(spacer, -1e6, gains), WIDEST + optional)
            if np.ptp(np.flatnonzero(kept)) + 1 >= self.allowed.shortest:
                return kept
        return _best_window(gains * ~spacer, wide.usual, widths or (self.allowed.shortest,))

    def settle(self, fit: ProfileFit, most_steps: int, loose: bool = False) -> ProfileFit:
        """The best of some steps. They stop once two in a row gain next to nothing."""
        best, idle = fit._replace(likelihood=-math.inf), 0
        for _ in range(most_steps):
            fit = self.step(fit, loose)
            gaining = fit.likelihood > best.likelihood + 0.1 + _SETTLED * abs(fit.likelihood)
            best, idle = max(best, fit, key=lambda f: f.likelihood), 0 if gaining else idle + 1
            if idle == 2 or fit.likelihood == -math.inf:
                break
        return best
