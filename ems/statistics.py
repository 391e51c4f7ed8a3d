"""Tail probabilities, as natural logarithms so that tiny ones survive."""

import math
from typing import Any

import numpy as np

from ems.alphabet import Array


def log_factorials(most: int) -> Array:
    return np.concatenate([[0.0], np.cumsum(np.log(np.arange(1, most + 1)))])


def log_choose(factorials: Array, n: Any, k: Any) -> Array:
    return np.asarray(factorials[n] - factorials[k] - factorials[n - k])


def log_binomial_tail(factorials: Array, least: int, trials: int, chance: float) -> float:
    """Of `least` or more successes."""
    if chance <= 0 or chance >= 1:
        return 0.0 if chance >= 1 or least <= 0 else -math.inf
    mean = int(trials * chance)
    reach = int(10 * math.sqrt(trials * chance * (1 - chance))) + 20
    k = np.arange(max(least, mean - reach), min(trials, max(least, mean) + reach) + 1)
    terms = log_choose(factorials, trials, k)
    terms = terms + k * math.log(chance) + (trials - k) * math.log1p(-chance)
    return min(0.0, float(np.logaddexp.reduce(terms)))
