"""Tell repeats, which are real but rarely what was bound, from other motifs."""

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

_FEWEST_SHARERS = 3
"""A sequence may have as many sites as the third richest has, or twice its share by length."""

POLY_A, SIMPLE, INTERSPERSED = "poly-A", "simple", "interspersed"
_FLANK = 30
_LONGEST_PERIOD = 6
_TANDEM_BITS = 14
"""The information of the matches, a period apart, that make a tandem repeat, as 8 A's have."""
_FEWEST_COPIES = 3
_MISMATCH_PENALTY = 3
_CONSERVED_NATS = 0.2
"""For each letter of a flank, about what 60% identity gives."""


def is_crowded(pool: Pool, sites: Matches) -> bool:
    """Return whether most sites of the input are more than their sequences are allowed."""
    whole = pool.views[WHOLE]
    lengths = (whole.stops - whole.starts)[whole.kinds == INPUT]
    # Matches that overlap are one site.
    middles = np.sort(sites.middles)
    firsts = np.unique(middles // sites.width, return_index=True)[1]
    sequences = whole.units_at(middles[firsts])
    counts = np.bincount(sequences[sequences >= 0], minlength=len(lengths))[: len(lengths)]
    shared = np.sort(counts)[-_FEWEST_SHARERS:].min()
    fair = np.maximum(max(1, shared), 2 * counts.sum() * lengths / lengths.sum())
    return bool(2 * np.maximum(0, counts - fair).sum() > counts.sum())


def _surroundings(hits: Hits, l: int, sample: Sample) -> Array:
    return align_sites(sample.codes, hits, l, sample.alphabet.size, _FLANK).counts.astype(float)


def is_in_long_repeat(hits: Hits, l: int, sample: Sample) -> bool:
    """Return whether a motif's sites stay alike well beyond it, as those in an Alu do."""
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
    """Return the kind of repeat that most of a motif's sites lie in, or nothing."""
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
