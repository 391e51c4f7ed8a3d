"""The E-step of EM: the posterior probabilities of sites, given a profile and the site prior."""

import math

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.sample import Sample, Sites
from ems.discovery.fitting.alignments import NATS_PER_POINT, summed_alignments
from ems.discovery.fitting.site_prior import (
    Places,
    Posterior,
    SitePrior,
    fit_site_prior,
    weigh_sites,
)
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
from ems.kernels.threads import checkpoint, helpers, side_by_side
from ems.models.profile.columns import Profile
from ems.models.profile.scores import NEVER, PADDING, POINTS_PER_BIT, Text, align, score_starts

_MAX_CANDIDATES_PER_SITE = 12
"""The maximum number of candidates in a unit, for each site that it is expected to hold."""
_MARGIN = 8 * POINTS_PER_BIT
"""An alignment that scores this many points below its unit's best is too unlikely to count."""
_MARGIN_STEP = 2 * POINTS_PER_BIT
_ZONE_STEPS = 3
"""The EM iterations that refit the zones of a loose prior. They need no new scan."""
_LENGTH_FLOOR = 1e-6
"""The minimum probability of any sequence length, under a profile anchored at both ends."""


@inline
def _highest(scores: Array, first: int, stop: int) -> int:
    """Return the best score on any strand. The last vector is read so as to end at `stop`."""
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
def _list_likely(scores: Array, bounds: Array, price: int, room: Array, out: Sites) -> int:
    """Write the candidate sites of each unit to `out`, and return their number.

    A candidate scores at least -_MARGIN, and within a margin of the lower of `price` and its unit's
    best score. The margin shrinks if unit z has more than room[z] candidates. `scores` is (strands,
    positions + LANES).
    """
    count = 0
    for z in range(len(bounds) - 1):
        first, stop, before = bounds[z], bounds[z + 1], count
        best, margin = _highest(scores, first, stop), _MARGIN
        while best >= -_MARGIN:
            count, seen, least = before, 0, max(-_MARGIN, min(best, price) - margin)
            for j in range(first, stop, LANES):
                bits = 0
                for strand in range(len(scores)):
                    bits |= lanes_reaching(load(scores[strand], j), least)
                bits &= (1 << min(LANES, stop - j)) - 1
                while bits:
                    start, bits = j + lowest_bit(bits), bits & (bits - 1)
                    for strand in range(len(scores)):
                        seen += scores[strand, start] >= least
                        if scores[strand, start] >= least and seen <= room[z]:
                            out.units[count], out.starts[count] = z, start
                            out.reverse[count], out.scores[count] = strand, scores[strand, start]
                            count += 1
            if seen <= room[z] or least >= best:
                break
            margin -= _MARGIN_STEP if margin > 0 else max(_MARGIN_STEP, -margin)
    return count


def _likely_starts(profile: Profile, places: Places, prior: SitePrior) -> Sites:
    """Return the starts whose best alignment scores well, to spare the forward algorithm."""
    sample, text, density = places.sample, places.sample.known_text, prior.density(places)
    strands = [profile.weights]
    if sample.both_strands:
        strands.append(profile.mirrored.weights)
    room = (_MAX_CANDIDATES_PER_SITE * (1 + density * places.counts)).astype(np.int64)
    room += sum(s.stop - s.start for s in profile.stretches)
    price = round(-math.log(density) / NATS_PER_POINT)

    def list_in(portion: slice) -> Sites:
        checkpoint()
        bounds = sample.bounds[portion.start : portion.stop + 1]
        first, stop = int(bounds[0]), int(bounds[-1])
        part = Text(text.codes[first : stop + PADDING], text.context[first : stop + PADDING])
        scores = np.empty((len(strands), stop - first + LANES), np.int32)
        for weights, row in zip(strands, scores, strict=True):
            score_starts(part, weights, row)
        units, starts, found = np.empty((3, room[portion].sum()), np.int64)
        sites = Sites(units, starts, np.empty(len(units), bool), found)
        sites = sites.take(slice(_list_likely(scores, bounds - first, price, room[portion], sites)))
        return sites._replace(units=sites.units + portion.start, starts=sites.starts + first)

    parts = side_by_side(list_in, sample.portions(helpers()))
    return Sites(*map(np.concatenate, zip(*parts, strict=True)))


def _places(profile: Profile, sample: Sample) -> Places:
    """Return the possible positions of a profile's sites."""
    width = int(profile.usual.sum())
    if not (profile.at_start or profile.at_end):
        strongest = profile.information.argmax()
        by_end = any(stretch.stop <= strongest for stretch in profile.stretches)
        return Places(sample, width, sample.places(width), by_end=by_end)
    counts = np.ones(len(sample))
    if profile.at_start and profile.at_end:  # Only alignments of a sequence's own length fit it.
        chances = np.ones(1)
        for stretch in profile.stretches:
            chances = np.convolve(chances, stretch.chances)
        by_length = np.pad(chances, (len(profile) + 1 - len(chances), 1))
        counts = np.maximum(_LENGTH_FLOOR, by_length.take(np.diff(sample.bounds) - 1, mode="clip"))
    return Places(sample, width, counts, pinned=True)


def site_price(profile: Profile, sample: Sample, prior: SitePrior) -> float:
    """Return the log-odds score, in nats, at which a further site in a unit has posterior 1/2."""
    return -math.log(prior.density(_places(profile, sample)))


def e_step(profile: Profile, sample: Sample, prior: SitePrior) -> Posterior:
    """Return the posterior probabilities of a profile's candidate sites."""
    places = _places(profile, sample)
    sites = _likely_starts(profile, places, prior)
    log_odds, ends = summed_alignments(profile, sample.known_text, sites)
    if prior.loose:
        for _ in range(_ZONE_STEPS):
            prior = fit_site_prior(weigh_sites(sites, ends, log_odds, places, prior))[1]
    return weigh_sites(sites, ends, log_odds, places, prior)


def site_places(profile: Profile, text: Text, sites: Sites) -> Array:
    """Return (sites, columns): the text position of each profile column, or -1 if it is skipped."""
    positions = np.empty((len(sites.starts), len(profile)), np.int64)
    positions[~sites.reverse] = align(text, profile.weights, sites.starts[~sites.reverse])
    if sites.reverse.any():
        mirrored = align(text, profile.mirrored.weights, sites.starts[sites.reverse])
        order = np.arange(len(profile))[::-1].copy()
        for stretch in profile.stretches:  # On either strand, a site has a stretch's last columns.
            order[stretch.start : stretch.stop] = order[stretch.start : stretch.stop][::-1]
        positions[sites.reverse] = mirrored[:, order]
    return positions
