"""The null distribution of a profile's score at one position of random background."""

import numpy as np

from ems.core.alphabet import Array
from ems.models.profile.columns import Profile
from ems.models.profile.scores import NEVER


def _shifted_sum(parts: list[tuple[int, Array]]) -> Array:
    """Return the sum of the distributions in (loss, masses) pairs, each shifted by its loss."""
    total = np.zeros(max(loss + len(masses) for loss, masses in parts))
    for loss, masses in parts:
        total[loss : loss + len(masses)] += masses
    return total


def _after_column(masses: Array, scores: Array, background: Array) -> Array:
    """Return the distribution after one more column, whose letter is drawn from the background."""
    losses = (scores.max() - scores).tolist()
    return _shifted_sum([(loss, p * masses) for loss, p in zip(losses, background, strict=True)])


def score_tail(profile: Profile) -> tuple[int, Array]:
    """Return the top score, and the probability of a score within 0, 1, 2 ... points of it.

    It is exact for an ungapped PWM. With optional columns it is a union bound over the alignments.
    """
    weights, top, masses, stop = profile.weights, 0, np.ones(1), len(profile)
    letters = weights.letters[:, : weights.size]
    while stop:
        length = int(weights.optional[stop - 1])
        ways = [(top + int(weights.bypassing[stop - 1]), masses)] if length else []
        for column in range(stop - 1, stop - 1 - max(1, length), -1):
            top += int(letters[column].max())
            masses = _after_column(masses, letters[column], profile.background)
            ways.append((top + int(weights.entering[column]), masses))
        top, stop = max(score for score, _ in ways), stop - max(1, length)
        masses = _shifted_sum([(top - score, way) for score, way in ways if score > NEVER // 2])
    return top, np.minimum(1, np.cumsum(masses))
