"""The E-step: where sites probably are, with zero or one a unit (ZOOPS), and their letters."""

import math
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.core.sequences import BREAK
from ems.discovery.data.sample import Sample, Sites
from ems.discovery.pwm.site_prior import SitePrior
from ems.kernels.jit import inline, kernel
from ems.kernels.simd import (
    LANES,
    fill_lanes,
    lanes_reaching,
    largest_lane,
    load,
    lowest_bit,
    maximum,
)
from ems.kernels.threads import checkpoint
from ems.models.profile.columns import Profile
from ems.models.profile.scores import NEVER, PADDING, UNITS_PER_BIT, Text, align, score_starts

NATS_PER_UNIT = math.log(2) / UNITS_PER_BIT
_MOST_PER_UNIT = 12
_MARGIN = 8 * UNITS_PER_BIT
"""An alignment this far below its unit's best is too unlikely to count."""


class Tally(NamedTuple):
    """Of a profile's columns, with a flank on either side."""

    counts: Array
    """(columns, letters)"""
    context: Array
    """(columns,): the sum of the letters' context scores."""
    skipped: Array
    """(columns,): the sites that lack the column."""


@inline
def _highest(scores: Array, first: int, stop: int) -> int:
    """Over both strands. The last vector is read so as to end at `stop`."""
    best, lanes = NEVER, fill_lanes(NEVER)
    for strand in range(len(scores)):
        row = scores[strand]
        if stop - first < LANES:
            for j in range(first, stop):
                best = max(best, row[j])
        else:
            for j in range(first, stop, LANES):
                lanes = maximum(lanes, load(row, min(j, stop - LANES)))
    return int(max(best, largest_lane(lanes)))


@kernel
def _list_best(scores: Array, bounds: Array, out: Sites) -> int:
    """List the alignments of each unit that score 0 or more, and are near the unit's best.

    `scores` is (strands, positions + LANES). Where there are too many, the margin shrinks.
    """
    count = 0
    for z in range(len(bounds) - 1):
        first, stop, before = bounds[z], bounds[z + 1], count
        best, allowed = _highest(scores, first, stop), _MARGIN
        while best >= 0:
            count, seen = before, 0
            for strand in range(len(scores)):
                for j in range(first, stop, LANES):
                    bits = lanes_reaching(load(scores[strand], j), max(0, best - allowed))
                    bits &= (1 << min(LANES, stop - j)) - 1
                    while bits:
                        start, bits, seen = j + lowest_bit(bits), bits & (bits - 1), seen + 1
                        if seen <= _MOST_PER_UNIT:
                            out.units[count], out.starts[count] = z, start
                            out.reverse[count], out.scores[count] = strand, scores[strand, start]
                            count += 1
            if seen <= _MOST_PER_UNIT or not allowed:
                break
            allowed //= 2
    return count


def _best_alignments(profile: Profile, sample: Sample) -> Sites:
    checkpoint()
    text = sample.known_text
    scores = np.empty((1 + sample.both_strands, len(text.codes) - PADDING + LANES), np.int32)
    for strand, row in enumerate(scores):
        score_starts(text, (profile.mirrored if strand else profile).weights, row)
    units, starts, found = np.empty((3, _MOST_PER_UNIT * len(sample)), np.int64)
    sites = Sites(units, starts, np.empty(len(units), bool), found)
    count = _list_best(scores, sample.bounds, sites)
    return Sites(*(column[:count] for column in sites))


def e_step(profile: Profile, sample: Sample, prior: SitePrior) -> tuple[Sites, Array]:
    """With each one's probability."""
    sites = _best_alignments(profile, sample)
    width = int(profile.usual.sum())
    odds = np.exp(np.minimum(600, sites.scores * NATS_PER_UNIT))
    odds *= (prior.rate / (1 - prior.rate) / sample.places(width))[sites.units]
    odds *= prior.favour(sites, sample, width)
    shares = odds / (1 + np.bincount(sites.units, odds, len(sample)))[sites.units]
    likely = shares >= 2 ** (-_MARGIN / UNITS_PER_BIT)
    return sites.take(likely), shares[likely]


def site_places(profile: Profile, text: Text, sites: Sites) -> Array:
    """(sites, columns): the position of each of the profile's columns, or -1."""
    places = np.empty((len(sites.starts), len(profile)), np.int64)
    places[~sites.reverse] = align(text, profile.weights, sites.starts[~sites.reverse])
    if sites.reverse.any():
        mirrored = align(text, profile.mirrored.weights, sites.starts[sites.reverse])
        order = np.arange(len(profile))[::-1].copy()
        for stretch in profile.stretches:  # On either strand, a site has a stretch's last columns.
            order[stretch.start : stretch.stop] = order[stretch.start : stretch.stop][::-1]
        places[sites.reverse] = mirrored[:, order]
    return places


@inline
def _count(text: Text, place: int, reverse: bool, share: float, tally: Tally, column: int) -> None:
    letter = np.int64(text.codes[place])
    if letter < tally.counts.shape[1]:
        tally.counts[column, 3 - letter if reverse else letter] += share
        if len(text.context):
            tally.context[column] += share * text.context[place]


@kernel
def _tally(text: Text, places: Array, reverse: Array, shares: Array, tally: Tally) -> None:
    columns = places.shape[1]
    flank = (len(tally.counts) - columns) // 2
    for site in range(len(places)):
        for column in range(columns):
            if places[site, column] < 0:
                tally.skipped[flank + column] += shares[site]
            else:
                _count(
                    text, places[site, column], reverse[site], shares[site], tally, flank + column
                )
        for edge, outward in ((0, -1), (columns - 1, 1)):
            for distance in range(outward, outward * (flank + 1), outward):
                place = places[site, edge] + (-distance if reverse[site] else distance)
                if place < 0 or text.codes[place] == BREAK:
                    break
                _count(text, place, reverse[site], shares[site], tally, flank + edge + distance)


def tally_sites(profile: Profile, text: Text, sites: Sites, shares: Array, flank: int = 0) -> Tally:
    columns = len(profile) + 2 * flank
    tally = Tally(np.zeros((columns, len(profile.background))), *np.zeros((2, columns)))
    _tally(text, site_places(profile, text, sites), sites.reverse, shares, tally)
    return tally
