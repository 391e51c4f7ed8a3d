"""Degenerate words and cores, with the prior weights that correct for multiple testing.

A profile has continuous parameters, so it cannot be given a Bonferroni weight (`evalue.py`). Its
*degenerate word* is a consensus that keeps only the letters that each column prefers. A word's
weight is its probability under a fixed random process that draws the width, the symmetry, each
column's letter set and the gaps. So the weights sum to at most 1, and simpler words weigh more:

    profile    T  G  A  c/g  T  C  A  y  .  a        a degenerate word    T G A [CG] T C A
                                                     a core               T G A  .   T C A

A *core* has a few single letters with wildcards between, and a prior of its own. It is *filled in*
by EM on its matches in all the sequences, cases and controls together. That never uses the
response, so given the sequences the result is a fixed function of the core, and keeps the core's
large weight. This is what lets a long motif with few sites be significant.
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
"""The prior probability of each less usual choice: a string, a palindrome, or one more gap."""
_BACKGROUND_FRACTION = 0.08
"""The fraction of background that is mixed into each column of a word, to allow mismatches."""
_DETAILS = (1, 3, 8, 30)
"""The values of `detail` for which degenerate words are made, in numbers of sites."""
_PALINDROME_COSINE = 0.7
"""The cosine similarity to its reverse complement from which a profile is tried as a palindrome."""
_WIDEST_CORE = 30
_CORE_DETAIL = 5
"""The number of sites assumed when a core's information is traded against its prior weight."""
_MEDIAN_WIDTH = 8
"""The median of the log-logistic prior on a word's width, in columns."""
_WIDTH_STEEPNESS = 4
"""The shape parameter of that prior."""
_ONE_LETTER_PSEUDOCOUNT = 2
"""The Dirichlet pseudocount of one-letter columns, the commonest kind. Other kinds have 1/2."""
_NUCLEOTIDE_CORES = range(6, 11)
"""The numbers of fixed letters in a core. Fewer match everywhere, and more weigh too little."""
_PROTEIN_CORES = range(3, 6)
"""The letters of a core. Fewer match everywhere, and more cost as much as a whole word."""
_ANY = 0
"""The index of the kind of column that allows every letter."""
_ONE = 1
"""The index of the kind that prefers one letter. Further kinds prefer 2, 4, 8 and 16."""
_FLANK = 6
"""The number of columns by which a core can grow at either end, in each EM iteration."""
_EM_ITERATIONS = 2
"""The number of EM iterations. With more, a core would drift towards any repeat."""
_LEAST_EM_SCORE = 7 * POINTS_PER_BIT
"""The minimum score of a match that EM uses, in points. Weaker ones are nearly always chance."""
_COLUMN_PENALTY_PER_SITE = 0.02
"""The nats per site that are subtracted from a column's gain when a core is filled in."""
_COLUMN_BONUS = 1.0
"""The nats that are added to each column's gain, so that borderline columns are kept."""


class WeightedMotif(NamedTuple):
    profile: Profile
    log_weight: float


@cache
def _set_sizes(size: int) -> tuple[Array, Array]:
    """Return the size of the letter set of each kind of column, and the log number of such sets."""
    sizes = [size, *(2**n for n in range(math.ceil(math.log2(size))))]
    return np.array(sizes), np.log([math.comb(size, n) for n in sizes])


def _columns_by_kind(profile: Profile) -> tuple[Array, Array]:
    """Return each column simplified to each kind, and its expected log-odds per site, in nats."""
    background, (sizes, _) = profile.background, _set_sizes(len(profile.background))
    ranks = np.argsort(np.argsort(-profile.frequencies / background, kind="stable"))
    preferred = np.where(ranks < sizes[:, None, None], background, 0)
    columns = (1 - _BACKGROUND_FRACTION) * preferred / preferred.sum(axis=2, keepdims=True)
    columns += _BACKGROUND_FRACTION * background
    return columns, (profile.frequencies * np.log(columns / background)).sum(axis=2)


def _core_sizes(size: int) -> range:
    return _NUCLEOTIDE_CORES if size == DNA.size else _PROTEIN_CORES


def _is_palindrome(profile: Profile) -> bool:
    return bool(np.allclose(profile.frequencies, profile.mirrored.frequencies))


def _log_weight(drawn: Profile, kinds: Array, both_strands: bool) -> float:
    """Return the log prior probability of a word: of its width, symmetry, columns and gaps."""
    width, (sizes, choices) = len(drawn), _set_sizes(len(drawn.background))
    wider_than = 1 / (1 + (np.array([width - 1, width]) / _MEDIAN_WIDTH) ** _WIDTH_STEEPNESS)
    log_weight = math.log(wider_than[0] - wider_than[1])
    if both_strands and _is_palindrome(drawn):
        kinds, log_weight = kinds[: (width + 1) // 2], log_weight + math.log(UNUSUAL)
    elif both_strands:
        log_weight += math.log(2 * (1 - UNUSUAL))  # Its reverse complement has the same sites.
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
    """Return a profile's degenerate word, or None if it has fewer than two informative columns.

    Each column takes the letter set that maximises its log-odds over `detail` sites, minus the
    set's cost in log weight. A word of one column would only measure composition.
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
    if overlaps.max() < _PALINDROME_COSINE * dot(centred, centred):
        return None
    last = int(overlaps.argmax())
    part = profile.frequencies[max(0, last + 1 - len(profile)) : last + 1]
    return Profile((part + part[::-1, ::-1]) / 2, profile.background)


def degenerate_words(profile: Profile, both_strands: bool) -> list[WeightedMotif]:
    """Return a profile's distinct degenerate words, from coarse to fine.

    A fit to the sites of a dimer is only nearly a palindrome, and an exact one has far more weight.
    So the words of the symmetrised profile follow, if it has one.
    """
    palindrome = _as_palindrome(profile) if both_strands else None
    drawn = (
        degenerate_word(each, detail, both_strands)
        for each in ([profile] if palindrome is None else [profile, palindrome])
        for detail in _DETAILS
    )
    return list({each.profile.frequencies.tobytes(): each for each in drawn if each}.values())


def _log_core_weight(letters: int, span: int, size: int) -> float:
    """Return the log prior probability of a core: of its size, its wildcards and its letters."""
    blanks = span - letters
    log_weight = -math.log(len(_core_sizes(size)) * (blanks + 1) * (blanks + 2))
    log_weight -= math.log(math.comb(span - 2, blanks)) + letters * math.log(size)
    return log_weight


def cores(profile: Profile, both_strands: bool) -> Iterator[WeightedMotif]:
    """Yield a core of each size, from the most informative columns that lie close together."""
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
            log_weight += math.log(2)  # Its reverse complement has the same sites.
        yield WeightedMotif(core, log_weight)


def filled_in(core: Profile, pool: Pool) -> Profile | None:
    """Return the profile that a few steps of EM make of a core, or None if it has no match."""
    profile, background, prior_odds = core, core.background, None
    positions = len(pool.text.codes) * (2 if pool.both_strands else 1)
    for _ in range(_EM_ITERATIONS):
        matches = pool.matches(profile, _LEAST_EM_SCORE)
        if not len(odds := np.exp2(matches.scores / POINTS_PER_BIT)):
            return None
        if prior_odds is None:
            prior_odds = 1 / odds.max()  # At first, half of the best matches are sites.
        probabilities = odds / (odds + 1 / prior_odds)
        prior_odds = probabilities.sum() / positions
        sites = Sites(matches.starts, matches.starts, matches.reverse, matches.scores)
        counts = tally_sites(profile, pool.text, sites, probabilities, _FLANK).counts
        gains, frequencies = column_likelihoods(counts, background)
        gains += _COLUMN_BONUS - _COLUMN_PENALTY_PER_SITE * probabilities.sum()
        kept = best_shape(gains, WIDEST)
        frequencies[~kept] = background
        first, last = first_and_last(kept)
        profile = Profile(frequencies[first : last + 1], background)
    return profile
