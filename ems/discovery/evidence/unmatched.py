"""The test against the user's controls, if they differ too much from the cases to be adjusted for.

Shuffles of the cases then show how many sites their composition gives by chance. A motif that is
also in the controls would be enriched over shuffles, so the fraction of cases with a site must
exceed 1 - (1 - fraction of shuffles) (1 - fraction of controls).
"""

from collections.abc import Callable

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.contrast import Contrast
from ems.discovery.data.matches import Matches
from ems.discovery.data.pool import Pool
from ems.discovery.data.views import INPUT, WHOLE
from ems.enrichment.statistics import log_likelihood_ratio


def _holding(pool: Pool, matches: Matches, thresholds: Array, of_cases: bool) -> tuple[Array, int]:
    """Return the fraction of cases (or controls) with a site by threshold, and their number."""
    whole = pool.views[WHOLE]
    counted = ((whole.kinds == INPUT) == of_cases) & (pool.places(WHOLE, 1) > 0)
    sites, count = matches.best_sites(whole), max(1, int(counted.sum()))
    scores = sites.scores[counted[sites.units]]
    return np.searchsorted(-scores, -thresholds, "right") / count, count


def log_lr_beyond_controls(
    contrast: Contrast, matches: Matches, given: Pool, matches_in: Callable[[Pool], Matches]
) -> float:
    """Return the one-sided two-sample binomial log-likelihood ratio at the best threshold.

    `contrast` has the cases and their shuffles, and `given` has the user's controls.
    """
    thresholds = np.unique(matches.best_sites(contrast.pool.views[WHOLE]).scores)
    ours, cases = _holding(contrast.pool, matches, thresholds, True)
    by_chance, shuffles = _holding(contrast.pool, matches, thresholds, False)
    theirs, controls = _holding(given, matches_in(given), thresholds, False)
    either, others = 1 - (1 - by_chance) * (1 - theirs), min(shuffles, controls)
    pooled = (ours * cases + either * others) / (cases + others)
    ratios = sum(
        log_likelihood_ratio(fraction * count, np.array(count), pooled * count)
        for fraction, count in ((ours, cases), (either, others))
    )
    return float(np.where(ours > either, ratios, 0).max(initial=0))
