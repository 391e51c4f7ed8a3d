"""Sums and tail probabilities. The latter are natural logarithms, so that they do not underflow."""

import math
from typing import Any

import numpy as np

from ems.core.alphabet import Array

SIGNIFICANT = 0.05
"""The E-value below which a motif is significant."""
TINY = 1e-9
"""A substitute for a count or a fraction of 0, to keep a quotient or a logarithm finite."""
TINIEST = 1e-300
"""The same for a probability, which may truly be far smaller than TINY."""
_DEVIATIONS = 10
"""The standard deviations from its largest term beyond which a binomial sum is truncated."""
_SPARE_TERMS = 20
"""The number of further terms that are kept, for distributions with a small variance."""
_LARGEST_LOG = 600
"""The largest natural logarithm that is exponentiated. A float overflows at about 709."""


def dot(one: Array, other: Array) -> float:
    """Return the dot product of two vectors.

    BLAS would divide a long sum among threads, which stall if the cores are busy.
    """
    return float(np.einsum("i,i", one, other))


def log_factorials(most: int) -> Array:
    """Return the log of n! for each n from 0 to `most`."""
    return np.concatenate([[0.0], np.cumsum(np.log(np.arange(1, most + 1)))])


def log_choose(factorials: Array, n: Any, k: Any) -> Array:
    """Return the log of n choose k, from a table of `log_factorials`."""
    return np.asarray(factorials[n] - factorials[k] - factorials[n - k])


def log_binomial_tail(factorials: Array, least: int, trials: int, chance: float) -> float:
    """Return the log binomial probability of `least` or more successes."""
    if chance <= 0 or chance >= 1:
        return 0.0 if chance >= 1 or least <= 0 else -math.inf
    mean = int(trials * chance)
    reach = int(_DEVIATIONS * math.sqrt(trials * chance * (1 - chance))) + _SPARE_TERMS
    k = np.arange(max(least, mean - reach), min(trials, max(least, mean) + reach) + 1)
    terms = log_choose(factorials, trials, k)
    terms = terms + k * math.log(chance) + (trials - k) * math.log1p(-chance)
    return min(0.0, float(np.logaddexp.reduce(terms)))


def log_poisson_tail(least: int, mean: float) -> float:
    """Return an upper bound on the log Poisson probability of `least` or more events.

    The tail is bounded by a geometric series, as in `log_fisher`.
    """
    if least <= mean:
        return 0.0
    first = least * math.log(mean) - mean - math.lgamma(least + 1)
    return min(0.0, first - math.log1p(-mean / (least + 1)))


def log_fisher(factorials: Array, hits: Any, total: int, control_hits: Any, controls: int) -> Array:
    """Return an upper bound on the log p-value of Fisher's one-sided test, for arrays of counts.

    The ratio of successive terms of the tail decreases, so a geometric series bounds the sum from
    above. The bound is tight wherever the p-value is small.
    """
    hits, control_hits = np.asarray(hits, np.int64), np.asarray(control_hits, np.int64)
    first = log_choose(factorials, total, hits) + log_choose(factorials, controls, control_hits)
    first = first - log_choose(factorials, total + controls, hits + control_hits)
    ratio = (total - hits) * control_hits / ((hits + 1.0) * (controls - control_hits + 1))
    return np.asarray(np.minimum(0, first - np.log(np.maximum(1 - ratio, TINIEST))))


def log_likelihood_ratio(observed: Array, trials: Array, expected: Array) -> Array:
    """Return the log-likelihood ratio (half the G statistic) of each binomial count."""
    observed, others = np.maximum(TINY, observed), np.maximum(TINY, trials - observed)
    expected, expected_others = np.maximum(TINY, expected), np.maximum(TINY, trials - expected)
    return np.asarray(
        observed * np.log(observed / expected) + others * np.log(others / expected_others)
    )


def scientific(log_value: float) -> str:
    """Format a number to two significant digits from its log, even beyond the range of a float."""
    if abs(log_value) < _LARGEST_LOG:
        return f"{math.exp(log_value):.2g}"
    exponent = math.floor(log_value / math.log(10))
    return f"{math.exp(log_value - exponent * math.log(10)):.1f}e{exponent:+}"


def enrichment(support: float, control_support: float, scale: float) -> float:
    """Return the fold enrichment of a support over the controls', which gets a pseudocount of 1.

    `scale` converts the controls' support to the size of the input.
    """
    return support / ((control_support + 1) * scale)
