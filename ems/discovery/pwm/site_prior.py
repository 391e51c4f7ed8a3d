"""Which units hold a site, in which part and on which strand: the site prior."""

import math
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.sample import ZONES, Sample, Sites
from ems.discovery.pwm.likelihood import log_dirichlet


class SitePrior(NamedTuple):
    """What is expected of sites before their letters are seen."""

    rate: float = 0.3
    """The share of units that hold one."""
    zones: Array | None = None
    """The share of sites in each zone of their unit, unless they lie anywhere."""
    strands: Array | None = None
    """The share of sites on each strand, unless both are as likely."""

    def favour(self, sites: Sites, sample: Sample, width: int) -> Array:
        """How much likelier a site is at each of these places than at the average one."""
        favour = np.ones(len(sites.starts))
        if self.zones is not None:
            zones, by_chance = sample.zones(sites.units, sites.starts, width)
            favour *= self.zones[zones] / by_chance
        if self.strands is not None:
            favour *= 2 * self.strands[sites.reverse.view(np.uint8)]
        return favour


def _preference(
    shares: Array, kinds: Array, by_chance: Array, count: int
) -> tuple[float, Array | None]:
    """The likelihood that sites favour some kinds of place, and the shares of those if they do.

    `kinds` numbers each site's kind from 0, and `by_chance` is that kind's share of all places.
    """
    counts = np.bincount(kinds, shares, count)
    gain = log_dirichlet(counts) - float(shares @ np.log(by_chance))
    favoured = (counts + 0.5) / (counts + 0.5).sum() if gain > 0 else None
    return float(np.logaddexp(0, gain)) - math.log(2), favoured


def fit_site_prior(
    sites: Sites, shares: Array, sample: Sample, width: int
) -> tuple[float, SitePrior]:
    """The likelihood of where sites lie, given each one's probability, and the next prior."""
    empty = np.maximum(1e-300, 1 - np.bincount(sites.units, shares, len(sample)))
    likelihood = log_dirichlet([shares.sum(), empty.sum()]) - empty @ np.log(empty)
    likelihood -= shares @ np.log(shares * sample.places(width)[sites.units] + 1e-300)
    by_zone, zones = _preference(shares, *sample.zones(sites.units, sites.starts, width), ZONES)
    by_strand, strands = 0.0, None
    if sample.both_strands:
        by_strand, strands = _preference(shares, sites.reverse, np.full(len(shares), 0.5), 2)
    rate = (shares.sum() + 0.5) / (len(sample) + 1)
    return float(likelihood) + by_zone + by_strand, SitePrior(rate, zones, strands)
