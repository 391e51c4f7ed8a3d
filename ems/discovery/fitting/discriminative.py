"""Discriminative fitting of a PWM, from the cases' site counts minus those of the controls."""

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.contrast import Contrast
from ems.discovery.data.matches import Matches
from ems.discovery.data.sample import Sites
from ems.discovery.fitting.alignments import NATS_PER_POINT, tally_sites
from ems.discovery.fitting.em import choose_columns, flank_to_count, lost_sites
from ems.discovery.fitting.likelihood import column_likelihoods, first_and_last
from ems.discovery.fitting.space import MotifSpace
from ems.enrichment.statistics import dot
from ems.models.profile.columns import Profile
from ems.models.profile.scores import POINTS_PER_BIT

_OFFSET = 2 * POINTS_PER_BIT
"""The points above the threshold at which a site counts half. At the threshold, most are false."""
_MIN_OCCUPANCY = 0.02
"""The occupancy, or probability of being bound, below which a site is not counted."""
_MAX_GROWTH = 4
"""The number of columns by which a matrix can grow at either end in one step."""


def _best_sites(matches: Matches, contrast: Contrast, view: int) -> tuple[Sites, Array]:
    """Return each unit's best site, with its weight."""
    ranking = contrast.ranking(matches, view)
    above = ranking.sites.scores - ranking.separation().threshold - _OFFSET
    occupancies = (1 + np.tanh(above * NATS_PER_POINT / 2)) / 2
    counted = occupancies > _MIN_OCCUPANCY
    return ranking.sites.take(counted), (occupancies * (ranking.response - ranking.expected))[
        counted
    ]


def _on_their_better_strands(sites: Sites) -> Sites:
    """Return the sites, with both matches at one position assigned to the better strand.

    If both strands were counted, a palindromic seed would stay palindromic whatever its sites are.
    """
    order = np.lexsort((-sites.scores, sites.starts))
    pairs = np.flatnonzero(np.diff(sites.starts[order]) == 0)
    reverse = sites.reverse.copy()
    reverse[order[pairs + 1]] = reverse[order[pairs]]
    return sites._replace(reverse=reverse)


def _all_sites(matches: Matches, contrast: Contrast, view: int) -> tuple[Sites, Array]:
    """Return every site, weighted by its occupancy times its unit's residual."""
    spans = contrast.pool.views[view]
    half = np.exp2((contrast.separation(matches, view).threshold + _OFFSET) / POINTS_PER_BIT)
    units = matches.units(spans)
    occupancies = np.exp2(matches.scores / POINTS_PER_BIT) / (
        matches.affinities(spans)[units] + half
    )
    counted = (units >= 0) & (occupancies > _MIN_OCCUPANCY)
    sites = Sites(units, matches.starts, matches.reverse, matches.scores).take(counted)
    residuals = contrast.responses(view) - contrast.expected(view)
    return _on_their_better_strands(sites), occupancies[counted] * residuals[sites.units]


def discriminative_step(
    profile: Profile, contrast: Contrast, view: int, space: MotifSpace
) -> Profile | None:
    """Return the profile after one step, or None if the cases have no excess of sites.

    A site is weighted by its unit's residual: the observed response minus the expected one. So
    whatever cases and controls have in common cancels, and never grows into a column.
    """
    weighed = _all_sites if contrast.design.is_ranked else _best_sites
    sites, weights = weighed(contrast.pool.matches(profile), contrast, view)
    if not weights.sum() > 0:
        return None
    # Differences are noisier than counts. They are scaled to the effective sample size.
    weights *= weights.sum() / dot(weights, weights)
    flank = flank_to_count(len(profile), _MAX_GROWTH, space)
    tally = tally_sites(profile, contrast.pool.text, sites, weights, flank)
    gains, frequencies = column_likelihoods(np.maximum(0, tally.counts), profile.background)
    # In short reads, each further column loses the sites that lie too near an end.
    places = contrast.pool.places(view, len(profile))[sites.units].clip(1).mean()
    worth_of_a_site = max(0, gains.clip(0).sum() / weights.sum() - np.log(places))
    gains -= np.maximum(0, lost_sites(tally, flank)) * worth_of_a_site
    wide = Profile(frequencies, profile.background)
    kept = choose_columns(wide, gains, weights.sum(), space)
    frequencies[~kept] = profile.background
    first, last = first_and_last(kept)
    return wide.part(first, last + 1)
