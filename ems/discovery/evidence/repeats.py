"""Recognise motifs that come from repeats, which are truly enriched but rarely binding sites."""

import math

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.discovery.data.aligned import align_sites, aligned_letters
from ems.discovery.data.matches import Matches
from ems.discovery.data.pool import Pool
from ems.discovery.data.sample import Sample
from ems.discovery.data.views import INPUT, WHOLE
from ems.discovery.fitting.likelihood import column_likelihoods
from ems.models.hits import Hits

_QUOTA_RANK = 3
"""The rank, by number of sites, of the sequence whose count every sequence is allowed."""

POLY_A = "poly-A"
SIMPLE = "simple"
INTERSPERSED = "interspersed"
_FLANK = 30
"""The number of positions that are examined on either side of a site."""
_LONGEST_PERIOD = 6
_TANDEM_BITS = 14
"""The minimum information of the matches, one period apart, in a tandem repeat (as in 8 A's)."""
_FEWEST_COPIES = 3
_MISMATCH_PENALTY = 3
_CONSERVED_NATS = 0.2
"""The log-likelihood ratio per base from which a flank is conserved (about 60% identity)."""


def is_crowded(pool: Pool, sites: Matches) -> bool:
    """Return whether most of the input's sites are concentrated in one or two sequences.

    Each sequence has a quota: as many sites as the third richest sequence has, or twice the number
    expected from its length if that is more. The result is whether most sites are in excess of it.
    """
    whole = pool.views[WHOLE]
    lengths = (whole.stops - whole.starts)[whole.kinds == INPUT]
    # Matches that overlap are one site.
    middles = np.sort(sites.middles)
    firsts = np.unique(middles // sites.width, return_index=True)[1]
    sequences = whole.units_at(middles[firsts])
    counts = np.bincount(sequences[sequences >= 0], minlength=len(lengths))[: len(lengths)]
    shared = np.sort(counts)[-_QUOTA_RANK:].min()
    fair = np.maximum(max(1, shared), 2 * counts.sum() * lengths / lengths.sum())
    return bool(2 * np.maximum(0, counts - fair).sum() > counts.sum())


def _surroundings(hits: Hits, l: int, sample: Sample) -> Array:
    return align_sites(sample.codes, hits, l, sample.alphabet.size, _FLANK).counts.astype(float)


def is_in_long_repeat(hits: Hits, l: int, sample: Sample) -> bool:
    """Return whether the flanks of a motif's sites are conserved too, as they are in an Alu."""
    counts = _surroundings(hits, l, sample)
    gains = column_likelihoods(counts, sample.background)[0]
    flanks = (slice(0, _FLANK), slice(-_FLANK, None))
    conserved = max(gains[flank].sum() / (counts[flank].sum() + _FLANK) for flank in flanks)
    return bool(sample.alphabet.is_nucleic and conserved >= _CONSERVED_NATS)


def _tandem_scores(letters: Codes, size: int, period: int) -> Array:
    """Return, for each row, the best score of a repeat of this period through its middle."""
    is_match = (letters[:, period:] == letters[:, :-period]) & (letters[:, period:] < size)
    steps = np.where(is_match, 1, -_MISMATCH_PENALTY)
    middle = steps.shape[1] // 2
    halves = (steps[:, :middle][:, ::-1], steps[:, middle:])
    return np.asarray(sum(half.cumsum(axis=1).max(axis=1, initial=0) for half in halves))


def repeat_kind(hits: Hits, l: int, sample: Sample) -> str:
    """Return the kind of repeat that most of a motif's sites lie in, or "" if there is none."""
    alphabet, letters = sample.alphabet, aligned_letters(sample.codes, hits, l, _FLANK)
    least = _TANDEM_BITS / math.log2(alphabet.size)
    in_tandem = [
        _tandem_scores(letters, alphabet.size, period)
        >= max(least, (_FEWEST_COPIES - 1) * period, l / 2)
        for period in range(1, _LONGEST_PERIOD + 1)
    ]
    if 2 * np.any(in_tandem, axis=0).sum() <= len(letters):
        return INTERSPERSED if is_in_long_repeat(hits, l, sample) else ""
    counts = np.bincount(letters[:, _FLANK:-_FLANK].ravel())[: alphabet.size]
    letter = alphabet.letters[counts.argmax()]
    is_adenine = alphabet.is_nucleic and (letter == "A" or (letter == "T" and sample.both_strands))
    return POLY_A if is_adenine and 2 * in_tandem[0].sum() > len(letters) else SIMPLE
