"""The score that makes a site, and tests of a motif against controls."""

from collections.abc import Callable

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.sample import Sample
from ems.discovery.pwm.e_step import NATS_PER_UNIT, good_sites
from ems.discovery.pwm.site_prior import SitePrior, Sites
from ems.enrichment.statistics import log_binomial_tail, log_factorials, log_fisher
from ems.models.catalogue import Motif
from ems.models.profile.columns import Profile
from ems.models.profile.scores import NEVER, UNITS_PER_BIT
from ems.models.strings.motif import StringMotif

_MOST_LEEWAY = 3 * UNITS_PER_BIT


def unit_scores(model: Profile | StringMotif, prior: SitePrior, sample: Sample) -> Array:
    """Of each unit's best site, with credit for lying where the prior expects it. Sorted.

    A string's sites all have the same score, as its d has already chosen among them.
    """
    if isinstance(model, Profile):
        sites, width = good_sites(model, sample), int(model.usual.sum())
    else:
        hits, width = sample.locate(model), len(model.name)
        sites = Sites(sample.units(hits.starts), hits.starts, hits.reverse, 0 * hits.starts)
    credit = np.rint(np.log(prior.favour(sites, sample, width)) / NATS_PER_UNIT).astype(np.int64)
    best = np.full(len(sample), NEVER)
    np.maximum.at(best, sites.units, sites.scores + credit)
    return np.sort(best)


def _reaching(scores: Array, thresholds: Array | int) -> Array:
    return np.asarray(len(scores) - np.searchsorted(scores, thresholds))


def log_p_at(thresholds: Array | int, cases: Array, controls: Array) -> Array:
    """Fisher's test on units' scores. It needs controls of the same lengths, as shuffles are."""
    ours, theirs = _reaching(cases, thresholds), _reaching(controls, thresholds)
    factorials = log_factorials(len(cases) + len(controls))
    return log_fisher(factorials, ours, len(cases), theirs, len(controls))


def log_p_from(threshold: int, cases: Array, controls: Array) -> float:
    """At a threshold, and at two that a quarter and a sixteenth as many of all the units reach.

    The sequences that chose it tend to put it too low. The three share the allowance for chance.
    """
    pooled = np.sort(np.append(cases, controls))
    reached = np.maximum(1, _reaching(pooled, threshold) // np.array([4, 16]))
    thresholds = np.append(threshold, np.maximum(threshold, pooled[-reached]))
    return min(0, float((log_p_at(thresholds, cases, controls) - np.log([0.6, 0.2, 0.2])).min()))


def _cheapest(cost: Callable[[Array], Array], cases: Array, controls: Array) -> int:
    thresholds = np.unique(np.append(cases[cases > NEVER], 0))[::-1]
    threshold = thresholds[cost(thresholds).argmin()]
    # Any down to the next score does as well on these units, and one midway does best on others.
    scores = np.append(cases, controls)
    below = scores[scores < threshold].max(initial=threshold - 2 * _MOST_LEEWAY)
    return int(threshold + below + 1) // 2


def sharpest_threshold(cases: Array, controls: Array) -> int:
    """The one that best tells the two apart."""
    return _cheapest(lambda thresholds: log_p_at(thresholds, cases, controls), cases, controls)


def site_threshold(cases: Array, controls: Array, rate: float) -> int:
    """The sharpest, or lower for as long as that gains more true sites than false ones."""

    def false_less_true(thresholds: Array) -> Array:
        ours, false = (_reaching(side, thresholds) / len(side) for side in (cases, controls))
        return false - (ours - (1 - rate) * false)

    return min(sharpest_threshold(cases, controls), _cheapest(false_less_true, cases, controls))


def log_p_of_string(motif: StringMotif, cases: Sample, shuffles: Sample) -> float:
    return float(log_p_at(0, *(unit_scores(motif, SitePrior(), s) for s in (cases, shuffles))))


def _exposure(motif: Motif, sample: Sample) -> tuple[int, int]:
    """The units with a site, and the places for one that come up to each unit's first."""
    hits, width = sample.locate(motif), len(motif.name)
    unknown = np.append(0, np.cumsum(sample.text.codes >= sample.alphabet.size))
    places = np.append(0, np.cumsum(unknown[width:] == unknown[:-width]))
    whole = unknown[hits.ends] == unknown[hits.starts]
    units, first = np.unique(sample.units(hits.starts[whole]), return_index=True)
    stops = sample.bounds[1:].copy()
    stops[units] = hits.starts[whole][first] + 1
    return len(units), int((places[stops] - places[sample.bounds[:-1]]).sum())


def log_p_of_rates(motif: Motif, cases: Sample, controls: Sample) -> float:
    """Compares sites for each place that could hold one, so lengths and masking may differ."""
    (ours, our_places), (theirs, their_places) = (_exposure(motif, s) for s in (cases, controls))
    share = (our_places + 1) / (our_places + their_places + 2)
    return log_binomial_tail(log_factorials(ours + theirs), ours, ours + theirs, share)
