"""Count the sites of many matrices of one width at once.

Nearly all known matrices are not enriched, and testing them one by one would mostly be interpreter
overhead. So each matrix gets its own copy of the text, and the copies lie end to end:

    text      | matrix 0          | matrix 1          | ...
    units     | 0   1   2         | 3   4   5         | ...      unit 4 is unit 1 of matrix 1
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.contrast import Contrast
from ems.discovery.data.matches import Matches
from ems.discovery.data.pool import Pool
from ems.discovery.evidence.effect import Effect, Effects
from ems.discovery.evidence.evalue import Terms
from ems.enrichment.logrank import separations


class Counted(NamedTuple):
    """One matrix's count test, in the view where that is strongest."""

    terms: Terms
    view: int
    threshold: int
    effect: Effect


class _Ranked(NamedTuple):
    """The best site of each unit that has one: by matrix, and then best first."""

    matrices: Array
    units: Array
    scores: Array


class Batch:
    """The matches of `count` matrices, as `Pool.matrix_matches` gives them for a stack."""

    def __init__(self, pool: Pool, matches: Matches, count: int) -> None:
        self._pool, self._matches, self._count = pool, matches, count
        self._ranked: dict[tuple[int, bool], _Ranked] = {}

    def _sites(self, view: int, summed: bool) -> _Ranked:
        if (key := (self._pool.cut_of(view), summed)) not in self._ranked:
            one, period = self._pool.views[view], len(self._pool.text.codes)
            shifts = period * np.arange(self._count)[:, None]
            copies = one._replace(
                starts=(one.starts + shifts).ravel(), stops=(one.stops + shifts).ravel()
            )
            sites = self._matches.take(slice(None)).best_sites(copies, summed, period)
            matrices, units = np.divmod(sites.units, len(one.starts))
            order = np.argsort(matrices.astype(np.uint16), kind="stable")
            self._ranked[key] = _Ranked(matrices[order], units[order], sites.scores[order])
        return self._ranked[key]

    def _separations(self, contrast: Contrast, view: int, summed: bool) -> tuple[Array, ...]:
        sites, units = self._sites(view, summed), contrast.units(self._matches, view)
        has_room = units.places[sites.units] > 0
        matrices, order, scores = (column[has_room] for column in sites)
        return separations(
            np.searchsorted(matrices, np.arange(self._count + 1)), scores, order, units
        )

    def counted(self, contrast: Contrast, effects: Effects) -> list[Counted]:
        """Return each matrix's count test against one response."""
        is_summed, views = contrast.design.is_ranked, contrast.views_for(self._matches)
        tests = {view: self._separations(contrast, view, is_summed) for view in views}

        @cache
        def at_thresholds(view: int) -> list[tuple[int, Effect]]:
            thresholds = (self._separations(contrast, view, False) if is_summed else tests[view])[1]
            matrices, units, scores = self._sites(view, False)
            held = scores >= thresholds[matrices]
            sizes = effects.of_many(units[held], matrices[held], self._count, view)
            return [*zip(thresholds.tolist(), sizes, strict=True)]

        by_view = [
            [
                (Terms("count of its own sites", log_lr, variance if log_lr > 0 else 0), view)
                for log_lr, _, variance in zip(*(each.tolist() for each in test), strict=True)
            ]
            for view, test in tests.items()
        ]
        best = (
            max(rivals, key=lambda each: each[0].log_e(contrast.inflation(each[1])))
            for rivals in zip(*by_view, strict=True)
        )
        return [Counted(t, view, *at_thresholds(view)[n]) for n, (t, view) in enumerate(best)]
