"""The windows of some texts as bit planes, so that many can be compared at once.

Bit i of plane p is bit p of the code of the window's letter i. Nucleotides need two planes:

    window    G A T C
    plane 0   0 0 1 1
    plane 1   1 0 1 0

An unknown nucleotide is stored as an A. That lets too many strings pass and never too few, so the
motifs are then confirmed against the real texts. Amino acids need five planes, which leaves a code
for the unknown residue.
"""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.core.problem import Problem
from ems.core.sequences import BREAK, Texts
from ems.kernels.jit import inline, kernel
from ems.kernels.simd import Vector, load_native, popcount, shift_right

Planes = tuple[Array, ...]
"""Arrays of one shape. They are int16 if a window fits, which doubles the lanes, or else int32."""
NUCLEOTIDE_PLANES = 2

_SCATTER = 0x61C8864680B583EB  # 2 ** 64 over the square of the golden ratio
_HASH_BITS = 15


class Windows(NamedTuple):
    """The windows of text z are those from bounds[z] to bounds[z + 1]."""

    planes: Planes
    bounds: Array
    forward_stops: Array
    """Where those of each text's forward strand end."""


@inline
def _is_repeat(planes: Array, at: int, first: int, latest: Array) -> bool:
    """Tell whether a window equals the last one from `first` on that had its hash."""
    key = 0
    for plane in range(len(planes)):
        key = (key + planes[plane, at]) * _SCATTER
    slot = shift_right(key, 64 - _HASH_BITS)
    is_repeat = latest[slot] >= first
    for plane in range(len(planes)):
        is_repeat &= planes[plane, latest[slot]] == planes[plane, at]
    if not is_repeat:
        latest[slot] = at
    return bool(is_repeat)


@kernel
def _list_windows(
    texts: Texts, l: int, d: int, size: int, planes: Array, stops: Array, scratch: Array
) -> None:
    """Fill `planes` and `stops`, which has a column for each text.

    Row 0 comes with the length of its forward strand, and gets where the windows of that stop.
    Row 1 gets where all its windows stop.
    """
    window, latest, count = scratch[: len(planes)], scratch[len(planes) :], 0
    for z in range(len(texts.bounds) - 1):
        first, unbroken, unknown, forward_letters = count, 0, 0, stops[0, z]
        for code in texts.codes[texts.bounds[z] : texts.bounds[z + 1]]:
            for plane in range(len(planes)):
                window[plane] = shift_right(window[plane], 1) | (code >> plane & 1) << l - 1
                window[plane] &= (1 << l) - 1
                planes[plane, count] = window[plane]
            unknown = unknown >> 1 | (code >= size) << l - 1
            unbroken = 0 if code == BREAK else unbroken + 1
            forward_letters -= 1
            if unbroken >= l and popcount(unknown) <= d:
                count += not _is_repeat(planes, count, first, latest)
            if forward_letters >= 0:
                stops[0, z] = count
        stops[1, z] = count


def list_windows(problem: Problem, text_count: int) -> Windows:
    """List the windows of the first texts that could be sites, leaving out nearly all repeats."""
    texts, size = problem.texts.part(0, text_count), problem.alphabet.size
    planes = np.empty(((size - 1).bit_length(), int(texts.bounds[-1]) + 1), np.int32)
    stops = np.tile(problem.forward_lengths[:text_count], (2, 1))
    scratch = np.concatenate([np.zeros(len(planes), np.int64), np.full(1 << _HASH_BITS, -1)])
    _list_windows(texts, problem.l, problem.d, size, planes, stops, scratch)
    listed = planes[:, : stops[1, -1]].astype(np.int16 if problem.l <= 16 else np.int32)
    return Windows(tuple(listed), np.append(0, stops[1]), stops[0])


@inline
def letter_at(planes: Planes, at: int, column: int) -> int:
    """Return the code of one letter of one window."""
    code = 0
    for plane in range(len(planes)):
        code |= (planes[plane][np.uint64(at)] >> column & 1) << plane
    return code


@inline
def differing_columns(planes: Planes, at: int, others: Planes, other: int) -> Vector:
    """Return the columns in which each of many windows differs from one window of `others`."""
    differing = load_native(planes[0], at) ^ others[0][np.uint64(other)]
    for plane in range(1, len(planes)):
        differing |= load_native(planes[plane], at) ^ others[plane][np.uint64(other)]
    return differing
