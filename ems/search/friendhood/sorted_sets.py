"""Union and intersection of sorted arrays of motif numbers."""

import numpy as np

from ems.core.alphabet import Array
from ems.kernels.jit import kernel


@kernel
def _merge(left: Array, right: Array, keep_unshared: bool, out: Array) -> int:
    """The union or the intersection of two sorted arrays; `out` needs one place to spare."""
    i = j = count = 0
    while i < len(left) and j < len(right):
        a, b = left[i], right[j]
        out[count] = min(a, b)
        count += keep_unshared | (a == b)
        i, j = i + (a <= b), j + (b <= a)
    if keep_unshared:
        for value in left[i:] if i < len(left) else right[j:]:
            out[count] = value
            count += 1
    return count


def union(left: Array, right: Array) -> Array:
    out = np.empty(len(left) + len(right) + 1, left.dtype)
    return out[: _merge(left, right, True, out)]


def intersection(block: Array, members: Array) -> Array:
    """Reads only the part of `members` that the block spans."""
    if not len(block):
        return block
    first, last = np.searchsorted(members, block[[0, -1]])
    nearby = members[first : last + 1]
    out = np.empty(min(len(block), len(nearby)) + 1, block.dtype)
    return out[: _merge(block, nearby, False, out)].copy()
