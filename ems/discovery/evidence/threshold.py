"""The score threshold from which a match is a site. Reported sites, counts and E-values use it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ems.discovery.data.contrast import Contrast, Ranking
from ems.discovery.data.matches import Matches
from ems.enrichment.logrank import LARGE_RATIOS
from ems.enrichment.statistics import TINY


class Threshold(NamedTuple):
    score: int
    """The minimum score of a reported site, in points."""
    sure: int
    """The minimum score of a high-confidence site, in points.

    Such sites are at least about twice as common in cases as in controls.
    """


def balanced_threshold(ranking: Ranking) -> int:
    """Return the threshold with the best F1 score, estimating false positives from the controls."""
    sites, is_case, expected, _ = ranking
    stops, listed = np.flatnonzero(np.diff(sites.scores, append=-1)), np.cumsum(is_case)
    true = listed - np.cumsum((1 - is_case) * expected / np.maximum(TINY, 1 - expected))
    f1 = true / (listed + max(1, true[stops].max()))
    return int(sites.scores[stops[f1[stops].argmax()]])


def choose_threshold(
    contrast: Contrast, matches: Matches, view: int, lower: Iterable[int] = ()
) -> Threshold:
    """Return the threshold with the highest likelihood ratio, or a lower one nearly as good.

    The lowest score in `lower` that keeps `Design.kept_log_lr` of the best log ratio is preferred.
    """
    ranking = contrast.ranking(matches, view)
    best = ranking.separation()
    least = best.log_lr - (1 - contrast.design.kept_log_lr) * abs(best.log_lr)
    usable = [score for score in lower if ranking.separation(score).log_lr >= least]
    score = min([best.threshold, *usable])
    sure = max(score, ranking._replace(ratios=LARGE_RATIOS).separation().threshold)
    return Threshold(score, sure)
