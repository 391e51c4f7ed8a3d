"""The intervals that are tested for positional enrichment, in sequences aligned at an origin.

A site's *offset* is the position of its middle relative to its sequence's origin, such as a summit
or a TSS. The intervals are fixed beforehand, so that each has a Bonferroni weight. Their widths are
powers of 2, and those of one width overlap:

    width 8   |-------|
                |-------|
                  |-------|     and so on, in steps of a quarter
"""

import math
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.enrichment.statistics import TINY

_STEPS = 4
"""The number of intervals of one width that start within that width."""
_NEARLY_CERTAIN = 1 - 1e-12


class Interval(NamedTuple):
    """The half-open range of offsets [start, stop)."""

    start: int
    stop: int

    def holds(self, offsets: Array) -> Array:
        """Return which offsets lie in the interval."""
        return (self.start <= offsets) & (offsets < self.stop)


class Grid(NamedTuple):
    """The testable intervals within a range of offsets."""

    extent: Interval

    @property
    def _widths(self) -> list[int]:
        length = self.extent.stop - self.extent.start
        widest = 2 * length // 3  # A wider interval would say little of where sites lie.
        return [2**power for power in range(max(1, widest.bit_length()))]

    def _starts(self, width: int) -> Array:
        last = self.extent.stop - width
        return np.append(np.arange(self.extent.start, last, max(1, width // _STEPS)), last)

    def log_weight(self, width: int) -> float:
        """Return an interval's log weight, which is uniform over widths and then over starts."""
        return -math.log(len(self._widths) * len(self._starts(width)))

    def all(self) -> tuple[Array, Array, Array]:
        """Return the start, the stop and the log weight of every interval."""
        parts = []
        for width in self._widths:
            starts = self._starts(width)
            parts.append((starts, starts + width, np.full(len(starts), self.log_weight(width))))
        starts, stops, log_weights = map(np.concatenate, zip(*parts, strict=True))
        return starts, stops, log_weights


def log_likelihood_ratios(inside: Array, total: Array | float, shares: Array) -> Array:
    """Return each interval's one-sided binomial log-likelihood ratio for an excess of sites.

    `inside` of the `total` sites lie in it, and `shares` is the fraction that is expected to.
    """
    shares = np.clip(shares, TINY, 1 - TINY)
    seen = np.clip(inside / np.maximum(1, total), shares, _NEARLY_CERTAIN)
    ratios = seen * np.log(seen / shares) + (1 - seen) * np.log((1 - seen) / (1 - shares))
    return np.asarray(total * ratios)
