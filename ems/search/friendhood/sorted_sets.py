"""Union and intersection of sorted arrays of motif numbers."""

import numpy as np

from ems.core.alphabet import Array
from ems.kernels.jit import kernel

_WORTH_SEARCHING = 16
"""The ratio of two arrays' lengths above which binary searches are faster than a merge."""


@kernel
def _merge(left: Array, right: Array, keep_unshared: bool, out: Array) -> int:
    """Write the union or intersection of two sorted arrays, and return its length.

    `out` needs one element to spare.
    """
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


def shared(left: Array, right: Array) -> Array:
    """Return the intersection of two sets. It reads only the part of `right` that `left` spans."""
    if not len(left):
        return left
    first, last = np.searchsorted(right, left[[0, -1]])
    fewer, more = sorted([left, right[first : last + 1]], key=len)
    if len(fewer) * _WORTH_SEARCHING < len(more):
        return np.compress(more.take(np.searchsorted(more, fewer), mode="clip") == fewer, fewer)
    out = np.empty(len(fewer) + 1, left.dtype)
    return out[: _merge(fewer, more, False, out)].copy()
