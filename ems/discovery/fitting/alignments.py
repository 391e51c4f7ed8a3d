"""Sum over a profile's alignments from given starts, and compute their expected letter counts.

This is the forward-backward algorithm over a profile's blocks, which are its stretches of optional
columns and the runs of mandatory columns between them. The state is s, the number of columns
skipped so far:

    columns    T T G . . . T A      Stretch(3, (0.1, 0.2, 0.3, 0.4))
    blocks     0 0 0 1 1 1 2 2
    text       T T G a c T A        1 of block 1 is skipped, so column c lies at c - 1 from there on

ahead[b, s] is the forward sum of odds over the blocks before b, and behind[b, s] is the backward
sum over block b and the rest.
"""

import math
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.core.sequences import BREAK
from ems.discovery.data.sample import Sites
from ems.enrichment.statistics import TINIEST
from ems.kernels.jit import inline, kernel
from ems.models.profile.columns import Profile
from ems.models.profile.scores import NEVER, POINTS_PER_BIT, Text, Weights

NATS_PER_POINT = math.log(2) / POINTS_PER_BIT
_MIN_COUNTED_PROBABILITY = 1e-4
"""The probability below which the letters of an alignment are not counted."""


class Tally(NamedTuple):
    """The expected counts from some sites, in a profile's columns and a flank on either side."""

    counts: Array
    """The weighted letter counts, (columns, letters)."""
    context: Array
    """For each column, the weighted sum of the Markov corrections (`Text.context`), in points."""
    lengths: list[Array]
    """For each stretch, the expected number of sites with 0, 1, 2 ... of its columns."""
    entropy: float
    """The entropy of the alignments given their starts, in nats."""


class _Lattice(NamedTuple):
    weights: Weights
    blocks: Array
    chances: Array
    """(blocks, longest + 1): the probability that a site has n of a block's columns."""
    odds: Array
    """(blocks, most skipped + 1, longest + 1): the odds of the last n columns, times `chances`."""
    most: Array
    """(blocks + 1,): the maximum number of columns that can be skipped before each block."""
    ahead: Array
    behind: Array


class _Counts(NamedTuple):
    letters: Array
    context: Array
    lengths: Array
    entropy: Array
    """The running entropy, as an array of one element so that a kernel can update it."""


def _lattice(profile: Profile) -> _Lattice:
    blocks, stretches = profile.blocks, dict(profile.stretches)
    sizes = blocks[:, 1] - blocks[:, 0]
    chances = np.zeros((len(blocks), sizes.max() + 1))
    for row, first, size in zip(chances, blocks[:, 0], sizes, strict=True):
        row[: size + 1] = stretches.get(first, np.arange(size + 1) == size)
    most = np.append(0, np.cumsum(profile.weights.optional[blocks[:, 1] - 1]))
    odds = np.zeros((len(blocks), most[-1] + 1, chances.shape[1]))
    tables = np.zeros((2, len(blocks) + 1, most[-1] + 1))
    return _Lattice(profile.weights, blocks, chances, odds, most, *tables)


@inline
def _forward(text: Text, lattice: _Lattice, start: int) -> float:
    """Fill `odds` and `ahead`, and return the sum over all alignments."""
    weights, ahead, last = lattice.weights, lattice.ahead, len(lattice.blocks)
    ahead[0, 0] = 1.0
    for b in range(last):
        first, stop = lattice.blocks[b, 0], lattice.blocks[b, 1]
        for s in range(lattice.most[b + 1] + 1):
            score, odds, ahead[b + 1, s] = 0, 1.0, 0.0
            for n in range(stop - first + 1):
                before = s - (stop - first - n)
                if before > lattice.most[b]:
                    break
                if n:
                    position = start + stop - n - s
                    score += weights.letters[stop - n, text.codes[position]]
                    if len(text.context):
                        score += text.context[position] & weights.in_context[stop - n]
                if before >= 0 and lattice.chances[b, n]:
                    if score:
                        odds *= math.exp(score * NATS_PER_POINT) if score > NEVER // 2 else 0.0
                    score, lattice.odds[b, s, n] = 0, odds * lattice.chances[b, n]
                    ahead[b + 1, s] += ahead[b, before] * lattice.odds[b, s, n]
    total = 0.0
    for s in range(lattice.most[last] + 1):
        fits = not weights.at_end or text.codes[start + len(weights.letters) - s] == BREAK
        lattice.behind[last, s] = 1.0 if fits else 0.0
        total += ahead[last, s] * lattice.behind[last, s]
    return total


@kernel
def _sum_starts(text: Text, lattice: _Lattice, starts: Array, logs: Array, ends: Array) -> None:
    """Fill in the log odds of all the alignments from each start, and the likeliest end."""
    last = len(lattice.blocks)
    ahead, behind = lattice.ahead[last], lattice.behind[last]
    for site in range(len(starts)):
        logs[site], best = math.log(_forward(text, lattice, starts[site]) + TINIEST), 0
        for s in range(lattice.most[last] + 1):
            if ahead[s] * behind[s] > ahead[best] * behind[best]:
                best = s
        ends[site] = starts[site] + len(lattice.weights.letters) - best


def summed_alignments(profile: Profile, text: Text, sites: Sites) -> tuple[Array, Array]:
    """Return each site's log odds in nats, summed over its alignments, and its likeliest end."""
    logs, ends = sites.scores * NATS_PER_POINT, sites.starts + len(profile)
    if not profile.stretches:
        return logs, ends
    for reverse in (False, True):
        if len(which := np.flatnonzero(sites.reverse == reverse)):
            found = np.empty(len(which)), np.empty(len(which), np.int64)
            lattice = _lattice(profile.mirrored if reverse else profile)
            _sum_starts(text, lattice, sites.starts[which], *found)
            logs[which], ends[which] = found
    return logs, ends


@inline
def _count(
    text: Text, place: int, column: int, letters: int, way: int, weight: float, counts: _Counts
) -> None:
    """Add `weight` to the counts of `letters` positions from `place`, in the direction `way`.

    Counting stops at an unknown letter or at the end of the sequence.
    """
    for step in range(letters):
        at, row = place + way * step, np.uint64(column + way * step)
        if at < 0 or text.codes[np.uint64(at)] >= counts.letters.shape[1]:
            break
        counts.letters[row, text.codes[np.uint64(at)]] += weight
        if len(text.context):
            counts.context[row] += weight * text.context[np.uint64(at)]


@kernel
def _count_plain(
    text: Text, flank: int, starts: Array, site_weights: Array, free: Array, counts: _Counts
) -> None:
    width = len(counts.context) - 2 * flank
    for site in range(len(starts)):
        _count(text, starts[site] - 1, flank - 1, free[0, site], -1, site_weights[site], counts)
        _count(text, starts[site], flank, width + free[1, site], 1, site_weights[site], counts)


@kernel
def _count_gapped(
    text: Text, lattice: _Lattice, starts: Array, site_weights: Array, free: Array, counts: _Counts
) -> None:
    ahead, behind, last = lattice.ahead, lattice.behind, len(lattice.blocks)
    flank = (len(counts.context) - len(lattice.weights.letters)) // 2
    for site in range(len(starts)):
        start, total = starts[site], _forward(text, lattice, starts[site]) + TINIEST
        _count(text, start - 1, flank - 1, free[0, site], -1, site_weights[site], counts)
        counts.entropy[0] += site_weights[site] * math.log(total)
        for b in range(last - 1, -1, -1):
            first, stop = lattice.blocks[b, 0], lattice.blocks[b, 1]
            for s in range(lattice.most[b] + 1):
                behind[b, s] = 0.0
            for s in range(lattice.most[b + 1] + 1):
                fewest = max(
                    stop - first - s, 0 if lattice.weights.optional[stop - 1] else stop - first
                )
                for n in range(fewest, stop - first + min(0, lattice.most[b] - s) + 1):
                    before = s - (stop - first - n)
                    onward = lattice.odds[b, s, n] * behind[b + 1, s]
                    behind[b, before] += onward
                    chance = ahead[b, before] * onward / total
                    if chance > _MIN_COUNTED_PROBABILITY:
                        weight = chance * site_weights[site]
                        counts.lengths[b, n] += weight
                        counts.entropy[0] -= weight * math.log(lattice.odds[b, s, n])
                        letters = n + free[1, site] if b == last - 1 else n
                        position = start + stop - n - s
                        _count(text, position, flank + stop - n, letters, 1, weight, counts)


def _tally_strand(
    profile: Profile, text: Text, starts: Array, site_weights: Array, flank: int, free: Array
) -> Tally:
    columns, blocks = len(profile) + 2 * flank, profile.blocks
    letters, context = np.zeros((columns, len(profile.background))), np.zeros(columns)
    counts = _Counts(letters, context, np.zeros((len(blocks), len(profile) + 1)), np.zeros(1))
    if profile.stretches:
        _count_gapped(text, _lattice(profile), starts, site_weights, free, counts)
    else:
        _count_plain(text, flank, starts, site_weights, free, counts)
    by_start = dict(zip(blocks[:, 0], counts.lengths, strict=True))
    lengths = [by_start[start][: len(chances)] for start, chances in profile.stretches]
    return Tally(letters, context, lengths, float(counts.entropy[0]))


def tally_sites(
    profile: Profile,
    text: Text,
    sites: Sites,
    site_weights: Array,
    flank: int = 0,
    free: Array | None = None,
) -> Tally:
    """Return the expected letter counts of weighted sites, in a profile's columns and flanks.

    `free` is (2, sites): the number of positions to count before and after each site. The default
    is the whole flank.
    """
    free = np.full((2, len(site_weights)), flank) if free is None else free

    def on_strand(oriented: Profile, which: Array) -> Tally:
        room = np.ascontiguousarray(free[:, which])
        return _tally_strand(oriented, text, sites.starts[which], site_weights[which], flank, room)

    counted = abs(site_weights) > _MIN_COUNTED_PROBABILITY
    plus = on_strand(profile, np.flatnonzero(counted & ~sites.reverse))
    if not sites.reverse.any():
        return plus
    minus = on_strand(profile.mirrored, np.flatnonzero(counted & sites.reverse))
    return Tally(
        plus.counts + minus.counts[::-1, ::-1],
        plus.context + minus.context[::-1],
        [ours + theirs for ours, theirs in zip(plus.lengths, minus.lengths[::-1], strict=True)],
        plus.entropy + minus.entropy,
    )
