"""The count test: whether a motif's sites are associated with the response.

A *contrast* is a pool of sequences with one response. It joins the two halves of the test. The
regression (`ems/enrichment/regression.py`) predicts each unit's response from its composition and
from the motifs that are already listed. The log-rank test (`ems/enrichment/logrank.py`) asks
whether the units with a new motif's best sites have a higher response than predicted.
"""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.design import Design
from ems.discovery.data.inflation import Inflation, measure_inflation
from ems.discovery.data.matches import Matches
from ems.discovery.data.pool import Pool
from ems.discovery.data.responses import Response
from ems.discovery.data.sample import Sample, Sites
from ems.discovery.data.views import INPUT, WHOLE
from ems.enrichment.logrank import (
    ALL_RATIOS,
    Separation,
    Units,
    expected_in_turn,
    make_units,
    separation,
)
from ems.enrichment.regression import TOP_LEVEL, expected_in_strata, expected_responses
from ems.enrichment.statistics import TINY, dot

_LEAST_DISPERSION = 0.01
_USUAL_WIDTH = 8
"""The motif width, in columns, that is assumed when units are weighted in the regression."""
_UNMATCHED_ODDS = 10
"""The ratio of a case's fitted odds to the overall odds above which it lacks similar controls."""
INTERVALS_WEIGHT = 0.1
"""The total Bonferroni weight of all intervals, relative to 1 for all the fixed views."""


class Ranking(NamedTuple):
    """The best site of each unit that has one, best first."""

    sites: Sites
    response: Array
    """The response of the unit at each rank."""
    expected: Array
    """The null expectation of that response, given the units ranked above it."""
    ratios: Array = ALL_RATIOS
    """The rate ratios over which the likelihood ratio is averaged."""

    def separation(self, threshold: int | None = None) -> Separation:
        """Return the log-likelihood ratio at a threshold, or else at the best one."""
        if threshold is None:
            return separation(self.sites.scores, self.response, self.expected, self.ratios)
        held = self.sites.scores >= threshold
        ties = np.full(np.count_nonzero(held), threshold)
        return separation(ties, self.response[held], self.expected[held], self.ratios)

    def variance(self, threshold: int) -> float:
        """Return the binomial variance of the summed response of the units at a threshold."""
        expected = self.expected[self.sites.scores >= threshold]
        return dot(expected, 1 - expected)


class _Fits(NamedTuple):
    """A contrast's cached results, by view."""

    responses: dict[int, Array]
    expected: dict[tuple[int, int | None], Array]
    units: dict[tuple[int, int], Units]
    dispersions: dict[int, float]
    inflations: dict[int, Inflation]


@dataclass(frozen=True, eq=False)
class Contrast:
    """A pool with one response. It caches each regression that it has fitted."""

    pool: Pool
    design: Design
    response: Response
    cases: Sample
    """A sample of the sequences with a high response, to which motifs are fitted by likelihood."""
    unmatched: Pool | None = None
    """The pool with the user's controls, if they match so poorly that shuffles replace them."""
    only_view: int | None = None
    """The only view to test in, or None for all. It keeps only its usual fraction of the weight."""
    unadjusted: tuple[int, ...] = ()
    """The kinds of control that, taken alone, are compared with the cases without covariates.

    Their composition is so unlike the cases' that a regression would leave nothing to test.
    """
    _fits: _Fits = field(default_factory=lambda: _Fits({}, {}, {}, {}, {}), init=False)

    @property
    def log_weight(self) -> float:
        """The log Bonferroni weight of this response in one view.

        The fixed views have equal weights. An interval takes its part of `INTERVALS_WEIGHT`.
        """
        pool, log_weight = self.pool, self.response.log_weight
        if pool.tests_intervals:
            log_weight -= math.log(1 + INTERVALS_WEIGHT)
        interval = None if self.only_view is None else pool.interval(self.only_view)
        if interval is None:
            return log_weight - math.log(pool.fixed_views)
        within_grid = pool.grid.log_weight(interval.stop - interval.start)
        return log_weight + math.log(INTERVALS_WEIGHT) + within_grid

    def views_for(self, matches: Matches) -> list[int]:
        """Return the views in which a motif is tested."""
        if self.only_view is not None:
            return [self.only_view]
        views = range(self.pool.fixed_views)
        return [v for v in views if matches.room is None or self.pool.cut_of(v) == WHOLE]

    def opposite(self) -> "Contrast":
        """Return the contrast that tests for depletion in the cases."""
        return replace(self, response=self.response.opposite())

    def in_view(self, view: int) -> "Contrast":
        """Return the contrast that tests only one view. It shares the regressions of this one."""
        narrowed = replace(self, only_view=view)
        vars(narrowed).update(_fits=self._fits)
        return narrowed

    def responses(self, view: int) -> Array:
        """Return the response of each unit."""
        if view not in self._fits.responses:
            self._fits.responses[view] = self.response.by_unit(self.pool.views[view])
        return self._fits.responses[view]

    def _beside(self, places: Array, view: int, against: int | None) -> Array:
        """Return `places` with 0 for all controls but those of kind `against`, if one is given."""
        kinds = self.pool.views[view].kinds
        return places if against is None else places * ((kinds == INPUT) | (kinds == against))

    def weights(self, view: int) -> Array:
        """Return each unit's regression weight: its positions for a site of typical width.

        A unit that fits only a narrower site is tested too, so it gets a weight of 1.
        """
        return np.maximum(self.pool.places(view, _USUAL_WIDTH), self.pool.places(view, 1) > 0)

    def regressed(
        self,
        values: Array,
        view: int,
        weights: Array,
        more: Array | None = None,
        tested: Array | None = None,
    ) -> Array:
        """Return the fitted means of `values`, regressed on the covariates and any `more` columns.

        `tested` is as in `expected_responses`.
        """
        columns = self.pool.covariates(view)
        if self.response.covariates is not None:
            columns.append(self.response.covariates[self.pool.views[view].owners])
        if more is not None:
            columns.append(more)
        if (backgrounds := self.pool.backgrounds(view)) is None:
            return expected_responses(np.hstack(columns), values, weights, tested)
        return expected_in_strata(np.hstack(columns), values, weights, backgrounds, tested)

    def expected(self, view: int, against: int | None = None) -> Array:
        """Return each unit's fitted response, using all controls or those of kind `against`."""
        if (view, against) not in self._fits.expected:
            weights = self._beside(self.weights(view), view, against)
            response = self.responses(view)
            if against in self.unadjusted:
                no_covariates = np.zeros((len(response), 0), np.uint8)
                expected = expected_responses(no_covariates, response, weights)
            else:
                expected = self.regressed(response, view, weights)
            self._fits.expected[view, against] = expected
        return self._fits.expected[view, against]

    def lacks_similar_controls(self, against: int | None = None) -> bool:
        """Return whether the covariates alone tell most cases from the controls, or one kind."""
        is_case, chances = self.responses(WHOLE) > 0, self.expected(WHOLE, against)
        usual = is_case.sum() / max(1, self._beside(~is_case, WHOLE, against).sum())
        is_unmatched = chances[is_case] > _UNMATCHED_ODDS * usual * (1 - chances[is_case])
        return bool(2 * is_unmatched.sum() > len(is_unmatched))

    def dispersion(self, view: int) -> float:
        """Return the residual variance relative to the binomial one, at most 1 (as for classes)."""
        if view not in self._fits.dispersions:
            used = self.pool.places(view, 1) > 0
            response, expected = self.responses(view)[used], self.expected(view)[used]
            spread = ((response - expected) ** 2).sum() / ((expected * (1 - expected)).sum() + TINY)
            self._fits.dispersions[view] = min(1, max(_LEAST_DISPERSION, float(spread)))
        return self._fits.dispersions[view]

    def inflation(self, view: int) -> Inflation:
        """Return the overdispersion of k-mer counts about the regression (genomic control)."""
        if view not in self._fits.inflations:
            self._fits.inflations[view] = measure_inflation(
                self.pool, view, self.responses(view), self.expected(view), self.dispersion(view)
            )
        return self._fits.inflations[view]

    def is_above_expected(self, view: int) -> Array:
        """Return which units have a higher response than the regression predicts."""
        return self.responses(view) > self.expected(view)

    def units(self, matches: Matches, view: int, against: int | None = None) -> Units:
        """Return the responses, fitted means and possible site positions for testing a motif."""
        if matches.room is not None:
            # In a short window, the motif's own letters are much of the composition. A fit without
            # the motif absorbs too much of its effect and a fit with it too little, about equally.
            holders, response = np.zeros(len(matches.room), np.uint8), self.responses(view)
            holders[matches.units(self.pool.views[view])] = TOP_LEVEL
            expected = self.regressed(response, view, matches.room, tested=holders)
            return make_units(response, (expected + self.expected(view)) / 2, matches.room)
        if against is None and (units := self._fits.units.get((view, matches.width))):
            return units
        places = self._beside(self.pool.places(view, matches.width), view, against)
        units = make_units(self.responses(view), self.expected(view, against), places)
        if against is None:  # Those for one kind of control are seldom needed again.
            self._fits.units[view, matches.width] = units
        return units

    def ranked(self, sites: Sites, units: Units) -> Ranking:
        """Return the ranking of some units by these sites."""
        if not (has_room := units.places[sites.units] > 0).all():
            sites = sites.take(has_room)
        expected = expected_in_turn(sites.units, units)
        return Ranking(sites, units.response[sites.units], expected)

    def ranking(self, matches: Matches, view: int, against: int | None = None) -> Ranking:
        """Return the ranking of a view's units by their best match."""
        sites = matches.best_sites(self.pool.views[view])
        return self.ranked(sites, self.units(matches, view, against))

    def tested_ranking(self, matches: Matches, view: int) -> Ranking:
        """Return the ranking that is tested. For a score, a unit's sites add up."""
        sites = matches.best_sites(self.pool.views[view], summed=self.design.is_ranked)
        return self.ranked(sites, self.units(matches, view))

    def separation(self, matches: Matches, view: int) -> Separation:
        """Return the log-likelihood ratio at the best threshold."""
        return self.tested_ranking(matches, view).separation()
