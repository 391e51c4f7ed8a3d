"""The compact radix sort: a wildcard sends a motif to every bucket, so it expands as it sorts.

The paper sorts from the last letter (LSD). This starts from the first (MSD), so that buckets soon
fit the cache, wildcards stay unexpanded for longer, and sorted output streams. A bucket that stands
for few motifs is sorted as plain numbers, and one that stands for a sizeable fraction of all goes
to bitmap.py.
"""

from collections.abc import Iterator

import numpy as np

from ems.core.alphabet import Array
from ems.kernels.jit import kernel
from ems.kernels.threads import checkpoint
from ems.search.friendhood.bitmap import MOST_LETTERS, sorted_by_bitmap
from ems.search.friendhood.generator import Compact

_FEW_MOTIFS = 1 << 18
"""The maximum number of motifs for which a bucket is expanded and sorted as plain numbers."""
_DENSE = 1 / 256
"""The fraction of all strings from which a bitmap is faster than more buckets."""


@kernel
def _bucket(items: Compact, shift: int, letter: int, out: Compact) -> int:
    """Copy the items with `letter` or a wildcard at `shift`. `out` needs one row to spare."""
    count = np.uint64(0)
    for index in range(len(items)):
        letters, stars = items[index, 0], items[index, 1]
        out[count, 0], out[count, 1] = letters, stars
        count += np.uint64(((letters >> shift ^ letter) & ~(stars >> shift) & 3) == 0)
    return np.int64(count)  # type: ignore[return-value]


@kernel
def expand(items: Compact, mask: int, first: int, out: Array) -> int:
    """List every motif that the items stand for: `first`, with their letters within `mask`."""
    count = np.uint64(0)
    for index in range(len(items)):
        letters, stars, filling = items[index, 0] & mask | first, items[index, 1] & mask, 0
        while True:
            out[count] = letters | filling
            count += np.uint64(1)
            filling = (filling - stars) & stars
            if not filling:
                break
    return np.int64(count)  # type: ignore[return-value]


def _as_word(number: int) -> int:
    """Return the signed integer with the same 64 bits, which is what kernels take."""
    return int(np.uint64(number).view(np.int64))


def _sorted(items: Compact, left: int, d: int, prefix: int) -> Iterator[Array]:
    """Sort by the last `left` letters. `prefix` is the number that those before them make."""
    checkpoint()
    if not len(items):
        return
    first, most_motifs = _as_word(prefix << 2 * left), len(items) * 4**d
    if most_motifs <= _FEW_MOTIFS:
        out = np.empty(most_motifs, np.int64)
        motifs = out[: expand(items, _as_word(4**left - 1), first, out)].view(np.uint64)
        motifs.sort()
        yield motifs[np.append(True, motifs[1:] != motifs[:-1])]
    elif left <= MOST_LETTERS and most_motifs >= _DENSE * 4**left:
        yield from sorted_by_bitmap(items, left, first)
    else:
        bucket = np.empty((len(items) + 1, 2), np.int64)
        for letter in range(4):
            count = _bucket(items, 2 * (left - 1), letter, bucket)
            yield from _sorted(bucket[:count], left - 1, d, prefix << 2 | letter)


def sorted_expansion(items: Compact, l: int, d: int) -> Iterator[Array]:
    """Return the distinct motifs that the items stand for, in order, as blocks of uint64."""
    return _sorted(items, l, d, 0)


def warm_up_sorter() -> None:
    """Compile or load every kernel of the sort. A toy problem would not need them all."""
    items = np.zeros((1, 2), np.int64)
    _bucket(items, 0, 0, np.empty((2, 2), np.int64))
    next(sorted_expansion(items, 1, 0))
    next(sorted_by_bitmap(items, 1, 0))
