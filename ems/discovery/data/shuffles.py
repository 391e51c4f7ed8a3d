"""Controls made from the cases, which agree with them in length, masking and short words."""

from dataclasses import replace

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.discovery.data.sample import Sample
from ems.enrichment.shuffle import CODON, shuffled
from ems.enrichment.statistics import TINY
from ems.kernels.jit import kernel
from ems.models.profile.scores import padded

_CONTROL_LETTERS, _MOST_COPIES = 200_000, 100
"""Few cases get about so many letters of shuffles."""
AMPLE_LETTERS = 4_000_000
"""Where we make the controls, we make twice the cases' letters up to this, and then as many."""
_NUCLEOTIDES = 4
_CHI_SQUARED = 12.6
"""Its upper 5%, with the six degrees of freedom of four letters in three places."""


@kernel
def _count_in_frame(codes: Codes, bounds: Array, counts: Array) -> None:
    """Fill `counts`, which is (sequences, places in a codon, letters)."""
    for sequence in range(len(bounds) - 1):
        for position in range(bounds[sequence], bounds[sequence + 1]):
            if codes[position] < _NUCLEOTIDES:
                counts[sequence, position % CODON, codes[position]] += 1


def _coding(sample: Sample) -> Array:
    """Return which sequences have letters that depend on their place in a codon, by a G-test."""
    if not sample.alphabet.is_nucleic:
        return np.zeros(len(sample), bool)
    counts = np.full((len(sample), CODON, _NUCLEOTIDES), TINY)
    _count_in_frame(sample.codes, sample.bounds, counts)
    by_letter, by_place, total = (counts.sum(axes, keepdims=True) for axes in (1, 2, (1, 2)))
    g = 2 * (counts * np.log(counts * total / by_letter / by_place)).sum(axis=(1, 2))
    # The test misses many short genes, so where most pass it, all are taken to be coding.
    return np.asarray((g > _CHI_SQUARED) | (np.median(g) > _CHI_SQUARED))


def _shuffled_copies(cases: Sample, kept_word: int, length: int, rng: np.random.Generator) -> Codes:
    """Return so many letters of the cases, over and over, with each sequence shuffled."""
    alphabet, codes = cases.alphabet, np.resize(cases.codes, length)
    coding = np.resize(np.repeat(_coding(cases), np.diff(cases.bounds)), len(codes))
    [codes[coding]] = shuffled([codes[coding]], alphabet, rng, max(1, kept_word - 1), in_frame=True)
    # Letters move across erased sites, or the short runs between those would hardly change.
    moving = ~coding & (codes != alphabet.size)
    [codes[moving]] = shuffled([codes[moving]], alphabet, rng, kept_word)
    return codes


def shuffles(cases: Sample, kept_word: int, seed: int) -> Sample:
    """Return shuffles of the cases, in their order, and over again if there are few.

    Coding sequences keep their reading frame, or every codon bias would be a motif. They keep words
    one letter shorter in return, which leaves as much to shuffle.
    """
    size, rng = len(cases.codes), np.random.default_rng(seed)
    # Whole copies alone would make a few more cases mean far fewer controls.
    letters = max(size, min(2 * size, AMPLE_LETTERS), min(_CONTROL_LETTERS, _MOST_COPIES * size))
    starts = (cases.bounds[:-1] + size * np.arange(letters // size + 2)[:, None]).ravel()
    bounds = starts[: 1 + np.searchsorted(starts, letters)]
    codes = _shuffled_copies(cases, kept_word, int(bounds[-1]), rng)
    return replace(cases, text=padded(codes), bounds=bounds)
