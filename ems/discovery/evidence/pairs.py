"""Adjust for dipeptide composition, without explaining a motif away by its own dipeptides.

The 400 dipeptides are too many for one covariate each. They are summarised in a single score: the
sum, over a unit's dipeptides, of their log-odds for a high response. The log-odds are cross-fitted
on other sequences than the unit's own, and outside the sites of the motif under test. Only the
motif's most conserved dipeptide is left in, as a motif must be more than one dipeptide.
"""

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.core.sequences import BREAK
from ems.discovery.data.contrast import Contrast, Ranking
from ems.discovery.data.matches import Matches
from ems.discovery.data.sample import covered
from ems.discovery.data.views import INPUT, WHOLE
from ems.enrichment.logrank import make_units
from ems.enrichment.regression import as_levels

_FOLDS = 10
"""The number of cross-fitting folds. Each is scored with the log-odds from the others."""


def needs_pairs(contrast: Contrast, matches: Matches) -> bool:
    """Return whether these are proteins whose controls may differ in dipeptide composition.

    Fixed-offset motifs are exempt, as a dipeptide with the anchor residue is the finding itself.
    """
    pool = contrast.pool
    keeps_pairs = pool.shuffling is not None and pool.shuffling.kept_word > 1
    return not (pool.alphabet.is_nucleic or keeps_pairs or matches.room is not None)


def _strictest_pair(codes: Codes, sites: Matches) -> int:
    """Return the column at which the sites' most conserved dipeptide starts."""
    letters = codes[sites.starts[:, None] + np.arange(sites.width)].astype(np.int64)
    pairs = letters[:, :-1] * (BREAK + 1) + letters[:, 1:]
    return int(np.argmax([np.bincount(column, minlength=1).max() for column in pairs.T] or [0]))


def _pair_bias(contrast: Contrast, view: int, sites: Matches) -> Array:
    pool, size = contrast.pool, contrast.pool.alphabet.size
    codes, spans = pool.text.codes, pool.views[view]
    positions = np.flatnonzero((codes[:-1] < size) & (codes[1:] < size))
    units = spans.units_at(positions)
    positions, units = positions[units >= 0], units[units >= 0]
    # A shuffle goes into the fold of the sequence that it was made from.
    sequences = np.count_nonzero(pool.views[WHOLE].kinds == INPUT)
    folds = (spans.owners % sequences % _FOLDS)[units]
    cells = (folds * size + codes[positions]) * size + codes[positions + 1]
    outside = ~covered(len(codes), sites.starts, sites.starts + sites.width - 1)
    outside[sites.starts + _strictest_pair(codes, sites)] = True
    outside = outside[positions]

    def in_other_folds(values: Array) -> Array:
        sums = np.bincount(cells[outside], values[units[outside]], _FOLDS * size**2)
        return np.asarray((sums.reshape(_FOLDS, -1).sum(axis=0) - sums.reshape(_FOLDS, -1)).ravel())

    expected = contrast.expected(view)
    excess = in_other_folds(contrast.responses(view) - expected)
    log_odds = excess / (in_other_folds(expected * (1 - expected)) + 1)
    return np.bincount(units, log_odds[cells], len(expected))


def ranking_beyond_pairs(contrast: Contrast, matches: Matches, view: int) -> Ranking:
    """Return a motif's ranking, with the regression also adjusted for dipeptide composition."""
    threshold = contrast.ranking(matches, view).separation().threshold
    bias = _pair_bias(contrast, view, matches.take(matches.scores >= threshold))
    response, places = contrast.responses(view), contrast.units(matches, view).places
    expected = contrast.regressed(response, view, places, as_levels(bias)[:, None])
    units = make_units(response, expected, places)
    sites = matches.best_sites(contrast.pool.views[view])
    return contrast.ranked(sites, units)
