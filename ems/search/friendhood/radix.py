"""The compact radix sort: a wildcard sends a motif to every bucket, so it expands as it sorts.

The paper sorts from the last letter. This starts from the first, so that buckets soon fit the
cache, wildcards stay unexpanded for longer, and sorted output streams. The last digit is six
letters wide, with one bit a bucket, which also removes duplicates.
"""

from collections.abc import Iterator

import numpy as np

from ems.core.alphabet import Array
from ems.kernels.jit import inline, kernel
from ems.kernels.simd import lowest_bit
from ems.kernels.threads import checkpoint
from ems.search.friendhood.generator import Compact

_LAST_DIGIT = 6
_CACHED_ITEMS = 1 << 15
_OUTPUT_ITEMS = 1 << 23


@kernel
def _bucket(items: Compact, shift: int, letter: int, out: Compact) -> int:
    """Copy the items with `letter` or a wildcard at `shift`. `out` needs one row to spare."""
    count = np.uint64(0)
    for index in range(len(items)):
        letters, stars = items[index, 0], items[index, 1]
        out[count, 0], out[count, 1] = letters, stars
        count += np.uint64(((letters >> shift ^ letter) & ~(stars >> shift) & 3) == 0)
    return np.int64(count)  # type: ignore[return-value]


@inline
def _emit_last_digit(
    items: Compact, left: int, prefix: int, seen: Array, out: Array, count: int
) -> int:
    digit, occupied = (1 << 2 * left) - 1, 0
    for index in range(len(items)):
        letters, stars, filling = items[index, 0] & digit, items[index, 1] & digit, 0
        while True:
            value = letters | filling
            seen[value >> 6] |= 1 << (value & 63)
            occupied |= 1 << (value >> 6)
            filling = (filling - stars) & stars  # the next subset of the wildcards' bits
            if not filling:
                break
    while occupied:
        word = lowest_bit(occupied)
        occupied &= occupied - 1
        bits, seen[word] = seen[word], 0
        while bits:
            out[count] = prefix << 2 * left | word << 6 | lowest_bit(bits)
            bits &= bits - 1
            count += 1
    return count


@kernel
def _sort(
    buckets: Array,
    left: int,
    prefix: int,
    sizes: Array,
    next_letters: Array,
    seen: Array,
    out: Array,
) -> int:
    """Sort buckets[0] by its last `left` letters, depth first, with one bucket a depth.

    buckets        (depths, items + 1, 2): compact motifs
    sizes          (depths,): how many each bucket holds
    next_letters   (depths,): the letter to try next
    seen           (64,): zeros
    """
    depth = count = 0
    while depth >= 0:
        items, letter = buckets[depth, : sizes[depth]], next_letters[depth]
        if left - depth <= _LAST_DIGIT:
            count = _emit_last_digit(items, left - depth, prefix, seen, out, count)
        elif len(items) and letter < 4:
            next_letters[depth] += 1
            depth, prefix = depth + 1, prefix << 2 | letter
            sizes[depth] = _bucket(items, 2 * (left - depth), letter, buckets[depth])
            next_letters[depth] = 0
            continue
        depth, prefix = depth - 1, prefix >> 2
    return count


def sorted_expansion(items: Compact, l: int, d: int, prefix: int = 0) -> Iterator[Array]:
    """The distinct motifs that the items stand for, in order, as blocks of uint64.

    Only the last l letters are sorted; `prefix` is the number that those before them make.
    """
    checkpoint()
    most = min(4**l, len(items) * 4**d)
    if l > _LAST_DIGIT and (len(items) > _CACHED_ITEMS or most > _OUTPUT_ITEMS):
        bucket = np.empty((len(items) + 1, 2), np.int64)
        for letter in range(4):
            count = _bucket(items, 2 * (l - 1), letter, bucket)
            yield from sorted_expansion(bucket[:count], l - 1, d, prefix << 2 | letter)
    elif len(items):
        buckets = np.empty((max(0, l - _LAST_DIGIT) + 1, len(items) + 1, 2), np.int64)
        buckets[0, :-1] = items
        sizes, next_letters = np.zeros((2, len(buckets)), np.int64)
        sizes[0], out = len(items), np.empty(most, np.int64)
        count = _sort(buckets, l, prefix, sizes, next_letters, np.zeros(64, np.int64), out)
        yield out[:count].view(np.uint64).copy()
