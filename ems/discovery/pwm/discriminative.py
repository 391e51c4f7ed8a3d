"""Fit a matrix to what sets the cases apart: their sites' letters, less the controls' share."""

import numpy as np

from ems.discovery.allowed import Allowed
from ems.discovery.data.contrast import Contrast
from ems.discovery.pwm.alignments import NATS_PER_UNIT, tally_sites
from ems.discovery.pwm.em import choose_columns, flank_to_count
from ems.discovery.pwm.likelihood import column_likelihoods
from ems.enrichment.statistics import dot
from ems.models.profile.columns import Profile
from ems.models.profile.scores import UNITS_PER_BIT


def discriminative_step(
    profile: Profile, contrast: Contrast, view: int, allowed: Allowed
) -> Profile | None:
    """None if the cases have no site to spare.

    A site counts for whether it is a case, less the chance of that. So what both sides share
    cancels, within each stratum, and never grows into a column.
    """
    ranking = contrast.ranking(contrast.matches(profile), view)
    sites, threshold = ranking.sites, ranking.separation().threshold
    # At the threshold a site is more often false than true. Sites fade in over the next few bits.
    weights = (1 + np.tanh((sites.scores - threshold - 2 * UNITS_PER_BIT) * NATS_PER_UNIT / 2)) / 2
    counted = weights > 0.02
    weights = (weights * (ranking.is_case - ranking.shares))[counted]
    if not weights.sum() > 0:
        return None
    # Differences are noisier than counts. They are scaled to the count that would be as noisy.
    weights *= weights.sum() / dot(weights, weights)
    flank = flank_to_count(len(profile), 4, allowed)
    counts = tally_sites(profile, contrast.text, sites.take(counted), weights, flank).counts
    gains, frequencies = column_likelihoods(np.maximum(0, counts), profile.background)
    wide = Profile(frequencies, profile.background)
    kept = choose_columns(wide, gains, weights.sum(), allowed)
    frequencies[~kept] = profile.background
    first, last = np.flatnonzero(kept)[[0, -1]].tolist()
    return wide.part(first, last + 1)
