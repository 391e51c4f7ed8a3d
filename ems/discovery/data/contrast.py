"""A pool of sequences with a response for each, and how a motif's sites fall among them.

This joins the two halves of the test. The regression (`enrichment/regression.py`) says which
response each unit should have, from its composition and the motifs that are listed already. The
bet (`enrichment/logrank.py`) asks whether the units with a new motif's best sites have more.
"""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.matches import Matches
from ems.discovery.data.pool import Pool
from ems.discovery.data.responses import Response
from ems.discovery.data.sample import Sample, Sites
from ems.discovery.data.views import INPUT
from ems.enrichment.logrank import (
    ALL_RATIOS,
    LARGE_RATIOS,
    Separation,
    Units,
    expected_in_turn,
    make_units,
    separation,
)
from ems.enrichment.regression import expected_responses
from ems.enrichment.statistics import TINY

_LEAST_DISPERSION = 0.01
_USUAL_WIDTH = 8
INTERVALS_SHARE = 0.1
"""The weight of all intervals, beside 1 for the fixed views. evalue.py scales both down."""


class Ranking(NamedTuple):
    """The best site of each unit that has one, best first."""

    sites: Sites
    response: Array
    expected: Array
    """The response that would stand at each rank if the motif meant nothing."""
    ratios: Array
    """Those that are bet on."""

    def separation(self) -> Separation:
        """Return the log wealth at the best threshold."""
        return separation(self.sites.scores, self.response, self.expected, self.ratios)

    def log_lr_at(self, threshold: int) -> float:
        """Return the log wealth at one threshold."""
        held = self.sites.scores >= threshold
        ties = np.zeros(np.count_nonzero(held), np.int64)
        return separation(ties, self.response[held], self.expected[held], self.ratios).log_lr


@dataclass(frozen=True, eq=False)
class Contrast:
    """A pool with one response. It keeps each regression that it has fitted."""

    pool: Pool
    response: Response
    cases: Sample
    """Some sequences with a high response. The likelihood fits motifs to these."""
    only_view: int | None = None
    """The one view to test in, if not all. It still has only its own share of the weight."""
    trusts_likelihood: bool = True
    _fitted: dict[tuple[int, int | None], Array] = field(default_factory=dict, init=False)
    _responses: dict[int, Array] = field(default_factory=dict, init=False)
    _units: dict[tuple[int, int, int | None], Units] = field(default_factory=dict, init=False)

    @property
    def is_shuffled(self) -> bool:
        """Whether the controls are shuffles."""
        return self.pool.shuffling is not None

    @property
    def ratios(self) -> Array:
        """The ratios to bet on. Real sequences always differ a little from their shuffles."""
        return LARGE_RATIOS if self.is_shuffled else ALL_RATIOS

    @property
    def log_weight(self) -> float:
        """The log of this response's share of the weight, in each view that it is tested in."""
        interval = None if self.only_view is None else self.pool.interval(self.only_view)
        if interval is None:
            return self.response.log_weight - math.log(self.pool.fixed_views)
        within_grid = self.pool.grid.log_weight(interval.stop - interval.start)
        return self.response.log_weight + (math.log(INTERVALS_SHARE) + within_grid)

    def opposite(self) -> "Contrast":
        """Return the contrast in which a motif that is rarer in the cases stands out."""
        return replace(self, response=self.response.opposite())

    def responses(self, view: int) -> Array:
        """Return the response of each unit."""
        if view not in self._responses:
            self._responses[view] = self.response.by_unit(self.pool.views[view])
        return self._responses[view]

    def _places(self, view: int, width: int, against: int | None) -> Array:
        places, kinds = self.pool.places(view, width), self.pool.views[view].kinds
        if against is None:
            return places
        return np.where((kinds == INPUT) | (kinds == against), places, 0)

    def weights(self, view: int, against: int | None = None) -> Array:
        """Return each unit's weight in a regression: its places for a site of the usual width.

        A unit that has room only for a narrower site is tested too, so it must be fitted too.
        """
        has_letters = self._places(view, 1, against) > 0
        return np.maximum(self._places(view, _USUAL_WIDTH, against), has_letters)

    def regressed(
        self, values: Array, view: int, against: int | None = None, more: Array | None = None
    ) -> Array:
        """Return what the covariates, and any more columns, lead one to expect of some values."""
        columns = self.pool.covariates(view)
        if self.response.covariates is not None:
            columns.append(self.response.covariates[self.pool.views[view].owners])
        if more is not None:
            columns.append(more)
        return expected_responses(np.hstack(columns), values, self.weights(view, against))

    def expected(self, view: int, against: int | None = None) -> Array:
        """Return each unit's expected response, beside all controls or those of one kind."""
        if (view, against) not in self._fitted:
            self._fitted[view, against] = self.regressed(self.responses(view), view, against)
        return self._fitted[view, against]

    def dispersion(self, view: int) -> float:
        """Return how much the residuals vary, where those of two classes give 1."""
        used = self.pool.places(view, 1) > 0
        response, expected = self.responses(view)[used], self.expected(view)[used]
        spread = ((response - expected) ** 2).sum() / ((expected * (1 - expected)).sum() + TINY)
        return min(1, max(_LEAST_DISPERSION, float(spread)))

    def is_above_expected(self, view: int) -> Array:
        """Return which units have a higher response than the regression gives them."""
        return self.responses(view) > self.expected(view)

    def units(self, view: int, width: int, against: int | None = None) -> Units:
        """Return the units that a motif of this width is tested on."""
        if units := self._units.get((view, width, against)):
            return units
        places = self._places(view, width, against)
        units = make_units(self.responses(view), self.expected(view, against), places)
        if against is None:  # The others have their own places, and are seldom needed again.
            self._units[view, width, against] = units
        return units

    def ranked(self, sites: Sites, units: Units) -> Ranking:
        """Return the ranking of some units by these sites."""
        if not (has_room := units.places[sites.units] > 0).all():
            sites = sites.take(has_room)
        expected = expected_in_turn(sites.units, units)
        return Ranking(sites, units.response[sites.units], expected, self.ratios)

    def ranking(self, matches: Matches, view: int, against: int | None = None) -> Ranking:
        """Return the ranking of a view's units by their best match."""
        sites = matches.best_sites(self.pool.views[view])
        return self.ranked(sites, self.units(view, matches.width, against))

    def separation(self, matches: Matches, view: int) -> Separation:
        """Return the log wealth at the best threshold. For a score, a unit's sites add up."""
        sites = matches.best_sites(self.pool.views[view], summed=self.response.kind == "score")
        return self.ranked(sites, self.units(view, matches.width)).separation()

    def log_lrs(self, matches: Matches) -> Array:
        """Return the log wealth at the best threshold, in each view."""
        wealths = np.full(len(self.pool.views), -np.inf)
        for view in range(self.pool.fixed_views) if self.only_view is None else [self.only_view]:
            wealths[view] = self.separation(matches, view).log_lr
        return wealths

    def in_view(self, view: int) -> "Contrast":
        """Return the contrast that tests only one view. It shares the regressions of this one."""
        narrowed = replace(self, only_view=view)
        vars(narrowed).update(_fitted=self._fitted, _responses=self._responses, _units=self._units)
        return narrowed
