"""Positional enrichment: the interval, if any, in which a motif's sites are concentrated.

Take the best site of each case. Under the null hypothesis, each is uniform over the possible
positions in its sequence. The chosen interval is the one with the highest binomial log-likelihood
ratio plus log prior weight.
"""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.contrast import Contrast
from ems.discovery.data.intervals import Interval, log_likelihood_ratios
from ems.discovery.data.matches import Matches
from ems.discovery.data.views import INPUT, WHOLE
from ems.enrichment.statistics import TINY

_LEAST_EVIDENCE = 3
"""The minimum of that sum, in nats. By Chernoff's bound, its null probability is under 0.05."""
_LEAST_DENSITY = 1.5
"""The minimum ratio of the site density inside the interval to that outside.

Without it, every gentle slope would be significant given enough sites.
"""
_MOST_COVERAGE = 0.75
"""The maximum fraction of the possible positions that the interval may cover.

Sites that merely avoid the ends of the sequences, as long ones must, are not enriched anywhere.
"""
_FITTING_ROUNDS = 3
"""The number of rounds of fitting the interval's ends. They hardly ever move after that."""


class PositionalEnrichment(NamedTuple):
    tested: Interval
    """The best interval of the fixed grid, which has a prior weight."""
    fitted: Interval
    """The same interval with its ends fitted by maximum likelihood."""


def _fitted(sites: Array, room: Array, start: int, stop: int) -> tuple[int, int]:
    """Return the interval's ends after coordinate ascent on the likelihood ratio.

    `sites` and `room` are cumulative by offset: the observed count, and the expected fraction.
    """
    for _ in range(_FITTING_ROUNDS):
        inside, fractions = sites[stop] - sites[:stop], room[stop] - room[:stop]
        start = int(log_likelihood_ratios(inside, sites[-1], fractions).argmax())
        inside, fractions = sites[start + 1 :] - sites[start], room[start + 1 :] - room[start]
        stop = start + 1 + int(log_likelihood_ratios(inside, sites[-1], fractions).argmax())
    return start, stop


def find_positional_enrichment(
    matches: Matches, contrast: Contrast, threshold: int
) -> PositionalEnrichment | None:
    """Return the interval in which the cases' sites are enriched, or None if there is none."""
    pool = contrast.pool
    if pool.origins is None:
        return None
    whole, first = pool.views[WHOLE], pool.grid.extent.start
    best = matches.best_sites(whole)
    is_case = (whole.kinds == INPUT) & contrast.is_above_expected(WHOLE)
    # A site with deletions can lie nearer to an end than the positions that are counted.
    ends = best.starts + matches.width
    fits = (whole.starts[best.units] <= best.starts) & (ends < whole.stops[best.units])
    best = best.take(is_case[best.units] & (best.scores >= threshold) & fits)
    if not len(best.units):
        return None
    room = pool.room_by_offset(best.units, matches.width)
    offsets = best.starts + matches.width // 2 - pool.origins[best.units] - first
    sites = np.append(0, np.cumsum(np.bincount(offsets.clip(0, len(room) - 1), None, len(room))))
    room = np.append(0, np.cumsum(room / max(TINY, room.sum())))

    starts, stops, log_weights = pool.grid.all()
    starts, stops = starts - first, stops - first
    ratios = log_likelihood_ratios(
        sites[stops] - sites[starts], sites[-1], room[stops] - room[starts]
    )
    chosen = int((ratios + log_weights).argmax())
    if ratios[chosen] + log_weights[chosen] < _LEAST_EVIDENCE:
        return None
    start, stop = _fitted(sites, room, int(starts[chosen]), int(stops[chosen]))
    held, expected = (sites[stop] - sites[start]) / sites[-1], room[stop] - room[start]
    if expected > _MOST_COVERAGE or held * (1 - expected) < _LEAST_DENSITY * expected * (1 - held):
        return None
    tested = Interval(first + int(starts[chosen]), first + int(stops[chosen]))
    return PositionalEnrichment(tested, Interval(first + start, first + stop))
