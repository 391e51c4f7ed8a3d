"""A motif's matches in a text, and the best match in each unit."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ems.core.alphabet import Array
from ems.discovery.data.sample import Sites
from ems.discovery.data.views import View
from ems.kernels.jit import inline, kernel
from ems.models.profile.scores import POINTS_PER_BIT

HASH_MULTIPLIER = 0x5851F42D4C957F2D
"""The odd multiplier of a multiplicative hash, which mixes a key into the product's high bits."""
_TIE_BITS = 20
"""The bits of the tie break in a sort key, `score | tie break | unit`."""
_UNIT_BITS = 27
"""The bits of the unit in a sort key. The key fits 134 million units, and scores of 655 bits."""


@inline
def _tie_break(position: int) -> int:
    """Return pseudorandom bits for a position, which order tied scores as a finer score would.

    A unit with more positions gets more draws, as it would with any score.
    """
    return position * HASH_MULTIPLIER >> (64 - _TIE_BITS) & ((1 << _TIE_BITS) - 1)


@inline
def _unit_from(view: View, unit: int, middle: int) -> int:
    """Return the first unit that ends after `middle`, or else the last, scanning on from `unit`."""
    if middle < view.starts[unit] and unit and middle < view.stops[unit - 1]:
        unit = 0  # The other strand's matches have begun.
    while unit + 1 < len(view.starts) and middle >= view.stops[unit]:
        unit += 1
    return unit


@kernel
def _find_units(middles: Array, view: View, units: Array) -> None:
    unit = 0
    for match in range(len(middles)):
        unit = _unit_from(view, unit, middles[match])
        units[match] = unit if view.starts[unit] <= middles[match] < view.stops[unit] else -1


@kernel
def _find_best(
    middles: Array, hashed: Array, scores: Array, view: View, keys: Array, best: Array
) -> None:
    """Give each unit the highest key of its matches, `score | tie break`, and that match."""
    unit = 0
    for match in range(len(middles)):
        middle = middles[match]
        unit = _unit_from(view, unit, middle)
        if view.starts[unit] <= middle < view.stops[unit]:
            key = np.int64(scores[match]) << _TIE_BITS | _tie_break(hashed[match])
            if key > keys[unit]:
                keys[unit], best[unit] = key, match


@dataclass(frozen=True, eq=False)
class Matches:
    """The positions at which one motif scores above a low cutoff. Matches may overlap.

    Those of one strand come in the order of the text, and then those of the other.
    """

    starts: Array
    reverse: Array
    scores: Array
    """The score of each match, in points. All are positive."""
    width: int
    room: Array | None = None
    """For a fixed-offset motif, 1 for each sequence that is unmasked at its offsets, else 0."""
    _ranked: dict[tuple[int, bool], Sites] = field(default_factory=dict, init=False)

    def take(self, which: Array | slice) -> "Matches":
        """Return some of the matches."""
        columns = (self.starts[which], self.reverse[which], self.scores[which])
        return Matches(*columns, self.width, self.room)

    @cached_property
    def middles(self) -> Array:
        """The positions that decide which unit each match belongs to."""
        return self.starts + self.width // 2

    def units(self, view: View) -> Array:
        """Return the unit of each match, or -1 for one that lies in none."""
        units = np.empty(len(self.starts), np.int64)
        _find_units(self.middles, view, units)
        return units

    def affinities(self, view: View) -> Array:
        """Return, for each unit, the sum of its matches' odds."""
        odds = np.exp2(self.scores / POINTS_PER_BIT)
        return np.bincount(self.units(view) + 1, odds, len(view.starts) + 1)[1:]

    def best_sites(self, view: View, summed: bool = False, period: int = 0) -> Sites:
        """Return the best match of each unit that has one, best first.

        If `summed`, its score is replaced by the log of the summed odds of all the unit's matches.
        For concatenated copies of one text, `period` is its length, so that ties break the same way
        in each.
        """
        if (id(view.starts), summed) not in self._ranked:
            keys, best = np.zeros((2, len(view.starts)), np.int64)
            hashed = self.middles % period if period else self.middles
            _find_best(self.middles, hashed, self.scores, view, keys, best)
            units = np.flatnonzero(keys > 0)
            keys = keys[units]
            if summed:
                scores = np.rint(POINTS_PER_BIT * np.log2(self.affinities(view)[units]))
                keys = scores.astype(np.int64) << _TIE_BITS | keys & ((1 << _TIE_BITS) - 1)
            # Sorting numbers is several times as fast as argsort, so the key includes the unit.
            keys = np.sort(keys << _UNIT_BITS | units)[::-1]
            units, scores = keys & ((1 << _UNIT_BITS) - 1), keys >> (_UNIT_BITS + _TIE_BITS)
            best = best[units]
            sites = Sites(units, self.starts[best], self.reverse[best], scores)
            self._ranked[id(view.starts), summed] = sites
        return self._ranked[id(view.starts), summed]
