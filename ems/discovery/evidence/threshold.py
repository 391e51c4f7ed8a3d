"""The score from which a place counts as a site. A row's sites, counts and E-value all use it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ems.discovery.data.contrast import Contrast, Ranking
from ems.discovery.data.matches import Matches
from ems.discovery.data.views import WHOLE
from ems.enrichment.logrank import LARGE_RATIOS
from ems.enrichment.statistics import TINY

_KEPT_WEALTH, _KEPT_AGAINST_SHUFFLES = 0.85, 0.5
"""The share of the log wealth that a lower threshold must keep, if it is to list more sites.

Shuffles are many and clean, so the count against them favours only the very best sites.
"""


class Threshold(NamedTuple):
    score: int
    log_lr: float
    """Of the count at that score."""
    sure: int
    """From this score on, a site is at least about twice as common in cases as in controls."""


def balanced_threshold(ranking: Ranking) -> int:
    """Return the score with the best F1, where the controls tell how many sites are false."""
    sites, is_case, expected, _ = ranking
    stops, listed = np.flatnonzero(np.diff(sites.scores, append=-1)), np.cumsum(is_case)
    true = listed - np.cumsum((1 - is_case) * expected / np.maximum(TINY, 1 - expected))
    f1 = true / (listed + max(1, true[stops].max()))
    return int(sites.scores[stops[f1[stops].argmax()]])


def _rare_enough(contrast: Contrast, matches: Matches, view: int) -> int:
    """Return the lowest score that at most half of the controls reach, or else the highest."""
    view = view if contrast.pool.views[view].window else WHOLE
    ranking, units = contrast.ranking(matches, view), contrast.units(view, matches.width)
    controls = (1 - units.response)[units.places > 0].sum()
    scores = ranking.sites.scores
    too_many = np.flatnonzero(np.cumsum(1 - ranking.response) > controls / 2)
    return int(min(scores[too_many[0]] + 1, scores[0])) if len(too_many) else 0


def choose_threshold(
    contrast: Contrast, matches: Matches, view: int, lower: Iterable[int] = ()
) -> Threshold:
    """Return the threshold that separates best, or a lower choice that does about as well."""
    ranking = contrast.ranking(matches, view)
    best = ranking.separation()
    kept = _KEPT_AGAINST_SHUFFLES if contrast.is_shuffled else _KEPT_WEALTH
    least = best.log_lr - (1 - kept) * abs(best.log_lr)
    usable = [score for score in lower if ranking.log_lr_at(score) >= least]
    score = max(min([best.threshold, *usable]), _rare_enough(contrast, matches, view))
    sure = max(score, ranking._replace(ratios=LARGE_RATIOS).separation().threshold)
    return Threshold(score, ranking.log_lr_at(score), sure)
