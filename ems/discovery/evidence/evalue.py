"""The E-value: how a test of one motif becomes a test of the whole search.

`evaluate` makes every E-value below 1. It has one formula:

    -ln E  =  log_lr / inflation  +  log_weight  +  offset

log_lr      The log-likelihood ratio of a test of one motif. The *count* (`data/contrast.py`) asks
            whether the units with its best sites have a higher response than a regression expects.
            Against shuffles, the *likelihood* under a Markov chain (`fitting/likelihood.py`) is a
            second test, as a few sequences cannot show much in a count. By chance alone, a
            likelihood ratio reaches x with a probability of at most 1 / x.
inflation   How much more the counts of all words vary than that regression allows
            (`data/inflation.py`). It is 1 if the regression is right.
log_weight  The price of the search. Every motif that could be written down has a weight
            (`degenerate.py`), and responses, views, intervals, models and tests divide it further.
            The weights add up to at most 1. So by Bonferroni's inequality, with no offset, chance
            gives E < x with a probability of at most x, however the search came by the motif.
offset      That bound is several hundred times too cautious, since alike motifs are not
            independent tests. The offset (`calibration.py`) is fitted so that noise gives E < x
            about x times a run.

The best test counts, unless a *ceiling* is lower. A ceiling is the same motif's test against
something else that might explain it. `_ceilings` lists them all. True motifs raise the inflation
too, so once all are found, `remeasured` gives each the inflation that is left.

The bound is proved, given the regression. The inflation and the offset are estimates, and so is the
Markov chain, which is learnt from the same letters. Simulations check those. Each row is a new
test, given the rows above it, so its E-value is for one more false row, and not for the whole list.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, total_ordering
from typing import NamedTuple

import numpy as np

from ems.discovery.data.contrast import Contrast, Ranking
from ems.discovery.data.inflation import NO_INFLATION, Inflation
from ems.discovery.data.matches import Matches
from ems.discovery.data.pool import Pool
from ems.discovery.data.views import WHOLE
from ems.discovery.evidence.degenerate import cores, filled_in
from ems.discovery.evidence.pairs import needs_pairs, ranking_beyond_pairs
from ems.discovery.evidence.repeats import is_crowded
from ems.discovery.evidence.unmatched import log_lr_beyond_controls
from ems.discovery.fitting.parts import is_part_of
from ems.enrichment.statistics import SIGNIFICANT
from ems.models.profile.columns import Profile

LARGEST_EVALUE = 1e4
"""It stands for no evidence at all."""
AMPLE = 30
"""With -ln E above this, a motif needs neither its cores nor an interval."""
_HALF = math.log(0.5)
_LEAST_PRICE = 13
"""About what the count pays for the simplest motif, in nats."""
_ALLOWANCE = 18
"""The nats by which the likelihood may exceed that count, where no shuffle has a site."""


class Terms(NamedTuple):
    """One test of a motif."""

    name: str
    """As the report gives it."""
    log_lr: float
    variance: float = 0
    """The binomial variance of its count, which says how much of the inflation applies."""
    log_weight: float = 0
    offset: float = 0

    def log_e(self, inflation: Inflation) -> float:
        """Return -ln E."""
        return self.log_lr / inflation.at(self.variance) + self.log_weight + self.offset


@total_ordering
@dataclass(frozen=True)
class Evidence:
    """An E-value with the terms that make it. Stronger evidence compares as greater."""

    view: int
    tests: tuple[Terms, ...] = (Terms("none", -math.inf),)
    """The best test, and then its ceilings."""
    inflation: Inflation = NO_INFLATION

    @cached_property
    def deciding(self) -> Terms:
        """The test or the ceiling that gives the E-value."""
        return min(self.tests, key=lambda terms: terms.log_e(self.inflation))

    @cached_property
    def log_e(self) -> float:
        """-ln E."""
        return self.deciding.log_e(self.inflation)

    @property
    def log_evalue(self) -> float:
        """ln E, as it is shown."""
        return min(math.log(LARGEST_EVALUE), -self.log_e)

    @property
    def evalue(self) -> float:
        """E, which is 0 if it is too small for a float."""
        return min(LARGEST_EVALUE, math.exp(self.log_evalue))

    @property
    def is_significant(self) -> bool:
        """Whether the E-value is below 0.05."""
        return self.log_e > -math.log(SIGNIFICANT)

    def __lt__(self, other: "Evidence") -> bool:
        return self.log_e < other.log_e


NO_EVIDENCE = Evidence(WHOLE)


class Hypothesis(NamedTuple):
    """A motif, as `evaluate` needs it."""

    matches: Matches
    matches_in: Callable[[Pool], Matches]
    """Finds its matches in other sequences."""
    stand_ins: list[tuple[Matches, float]]
    """The matches of the motif itself or of simpler ones, each with the log of its weight."""
    offset: float
    log_weight: float = 0
    """The log of the weight of its model, such as profiles or strings."""
    profile: Profile | None = None
    """Its columns, if its filled cores may stand in for it too."""
    likelihood: float | None = None
    """Its log marginal likelihood, if the design has that test."""


def _count(name: str, ranking: Ranking, threshold: int | None = None) -> Terms:
    """Return the count at a threshold, or else at the best one, before any price."""
    log_lr, threshold = ranking.separation(threshold)
    return Terms(name, log_lr, ranking.variance(threshold) if log_lr > 0 else 0)


def _allowance(ranking: Ranking, threshold: int | None = None) -> float:
    """Return how far a marginal likelihood may exceed the count of the same sites.

    No real sequence follows a Markov chain. So the likelihood is trusted beyond a priced count only
    where the shuffles are too few to say how rare the sites are.
    """
    held = ranking.sites.scores >= ranking.separation(threshold).threshold
    return _ALLOWANCE / (1 + np.count_nonzero(ranking.response[held] == 0)) - _LEAST_PRICE


def _best_test(
    motif: Hypothesis, contrast: Contrast, view: int, ranking: Ranking, own: Terms
) -> Terms:
    """Return the best test of a motif in one view, given its own ranking and count there."""
    pool, inflation, log_weight = contrast.pool, contrast.inflation(view), motif.log_weight
    tests = [*NO_EVIDENCE.tests]

    def strength(terms: Terms) -> float:
        return terms.log_e(inflation)

    def counted(matches: Matches, log_weight: float) -> Terms:
        terms = (
            own if matches is motif.matches else _count("", contrast.tested_ranking(matches, view))
        )
        return Terms("count", terms.log_lr, terms.variance, log_weight, motif.offset)

    if motif.likelihood is not None:
        log_weight += _HALF
        # A marginal likelihood has paid for the search already. What it falls short of the count
        # stands for that price, which inflation must not divide.
        likelihood = min(motif.likelihood, own.log_lr + _allowance(ranking))
        log_lr = max(likelihood, own.log_lr, 0)
        price = likelihood - log_lr
        tests.append(Terms("likelihood", log_lr, own.variance, log_weight + price, motif.offset))
    log_weight += contrast.log_weight + (0 if motif.profile is None else _HALF)
    tests += [counted(matches, log_weight + of_motif) for matches, of_motif in motif.stand_ins]
    best = max(tests, key=strength)
    if motif.profile is None or strength(best) > AMPLE:
        return best
    shape = motif.profile.frequencies[motif.profile.usual]
    for core, of_core in cores(motif.profile, pool.both_strands):
        # A core only stands in for the motif, so it may not show more than the motif does.
        most = counted(motif.matches, log_weight + of_core)
        filled = filled_in(core, pool) if strength(most) > max(0, strength(best)) else None
        if filled and is_part_of(shape, filled.frequencies, core.background, pool.both_strands):
            terms = min(most, counted(pool.matches(filled), log_weight + of_core), key=strength)
            best = max(best, terms, key=strength)
    return best


def _ceilings(
    motif: Hypothesis, contrast: Contrast, best: Evidence, own: Terms, threshold: int | None
) -> Iterator[Terms]:
    """Yield a motif's tests against whatever else might explain it.

    The search is paid for already, so those that only confirm the best test have no weight.
    """
    pool, matches, view = contrast.pool, motif.matches, best.view
    # A stand-in claims no more than the motif itself shows, nor a row more than its own sites.
    if best.deciding.name == "count":
        yield own
    if threshold is not None:
        ranking = contrast.ranking(matches, view)
        more = 0 if motif.likelihood is None else _allowance(ranking, threshold) + motif.offset
        yield _count("count at its threshold", ranking, threshold)._replace(offset=max(0, more))
        if is_crowded(pool, matches.take(matches.scores >= threshold)):
            # A minisatellite in one sequence has many sites, and fills many pieces.
            once = evaluate(motif._replace(likelihood=None), contrast.in_view(WHOLE))
            yield once.deciding._replace(name="count of whole sequences")
    if best.log_e < 0:
        return
    for kind in range(1, pool.control_kinds + 1) if pool.control_kinds > 1 else ():
        # What peaks share with their flanks, or with the genome, does not set them apart.
        log_lr = contrast.ranking(matches, view, kind).separation().log_lr
        yield Terms("count against one set of controls", log_lr)
    if contrast.unmatched is not None:
        log_lr = log_lr_beyond_controls(contrast, matches, contrast.unmatched, motif.matches_in)
        price = best.deciding.log_weight if motif.likelihood is None else -_LEAST_PRICE
        yield Terms("count beyond shuffles and controls", log_lr, 0, price, motif.offset)
    if needs_pairs(contrast, matches) and best.deciding.name == "count":
        log_lr = ranking_beyond_pairs(contrast, matches, view).separation().log_lr
        yield best.deciding._replace(name="count beyond residue pairs", log_lr=log_lr, variance=0)


def evaluate(motif: Hypothesis, contrast: Contrast, threshold: int | None = None) -> Evidence:
    """Return a motif's evidence. Give the threshold of its sites once it is to be listed."""
    rankings = {
        view: contrast.tested_ranking(motif.matches, view)
        for view in contrast.views_for(motif.matches)
    }
    counts = {view: _count("count of its own sites", each) for view, each in rankings.items()}
    view = max(counts, key=lambda view: counts[view].log_e(contrast.inflation(view)))
    best = Evidence(
        view,
        (_best_test(motif, contrast, view, rankings[view], counts[view]),),
        contrast.inflation(view),
    )
    ceilings = _ceilings(motif, contrast, best, counts[view], threshold)
    return replace(best, tests=(*best.tests, *ceilings))


def evaluate_count(
    own: Terms, log_weight: float, offset: float, contrast: Contrast, view: int
) -> Evidence:
    """Return what `evaluate` gives a fixed matrix with this count, provided that E is 1 or more.

    No further ceiling applies then, so thousands of matrices can be counted together.
    """
    count = Terms("count", own.log_lr, own.variance, log_weight + contrast.log_weight, offset)
    return Evidence(view, (count, own), contrast.inflation(view))


def remeasured(evidence: Evidence, adjusted: Contrast) -> Evidence:
    """Return a finding's evidence with the inflation that is left once all are adjusted for."""
    return max(evidence, replace(evidence, inflation=adjusted.inflation(evidence.view)))
