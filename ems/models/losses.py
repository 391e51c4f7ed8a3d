"""The null distribution of a site's score, as the probability of each loss from the top score."""

import numpy as np

from ems.core.alphabet import Array


def shifted_sum(parts: list[tuple[int, Array]]) -> Array:
    """Return the sum of the distributions in (loss, masses) pairs, each shifted by its loss."""
    total = np.zeros(max(loss + len(masses) for loss, masses in parts))
    for loss, masses in parts:
        total[loss : loss + len(masses)] += masses
    return total


def after_column(masses: Array, scores: Array, background: Array) -> Array:
    """Return the distribution after one more column, whose letter is drawn from the background."""
    losses = (scores.max() - scores).tolist()
    return shifted_sum([(loss, p * masses) for loss, p in zip(losses, background, strict=True)])
