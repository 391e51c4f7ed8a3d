"""The E-value of a motif: a likelihood ratio test, corrected for the whole search.

As in BLAST, data with no motif give a best motif with E < x with probability about 1 - exp(-x). For
small x, that is the expected number of false motifs. Short paths are relative to `ems/discovery`.

The data are *units*: sequences, or parts of them. A *view* is one way to cut the sequences into
units, such as whole, or 50 bp around each summit (`data/views.py`). Each unit has a *response* from
0 to 1: 1 for a case and 0 for a control, or a function of its rank (`data/responses.py`). The null
hypothesis is that, given the sequences, the mean response follows a logistic regression on length,
composition and earlier motifs (`data/covariates.py`), whatever the new motif's sites. The earlier
motifs are those found before it, whose surest sites are also masked (`search/selection.py`).

Every test of a motif gives an E-value by one formula, whose terms are in nats:

    -ln E  =  log_lr / inflation  +  log_weight  +  offset

log_lr      The log of a likelihood ratio L whose null mean is at most 1, so that
            P(L >= x) <= 1 / x. The *count* test ranks the units by their sites, and asks whether
            the top ones have a higher response than the regression expects (`data/contrast.py`).
            Its L is a martingale along the ranking, so the bound holds at the best score threshold
            too (`ems/enrichment/logrank.py`). A few sequences give a count little power. So where
            the controls are shuffles there is a second test, the *likelihood*, whose L is the Bayes
            factor of the motif against its own null hypothesis, that the cases come from a Markov
            chain (`fitting/likelihood.py`). It is capped at the count plus `_allowance`.
inflation   The genomic control factor: the overdispersion of k-mer counts about the regression
            (`data/inflation.py`). It is 1 if the regression is right, and nearer to 1 for a
            small count.
log_weight  ln w, a weighted Bonferroni correction. Every test that the search could make has a
            prior weight w that does not depend on the responses, and the weights sum to at most 1.
            With no inflation and no offset, E = 1 / (w L). By the union bound, the null probability
            that any test has E <= x is then at most x, however the search chose what to test.
offset      An empirical calibration. Tests are strongly dependent and much of the weight goes
            unused, so the union bound is 100 to 15,000 times too conservative de novo, and about 4
            times for known motifs. The offset is fitted to simulated null data (`calibration.py`).

The weight w of a count is the product of these factors:

    model      profile, string or fixed-offset motif (`Setting.log_weight` in `search/forms.py`)
    test       1/2 where the likelihood is tested too
    contrast   the response, and the view or interval (`Contrast.log_weight`)
    route      1/2 where the motif is tested both by its stand-ins and by its cores
    motif      the prior probability of the stand-in or core

A fitted profile has continuous parameters, so it can have no weight of its own. Its *stand-ins* are
its degenerate words; any other motif stands in for itself. Profiles and strings are also tested
through *cores*: a few fixed letters, extended without the responses (`degenerate.py`). The
likelihood needs only the first two factors, as a Bayes factor already averages over motifs. Its
shortfall from the count is kept in `log_weight` too, but only so that it escapes the inflation.

`evaluate` picks the view in which the motif's own count is strongest, and takes the best test
there. It then applies the *ceilings*: further tests of the same motif, each against another
explanation, such as a tandem repeat (`_ceilings`). The lowest -ln E of the best test and its
ceilings is reported, so a ceiling can only raise E. True motifs raise the inflation too, so for
significant motifs `remeasured` estimates it again after adjustment, and keeps the smaller E.

The union bound is proved with no inflation and no offset, provided that the regression gives each
unit's true mean given those ranked above it, and for the likelihood that the cases follow the
Markov chain. The first holds exactly only for exchangeable units, and the chain is trained on the
same sequences. So the reported E-values are not proved, but checked by simulation. Each refers to
one more false motif beyond those found earlier, and not to the whole list.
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
"""The cap on reported E-values. It stands for no evidence at all."""
AMPLE = 30
"""The -ln E above which a motif's cores and intervals are not worth testing."""
_LOG_HALF = math.log(0.5)
_SIMPLEST_MOTIF_PENALTY = 13
"""The approximate multiple-testing penalty (-ln w) of the simplest motif, in nats."""
_LIKELIHOOD_ALLOWANCE = 18
"""The nats by which the likelihood may exceed a penalised count, if no shuffle has a site."""


class Terms(NamedTuple):
    """The terms of the E-value formula, for one test of a motif."""

    name: str
    """The name of the test in the report."""
    log_lr: float
    variance: float = 0
    """The binomial variance of the count, which decides how much of the inflation applies.

    With 0, none does.
    """
    log_weight: float = 0
    offset: float = 0
    """The calibration, in nats. The ceiling at a motif's threshold adds `_allowance` to it."""

    def log_e(self, inflation: Inflation) -> float:
        """Return -ln E."""
        return self.log_lr / inflation.at(self.variance) + self.log_weight + self.offset


@total_ordering
@dataclass(frozen=True)
class Evidence:
    """An E-value with the tests that produced it. Stronger evidence compares as greater."""

    view: int
    """The index of the view in which the motif was tested."""
    tests: tuple[Terms, ...] = (Terms("none", -math.inf),)
    """The best test, and then its ceilings."""
    inflation: Inflation = NO_INFLATION

    @cached_property
    def deciding(self) -> Terms:
        """The test or ceiling with the lowest -ln E, which gives the E-value."""
        return min(self.tests, key=lambda terms: terms.log_e(self.inflation))

    @cached_property
    def log_e(self) -> float:
        """The strength of the evidence, -ln E, with no cap. Higher is stronger."""
        return self.deciding.log_e(self.inflation)

    @property
    def log_evalue(self) -> float:
        """The log of the reported E-value, which is capped at `LARGEST_EVALUE`."""
        return min(math.log(LARGEST_EVALUE), -self.log_e)

    @property
    def evalue(self) -> float:
        """The reported E-value. It underflows to 0 if it is too small for a float."""
        return min(LARGEST_EVALUE, math.exp(self.log_evalue))

    @property
    def is_significant(self) -> bool:
        """Whether the E-value is below 0.05."""
        return self.log_e > -math.log(SIGNIFICANT)

    def __lt__(self, other: "Evidence") -> bool:
        return self.log_e < other.log_e


NO_EVIDENCE = Evidence(WHOLE)


class Hypothesis(NamedTuple):
    """A motif to be tested, described in the same way for every model."""

    matches: Matches
    """The motif's own matches in the pool that is tested."""
    matches_in: Callable[[Pool], Matches]
    """A function that finds the motif's matches in another pool."""
    stand_ins: list[tuple[Matches, float]]
    """The matches and the log prior weight of each stand-in, which may be the motif itself."""
    offset: float
    """The calibration offset of the search that found the motif, in nats."""
    log_weight: float = 0
    """The log prior weight of the motif's model, such as profiles or strings."""
    profile: Profile | None = None
    """The motif as a profile, if its cores are to be tested too."""
    likelihood: float | None = None
    """The log Bayes factor against the Markov background, if the design has that test."""


def _count(name: str, ranking: Ranking, threshold: int | None = None) -> Terms:
    """Return the count test at a threshold, or else at the best one, with no weight or offset."""
    log_lr, threshold = ranking.separation(threshold)
    return Terms(name, log_lr, ranking.variance(threshold) if log_lr > 0 else 0)


def _allowance(ranking: Ranking, threshold: int | None = None) -> float:
    """Return the nats by which the log Bayes factor may exceed the count's `log_lr`.

    No real sequence follows a Markov chain, so the Bayes factor is trusted beyond a penalised count
    only where the shuffles are too few to show how rare the sites are. The result is +5 if no
    shuffle has a site and -4 if one has, and it tends to -13 as more do.
    """
    held = ranking.sites.scores >= ranking.separation(threshold).threshold
    return (
        _LIKELIHOOD_ALLOWANCE / (1 + np.count_nonzero(ranking.response[held] == 0))
        - _SIMPLEST_MOTIF_PENALTY
    )


def _best_test(
    motif: Hypothesis, contrast: Contrast, view: int, ranking: Ranking, own: Terms
) -> Terms:
    """Return the strongest test of a motif in one view: the likelihood, a stand-in or a core.

    `ranking` and `own` are the ranking and the unweighted count of the motif's own sites there.
    """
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
        log_weight += _LOG_HALF
        # A Bayes factor includes its own multiple-testing penalty, estimated here as its shortfall
        # from the count. That part moves to the weight, so that the inflation does not shrink it.
        likelihood = min(motif.likelihood, own.log_lr + _allowance(ranking))
        log_lr = max(likelihood, own.log_lr, 0)
        log_prior = likelihood - log_lr
        tests.append(
            Terms("likelihood", log_lr, own.variance, log_weight + log_prior, motif.offset)
        )
    log_weight += contrast.log_weight + (0 if motif.profile is None else _LOG_HALF)
    tests += [counted(matches, log_weight + of_motif) for matches, of_motif in motif.stand_ins]
    best = max(tests, key=strength)
    if motif.profile is None or strength(best) > AMPLE:
        return best
    shape = motif.profile.frequencies[motif.profile.usual]
    for core, of_core in cores(motif.profile, pool.both_strands):
        # A core only stands in for the motif, so its evidence is capped by the motif's own count.
        most = counted(motif.matches, log_weight + of_core)
        filled = filled_in(core, pool) if strength(most) > max(0, strength(best)) else None
        if filled and is_part_of(shape, filled.frequencies, core.background, pool.both_strands):
            terms = min(most, counted(pool.matches(filled), log_weight + of_core), key=strength)
            best = max(best, terms, key=strength)
    return best


def _ceilings(
    motif: Hypothesis, contrast: Contrast, best: Evidence, own: Terms, threshold: int | None
) -> Iterator[Terms]:
    """Yield the tests that cap a motif's -ln E, each against another explanation of its sites.

    The best test is already corrected for the search, so ceilings that only confirm it have no
    multiple-testing penalty. The last three kinds are skipped if E is above 1 anyway.
    """
    pool, matches, view = contrast.pool, motif.matches, best.view
    # The evidence may not exceed that of the motif itself, nor that of its reported sites.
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
        # Peaks must be enriched against their flanks and against the genome, each taken alone.
        log_lr = contrast.ranking(matches, view, kind).separation().log_lr
        yield Terms("count against one set of controls", log_lr)
    if contrast.unmatched is not None:
        log_lr = log_lr_beyond_controls(contrast, matches, contrast.unmatched, motif.matches_in)
        log_prior = (
            best.deciding.log_weight if motif.likelihood is None else -_SIMPLEST_MOTIF_PENALTY
        )
        yield Terms("count beyond shuffles and controls", log_lr, 0, log_prior, motif.offset)
    if needs_pairs(contrast, matches) and best.deciding.name == "count":
        log_lr = ranking_beyond_pairs(contrast, matches, view).separation().log_lr
        yield best.deciding._replace(name="count beyond residue pairs", log_lr=log_lr, variance=0)


def evaluate(motif: Hypothesis, contrast: Contrast, threshold: int | None = None) -> Evidence:
    """Return a motif's E-value, with the best test and the ceilings that produced it.

    Pass the score `threshold` of its sites once the motif is to be listed. That adds the ceilings
    that depend on which sites are reported.
    """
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
    """Return the evidence for a known matrix from its count, `own`, without rescanning.

    The result equals that of `evaluate` if E is 1 or more, as no further ceiling applies then. So
    thousands of matrices can be counted together, and only those with E < 1 need `evaluate`.
    """
    count = Terms("count", own.log_lr, own.variance, log_weight + contrast.log_weight, offset)
    return Evidence(view, (count, own), contrast.inflation(view))


def remeasured(evidence: Evidence, adjusted: Contrast) -> Evidence:
    """Return the evidence with the inflation measured again, if that makes it stronger.

    `adjusted` is the contrast in which all the listed motifs are adjusted for.
    """
    return max(evidence, replace(evidence, inflation=adjusted.inflation(evidence.view)))
