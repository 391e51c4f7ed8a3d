"""Simple stand-ins for a profile, each with a weight, where all the weights add up to at most 1.

A profile has too many free numbers to be given a weight. Its *degenerate word* has only the letters
that each column prefers, and the simpler such a word is, the more weight it has:

    profile    T  G  A  c/g  T  C  A  y  .  a        a degenerate word    T G A [CG] T C A
                                                     a core               T G A  .   T C A

A *core* is a word of a few single letters. It can be *filled in* from the letters round its
matches in all the sequences, cases and controls alike. That never looks at the response, so the
result is as good as fixed beforehand, and keeps the large weight of its core. This is what lets a
long motif with few sites be significant.
"""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import DNA, Array
from ems.discovery.data.pool import Pool
from ems.discovery.data.sample import Sites
from ems.discovery.fitting.alignments import tally_sites
from ems.discovery.fitting.likelihood import (
    JEFFREYS,
    best_shape,
    column_likelihoods,
    first_and_last,
    log_dirichlet,
)
from ems.discovery.fitting.space import WIDEST
from ems.enrichment.statistics import dot
from ems.models.profile.columns import Profile, Stretch
from ems.models.profile.scores import POINTS_PER_BIT

UNUSUAL = 0.1
"""The share of the weight for strings, and of the rest for palindromes, and for each gap."""
_MISMATCH = 0.08
"""The share of letters in a word's column that are drawn from the background."""
_DETAILS = (1, 3, 8, 30)
"""Words keep the columns that would pay for their weight in so many sites."""
_SYMMETRIC = 0.7
"""The cosine with its reverse complement from which a profile may be a palindrome."""
_WIDEST_CORE = 30
_CORE_DETAIL = 5
"""A core takes a further, clearer column if that would pay for its weight in so many sites."""
_MEDIAN_WIDTH, _WIDTH_STEEPNESS = 8, 4
"""Of the log-logistic distribution from which a word's width is drawn."""
_ONE_LETTER_PSEUDOCOUNT = 2
"""In the prior of a column's kind. Most columns prefer one letter."""
_NUCLEOTIDE_CORES, _PROTEIN_CORES = range(6, 11), range(3, 6)
"""The letters of a core. Fewer match everywhere, and more cost as much as a whole word."""
_ANY, _ONE = 0, 1
"""The kinds of column that prefer all letters and one. Further kinds prefer 2, 4, 8 and 16."""
_FLANK = 6
"""The columns by which a core can grow at either end, each time that it is filled in."""
_FILLINGS = 2
"""With more, it would drift to whatever repeats in the sequences."""
_LEAST_FILLING = 7 * POINTS_PER_BIT
"""A weaker match is nearly always chance, and would only cost time."""
_PRICE_FOR_A_SITE, _BENEFIT_OF_THE_DOUBT = 0.02, 1.0
"""Nats that a filled column must give each site, and that it may fall short by in all."""


class WeightedMotif(NamedTuple):
    profile: Profile
    log_weight: float


@cache
def _set_sizes(size: int) -> tuple[Array, Array]:
    """Return how many letters each kind of column prefers, and the log of the ways to."""
    sizes = [size, *(2**n for n in range(math.ceil(math.log2(size))))]
    return np.array(sizes), np.log([math.comb(size, n) for n in sizes])


def _columns_by_kind(profile: Profile) -> tuple[Array, Array]:
    """Return each column as each kind, and the nats that it would then give an average site."""
    background, (sizes, _) = profile.background, _set_sizes(len(profile.background))
    ranks = np.argsort(np.argsort(-profile.frequencies / background, kind="stable"))
    preferred = np.where(ranks < sizes[:, None, None], background, 0)
    columns = (1 - _MISMATCH) * preferred / preferred.sum(axis=2, keepdims=True)
    columns += _MISMATCH * background
    return columns, (profile.frequencies * np.log(columns / background)).sum(axis=2)


def _core_sizes(size: int) -> range:
    return _NUCLEOTIDE_CORES if size == DNA.size else _PROTEIN_CORES


def _is_palindrome(profile: Profile) -> bool:
    return bool(np.allclose(profile.frequencies, profile.mirrored.frequencies))


def _log_weight(drawn: Profile, kinds: Array, both_strands: bool) -> float:
    """Return the log of the chance of drawing a word's width, columns and gaps, in turn."""
    width, (sizes, choices) = len(drawn), _set_sizes(len(drawn.background))
    wider_than = 1 / (1 + (np.array([width - 1, width]) / _MEDIAN_WIDTH) ** _WIDTH_STEEPNESS)
    log_weight = math.log(wider_than[0] - wider_than[1])
    if both_strands and _is_palindrome(drawn):
        kinds, log_weight = kinds[: (width + 1) // 2], log_weight + math.log(UNUSUAL)
    elif both_strands:
        log_weight += math.log(2 * (1 - UNUSUAL))  # Its mirror has the same sites.
    prior = np.where(sizes == 1, _ONE_LETTER_PSEUDOCOUNT, JEFFREYS)
    log_weight += log_dirichlet(np.bincount(kinds, minlength=len(sizes)), prior)
    log_weight += math.log(1 - UNUSUAL) - choices[kinds].sum()
    for _, chances in drawn.stretches:
        log_weight += math.log(UNUSUAL / width / len(chances) / (len(chances) - 1))
    return float(log_weight)


def _drawn(profile: Profile, columns: Array, kinds: Array, both_strands: bool) -> WeightedMotif:
    first, last = first_and_last(kinds)
    even = (Stretch(s.start, (1 / len(s.chances),) * len(s.chances)) for s in profile.stretches)
    drawn = Profile(columns[kinds, np.arange(len(kinds))], profile.background, tuple(even))
    drawn = drawn.part(first, last + 1)
    return WeightedMotif(drawn, _log_weight(drawn, kinds[first : last + 1], both_strands))


def degenerate_word(profile: Profile, detail: float, both_strands: bool) -> WeightedMotif | None:
    """Return the word that would suit so many sites, or None if it has no two clear columns.

    A word of one column would only measure composition.
    """
    (columns, gains), (_, choices) = _columns_by_kind(profile), _set_sizes(len(profile.background))
    costs = np.where(choices > 0, choices + 1, 0)  # Being informative costs about a nat itself.
    kinds = (detail * gains - costs[:, None]).argmax(axis=0)
    return _drawn(profile, columns, kinds, both_strands) if np.count_nonzero(kinds) > 1 else None


def _as_palindrome(profile: Profile) -> Profile | None:
    """Return the mean of a profile and its reverse complement where they overlap, if they agree."""
    if profile.stretches:
        return None
    centred = (profile.frequencies - profile.background).ravel()
    # Flattened, the reverse complement is the reverse, and a whole column is four cells.
    overlaps = np.convolve(centred, centred)[DNA.size - 1 :: DNA.size]
    if overlaps.max() < _SYMMETRIC * dot(centred, centred):
        return None
    last = int(overlaps.argmax())
    part = profile.frequencies[max(0, last + 1 - len(profile)) : last + 1]
    return Profile((part + part[::-1, ::-1]) / 2, profile.background)


def degenerate_words(profile: Profile, both_strands: bool) -> list[WeightedMotif]:
    """Return a profile's different degenerate words, from coarse to fine.

    A fit to the sites of a dimer is only nearly a palindrome, and an exact one has far more weight.
    """
    palindrome = _as_palindrome(profile) if both_strands else None
    drawn = (
        degenerate_word(each, detail, both_strands)
        for each in ([profile] if palindrome is None else [profile, palindrome])
        for detail in _DETAILS
    )
    return list({each.profile.frequencies.tobytes(): each for each in drawn if each}.values())


def _log_core_weight(letters: int, span: int, size: int) -> float:
    """Return the log of the chance of drawing a core's size, its blanks and its letters."""
    blanks = span - letters
    log_weight = -math.log(len(_core_sizes(size)) * (blanks + 1) * (blanks + 2))
    log_weight -= math.log(math.comb(span - 2, blanks)) + letters * math.log(size)
    return log_weight


def cores(profile: Profile, both_strands: bool) -> Iterator[WeightedMotif]:
    """Yield a core of each size, from the clearest columns that lie close together."""
    plain = Profile(profile.frequencies[profile.usual], profile.background)
    (columns, gains), width, size = _columns_by_kind(plain), len(plain), len(plain.background)
    for count in _core_sizes(size):
        if count > np.count_nonzero(plain.informative):
            return
        choices = []
        for span in range(count, min(width, _WIDEST_CORE) + 1):
            windows = np.lib.stride_tricks.sliding_window_view(gains[_ONE], span)
            clearest = np.argsort(-windows, axis=1, kind="stable")[:, :count]
            worth = np.take_along_axis(windows, clearest, 1).sum(axis=1)
            chosen = worth.argmax() + clearest[worth.argmax()]
            log_weight = _log_core_weight(count, int(np.ptp(chosen)) + 1, size)
            choices.append((_CORE_DETAIL * worth.max() + log_weight, log_weight, chosen))
        _, log_weight, chosen = max(choices, key=lambda choice: choice[0])
        kinds = np.where(np.isin(np.arange(width), chosen), _ONE, _ANY)
        core = _drawn(plain, columns, kinds, both_strands).profile
        if both_strands and not _is_palindrome(core):
            log_weight += math.log(2)  # Its mirror has the same sites.
        yield WeightedMotif(core, log_weight)


def filled_in(core: Profile, pool: Pool) -> Profile | None:
    """Return the profile that a few steps of EM make of a core, or None if it has no match."""
    profile, background, prior_odds = core, core.background, None
    places = len(pool.text.codes) * (2 if pool.both_strands else 1)
    for _ in range(_FILLINGS):
        matches = pool.matches(profile, _LEAST_FILLING)
        if not len(odds := np.exp2(matches.scores / POINTS_PER_BIT)):
            return None
        if prior_odds is None:
            prior_odds = 1 / odds.max()  # At first, half of the best matches are sites.
        probabilities = odds / (odds + 1 / prior_odds)
        prior_odds = probabilities.sum() / places
        sites = Sites(matches.starts, matches.starts, matches.reverse, matches.scores)
        counts = tally_sites(profile, pool.text, sites, probabilities, _FLANK).counts
        gains, frequencies = column_likelihoods(counts, background)
        gains += _BENEFIT_OF_THE_DOUBT - _PRICE_FOR_A_SITE * probabilities.sum()
        kept = best_shape(gains, WIDEST)
        frequencies[~kept] = background
        first, last = first_and_last(kept)
        profile = Profile(frequencies[first : last + 1], background)
    return profile
