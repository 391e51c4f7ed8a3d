"""A profile's columns, some of which a site may lack.

Insertions, deletions and spacers are all one thing: a stretch of optional columns, with a
probability for each number of them that a site has.

    column      0 1 2 3 4 5 6 7 8 9
    letters     T G A c T . . . C A      Stretch(3, (0.1, 0.9))            a tenth of sites lack c
                      ^   ^^^^^          Stretch(5, (0.0, 0.2, 0.5, 0.3))  a spacer of 1 to 3

One optional column is a deletion if most sites have it, and otherwise an insertion. The columns of
a longer stretch are background. A site that has n of them has the last n.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.core.sequences import BREAK
from ems.models.profile.scores import NEVER, POINTS_PER_BIT, Weights


class Stretch(NamedTuple):
    start: int
    chances: tuple[float, ...]

    @property
    def stop(self) -> int:
        return self.start + len(self.chances) - 1


def _units(odds: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.asarray(np.maximum(NEVER, np.rint(POINTS_PER_BIT * np.log2(odds))), np.int32)


@dataclass(frozen=True, eq=False)
class Profile:
    frequencies: Array
    """The letter frequencies, (columns, letters). A background column is uninformative."""
    background: Array
    stretches: tuple[Stretch, ...] = ()
    """The stretches of optional columns, in order. The first and last column are mandatory."""
    at_start: bool = False
    """Whether a site must begin its sequence, as in a peptide that is bound by its termini."""
    at_end: bool = False

    def __len__(self) -> int:
        return len(self.frequencies)

    @cached_property
    def informative(self) -> Array:
        return np.asarray((self.frequencies != self.background).any(axis=1))

    @property
    def information(self) -> Array:
        """Each column's information content (relative entropy to the background), in bits."""
        logs = np.log2(self.frequencies / self.background)
        return np.asarray((self.frequencies * logs).sum(axis=1))

    @cached_property
    def usual(self) -> Array:
        """A mask of the columns that the most likely site has."""
        present = np.ones(len(self), bool)
        for stretch in self.stretches:
            present[stretch.start : stretch.stop - int(np.argmax(stretch.chances))] = False
        return present

    @property
    def spacer(self) -> Array:
        """A mask of the columns that lie in a stretch of more than one column."""
        inside = np.zeros(len(self), bool)
        for stretch in self.stretches:
            inside[stretch.start : stretch.stop] = len(stretch.chances) > 2
        return inside

    @property
    def likeliest(self) -> Codes:
        """The letters of the most likely site."""
        return np.asarray(self.frequencies[self.usual].argmax(axis=1), np.uint8)

    @cached_property
    def blocks(self) -> Array:
        """(blocks, 2): the start and stop of each stretch, and of each run of columns between."""
        edges = sorted(
            {0, len(self), *(edge for s in self.stretches for edge in (s.start, s.stop))}
        )
        return np.array([*pairwise(edges)])

    @cached_property
    def weights(self) -> Weights:
        """The integer log-odds scores. An unknown letter scores as a column's worst letter."""
        size = len(self.background)
        letters = np.full((len(self), BREAK + 1), NEVER, np.int32)
        letters[:, :size] = _units(self.frequencies / self.background)
        letters[:, size] = letters[:, :size].min(axis=1)
        entering, bypassing = np.zeros((2, len(self)), np.int32)
        optional = np.zeros(len(self), np.int32)
        for stretch in self.stretches:
            scores = _units(np.array(stretch.chances))
            entering[stretch.start : stretch.stop] = scores[:0:-1]
            bypassing[stretch.stop - 1], optional[stretch.stop - 1] = scores[0], len(scores) - 1
        in_context = -self.informative.astype(np.int32)
        return Weights(
            size, letters, in_context, optional, entering, bypassing, self.at_start, self.at_end
        )

    @cached_property
    def mirrored(self) -> "Profile":
        """The reverse complement."""
        stretches = (Stretch(len(self) - s.stop, s.chances) for s in reversed(self.stretches))
        frequencies, background = self.frequencies[::-1, ::-1], self.background[::-1]
        return Profile(frequencies, background, tuple(stretches), self.at_end, self.at_start)

    def spliced(self, start: int, stop: int, columns: Array) -> "Profile":
        """Return the profile with start:stop, and any stretch in it, replaced by `columns`."""
        shift = len(columns) - (stop - start)
        stretches = [s for s in self.stretches if s.stop <= start]
        stretches += [
            Stretch(s.start + shift, s.chances) for s in self.stretches if s.start >= stop
        ]
        frequencies = np.vstack([self.frequencies[:start], columns, self.frequencies[stop:]])
        return replace(self, frequencies=frequencies, stretches=tuple(stretches))

    def part(self, start: int, stop: int) -> "Profile":
        """Return the columns start:stop. A stretch that reaches either end becomes mandatory."""
        inside = (s for s in self.stretches if start < s.start and s.stop < stop)
        stretches = tuple(Stretch(s.start - start, s.chances) for s in inside)
        return replace(self, frequencies=self.frequencies[start:stop], stretches=stretches)

    def blanks(self, count: int) -> Array:
        """Return `count` columns of background."""
        return np.tile(self.background, (count, 1))

    def with_stretch(self, start: int, chances: Array | tuple[float, ...]) -> "Profile":
        added = Stretch(int(start), tuple(map(float, chances)))
        return replace(self, stretches=tuple(sorted([*self.stretches, added])))
