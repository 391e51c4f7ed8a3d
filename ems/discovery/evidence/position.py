"""Where a motif's sites gather, if they do.

Take the best site of each case. If position meant nothing, each would lie evenly among its
sequence's places. The interval is that whose excess is the least likely, its weight allowed for.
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
"""Nats. By Chernoff's bound, chance does so well in under 1 motif of 20."""
_LEAST_DENSITY = 1.5
"""Times that outside. Many sites would else prove every gentle slope."""
_MOST_ROOM = 0.75
"""Sites that only avoid the ends, as long ones must, do not gather."""
_FITTING_ROUNDS = 3
"""The ends hardly ever move after so many."""


class PositionalEnrichment(NamedTuple):
    tested: Interval
    """One of the grid, which has a weight."""
    fitted: Interval
    """The same with its ends moved to where they fit best."""


def _fitted(sites: Array, room: Array, start: int, stop: int) -> tuple[int, int]:
    """Move one end and then the other. `sites` and `room` are running sums by offset."""
    for _ in range(_FITTING_ROUNDS):
        inside, shares = sites[stop] - sites[:stop], room[stop] - room[:stop]
        start = int(log_likelihood_ratios(inside, sites[-1], shares).argmax())
        inside, shares = sites[start + 1 :] - sites[start], room[start + 1 :] - room[start]
        stop = start + 1 + int(log_likelihood_ratios(inside, sites[-1], shares).argmax())
    return start, stop


def find_positional_enrichment(
    matches: Matches, contrast: Contrast, threshold: int
) -> PositionalEnrichment | None:
    """Return where the sites of the cases gather, or None if they may well lie anywhere."""
    pool = contrast.pool
    if pool.origins is None:
        return None
    whole, first = pool.views[WHOLE], pool.grid.extent.start
    best = matches.best_sites(whole)
    is_case = (whole.kinds == INPUT) & contrast.is_above_expected(WHOLE)
    # A site with deletions can lie nearer to an end than the places that are counted.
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
    held, share = (sites[stop] - sites[start]) / sites[-1], room[stop] - room[start]
    if share > _MOST_ROOM or held * (1 - share) < _LEAST_DENSITY * share * (1 - held):
        return None
    tested = Interval(first + int(starts[chosen]), first + int(stops[chosen]))
    return PositionalEnrichment(tested, Interval(first + start, first + stop))
