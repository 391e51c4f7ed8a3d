"""Controls made from the cases, which agree with them in length, masking and short words."""

from dataclasses import replace

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.sample import Sample
from ems.enrichment.shuffle import shuffled
from ems.models.profile.scores import padded

CONTROL_LETTERS = 200_000
"""Where we make the controls, we make this many letters, or twice the cases' if that is more."""
_CHI_SQUARED = 12.6
"""Its upper 5%, with the six degrees of freedom of four letters in three places."""


def _coding(sample: Sample) -> Array:
    """Which sequences have letters that depend on their place in a codon, by a G-test."""
    if not sample.alphabet.is_nucleic:
        return np.zeros(len(sample), bool)
    known = np.flatnonzero(sample.codes < 4)
    cells = (sample.units(known) * 3 + known % 3) * 4 + sample.codes[known]
    counts = np.bincount(cells, minlength=12 * len(sample)).reshape(-1, 3, 4) + 1e-9
    by_letter, by_place, total = (counts.sum(axes, keepdims=True) for axes in (1, 2, (1, 2)))
    g = 2 * (counts * np.log(counts * total / by_letter / by_place)).sum(axis=(1, 2))
    return np.asarray(g > _CHI_SQUARED)


def shuffles(cases: Sample, kept_word: int, seed: int) -> Sample:
    """Coding sequences keep their reading frame, or every codon bias would be a motif.

    They keep words one letter shorter in return, which leaves as much to shuffle.
    """
    size, alphabet, rng = len(cases.codes), cases.alphabet, np.random.default_rng(seed)
    # Whole copies alone would make a few more cases mean far fewer controls.
    letters = max(2 * size, min(CONTROL_LETTERS, 100 * size))
    starts = (cases.bounds[:-1] + size * np.arange(letters // size + 2)[:, None]).ravel()
    bounds = starts[: 1 + np.searchsorted(starts, letters)]
    codes = np.resize(cases.codes, bounds[-1])
    coding = np.resize(np.repeat(_coding(cases), np.diff(cases.bounds)), len(codes))
    [codes[coding]] = shuffled([codes[coding]], alphabet, rng, max(1, kept_word - 1), in_frame=True)
    # Letters move across erased sites, or the short runs between those would hardly change.
    moving = ~coding & (codes != alphabet.size)
    [codes[moving]] = shuffled([codes[moving]], alphabet, rng, kept_word)
    return replace(cases, text=padded(codes), bounds=bounds)
