"""Genomic control: the overdispersion of k-mer counts about the regression.

A k-mer's z-score is the standardised sum of the residuals of the units that contain it. If the
regression is right, the z-scores of all hexamers have variance 1. Real cases and controls also
differ in repeats and in composition, which makes every k-mer a little enriched or depleted. The
variance then rises, and a test statistic is divided by it (Devlin and Roeder, 1999). It is
estimated from the median absolute deviation (MAD), which the few k-mers of true motifs hardly move.
"""

import math
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.pool import Pool
from ems.discovery.data.words import WordCounter, WordShape
from ems.enrichment.statistics import TINY

_NUCLEOTIDE_KS = (6, 5, 4)
"""The k-mer lengths to try. The longest whose k-mers occur often enough is used."""
_PROTEIN_KS = (3, 2)
_LEAST_VARIANCE = 2
"""The minimum variance of a k-mer's count. With less, it is too discrete for a z-score."""
_FEWEST_KMERS = 100
_DEVIATIONS_PER_MAD = 1.4826
_STANDARD_ERROR = 2.33
"""The relative error of a variance that is estimated from the MAD of n values, times sqrt(n)."""


class Inflation(NamedTuple):
    """The variance inflation factor, as measured for a typical k-mer."""

    factor: float = 1
    variance: float = 1
    """The median binomial variance of the k-mers' counts."""

    def at(self, variance: float) -> float:
        """Return the inflation factor for a count with this binomial variance.

        A given bias in the rate ratio inflates a smaller count less, so the excess over 1 is
        proportional to the variance. It stops growing at the typical k-mer's, as a larger count
        pools several k-mers whose biases partly cancel.
        """
        return 1 + (self.factor - 1) * min(1.0, variance / self.variance)


NO_INFLATION = Inflation()


def measure_inflation(
    pool: Pool, view: int, response: Array, expected: Array, dispersion: float
) -> Inflation:
    """Return the inflation in one view, or a factor of 1 if too few k-mers are frequent enough."""
    variances = expected * (1 - expected)
    total = float(variances[pool.places(view, 1) > 0].sum())
    counter = WordCounter(pool, view, [response - expected, variances])
    for length in _NUCLEOTIDE_KS if pool.alphabet.is_nucleic else _PROTEIN_KS:
        table = counter.sums(WordShape(length))
        excess, variance = table[table[:, 1] > 0].T.astype(float)
        # The residuals add up to 0, so the sum for a k-mer that most units contain varies little.
        left = variance * (1 - variance / max(TINY, total))
        used = left >= _LEAST_VARIANCE
        if used.sum() >= max(_FEWEST_KMERS, len(used) / 2):
            z = excess[used] / np.sqrt(dispersion * left[used])
            factor = (_DEVIATIONS_PER_MAD * np.median(abs(z - np.median(z)))) ** 2
            # One standard error is subtracted, or sampling noise alone would weaken every motif.
            factor *= 1 - _STANDARD_ERROR / math.sqrt(len(z))
            return Inflation(max(1.0, float(factor)), float(np.median(variance[used])))
    return NO_INFLATION
