"""Refit a profile to the sites that set the sequences apart from their controls.

Likelihood favours what explains most sequences, such as a common half-site. When a few have a whole
site that the controls nearly lack, that is the more telling motif.
"""

from collections.abc import Sequence

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.sample import Sample
from ems.discovery.pwm.e_step import best_sites, tally_sites
from ems.discovery.pwm.em import WIDEST, ProfileFit
from ems.discovery.pwm.likelihood import best_shape, column_likelihoods
from ems.discovery.pwm.site_prior import SitePrior, Sites
from ems.enrichment.statistics import log_factorials, log_fisher
from ems.models.profile.columns import Profile

_STEPS, _FLANK = 6, 3
_PRICE = 0.1
"""Nats that a column must give each site. A faint one would choose the sites that confirm it."""
_CLEAR_GAIN = 1.1
"""By how much the logarithm of the p-value must grow."""


def _contrast(sites: list[Sites], samples: Sequence[Sample]) -> tuple[float, int]:
    """-log p against whichever controls explain the sites best, and the threshold that gives it."""
    thresholds = np.unique(np.append(sites[0].scores, 0))
    ours, *others = (
        len(each.scores) - np.searchsorted(np.sort(each.scores), thresholds) for each in sites
    )
    total, factorials = len(samples[0]), log_factorials(sum(map(len, samples)))
    log_p = np.max(
        [
            log_fisher(factorials, ours, total, theirs, len(sample))
            for theirs, sample in zip(others, samples[1:], strict=True)
        ],
        axis=0,
    )
    return -float(log_p.min()), int(thresholds[log_p.argmin()])


def _counts(profile: Profile, sample: Sample, sites: Sites, threshold: int) -> tuple[Array, int]:
    strong = sites.take(sites.scores >= threshold)
    count = len(strong.starts)
    return tally_sites(profile, sample.text, strong, np.ones(count), _FLANK).counts, count


def sharpened(fit: ProfileFit, samples: Sequence[Sample], shortest: int) -> ProfileFit:
    """`samples` are the cases and then their controls. Without a clear gain, the fit stays."""
    cases, controls = samples[0], samples[-1]
    profile, best, to_beat = fit.profile, fit, 0.0
    for step in range(_STEPS):
        sites = [best_sites(profile, sample) for sample in samples]
        contrast, threshold = _contrast(sites, samples)
        ours, found = _counts(profile, cases, sites[0], threshold)
        theirs, by_chance = _counts(profile, controls, sites[-1], threshold)
        scale = len(cases) / len(controls)
        if (excess := found - scale * by_chance) < 1:
            break
        if step and contrast > to_beat:
            best = ProfileFit(
                fit.likelihood,
                profile,
                SitePrior(excess / (len(cases) + 1), *fit.prior[1:]),
                sharpened=True,
            )
        to_beat = max(to_beat, contrast * (1 if step else _CLEAR_GAIN))
        gains, frequencies = column_likelihoods(
            np.maximum(0, ours - scale * theirs), cases.background
        )
        kept = best_shape(gains - _PRICE * found, WIDEST)
        first, last = np.flatnonzero(kept)[[0, -1]].tolist()
        if last + 1 - first < shortest:
            break
        frequencies[~kept] = cases.background
        profile = Profile(frequencies[first : last + 1], cases.background)
    return best
