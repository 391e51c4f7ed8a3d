"""The windows (l-mers) of the panel as bit planes, so that SIMD compares many of them at once.

Bit i of plane p is bit p of the code of the window's letter i. Nucleotides need two planes:

    window    G A T C
    plane 0   0 0 1 1
    plane 1   1 0 1 0

An unknown nucleotide is stored as an A. That can add false positives but loses no motif, so the
results are then verified against the real texts. Amino acids need five planes, which leaves a code
for the unknown residue. The Hamming distance from a window to a string of known letters is the
population count of the OR, over all planes, of their XORs.
"""

from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array
from ems.core.problem import Problem
from ems.core.sequences import BREAK, Texts
from ems.kernels.jit import inline, kernel
from ems.kernels.simd import Vector, load_native, popcount, shift_right

Planes = tuple[Array, ...]
"""One array for each plane, with one element for each window. The type is int16 if l <= 16, which
doubles the SIMD lanes, and otherwise int32."""
NUCLEOTIDE_PLANES = 2

_HASH_MULTIPLIER = 0x61C8864680B583EB
"""The multiplier for Fibonacci hashing: 2 ** 64 over the square of the golden ratio."""
_HASH_BITS = 15


class Windows(NamedTuple):
    """The windows of the panel. Those of text z have the indices bounds[z] to bounds[z + 1]."""

    planes: Planes
    bounds: Array
    forward_stops: Array
    """For each text, the index at which the windows of its forward strand end."""


@inline
def _is_repeat(planes: Array, at: int, first: int, latest: Array) -> bool:
    """Return whether window `at` duplicates an earlier one from index `first` on.

    The hash table `latest` keeps only the last window of each hash, so a few duplicates go
    unnoticed.
    """
    key = 0
    for plane in range(len(planes)):
        key = (key + planes[plane, at]) * _HASH_MULTIPLIER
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
    """Fill `planes` with the windows that span no BREAK and have at most d unknown letters.

    `stops` has a column for each text. On entry, row 0 is the length of the forward strand. On
    return, row 0 is the index at which that strand's windows end, and row 1 that at which all its
    windows end.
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
    """Return the possible sites in the first `text_count` texts, with most duplicates removed."""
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
    """Return a mismatch mask for each window of a vector, against `other` of `others`."""
    differing = load_native(planes[0], at) ^ others[0][np.uint64(other)]
    for plane in range(1, len(planes)):
        differing |= load_native(planes[plane], at) ^ others[plane][np.uint64(other)]
    return differing
