"""The motifs that friendhood arrays share, in bounded memory.

The first array is read a stretch at a time, and each of the others in turn sifts what is left.
"""

from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from ems.core.alphabet import Array, Motifs
from ems.core.errors import EmsError
from ems.search.friendhood.arrays import ArrayFile, spell
from ems.search.friendhood.sorted_sets import shared

_BUFFER_ITEMS = 1 << 23
"""The number of motifs buffered, over all arrays together."""
_SHORTEST_STRETCH = 1 << 10
_LONGEST_STRETCH = 1 << 18


class _Cursor:
    """A single pass through one array, from its lowest motif to its highest."""

    def __init__(self, array: ArrayFile, size: int) -> None:
        self._array, self._stretches = array, array.stretches(size)
        self._stretch = next(self._stretches, None)

    def sift(self, candidates: Array) -> Array:
        """Keep the candidates that the array holds. They must lie above all earlier ones."""
        kept = [candidates[:0]]
        while len(candidates) and self._stretch is not None:
            if self._stretch.last >= int(candidates[0]):
                last = candidates.dtype.type(self._stretch.last)
                cut = int(np.searchsorted(candidates, last, "right"))
                within, candidates = candidates[:cut], candidates[cut:]
                kept.append(shared(within, self._array.motifs(self._stretch, near=within)))
            if len(candidates):
                self._stretch = next(self._stretches, None)
        return np.concatenate(kept)

    def finish(self) -> None:
        """Read on to the end, since damage to a plain array shows only as it is read."""
        deque(self._stretches, maxlen=0)


class Intersection:
    def __init__(self, arrays: Sequence[ArrayFile]) -> None:
        first = arrays[0]
        for other in arrays:
            if (other.alphabet, other.l, other.d) != (first.alphabet, first.l, first.d):
                raise EmsError(
                    f"{other.path} is {other.alphabet.name} ({other.l},{other.d}) but {first.path} "
                    f"is {first.alphabet.name} ({first.l},{first.d}); make all with the same "
                    "options"
                )
        self._arrays = arrays
        self.survivors = [0] * len(arrays)
        """The number of motifs so far in the first array, in both of the first two, and so on."""

    def blocks(self) -> Iterator[Motifs]:
        """Yield the motifs that are in all of the arrays, in order."""
        first, *others = self._arrays
        size = min(_LONGEST_STRETCH, max(_SHORTEST_STRETCH, _BUFFER_ITEMS // len(self._arrays)))
        cursors = [_Cursor(array, size) for array in others]
        for stretch in first.stretches(size):
            candidates = first.motifs(stretch)
            self.survivors[0] += len(candidates)
            for number, cursor in enumerate(cursors, 1):
                candidates = cursor.sift(candidates)
                self.survivors[number] += len(candidates)
                if not len(candidates):
                    break
            if len(candidates):
                yield spell(candidates, first.l)
        for cursor in cursors:
            cursor.finish()
