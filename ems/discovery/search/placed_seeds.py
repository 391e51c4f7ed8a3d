"""Positional seeds: k-mers that are enriched in one interval, though perhaps not overall."""

import numpy as np

from ems.core.alphabet import DNA, Array, Codes, numbered_words, reverse_complement
from ems.discovery.data.contrast import Contrast
from ems.discovery.data.intervals import Interval, log_likelihood_ratios
from ems.discovery.data.views import INPUT, WHOLE
from ems.discovery.search.word_seeds import Seed

_K = 6
"""The k-mer length, in bp. Such a k-mer is rare enough in an interval, and the table is small."""
_MOST_SEEDS = 2
_KMERS = DNA.size**_K
_MOST_BP = 500_000
"""The maximum length of input in which k-mers are counted."""
_MOST_INTERVALS = 64
"""The maximum number of intervals of one width. A width that has more is skipped."""
_LEAST_EVIDENCE = np.log(_KMERS)
"""The minimum log-likelihood ratio plus log interval weight of a seed, in nats.

This Bonferroni correction for all k-mers leaves most inputs with no such seed to fit.
"""


def _words(contrast: Contrast) -> tuple[Array, Array]:
    """Return the code and the offset of each k-mer in the cases, within the first `_MOST_BP`."""
    pool, whole = contrast.pool, contrast.pool.views[WHOLE]
    codes = pool.text.codes[: min(_MOST_BP, whole.stops[whole.kinds == INPUT][-1])]
    count = max(0, len(codes) - _K + 1)
    numbers, mirrors = np.zeros((2, count), np.int16)
    known = np.ones(count, bool)
    for column in range(_K):
        letters = codes[column : column + count]
        known &= letters < DNA.size
        letters = (letters % DNA.size).astype(np.int16)
        numbers = numbers * DNA.size + letters
        mirrors += (DNA.size - 1 - letters) * DNA.size**column
    starts = np.flatnonzero(known)
    units = whole.units_at(starts)
    in_case = contrast.is_above_expected(WHOLE)[units]
    numbers = np.minimum(numbers, mirrors) if pool.both_strands else numbers
    offsets = starts + _K // 2 - np.asarray(pool.origins)[units]
    return numbers[starts][in_case].astype(np.int64), offsets[in_case]


def _overlaps_a_seed(word: Codes, seeds: list[Seed], both_strands: bool) -> bool:
    """Return whether a k-mer shares k - 1 consecutive bases with one of the seeds."""
    strands = [word, reverse_complement(word)] if both_strands else [word]
    parts = [part.tobytes() for each in strands for part in (each[:-1], each[1:])]
    return any(part in seed.pattern.astype(np.uint8).tobytes() for seed in seeds for part in parts)


def placed_seeds(contrast: Contrast) -> list[Seed]:
    """Return the most positionally enriched k-mers, each with the view of its interval."""
    pool = contrast.pool
    if not pool.tests_intervals or not pool.alphabet.is_nucleic:
        return []
    numbers, offsets = _words(contrast)
    starts, stops, log_weights = pool.grid.all()
    # The narrowest intervals are too many for a table by k-mer. Wider ones catch their sites too.
    widths, counts = np.unique(stops - starts, return_counts=True)
    usable = np.isin(stops - starts, widths[counts <= _MOST_INTERVALS])
    usable &= ~np.array([pool.covers(Interval(*each)) for each in zip(starts, stops, strict=True)])
    starts, stops, log_weights = starts[usable], stops[usable], log_weights[usable]
    if not len(starts) or not len(numbers):
        return []
    edges = np.unique([starts, stops])
    cells = numbers * (len(edges) + 1) + np.searchsorted(edges, offsets, "right")
    table = np.bincount(cells, minlength=_KMERS * (len(edges) + 1)).reshape(_KMERS, -1)
    present = np.flatnonzero(table.any(axis=1))
    before = table[present].cumsum(axis=1)
    inside = before[:, np.searchsorted(edges, stops)] - before[:, np.searchsorted(edges, starts)]
    fractions = inside.sum(axis=0) / len(numbers)
    evidence = log_likelihood_ratios(inside, before[:, -1:], fractions) + log_weights

    seeds: list[Seed] = []
    for row in np.argsort(-evidence.max(axis=1), kind="stable"):
        best = evidence[row].argmax()
        if evidence[row, best] < _LEAST_EVIDENCE or len(seeds) == _MOST_SEEDS:
            break
        word = numbered_words(present[row : row + 1], _K, DNA.size)[0]
        if not _overlaps_a_seed(word, seeds, pool.both_strands):
            seeds.append(Seed(word, pool.view_of(Interval(int(starts[best]), int(stops[best])))))
    return seeds
