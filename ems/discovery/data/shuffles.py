"""Shuffled controls, which match the cases in length, masking and short k-mer counts."""

from dataclasses import replace

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.discovery.data.sample import Sample
from ems.enrichment.shuffle import CODON, shuffled
from ems.enrichment.statistics import TINY
from ems.kernels.jit import kernel
from ems.models.profile.scores import padded

_TARGET_LENGTH = 200_000
"""The total length of shuffles, in bp or residues, that a small input gets if it can."""
_MOST_COPIES = 100
"""The maximum number of shuffles of each case."""
AMPLE_LETTERS = 4_000_000
"""The total length, in bp or residues, beyond which generated controls only equal the cases.

Below it, they are up to twice as long as the cases in all.
"""
_NUCLEOTIDES = 4
_CHI_SQUARED = 12.6
"""The 5% critical value of chi-squared with 6 degrees of freedom (4 bases by 3 codon positions)."""


@kernel
def _count_in_frame(codes: Codes, bounds: Array, counts: Array) -> None:
    """Fill `counts`, which has the shape (sequences, codon positions, bases)."""
    for sequence in range(len(bounds) - 1):
        for position in range(bounds[sequence], bounds[sequence + 1]):
            if codes[position] < _NUCLEOTIDES:
                counts[sequence, position % CODON, codes[position]] += 1


def _coding(sample: Sample) -> Array:
    """Return which sequences look coding, by a G-test of composition against codon position."""
    if not sample.alphabet.is_nucleic:
        return np.zeros(len(sample), bool)
    counts = np.full((len(sample), CODON, _NUCLEOTIDES), TINY)
    _count_in_frame(sample.codes, sample.bounds, counts)
    by_letter, by_position, total = (counts.sum(axes, keepdims=True) for axes in (1, 2, (1, 2)))
    g = 2 * (counts * np.log(counts * total / by_letter / by_position)).sum(axis=(1, 2))
    # The test misses many short genes, so where most pass it, all are taken to be coding.
    return np.asarray((g > _CHI_SQUARED) | (np.median(g) > _CHI_SQUARED))


def _shuffled_copies(cases: Sample, kept_word: int, length: int, rng: np.random.Generator) -> Codes:
    """Return the cases repeated to a total of `length` positions, with each sequence shuffled."""
    alphabet, codes = cases.alphabet, np.resize(cases.codes, length)
    coding = np.resize(np.repeat(_coding(cases), np.diff(cases.bounds)), len(codes))
    [codes[coding]] = shuffled([codes[coding]], alphabet, rng, max(1, kept_word - 1), in_frame=True)
    # Letters move across masked sites, or the short runs between those would hardly change.
    moving = ~coding & (codes != alphabet.size)
    [codes[moving]] = shuffled([codes[moving]], alphabet, rng, kept_word)
    return codes


def shuffles(cases: Sample, kept_word: int, seed: int) -> Sample:
    """Return shuffles of the cases that preserve k-mer counts for k = `kept_word`.

    They come in the order of the cases, which is repeated if those are few. Coding sequences keep
    their reading frame, or every codon bias would be a motif. They preserve only (k-1)-mers in
    return, which leaves as much freedom to shuffle.
    """
    size, rng = len(cases.codes), np.random.default_rng(seed)
    # Whole copies alone would make a few more cases mean far fewer controls.
    letters = max(size, min(2 * size, AMPLE_LETTERS), min(_TARGET_LENGTH, _MOST_COPIES * size))
    starts = (cases.bounds[:-1] + size * np.arange(letters // size + 2)[:, None]).ravel()
    bounds = starts[: 1 + np.searchsorted(starts, letters)]
    codes = _shuffled_copies(cases, kept_word, int(bounds[-1]), rng)
    return replace(cases, text=padded(codes), bounds=bounds)
