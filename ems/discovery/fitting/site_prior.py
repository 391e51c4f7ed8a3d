"""The site prior: how many sites a unit holds, at which positions, and on which strand.

A unit has either no site or a zero-truncated Poisson number of non-overlapping sites. As the
Poisson mean goes to zero this becomes ZOOPS, zero or one occurrence per sequence. Positional
preference is modelled over *zones*, which are equal bins of a unit.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.sample import Sample, Sites
from ems.discovery.fitting.likelihood import JEFFREYS, log_dirichlet
from ems.enrichment.statistics import TINIEST, dot
from ems.kernels.jit import kernel

_ZONES = (9, 63)
"""The numbers of zones that are tried: for a broad preference, and for an almost exact one."""
_INITIAL_RATE = 0.3
"""The fraction of units that are assumed to hold a site of a seed, before the first EM step."""
_MIN_MEAN = 1 / 64
"""The minimum Poisson mean, for a unit of average length. It stands for ZOOPS."""
_ZONES_PER_BLUR = 18
"""A loosened prior is smoothed over the number of zones divided by this, to either side."""
_ZONE_PSEUDOCOUNTS = 8
"""The maximum total pseudocount over all zones.

With the Jeffreys pseudocount in each of many zones, a few sites could never show a preference.
"""


class _Spread(NamedTuple):
    """The division of each unit's possible starts into `parts` equal zones."""

    known_before: Array
    bounds: Array
    start_counts: Array
    parts: int


@kernel
def _find_zones(
    spread: _Spread, units: Array, starts: Array, zones: Array, by_chance: Array
) -> None:
    """Fill in each site's zone, and the fraction of its unit's starts that lie in that zone."""
    parts = spread.parts
    for site in range(len(units)):
        count = spread.start_counts[units[site]]
        rank = spread.known_before[starts[site]] - spread.known_before[spread.bounds[units[site]]]
        # Floats divide several times as fast, and are exact for such small whole numbers.
        zones[site] = zone = int(min(max(rank, 0), count - 1) * parts / count)
        first, stop = math.ceil(zone * count / parts), math.ceil((zone + 1) * count / parts)
        by_chance[site] = (stop - first) / count


@dataclass(frozen=True)
class Places:
    """The possible positions of a motif's sites."""

    sample: Sample
    width: int
    counts: Array
    """The number of possible placements of a site in each unit."""
    pinned: bool = False
    """Whether sites are anchored to an end of the sequence."""
    by_end: bool = False
    """Whether a site's end defines its position, since the stronger box follows a spacer."""

    @cached_property
    def distinct(self) -> tuple[Array, Array]:
        """The distinct values of `counts`, and each unit's index into them."""
        return np.unique(self.counts, return_inverse=True)

    def zones(self, sites: Sites, ends: Array, *splits: int) -> Iterator[tuple[Array, Array]]:
        """Yield, for each number of zones, each site's zone and that zone's fraction of starts."""
        starts = np.where(self.by_end & ~sites.reverse, ends - self.width, sites.starts)
        sample, counts = self.sample, self.sample.start_counts(self.width)
        for parts in splits:
            zones, by_chance = np.empty(len(starts), np.int64), np.empty(len(starts))
            spread = _Spread(sample.known_before, sample.bounds, counts, parts)
            _find_zones(spread, sites.units, starts, zones, by_chance)
            yield zones, by_chance


class Posterior(NamedTuple):
    """The posterior distribution of a motif's sites."""

    places: Places
    sites: Sites
    ends: Array
    probabilities: Array
    """The posterior probability of each candidate site."""
    occupied: Array
    """The posterior probability that each unit holds at least one site."""
    entropy: float
    log_odds: float
    """The log-likelihood ratio of all the sequences, with the current motif against without."""


class SitePrior(NamedTuple):
    """The prior distribution of the number, positions and strands of sites."""

    rate: float = _INITIAL_RATE
    """The fraction of units that hold at least one site."""
    crowding: float = _MIN_MEAN
    """The Poisson mean in a unit of average length."""
    zones: Array | None = None
    """The fraction of sites in each zone of their unit, or None if they are uniform."""
    strands: Array | None = None
    """The fraction of sites on each strand, or None if both are equally likely."""
    loose: bool = False
    """Whether `zones` is only a starting estimate, which the E-step fits again."""

    def loosened(self) -> "SitePrior":
        """Return the prior with fine zones smoothed, for a profile whose ends have moved."""
        if self.zones is None or len(self.zones) < max(_ZONES):
            return self
        zones = np.convolve(self.zones, np.ones(len(self.zones) // _ZONES_PER_BLUR * 2 + 1), "same")
        return self._replace(zones=zones / zones.sum(), loose=True)

    def density(self, places: Places) -> float:
        """Return the prior odds of a further site at any one position."""
        return self.crowding / float(places.counts.mean())

    def favour(self, sites: Sites, ends: Array, places: Places) -> Array:
        """Return each site's prior weight for position and strand, relative to a uniform prior."""
        favour = np.ones(len(sites.starts))
        if self.zones is not None and not places.pinned:
            [(zones, by_chance)] = places.zones(sites, ends, len(self.zones))
            favour *= self.zones[zones] / by_chance
        if self.strands is not None:
            favour *= 2 * np.where(sites.reverse, self.strands[1], self.strands[0])
        return favour


@kernel
def _sum_arrangements(
    sites: Sites, ends: Array, weights: Array, following: Array, rest: Array, probabilities: Array
) -> None:
    """Run forward-backward over all sets of non-overlapping sites, which are sorted by start.

    rest[i] becomes the log of the total weight of all sets drawn from site i and the later sites of
    its unit. probabilities[i] becomes the probability that the set includes i. following[i] is the
    next site that does not overlap i, or the last index of `rest` if the unit has none. `rest` and
    `probabilities` have one spare element for that.
    """
    count = len(weights)
    for i in range(count - 1, -1, -1):
        free = i + 1
        while free < count and sites.units[free] == sites.units[i] and sites.starts[free] < ends[i]:
            free += 1
        following[i] = free if free < count and sites.units[free] == sites.units[i] else count
        without = rest[i + 1] if i + 1 < count and sites.units[i + 1] == sites.units[i] else 0.0
        taken = weights[i] + rest[following[i]]
        rest[i] = max(taken, without) + math.log1p(math.exp(-abs(taken - without)))
    passing = 0.0
    for i in range(count):
        # Until now, probabilities[i] has summed the paths that jump to i from an earlier site.
        arriving = passing + probabilities[i] if i and sites.units[i - 1] == sites.units[i] else 1.0
        probabilities[i] = arriving * math.exp(weights[i] + rest[following[i]] - rest[i])
        probabilities[following[i]] += probabilities[i]
        passing = arriving - probabilities[i]


def _log_expm1(values: Array) -> Array:
    return np.asarray(values + np.log(-np.expm1(-np.maximum(values, TINIEST))))


def weigh_sites(
    sites: Sites, ends: Array, log_odds: Array, places: Places, prior: SitePrior
) -> Posterior:
    """Return the posterior of the sites, given their log-odds scores in nats."""
    density, count = prior.density(places), len(log_odds)
    weights = log_odds + np.log(density * prior.favour(sites, ends, places))
    rest, probabilities = np.zeros((2, count + 1))
    _sum_arrangements(sites, ends, weights, np.empty(count, np.int64), rest, probabilities)
    totals, firsts = np.zeros(len(places.counts)), np.flatnonzero(np.diff(sites.units, prepend=-1))
    totals[sites.units[firsts]] = rest[firsts]

    # Those sums include the empty set, whose probability must come from the rate alone.
    scale = math.log(prior.rate / (1 - prior.rate)) - _log_expm1(density * places.counts)
    unit_odds = scale + _log_expm1(totals)
    normalisers = np.logaddexp(0, unit_odds)
    occupied = np.exp(unit_odds - normalisers)
    probabilities = probabilities[:count] * np.exp(scale + totals - normalisers)[sites.units]
    entropy = normalisers.sum() - dot(occupied, scale) - dot(probabilities, weights)
    total = normalisers.sum() + len(totals) * math.log1p(-prior.rate)
    return Posterior(places, sites, ends, probabilities, occupied, float(entropy), float(total))


def fit_counts(posterior: Posterior) -> tuple[float, SitePrior]:
    """Return the log marginal likelihood of the site counts, and a new prior with uniform sites."""
    places = posterior.places
    held, units = posterior.occupied.sum(), len(places.counts)
    mean = places.counts.mean()
    crowdings = _MIN_MEAN * 2.0 ** np.arange(max(2, math.log2(mean / places.width / _MIN_MEAN)))
    lengths, which = places.distinct
    by_length = _log_expm1(np.outer(crowdings / mean, lengths))
    logs = posterior.probabilities.sum() * np.log(crowdings / mean)
    logs -= by_length @ np.bincount(which, posterior.occupied)
    logs[1:] -= math.log(len(logs) - 1)  # ZOOPS has half the prior.
    likelihood = log_dirichlet([held, units - held]) + np.logaddexp.reduce(logs) - math.log(2)
    rate = (held + JEFFREYS) / (units + 2 * JEFFREYS)
    return float(likelihood), SitePrior(rate, crowdings[logs.argmax()])


def _preference(
    probabilities: Array, *divisions: tuple[int, Array, Array]
) -> tuple[float, Array | None]:
    """Return the log Bayes factor for a preference among categories, and their fitted fractions.

    The categories are zones or strands. Each division has the number of categories, each site's
    category, and that category's fraction of all positions. The fractions returned are those of the
    best division, or None if no preference fits best.
    """
    gains, favoured = [0.0], list[Array | None]([None])
    for count, kinds, by_chance in divisions:
        counts = np.bincount(kinds, probabilities, count)
        prior = np.full(count, min(JEFFREYS, _ZONE_PSEUDOCOUNTS / count))
        gains.append(log_dirichlet(counts, prior) - dot(probabilities, np.log(by_chance)))
        favoured.append((counts + prior) / (counts + prior).sum())
    return float(np.logaddexp.reduce(gains)) - math.log(len(gains)), favoured[np.argmax(gains)]


def fit_site_prior(posterior: Posterior) -> tuple[float, SitePrior]:
    """Return the sites' log marginal prior plus their posterior entropy, and the updated prior."""
    sites, probabilities, places = posterior.sites, posterior.probabilities, posterior.places
    likelihood, prior = fit_counts(posterior)
    by_zone, by_strand, zones, strands = 0.0, 0.0, None, None
    if not places.pinned:
        lying = zip(_ZONES, places.zones(sites, posterior.ends, *_ZONES), strict=True)
        by_zone, zones = _preference(probabilities, *((parts, *each) for parts, each in lying))
    if places.sample.both_strands:
        evenly = np.full(len(probabilities), 1 / 2)
        by_strand, strands = _preference(probabilities, (2, sites.reverse, evenly))
    likelihood += posterior.entropy + by_zone + by_strand
    return likelihood, prior._replace(zones=zones, strands=strands)
