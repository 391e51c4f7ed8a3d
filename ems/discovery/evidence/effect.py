"""The effect size of a motif, at the score threshold at which it was tested."""

from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.contrast import Contrast
from ems.discovery.data.matches import Matches
from ems.enrichment.statistics import TINY

Count = TypeVar("Count", float, Array)

_MOST_RELATIVE_WEIGHT = 20
"""The cap on a control's weight, as a multiple of the overall odds of being a case.

Without it, one control that closely resembles the cases could decide the controls' fraction.
"""
_MOST_BINS = 20
"""The maximum number of bins into which a ranking is divided for its plot."""
_FEWEST_IN_A_BIN = 25
"""Of a ranking, for its plot."""
_PERCENTILES = 100


class Effect(NamedTuple):
    """How much commoner a motif is in cases than in controls.

    For a score, the cases are the upper half of the ranking and the controls the lower half.
    """

    case_share: float
    """The fraction of the cases that have a site."""
    control_share: float
    """The same for the controls, reweighted to the composition and lengths of the cases."""
    enrichment: float
    """The ratio of the two fractions, with a pseudocount."""
    size: float
    """The log2 enrichment or, for a score, the shift in rank with a site, in percentiles."""

    def control_fraction_beside(self, case_share: float) -> float:
        """Return the controls' fraction, rescaled to the cases' fraction in the unmasked input.

        Masking near-duplicates removed sites from both sets, so the controls' fraction is scaled by
        the same factor as the cases'.
        """
        if self.case_share == 0:
            return self.control_share
        return min(1.0, self.control_share * case_share / self.case_share)

    def bears_out(self, sign: int) -> bool:
        """Return whether the effect has the direction that was tested (1 or -1)."""
        return sign * self.size > 0


class InCluster(NamedTuple):
    """A motif's effect and E-values in one cluster, against the rest."""

    cluster: str
    effect: Effect
    log_evalue: float
    log_depleted_evalue: float


class _Sides(NamedTuple):
    """Each unit's weight as a case and as a control. Each set sums to the number of cases."""

    cases: Array
    controls: Array
    room: float
    """The mean number of possible site positions in a case, divided by that in a control."""
    smallest: float
    """The pseudocount that is added to both counts, so that their ratio is finite."""
    residuals: Array | None
    """For a score, each unit's rank minus its expected rank."""


def _class_weights(contrast: Contrast, view: int) -> tuple[Array, Array]:
    """Return each unit's weight as a case and as a control.

    A control is weighted by its fitted odds of being a case, as in propensity score weighting.
    """
    is_case, chance = contrast.responses(view), contrast.expected(view).astype(float)
    if contrast.response.sign < 0:
        is_case, chance = 1 - is_case, 1 - chance
    odds = chance / np.maximum(TINY, 1 - chance)
    usual = is_case.sum() / max(1, len(is_case) - is_case.sum())
    return is_case.astype(float), (1 - is_case) * np.minimum(odds, _MOST_RELATIVE_WEIGHT * usual)


def _sides(contrast: Contrast, view: int) -> _Sides:
    places, residuals = contrast.weights(view), None
    if contrast.response.ranks is not None:
        ranks = contrast.response.ranks[contrast.pool.views[view].owners]
        residuals = ranks - contrast.regressed(ranks, view, places)
        is_upper = residuals > np.median(residuals)
        cases, controls = is_upper.astype(float), (~is_upper).astype(float)
    else:
        cases, controls = _class_weights(contrast, view)
    has_room = places > 0
    cases, controls = np.where(has_room, cases, 0), np.where(has_room, controls, 0)
    controls *= cases.sum() / max(TINY, controls.sum())
    room = max(1, (cases * places).sum()) / max(1, (controls * places).sum())
    smallest = min(1, max(1, cases.sum()) / max(1, int(np.count_nonzero(controls))))
    return _Sides(cases, controls, float(room), float(smallest), residuals)


def _shifts(residuals: Array, inside: Array, held: Array) -> Array:
    """Return the mean residual rank of units with a site minus that of the rest, in percentiles.

    `held` is the number of units with a site, and `inside` is the sum of their residuals.
    """
    others = len(residuals) - held
    means = inside / np.maximum(1, held) - (residuals.sum() - inside) / np.maximum(1, others)
    return np.where((held > 0) & (others > 0), _PERCENTILES * means, 0)


class Effects:
    """Measures effect sizes in one contrast, in which no motif should be masked or adjusted for."""

    def __init__(self, contrast: Contrast) -> None:
        self.contrast = contrast
        self._sides_of_cut = lru_cache(None)(lambda cut: _sides(contrast, cut))

    def _sides(self, view: int) -> _Sides:
        return self._sides_of_cut(self.contrast.pool.cut_of(view))

    def ratio(self, cases: Count, controls: Count, view: int) -> Count:
        """Return the enrichment for two counts. `controls` must be scaled to the cases."""
        smallest = self._sides(view).smallest
        return (cases + smallest) / (controls + smallest)

    def along_ranking(self, matches: Matches, view: int, threshold: int) -> tuple[float, ...]:
        """Return the fraction of units with a site in equal bins of the ranking, lowest first."""
        if (ranks := self.contrast.response.ranks) is None:
            return ()
        spans = self.contrast.pool.views[view]
        sites, has_site = matches.best_sites(spans), np.zeros(len(spans.owners))
        has_site[sites.units[sites.scores >= threshold]] = 1
        order = np.argsort(ranks[spans.owners], kind="stable")
        order = order[self.contrast.pool.places(view, 1)[order] > 0]
        parts = np.array_split(
            has_site[order], np.clip(len(order) // _FEWEST_IN_A_BIN, 2, _MOST_BINS)
        )
        return tuple(float(part.sum() / max(1, len(part))) for part in parts)

    def of(self, matches: Matches, view: int, threshold: int) -> Effect:
        """Return the effect of having a site that reaches the threshold."""
        sites = matches.best_sites(self.contrast.pool.views[view])
        held = sites.units[sites.scores >= threshold]
        return self.of_many(held, np.zeros(len(held), np.int64), 1, view)[0]

    def of_many(self, held: Array, motifs: Array, count: int, view: int) -> list[Effect]:
        """Return the effects of `count` motifs. Unit held[i] has a site of motif motifs[i]."""
        sides = self._sides(view)
        cases = max(1, float(sides.cases.sum()))
        ours, theirs = (np.bincount(motifs, side[held], count) / cases for side in sides[:2])
        theirs = 1 - np.maximum(0, 1 - theirs) ** sides.room
        enrichments = self.ratio(ours * cases, theirs * cases, view)
        sizes = np.log2(enrichments)
        if sides.residuals is not None:
            inside = np.bincount(motifs, sides.residuals[held], count)
            sizes = _shifts(sides.residuals, inside, np.bincount(motifs, minlength=count))
        return [*map(Effect._make, np.column_stack([ours, theirs, enrichments, sizes]).tolist())]
