"""Test pairs of motifs for a preferred spacing, after SpaMo (Whitington et al., 2011).

For each orientation and gap, count the sequences that have such a pair. Two things could raise a
count even if the motifs do not interact, and the larger of them gives the expected count:

- Each motif has its own positional distribution around the summits. So the sites are also paired
  across sequences, which keeps both distributions and nothing else.
- Sites come in loose clusters. So a gap must also stand out from the gaps near it.

A motif that often has a partner grows weak columns towards it, and would then overlap it. So a gap
is measured from the last informative column, as in SpaMo.

Duplicates are already masked. Pairs whose flanks are similar too lie in an older repeat, and are
not reported.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes, reverse_complement
from ems.discovery.data.pool import Pool
from ems.discovery.data.views import INPUT, WHOLE
from ems.discovery.fitting.likelihood import SMOOTHING, first_and_last
from ems.discovery.results import Entry, Spacing
from ems.enrichment.statistics import log_poisson_tail
from ems.models.profile.columns import Profile
from ems.models.query import Query, Target

MOST_GAP = 150
"""The maximum gap, in bp. It is about the length of a nucleosome, and is SpaMo's default too."""
_NEAR = 10
"""The number of gap lengths on either side that a gap is compared with: one helical turn."""
_FEWEST_PAIRS = 3
"""The minimum number of sequences with a gap. Two are more often copies than a real spacing."""
_MOST_SITES = 200_000
"""The maximum number of sites of one motif on one strand, which bounds memory."""
_LONGEST_SPREAD = 5000
"""The period, in bp, at which positional distributions wrap around. Peaks are far narrower."""
_CLEAR_BITS = 0.25
"""The information content below which a motif's end columns are trimmed, as in SpaMo."""
_PALINDROME_COSINE = 0.9
"""The cosine similarity with its reverse complement from which a motif has no strand."""
_FLANK = 30
"""The bp on either side of a pair that are compared to detect a repeat."""
_SHORTEST_COPIED_GAP = 15
"""The shortest gap, in bp, that is compared too. A shorter one may be conserved by binding."""
_MOST_COMPARED = 500
"""The maximum number of pairs from which sequence identity is estimated."""
_IDENTITY = 0.1
"""The sequence identity, above chance, that marks a repeat. The oldest repeats still reach it."""


class _Sites(NamedTuple):
    """A motif's sites, sorted by position."""

    starts: Array
    ends: Array
    sequences: Array


class _Motif(NamedTuple):
    entry: Entry
    forward: _Sites
    backward: _Sites
    has_strand: bool
    width: int
    """The motif's width without its uninformative ends, which are trimmed from its sites too."""


class _Arrangement(NamedTuple):
    first: _Motif
    second: _Motif
    orientation: str
    readings: list[tuple[_Sites, _Sites]]
    """The left and right sites, on the forward strand and then for the reverse complement."""


class _Pairs(NamedTuple):
    gaps: Array
    sequences: Array
    starts: Array
    ends: Array
    mirrored: Array


def _faint_ends(frequencies: Array, background: Array) -> tuple[int, int]:
    """Return the number of columns before the first informative one, and after the last."""
    smoothed = (1 - SMOOTHING) * frequencies + SMOOTHING * background
    is_clear = Profile(smoothed, background).information >= _CLEAR_BITS
    if not is_clear.any():
        return 0, 0
    first, last = first_and_last(is_clear)
    return first, len(frequencies) - 1 - last


def _located(entry: Entry, pool: Pool, text: Codes, background: Array) -> _Motif:
    hits = entry.listing.motif.locate(Target(text), Query(pool.alphabet, pool.both_strands))
    before, after = _faint_ends(entry.motif.frequencies, background)
    hits = hits._replace(
        starts=hits.starts + np.where(hits.reverse, after, before),
        ends=hits.ends - np.where(hits.reverse, before, after),
    )
    width = entry.motif.l - before - after
    before, after = _faint_ends(entry.matrix, background)
    shape = entry.matrix[before : len(entry.matrix) - after] - 1 / pool.alphabet.size
    is_palindrome = pool.both_strands and (
        (shape * shape[::-1, ::-1]).sum() >= _PALINDROME_COSINE * (shape**2).sum()
    )

    def sites(chosen: Array) -> _Sites:
        starts, ends = hits.starts[chosen][:_MOST_SITES], hits.ends[chosen][:_MOST_SITES]
        return _Sites(starts, ends, pool.views[WHOLE].units_at(starts))

    if is_palindrome:
        either_way = sites(np.ones(len(hits.starts), bool))
        return _Motif(entry, either_way, either_way, has_strand=False, width=width)
    return _Motif(entry, sites(~hits.reverse), sites(hits.reverse), has_strand=True, width=width)


def _arrangements(a: _Motif, b: _Motif, both_strands: bool) -> Iterator[_Arrangement]:
    """Yield the orders and orientations of two motifs, up to reverse complement."""
    has_strands = a.has_strand and b.has_strand
    orders = [(a, b)] if a is b or not (a.has_strand or b.has_strand) else [(a, b), (b, a)]
    for first, second in orders:
        readings = [(first.forward, second.forward)]
        if both_strands and (a is not b or has_strands):
            readings.append((second.backward, first.backward))
        yield _Arrangement(
            first, second, "same" if a.has_strand or b.has_strand else "any", readings
        )
    if both_strands and has_strands:
        facing = [(a.forward, b.backward), (b.forward, a.backward)]
        apart = [(a.backward, b.forward), (b.backward, a.forward)]
        yield _Arrangement(a, b, "convergent", facing[:1] if a is b else facing)
        yield _Arrangement(a, b, "divergent", apart[:1] if a is b else apart)


def _pairs(arrangement: _Arrangement) -> _Pairs:
    """Return the pairs of nearby sites, with each sequence counted once for each gap."""
    parts = []
    for is_mirror, (left, right) in enumerate(arrangement.readings):
        firsts = np.searchsorted(right.starts, left.ends)
        counts = np.searchsorted(right.starts, left.ends + MOST_GAP + _NEAR, "right") - firsts
        lefts = np.repeat(np.arange(len(firsts)), counts)
        rights = np.arange(len(lefts)) + np.repeat(firsts - (np.cumsum(counts) - counts), counts)
        together = left.sequences[lefts] == right.sequences[rights]
        lefts, rights = lefts[together], rights[together]
        gaps, mirrored = right.starts[rights] - left.ends[lefts], np.full(len(lefts), is_mirror > 0)
        parts.append(
            (gaps, left.sequences[lefts], left.starts[lefts], right.ends[rights], mirrored)
        )
    pairs = _Pairs(*map(np.concatenate, zip(*parts, strict=True)))
    once = np.unique(pairs.sequences * (MOST_GAP + _NEAR + 1) + pairs.gaps, return_index=True)[1]
    return _Pairs(*(column[once] for column in pairs))


def _from_neighbours(seen: Array) -> Array:
    """Return the mean count of the gaps around each, without the adjacent ones.

    An adjacent gap may have part of the same excess.
    """
    window = np.ones(2 * _NEAR + 1)
    window[_NEAR - 1 : _NEAR + 2] = 0
    neighbours = np.convolve(np.ones(len(seen)), window, "same")
    return np.asarray(np.convolve(seen, window, "same") / neighbours)


def _across_sequences(arrangement: _Arrangement, origins: Array, total: int) -> Array:
    """Return the expected counts by gap of `total` pairs, if sites were paired across sequences."""
    gaps = MOST_GAP + _NEAR + 1
    weights = np.zeros(gaps)
    for left, right in arrangement.readings:
        ends, starts = left.ends - origins[left.sequences], right.starts - origins[right.sequences]
        # Far from the origin, positions wrap around. That only spreads them evenly.
        ends, starts = (
            np.bincount(each % _LONGEST_SPREAD, minlength=_LONGEST_SPREAD)
            for each in (ends, starts)
        )
        weights += np.correlate(np.append(starts, starts[: gaps - 1]), ends.astype(float), "valid")
    # With few sites, the count at one gap may be low by chance.
    weights = np.maximum(weights, _from_neighbours(weights))
    return np.asarray(total * weights / weights.sum())


def _letters(text: Codes, firsts: Array, length: int) -> Codes:
    return text.take(firsts[:, None] + np.arange(length), mode="clip")


def _identity(letters: Codes, size: int) -> float:
    """Return the mean pairwise identity of the rows, over their known positions."""
    counts = (letters[:, :, None] == np.arange(size)).sum(axis=0)
    known = counts.sum(axis=1)
    return float((counts * (counts - 1)).sum() / max(1, (known * (known - 1)).sum()))


def _lies_in_a_repeat(
    pairs: _Pairs, arrangement: _Arrangement, pool: Pool, background: Array
) -> bool:
    """Return whether the pairs with one gap have similar sequence beside or between their sites."""
    pairs, text = _Pairs(*(column[:_MOST_COMPARED] for column in pairs)), pool.text.codes
    before = _letters(text, pairs.starts - _FLANK, _FLANK)
    after = _letters(text, pairs.ends, _FLANK)
    flip, gap = pairs.mirrored, int(pairs.gaps[0])
    before[flip], after[flip] = reverse_complement(after[flip]), reverse_complement(before[flip])
    stretches = [before, after]
    if gap >= _SHORTEST_COPIED_GAP:
        width = arrangement.first.width
        between = _letters(
            text, np.where(flip, pairs.ends - width - gap, pairs.starts + width), gap
        )
        between[flip] = reverse_complement(between[flip])
        stretches.append(between)
    chance = float((background**2).sum())
    return any(_identity(each, pool.alphabet.size) > chance + _IDENTITY for each in stretches)


def _tested(
    arrangement: _Arrangement, pool: Pool, background: Array, log_tests: float
) -> Iterator[Spacing]:
    pairs, whole = _pairs(arrangement), pool.views[WHOLE]
    seen = np.bincount(pairs.gaps, minlength=MOST_GAP + _NEAR + 1)
    gaps = np.flatnonzero(seen[: MOST_GAP + 1] >= _FEWEST_PAIRS).tolist()
    # A pseudocount of one pair among the neighbours keeps the expected count above 0.
    expected = _from_neighbours(seen) + 1 / (2 * _NEAR)
    gaps = [gap for gap in gaps if log_poisson_tail(seen[gap], expected[gap]) + log_tests < 0]
    if not gaps:
        return
    origins = (whole.starts + whole.stops) // 2 if pool.origins is None else pool.origins
    expected = np.maximum(expected, _across_sequences(arrangement, origins, len(pairs.gaps)))
    for gap in gaps:
        log_evalue = log_poisson_tail(seen[gap], expected[gap]) + log_tests
        at_gap = _Pairs(*(column[pairs.gaps == gap] for column in pairs))
        if log_evalue < 0 and not _lies_in_a_repeat(at_gap, arrangement, pool, background):
            yield Spacing(
                first=arrangement.first.entry.motif,
                second=arrangement.second.entry.motif,
                orientation=arrangement.orientation,
                gap=gap,
                log_evalue=log_evalue,
                seen=seen[: MOST_GAP + 1],
                expected=expected[: MOST_GAP + 1],
            )


def find_spacings(entries: Sequence[Entry], pool: Pool, background: Array) -> list[Spacing]:
    """Return every gap with an E-value below 1, best first. Repeats are left out."""
    whole = pool.views[WHOLE]
    text = pool.text.codes[: whole.stops[whole.kinds == INPUT][-1]]
    motifs = [
        _located(entry, pool, text, background)
        for entry in entries
        if entry.motif.repeat == "no" and not entry.is_fixed
    ]
    arrangements = [
        arrangement
        for a, b in combinations_with_replacement(motifs, 2)
        for arrangement in _arrangements(a, b, pool.both_strands)
    ]
    log_tests = math.log(max(1, len(arrangements)) * (MOST_GAP + 1))
    found = [row for each in arrangements for row in _tested(each, pool, background, log_tests)]
    return sorted(found, key=lambda spacing: spacing.log_evalue)
