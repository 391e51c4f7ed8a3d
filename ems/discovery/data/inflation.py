"""How much more the counts of words vary than the regression allows: genomic control.

If the regression is right, the z-scores of all hexamers have variance 1. Real cases and controls
also differ in repeats and in composition, which makes every word a little enriched or depleted.
The z-scores' variance then rises, and a test statistic is divided by it (Devlin and Roeder, 1999).
A robust estimate is hardly moved by the few words that belong to true motifs.
"""

import math
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.pool import Pool
from ems.discovery.data.words import WordCounter, WordShape
from ems.enrichment.statistics import TINY

_NUCLEOTIDE_WORDS, _PROTEIN_WORDS = (6, 5, 4), (3, 2)
"""The word lengths to try. The longest that the sequences hold often enough is used."""
_LEAST_VARIANCE = 2
"""A count with less is too discrete for a z-score."""
_FEWEST_WORDS = 100
_DEVIATIONS_PER_MAD = 1.4826
_STANDARD_ERROR = 2.33
"""The relative error of a variance that is estimated from the MAD of n values, times sqrt(n)."""


class Inflation(NamedTuple):
    """The inflation factor of a typical word."""

    factor: float = 1
    variance: float = 1
    """The binomial variance of that word's count."""

    def at(self, variance: float) -> float:
        """Return the factor for a count with this binomial variance.

        A bias in the rate ratio shows less in a smaller count. A larger count pools several words,
        whose biases partly cancel.
        """
        return 1 + (self.factor - 1) * min(1.0, variance / self.variance)


NO_INFLATION = Inflation()


def measure_inflation(
    pool: Pool, view: int, response: Array, expected: Array, dispersion: float
) -> Inflation:
    """Return the inflation in one view, or none if it has too few words to tell."""
    variances = expected * (1 - expected)
    total = float(variances[pool.places(view, 1) > 0].sum())
    counter = WordCounter(pool, view, [response - expected, variances])
    for length in _NUCLEOTIDE_WORDS if pool.alphabet.is_nucleic else _PROTEIN_WORDS:
        table = counter.sums(WordShape(length))
        excess, variance = table[table[:, 1] > 0].T.astype(float)
        # The residuals add up to 0, so a word that most units hold varies little.
        left = variance * (1 - variance / max(TINY, total))
        used = left >= _LEAST_VARIANCE
        if used.sum() >= max(_FEWEST_WORDS, len(used) / 2):
            z = excess[used] / np.sqrt(dispersion * left[used])
            factor = (_DEVIATIONS_PER_MAD * np.median(abs(z - np.median(z)))) ** 2
            # One standard error is taken off, or chance alone would cost every motif evidence.
            factor *= 1 - _STANDARD_ERROR / math.sqrt(len(z))
            return Inflation(max(1.0, float(factor)), float(np.median(variance[used])))
    return NO_INFLATION
